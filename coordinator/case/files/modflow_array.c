/* An array as MODFLOW reads it: a control record, and then the values, for all layers or for each.
 *
 *   CONSTANT 5                  INTERNAL FACTOR 0.1 IPRN 0      (MODFLOW 6)
 *   INTERNAL 0.1 (FREE) 0       11  0.1(10E12.4)  0             (MODFLOW-2005, MT3DMS) */
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "case/files/formats.h"
#include "case/files/number.h"

typedef struct {
    enum { NO_RECORD, CONSTANT, INTERNAL, ELSEWHERE } kind;
    double factor;      /* or the constant */
    bool implied_point; /* its format would read 123 as 1.23 */
} record;

static bool take_number(span *row, double *value)
{
    span word;
    next_word(row, &word);
    const number_reading point = number_read(word.at, word.size, '.');
    *value = point.plain ? point.value : *value;
    return point.plain;
}

/* Finds a Fortran format such as (10E12.4) or (FREE), and cuts the row off before it. */
static bool take_format(span *row, record *self)
{
    const char *open = memchr(row->at, '(', row->size);
    if (!open) {
        return false;
    }
    const char *letter = open + 1 + strspn(open + 1, "0123456789Pp,");
    const char *point = letter + strspn(letter, "EFGDISefgdis");
    const size_t width = point > letter ? strspn(point, "0123456789") : 0;
    self->implied_point = width > 0 && point[width] == '.' && point[width + 1] != '0';
    row->size = (size_t)(open - row->at);
    return width > 0 || strncasecmp(open, "(free)", 6) == 0;
}

static record read_record(span row)
{
    record self = {.factor = 1};
    const bool formatted = take_format(&row, &self);
    span word;
    if (!next_word(&row, &word)) {
        return self;
    }
    span rest = row;
    span next;
    const bool more = next_word(&rest, &next);
    if (span_is(word, "constant") && take_number(&row, &self.factor)) {
        self.kind = CONSTANT;
    } else if (span_is(word, "open/close") || (span_is(word, "external") && is_number(next))) {
        self.kind = ELSEWHERE;
    } else if (span_is(word, "internal") && (!more || span_is_among(next, "factor iprn"))) {
        self.kind = INTERNAL;
        while (next_word(&row, &word)) {
            self.kind =
                span_is(word, "factor") && !take_number(&row, &self.factor) ? ELSEWHERE : self.kind;
        }
    } else if ((span_is(word, "internal") || (formatted && is_number(word))) &&
               take_number(&row, &self.factor)) {
        self.kind = span_is(word, "0") ? CONSTANT : INTERNAL;
        self.factor = self.kind == INTERNAL && self.factor == 0 ? 1 : self.factor;
    }
    return self;
}

/* Moves to the next control record. */
static record next_record(row_cursor *rows)
{
    while (next_row(rows)) {
        const bool possible = isalpha((unsigned char)*rows->row.at) || span_holds(rows->row, '(');
        const record found = possible ? read_record(rows->row) : (record){0};
        if (found.kind != NO_RECORD) {
            return found;
        }
    }
    return (record){0};
}

bool is_modflow_array(const char *text)
{
    row_cursor rows = {.rest = text};
    const record first = next_record(&rows);
    /* A title such as "Constant 3 m cells" has numbers below it. */
    return first.kind == CONSTANT ? !next_row(&rows) || !is_number_row(rows.row)
                                  : first.kind != NO_RECORD;
}

/* Stands after a record, and stops before the first row that does not start like a number. */
static row_cursor values_after(row_cursor rows)
{
    row_cursor next = rows;
    for (rows.stop = next.rest; next_row(&next) && !isalpha((unsigned char)*next.row.at) &&
                                read_record(next.row).kind == NO_RECORD;) {
        rows.stop = next.rest;
    }
    return rows;
}

static seam_status check_points(row_cursor rows, seam_error *error)
{
    while (next_row(&rows)) {
        for (span word; next_word(&rows.row, &word);) {
            if (!span_holds(word, '.') && number_read(word.at, word.size, '.').value != 0) {
                return SEAM_REJECT(error, NULL,
                                   "line %zu: the Fortran format above would put a decimal point "
                                   "into %.*s; write the points, or make the format (FREE)",
                                   rows.line, SPAN(word));
            }
        }
    }
    return SEAM_OK;
}

/* `rows` stands on the record. */
static seam_status read_layer(const row_cursor *rows, table_options options, double *values,
                              seam_error *error)
{
    const record own = read_record(rows->row);
    if (own.kind == ELSEWHERE) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: Seam cannot follow \"%.*s\"; name the file that holds the "
                           "values, and give any FACTOR as \"scale\" beside \"file\"",
                           rows->line, SPAN(rows->row));
    }
    row_cursor numbers = values_after(*rows);
    if (own.kind == INTERNAL) {
        SEAM_TRY(own.implied_point ? check_points(numbers, error) : SEAM_OK);
        SEAM_TRY(table_read_numbers(numbers, (row_cursor){0}, options, &values, error));
    }
    for (size_t i = 0; i < grid_size(options.shape); i++) {
        values[i] = own.kind == CONSTANT ? own.factor : own.factor * values[i];
    }
    return SEAM_OK;
}

/* Moves from a record to the next one, if only values lie between them. */
static bool next_layer(row_cursor *rows)
{
    const char *end = values_after(*rows).stop;
    while (next_row(rows) && rows->row.at < end) {
    }
    return rows->row.at >= end && read_record(rows->row).kind != NO_RECORD;
}

static seam_status find_array(row_cursor *rows, const char *block, seam_error *error)
{
    for (span word = {0}; block && !span_is(word, block); next_word(&rows->row, &word)) {
        if (!next_row(rows)) {
            return SEAM_REJECT(error, NULL, "no line starts with \"%s\"; correct \"block\"", block);
        }
    }
    const size_t line = rows->line;
    if (block ? !next_row(rows) || read_record(rows->row).kind == NO_RECORD
              : next_record(rows).kind == NO_RECORD) {
        return SEAM_REJECT(
            error, NULL, "line %zu: no record such as INTERNAL or CONSTANT follows; add one", line);
    }
    return SEAM_OK;
}

seam_status modflow_read_array(const char *text, table_options options, double **values,
                               seam_error *error)
{
    row_cursor rows = {.rest = text};
    SEAM_TRY(find_array(&rows, options.block, error));
    size_t records = 1;
    row_cursor last = rows;
    for (row_cursor next = rows; next_layer(&next); last = next) {
        records++;
    }
    if (!options.block && next_record(&last).kind != NO_RECORD) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: a second array starts here; choose one by adding \"block: "
                           "NAME\" beside \"file\"",
                           last.line);
    }
    size_t *cells = options.shape.cells;
    const size_t total = grid_size(options.shape);
    size_t *layers = cells[2] > 1 ? &cells[2] : &cells[1]; /* a section's layers lie along y */
    if (records > 1 && records != *layers) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: %zu control records follow each other, but the grid has %zu "
                           "layers; correct its axes, or keep only this array's records",
                           rows.line, records, *layers);
    }
    *layers /= records;
    *values = SEAM_NEW(options.pool, double, total);
    SEAM_TRY(seam_pool_check(options.pool, error));
    for (size_t i = 0; i < records; i++, next_layer(&rows)) {
        SEAM_TRY(read_layer(&rows, options, *values + i * (total / records), error));
    }
    return SEAM_OK;
}
