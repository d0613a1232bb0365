/* A grid as a table of numbers. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "case/files/formats.h"
#include "case/files/number.h"

bool take_slash(span *row)
{
    const char *slash = memchr(row->at, '/', row->size);
    if (!slash) {
        return false;
    }
    const size_t before = (size_t)(slash - row->at);
    const span remark = span_trim(span_after(*row, before + 1));
    const bool ends =
        remark.size == 0 || (remark.at > slash + 1 && isalpha((unsigned char)*remark.at));
    row->size = ends ? before : row->size;
    return ends;
}

bool is_number_row(span row)
{
    take_slash(&row);
    bool any = false;
    for (span word; next_word(&row, &word); any = true) {
        take_repeat(&word);
        for (span number; take_touching(&word, &number);) {
            if (!is_number(number) && !means_no_data(number)) {
                return false;
            }
        }
    }
    return any;
}

bool holds_number(span row)
{
    span word;
    while (next_word(&row, &word)) {
        take_repeat(&word);
        if (is_number(word)) {
            return true;
        }
    }
    return false;
}

/* Whether the row reads like "scale factor = 0.1", with a factor that is not 1. */
static bool gives_factor(span row)
{
    static const char NAMES[] =
        "factor multiplier multiply cnstnt sfac scale scale_factor scalefactor";
    bool named = false;
    span word;
    while (next_word(&row, &word) && !is_number(word)) {
        const size_t size = strcspn(word.at, "=:\n");
        if (size < word.size) {
            row = (span){word.at + size + 1, row.size + word.size - size - 1};
            word.size = size;
        }
        if (word.size > 0 && !span_is_among(word, NAMES) && !(named && span_is(word, "by"))) {
            return false;
        }
        named |= word.size > 0;
    }
    span more;
    return named && is_number(word) && number_read(word.at, word.size, '.').value != 1 &&
           (!next_word(&row, &more) || span_is(more, "iprn"));
}

seam_status check_titles(const char *text, const char *data, seam_error *error)
{
    for (row_cursor rows = {.rest = text, .stop = data}; next_row(&rows);) {
        const bool damaged_record = memmem(rows.row.at, rows.row.size, "INTERNAL", 8) &&
                                    memmem(rows.row.at, rows.row.size, "FACTOR", 6);
        if (damaged_record || gives_factor(rows.row)) {
            return SEAM_REJECT(error, NULL,
                               "line %zu: \"%.*s\" would change the values; start that line with "
                               "#, and give the factor as \"scale\" beside \"file\"",
                               rows.line, SPAN(rows.row));
        }
    }
    return SEAM_OK;
}

typedef struct {
    size_t values, rows;
    size_t columns;  /* in the first row */
    size_t odd_line; /* the first row of another length, or 0 */
} tally;

static seam_status read_cell(span cell, size_t line, const notation *style, double *values,
                             size_t *count, seam_error *error)
{
    const size_t repeat = take_repeat(&cell);
    do {
        span number;
        take_touching(&cell, &number);
        double value = NAN;
        if (!means_no_data(number)) {
            SEAM_TRY(notation_read(style, number, line, &value, error));
        }
        for (size_t i = 0; values && i < repeat; i++) {
            values[*count + i] = value;
        }
        *count += repeat;
    } while (cell.size > 0);
    return SEAM_OK;
}

/* Counts a row's values, and stores them unless `values` is NULL. Empty cells may pad its ends. */
static seam_status read_row(const row_cursor *rows, const notation *style, double *values,
                            size_t *count, seam_error *error)
{
    span row = rows->row;
    take_slash(&row);
    span cell;
    bool hole = false;
    while (next_cell(&row, style->separator, &cell)) {
        if (cell.size == 0) {
            hole = *count > 0;
            continue;
        }
        if (hole) {
            return SEAM_REJECT(error, NULL, "line %zu: a cell is empty; fill it in, or write NaN",
                               rows->line);
        }
        SEAM_TRY(read_cell(cell, rows->line, style, values, count, error));
    }
    return SEAM_OK;
}

static seam_status read_rows(row_cursor rows, const notation *style, double *values, tally *total,
                             seam_error *error)
{
    *total = (tally){0};
    while (next_row(&rows)) {
        size_t count = 0;
        SEAM_TRY(read_row(&rows, style, values ? values + total->values : NULL, &count, error));
        total->columns = total->rows++ == 0 ? count : total->columns;
        total->odd_line = total->odd_line || count == total->columns ? total->odd_line : rows.line;
        total->values += count;
    }
    return SEAM_OK;
}

static seam_status check_count(tally total, grid_shape shape, size_t title_line, seam_error *error)
{
    const size_t *cells = shape.cells;
    if (total.values == grid_size(shape)) {
        if (!total.odd_line && total.rows == cells[0] && total.columns == cells[1] &&
            cells[0] != cells[1] && cells[0] > 1 && cells[1] > 1) {
            return SEAM_REJECT(error, NULL,
                               "its %zu rows of %zu values look transposed, since x has %zu cells "
                               "and y has %zu; write one row for each y, or one value a line",
                               total.rows, total.columns, cells[0], cells[1]);
        }
        return SEAM_OK;
    }
    char rows_text[120];
    if (total.odd_line) {
        snprintf(rows_text, sizeof rows_text, "line %zu does not have the first row's %zu",
                 total.odd_line, total.columns);
    } else {
        snprintf(rows_text, sizeof rows_text, "%zu row%s of %zu", total.rows,
                 total.rows == 1 ? "" : "s", total.columns);
    }
    char title[64] = "";
    if (title_line > 0 && total.values < grid_size(shape)) {
        snprintf(title, sizeof title, ", below a title that ends on line %zu", title_line);
    }
    char depth[32] = "";
    if (cells[2] > 1) {
        snprintf(depth, sizeof depth, " by %zu", cells[2]);
    }
    return SEAM_REJECT(
        error, NULL,
        "it has %zu values (%s%s), but its %zu by %zu%s cells need %zu; correct the table "
        "or its axes, and leave out row and column numbers",
        total.values, rows_text, title, cells[0], cells[1], depth, grid_size(shape));
}

seam_status table_read_numbers(row_cursor rows, row_cursor title, table_options options,
                               double **values, seam_error *error)
{
    notation style;
    tally total;
    options.hints.values = grid_size(options.shape);
    SEAM_TRY(notation_find(rows, options.hints, &style, error));
    SEAM_TRY(read_rows(rows, &style, NULL, &total, error));
    if (title.line && total.values + total.columns == options.hints.values &&
        holds_number(title.row)) {
        /* One row is lacking, so what passed for a title may be a damaged row. */
        size_t count = 0;
        SEAM_TRY(read_row(&title, &style, NULL, &count, error));
    }
    SEAM_TRY(check_count(total, options.shape, title.line, error));
    *values = *values ? *values : SEAM_NEW(options.pool, double, total.values);
    SEAM_TRY(seam_pool_check(options.pool, error));
    return read_rows(rows, &style, *values, &total, error);
}
