/* Checks a number, a word or an expression against its rule. */
#include "case/rules/scalars.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "case/files/number.h"
#include "support/expression.h"
#include "support/suggestion.h"

static void set_scalar(seam_tree *node, seam_kind kind, const char *text, double number)
{
    node->kind = kind;
    node->data = text;
    node->size = strlen(text);
    node->number = number;
}

seam_status scalar_check_flag(seam_tree *node, seam_error *error)
{
    for (size_t i = 0; FLAG_WORDS[i]; i++) {
        if (strcasecmp(node->data, FLAG_WORDS[i]) == 0) {
            set_scalar(node, SEAM_BOOL, FLAG_WORDS[i % 2], (double)(i % 2));
            return SEAM_OK;
        }
    }
    return SEAM_REJECT(error, node, "\"%s\" does not fit here; write true or false",
                       (const char *)node->data);
}

seam_status scalar_check_keyword(seam_tree *node, const rule *wanted, const char *expects,
                                 seam_error *error)
{
    suggestion search = {.typed = node->data};
    for (const char *const *word = wanted->words; *word; word++) {
        if (strcasecmp(search.typed, *word) == 0) {
            set_scalar(node, SEAM_TEXT, *word, 0);
            return SEAM_OK;
        }
        suggestion_offer(&search, *word);
    }
    if (search.best) {
        return SEAM_REJECT(error, node, "unknown value \"%s\"; did you mean \"%s\"?", search.typed,
                           search.best);
    }
    return SEAM_REJECT(error, node, "unknown value \"%s\"; write %s%s", search.typed,
                       expects ? "" : "one of ", expects ? expects : search.all);
}

/* An expression as subdomains get it: in lower case, with 1.5d-3 as 1.5e-3. */
static char *standard_expression(const char *text, seam_pool *pool)
{
    char *copy = seam_pool_text(pool, text, strlen(text));
    for (size_t i = 0; copy && copy[i]; i++) {
        copy[i] = (char)tolower((unsigned char)copy[i]);
        if (copy[i] == 'd' && i > 0 && strchr("0123456789.", copy[i - 1]) && copy[i + 1] &&
            strchr("0123456789+-", copy[i + 1])) {
            copy[i] = 'e';
        }
    }
    return copy;
}

/* Makes a number of the text, unless it is an expression with variables. */
static seam_status fold(seam_tree *node, unsigned variables, seam_pool *pool, seam_error *error)
{
    const char *text = node->data;
    const number_reading point = number_read(text, node->size, '.');
    const number_reading comma = number_read(text, node->size, ',');
    if (!point.plain && (point.grouped || comma.grouped)) {
        return SEAM_REJECT(error, node,
                           "%s may have a mark between its thousands, or a decimal comma; write "
                           "it with a decimal point, and nothing between the thousands",
                           text);
    }
    if (point.plain || comma.plain) {
        node->number = point.plain ? point.value : comma.value;
        node->kind = SEAM_NUMBER;
        return SEAM_OK;
    }
    if (fnmatch("[12][0-9][0-9][0-9][-/][01][0-9][-/][0-3][0-9]", text, 0) == 0) {
        return SEAM_REJECT(error, node,
                           "%s is a date; write the time since the start, or add time.start", text);
    }
    const char *standard = standard_expression(text, pool);
    SEAM_TRY(seam_pool_check(pool, error));
    expression *parsed = NULL;
    SEAM_TRY(expression_create(standard, variables, node, &parsed, error));
    const bool constant = expression_variables(parsed) == 0;
    set_scalar(node, constant ? SEAM_NUMBER : SEAM_TEXT, standard,
               constant ? expression_value(parsed, (const double[3]){0}, 0) : 0);
    expression_destroy(&parsed);
    return SEAM_OK;
}

static seam_status check_bounds(const seam_tree *node, const rule *wanted, seam_error *error)
{
    const char *text = node->data;
    const double value = node->number;
    if (wanted->bounded && (wanted->open ? value <= wanted->low : value < wanted->low)) {
        return SEAM_REJECT(error, node, "%s is %s; give a number %s %.15g", text,
                           value < 0 ? "negative" : "too small",
                           wanted->open ? "above" : "that is at least", wanted->low);
    }
    if (wanted->high > 0 && (wanted->open ? value >= wanted->high : value > wanted->high)) {
        return SEAM_REJECT(error, node, "%s is over the limit; give a number %s %.15g", text,
                           wanted->open ? "below" : "that is at most", wanted->high);
    }
    return SEAM_OK;
}

seam_status scalar_check_number(seam_tree *node, const rule *wanted, size_t dimension,
                                seam_pool *pool, seam_error *error)
{
    const char *written = node->data;
    if (wanted->or_name && node->kind != SEAM_NUMBER && written[strspn(written, "0123456789")]) {
        node->kind = SEAM_TEXT;
        return SEAM_OK;
    }
    if (node->kind != SEAM_NUMBER) {
        const unsigned absent = dimension == 2 ? EXPRESSION_Z : 0;
        SEAM_TRY(fold(node, wanted->variables & ~absent, pool, error));
    }
    if (node->kind != SEAM_NUMBER) {
        return SEAM_OK;
    }
    const char *text = node->data;
    if (!isfinite(node->number)) {
        return SEAM_REJECT(error, node, "%s is %s; give a finite number", text,
                           isnan(node->number) ? "not a number" : "infinite");
    }
    if (wanted->whole) {
        const double whole = round(node->number);
        if (fabs(node->number - whole) > 1e-13 * fabs(whole)) {
            return SEAM_REJECT(error, node, "%s is not a whole number; give a count such as %.0f",
                               text, fmax(whole, 1));
        }
        node->number = whole;
    }
    return check_bounds(node, wanted, error);
}

seam_status scalar_read_date(seam_tree *node, const calendar *dates, seam_error *error)
{
    written_date date;
    if (dates->given && node->kind == SEAM_TEXT && date_scan(span_of(node->data), &date)) {
        SEAM_TRY(calendar_read_time(dates, node, &node->number, error));
        node->kind = SEAM_NUMBER;
    }
    return SEAM_OK;
}

void scalar_keep_verbatim(seam_tree *node)
{
    for (size_t i = 0; i < seam_tree_count(node); i++) {
        scalar_keep_verbatim(node->children[i]);
    }
    if (node->kind == SEAM_NUMBER) {
        const char *text = node->data;
        char *end = NULL;
        errno = 0;
        (void)(*text == '-' ? strtoll(text, &end, 10) != 0 : strtoull(text, &end, 10) != 0);
        const bool fits = *end || errno == 0; /* an integer beyond 64 bits goes as text */
        node->verbatim = true;
        node->kind = fits && !text[strspn(text, "+-0123456789.eE")] ? SEAM_NUMBER : SEAM_TEXT;
    }
}
