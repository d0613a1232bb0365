/* A file with a word above each block of numbers, as Eclipse's GRDECL files have. Its keywords that
 * edit a whole block are applied, and those that edit a part of one are refused. */
#include <ctype.h>
#include <math.h>
#include <strings.h>

#include "case/files/formats.h"
#include "case/files/number.h"

enum { MAX_EDITS = 100 }; /* of one block */

static const char APPLIED[] = "EQUALS COPY MULTIPLY ADD MINVALUE MAXVALUE";
static const char REFUSED[] = "EQUALREG COPYREG MULTIREG ADDREG COPYBOX OPERATE OPERATER";

/* Walks the rows, and knows which of them are the records of an editing keyword. */
typedef struct {
    row_cursor rows;
    span edit; /* the keyword whose record this row is; empty for any other row */
    bool boxed;
} deck;

static bool is_keyword(span row, const char *keywords)
{
    return span_is_among(row, keywords) && isupper((unsigned char)row.at[row.size - 1]);
}

static bool next_statement(deck *self)
{
    while (next_row(&self->rows)) {
        const span row = self->rows.row;
        if (is_keyword(row, APPLIED) || is_keyword(row, REFUSED)) {
            self->edit = row;
        } else if (*row.at == '/') {
            self->edit.size = 0;
        } else {
            self->boxed = is_keyword(row, "BOX") || (self->boxed && !is_keyword(row, "ENDBOX"));
            self->edit.size = span_holds(row, '/') ? self->edit.size : 0;
            return true;
        }
    }
    return false;
}

static span take_name(span *record)
{
    span word;
    next_word(record, &word);
    const bool quoted = word.size > 1 && word.at[0] == '\'';
    return quoted ? (span){word.at + 1, word.size - 1 - (word.at[word.size - 1] == '\'')} : word;
}

static bool same_name(span a, span b)
{
    return a.size == b.size && strncasecmp(a.at, b.at, a.size) == 0;
}

/* Whether a record goes on to give a range of cells, and not only defaults such as 6*. */
static bool names_cells(span rest)
{
    for (span word; next_word(&rest, &word);) {
        if (word.at[word.size - 1] != '*') {
            return true;
        }
    }
    return false;
}

typedef struct {
    deck at;      /* its line is 0 when there is none */
    span operand; /* of an edit: a number, or the block that is copied */
} statement;

/* The last statement before `stop` that gives values to the block `name`. */
static seam_status find_last(row_cursor rows, span name, statement *last, seam_error *error)
{
    *last = (statement){0};
    size_t listed = 0;
    bool partial = false; /* a record's range holds for the next ones of its keyword too */
    for (deck walk = {.rows = rows}; next_statement(&walk);) {
        span rest = walk.rows.row;
        take_slash(&rest);
        const span first = take_name(&rest);
        const bool alone = rest.size == 0;
        const span second = take_name(&rest);
        const bool copies = span_is_among(walk.edit, "COPY COPYREG");
        partial = walk.edit.size > 0 && (partial || names_cells(rest));
        if (!same_name(copies ? second : first, name) || (listed && !walk.edit.size && !alone)) {
            continue;
        }
        if (walk.edit.size > 0 && (partial || walk.boxed || span_is_among(walk.edit, REFUSED))) {
            return SEAM_REJECT(error, NULL,
                               "line %zu: %.*s changes a part of %.*s, which Seam does not apply; "
                               "export the values as they are after it",
                               walk.rows.line, SPAN(walk.edit), SPAN(name));
        }
        if (walk.edit.size == 0 && listed) {
            return SEAM_REJECT(error, NULL, "line %zu: %.*s was given on line %zu too; keep one",
                               walk.rows.line, SPAN(name), listed);
        }
        listed = walk.edit.size == 0 ? walk.rows.line : listed;
        *last = (statement){walk, copies ? first : second};
    }
    return SEAM_OK;
}

/* The numbers end at a slash, or at the next word. */
static row_cursor numbers_after(row_cursor title)
{
    row_cursor rows = title;
    for (rows.stop = title.stop = NULL; !title.stop && next_row(&rows);) {
        span word;
        if (take_slash(&rows.row)) {
            title.stop = rows.row.size > 0 ? rows.rest : rows.row.at;
        } else if (next_word(&rows.row, &word) && !is_number_row(word) && rows.row.size == 0) {
            title.stop = word.at;
        }
    }
    return title;
}

static seam_status apply_edit(const statement *edit, size_t count, double *values,
                              seam_error *error)
{
    const span keyword = edit->at.edit;
    const number_reading by = number_read(edit->operand.at, edit->operand.size, '.');
    if (!by.plain) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: %.*s needs a number, and has \"%.*s\"; correct it",
                           edit->at.rows.line, SPAN(keyword), SPAN(edit->operand));
    }
    const double factor = span_is(keyword, "MULTIPLY") ? by.value : 1;
    const double shift = span_is(keyword, "ADD") ? by.value : 0;
    const double least = span_is_among(keyword, "MINVALUE EQUALS") ? by.value : -INFINITY;
    const double most = span_is_among(keyword, "MAXVALUE EQUALS") ? by.value : INFINITY;
    for (size_t i = 0; i < count; i++) {
        values[i] = isnan(values[i]) ? NAN : fmin(most, fmax(least, factor * values[i] + shift));
    }
    return SEAM_OK;
}

static seam_status build(row_cursor rows, span name, table_options options, size_t edits,
                         double **values, seam_error *error)
{
    statement last;
    SEAM_TRY(find_last(rows, name, &last, error));
    if (last.at.rows.line == 0) {
        return SEAM_REJECT(error, NULL, "no line starts with \"%.*s\"; correct \"block\"",
                           SPAN(name));
    }
    if (edits > MAX_EDITS) {
        return SEAM_REJECT(error, NULL, "%.*s is edited over %d times; export its final values",
                           SPAN(name), MAX_EDITS);
    }
    if (last.at.edit.size == 0) {
        return table_read_numbers(numbers_after(last.at.rows), (row_cursor){0}, options, values,
                                  error);
    }
    rows.stop = last.at.rows.rest - 1;
    while (rows.stop > rows.rest && rows.stop[-1] != '\n') {
        rows.stop--;
    }
    if (span_is(last.at.edit, "COPY")) {
        return build(rows, last.operand, options, edits + 1, values, error);
    }
    if (span_is(last.at.edit, "EQUALS")) {
        *values = SEAM_NEW(options.pool, double, grid_size(options.shape));
        SEAM_TRY(seam_pool_check(options.pool, error));
    } else {
        SEAM_TRY(build(rows, name, options, edits + 1, values, error));
    }
    return apply_edit(&last, grid_size(options.shape), *values, error);
}

seam_status blocks_read(row_cursor rows, span name, table_options options, double **values,
                        seam_error *error)
{
    return build(rows, name, options, 0, values, error);
}

seam_status blocks_check_none(row_cursor rows, seam_error *error)
{
    row_cursor title = {0};
    for (deck walk = {.rows = rows}; next_statement(&walk); title = walk.rows) {
        if (walk.edit.size == 0 && !walk.boxed && holds_number(walk.rows.row)) {
            title = title.line ? title : walk.rows;
            return SEAM_REJECT(error, NULL,
                               "line %zu: a second block, \"%.*s\", follows the /; choose one by "
                               "adding \"block: NAME\" beside \"file\"",
                               title.line, SPAN(title.row));
        }
    }
    return SEAM_OK;
}
