#include <math.h>
#include <stdio.h>
#include <string.h>

#include "case/files/formats.h"

static bool means_no_data(span cell)
{
    return span_is(cell, "nan") || span_is(cell, "-nan") || span_is(cell, "na");
}

/* Reservoir simulators end a block of numbers with a slash. */
static bool take_slash(span *row)
{
    const bool ends = row->size > 0 && row->at[row->size - 1] == '/';
    row->size -= ends;
    return ends;
}

bool is_number_row(span row)
{
    take_slash(&row);
    span word;
    bool any = false;
    while (next_word(&row, &word)) {
        take_repeat(&word);
        if (!is_number(word) && !means_no_data(word)) {
            return false;
        }
        any = true;
    }
    return any;
}

static bool holds_number(span row)
{
    span word;
    while (next_word(&row, &word)) {
        if (is_number(word)) {
            return true;
        }
    }
    return false;
}

typedef struct {
    row_cursor rows;  /* stands before the numbers, and stops after them */
    row_cursor title; /* on the last row above them; its line is 0 when there is none */
} table;

static seam_status find_block(row_cursor *rows, const char *block, seam_error *error)
{
    span word;
    while (next_row(rows)) {
        if (next_word(&rows->row, &word) && span_is(word, block)) {
            return SEAM_OK;
        }
    }
    return SEAM_REJECT(error, NULL, "no line starts with \"%s\"; correct \"block\"", block);
}

/* A named block ends at a slash or at the next word. Otherwise nothing may follow a slash. */
static seam_status find_end(table *self, bool named, seam_error *error)
{
    row_cursor rows = self->rows;
    while (!self->rows.stop && next_row(&rows)) {
        span word;
        if (take_slash(&rows.row)) {
            self->rows.stop = rows.row.size > 0 ? rows.rest : rows.row.at;
        } else if (named && next_word(&rows.row, &word) && !is_number_row(word) &&
                   rows.row.size == 0) {
            self->rows.stop = word.at;
        }
    }
    if (!named && next_row(&rows)) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: a second block, \"%.*s\", follows the /; choose one by "
                           "adding \"block: NAME\" beside \"file\"",
                           rows.line, SPAN(rows.row));
    }
    return SEAM_OK;
}

static seam_status find_numbers(row_cursor rows, const char *block, table *self, seam_error *error)
{
    if (block) {
        SEAM_TRY(find_block(&rows, block, error));
    }
    *self = (table){.rows = rows};
    while (next_row(&rows)) {
        if (block || is_number_row(rows.row)) {
            return find_end(self, block != NULL, error);
        }
        self->rows = self->title = rows;
    }
    if (self->title.line == 0) {
        return SEAM_REJECT(error, NULL,
                           "there are no numbers in it; check that it is the right file");
    }
    return SEAM_REJECT(error, NULL,
                       "no row holds only numbers, and line %zu reads \"%.*s\"; remove any column "
                       "of text",
                       self->title.line, SPAN(self->title.row));
}

typedef struct {
    size_t values, rows;
    size_t columns;  /* in the first row */
    size_t odd_line; /* the first row of another length, or 0 */
} tally;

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
        const size_t repeat = take_repeat(&cell);
        double value = NAN;
        if (!means_no_data(cell)) {
            SEAM_TRY(notation_read(style, cell, rows->line, &value, error));
        }
        for (size_t i = 0; values && i < repeat; i++) {
            values[*count + i] = value;
        }
        *count += repeat;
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
    char layout[120];
    if (total.odd_line) {
        snprintf(layout, sizeof layout, "line %zu does not have the first row's %zu",
                 total.odd_line, total.columns);
    } else {
        snprintf(layout, sizeof layout, "%zu row%s of %zu", total.rows, total.rows == 1 ? "" : "s",
                 total.columns);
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
        total.values, layout, title, cells[0], cells[1], depth, grid_size(shape));
}

seam_status table_read(row_cursor rows, grid_shape shape, table_options options, seam_pool *pool,
                       double **values, seam_error *error)
{
    table self;
    notation style;
    tally total;
    options.hints.values = grid_size(shape);
    SEAM_TRY(find_numbers(rows, options.block, &self, error));
    SEAM_TRY(notation_find(self.rows, options.hints, &style, error));
    SEAM_TRY(read_rows(self.rows, &style, NULL, &total, error));
    if (self.title.line && total.values + total.columns == grid_size(shape) &&
        holds_number(self.title.row)) {
        /* One row is lacking, so what passed for a title may be a damaged row. */
        size_t count = 0;
        SEAM_TRY(read_row(&self.title, &style, NULL, &count, error));
    }
    SEAM_TRY(check_count(total, shape, self.title.line, error));
    *values = SEAM_NEW(pool, double, total.values);
    SEAM_TRY(seam_pool_check(pool, error));
    return read_rows(self.rows, &style, *values, &total, error);
}
