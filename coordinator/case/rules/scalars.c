#include "case/rules/scalars.h"

#include <ctype.h>
#include <fnmatch.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "case/files/number.h"
#include "support/expression.h"

enum { LONGEST_WORD = 32 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The letters to add, drop, change or swap to make one word of the other. */
static size_t edit_distance(const char *typed, const char *word)
{
    const size_t rows = strnlen(typed, LONGEST_WORD);
    const size_t columns = strnlen(word, LONGEST_WORD);
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const bool same = tolower((unsigned char)typed[i - 1]) == word[j - 1];
            cost[i][j] =
                least(cost[i - 1][j - 1] + !same, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && typed[i - 1] == word[j - 2] && typed[i - 2] == word[j - 1]) {
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[rows][columns];
}

void suggestion_offer(suggestion *self, const char *word)
{
    const size_t used = strlen(self->all);
    snprintf(self->all + used, sizeof self->all - used, "%s%s", used ? ", " : "", word);
    const size_t distance = edit_distance(self->typed, word);
    const bool part = strlen(self->typed) >= 3 && strlen(word) >= 3 &&
                      (strcasestr(word, self->typed) || strcasestr(self->typed, word));
    const bool near = part || 5 * distance <= 2 * strlen(word);
    if (near && (!self->best || distance < self->distance)) {
        self->best = word;
        self->distance = distance;
    }
}

static void set_scalar(seam_tree *node, seam_kind kind, const char *text, double number)
{
    node->kind = kind;
    node->data = text;
    node->size = strlen(text);
    node->number = number;
}

seam_status scalar_check_flag(seam_tree *node, seam_error *error)
{
    static const char *const WORDS[] = {"false", "true", "no", "yes", "off", "on"};
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++) {
        if (strcasecmp(node->data, WORDS[i]) == 0) {
            set_scalar(node, SEAM_BOOL, WORDS[i % 2], (double)(i % 2));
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

/* An expression as muparser reads it: in lower case, with 1.5d-3 as 1.5e-3. */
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
        return SEAM_REJECT(error, node, "%s is a date; write the time since the start", text);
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
