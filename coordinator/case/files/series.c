/* A time table. Nothing says how many rows it has, so a row that might be data is never skipped. */
#include <string.h>
#include <strings.h>

#include "case/files/formats.h"

/* It starts with a number, and does not go on like "2024 survey of wells". */
static bool starts_data(span row)
{
    span word;
    if (!next_word(&row, &word) || !is_number(word)) {
        return false;
    }
    const char *gap = row.at;
    return !next_word(&row, &word) || is_number(word) ||
           strcspn(gap, ",;|\t\n") < (size_t)(word.at - gap) || !next_word(&row, &word);
}

/* Leaves `rows` before the first row of data, and `heading` on the row above. */
static seam_status find_data(row_cursor *rows, row_cursor *heading, seam_error *error)
{
    for (row_cursor next = *rows; next_row(&next); *rows = *heading = next) {
        if (starts_data(next.row)) {
            return SEAM_OK;
        }
    }
    if (heading->line == 0) {
        return SEAM_REJECT(error, NULL,
                           "there are no numbers in it; check that it is the right file");
    }
    return SEAM_REJECT(error, NULL,
                       "no row starts with a number, and line %zu reads \"%.*s\"; give rows of "
                       "a time and a value, with the time since the start and not a date",
                       heading->line, SPAN(heading->row));
}

static bool names_time(span cell)
{
    span word;
    span unit;
    return next_word(&cell, &word) &&
           (span_is(word, "t") || span_is(word, "time") || span_is(word, "days")) &&
           (!next_word(&cell, &unit) || strchr("([", *unit.at));
}

static seam_status check_heading(row_cursor heading, char separator, seam_error *error)
{
    span first = {0};
    while (first.size == 0 && next_cell(&heading.row, separator, &first)) {
    }
    span second;
    span third;
    if (next_cell(&heading.row, separator, &second) && names_time(second) && !names_time(first) &&
        (separator != ' ' || !next_cell(&heading.row, separator, &third))) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: \"%.*s\" heads the second column; put the times first",
                           heading.line, SPAN(second));
    }
    return SEAM_OK;
}

typedef struct {
    size_t margin; /* empty cells before the time */
    size_t cells;  /* from the time to the last one that is filled */
    span time, value;
    bool more_numbers; /* after the value */
} series_row;

static series_row cut_row(span text, char separator, size_t column)
{
    series_row row = {0};
    span cell;
    for (size_t index = 1; next_cell(&text, separator, &cell); index++) {
        row.margin += cell.size == 0 && row.cells == 0;
        row.cells = cell.size > 0 ? index - row.margin : row.cells;
        row.time = index - row.margin == 1 ? cell : row.time;
        row.value = index - row.margin == column ? cell : row.value;
        row.more_numbers = row.more_numbers || (index - row.margin > column && is_number(cell));
    }
    return row;
}

static seam_status check_row(series_row row, series_row first, size_t column, char separator,
                             size_t line, seam_error *error)
{
    if (column == 0 && (row.more_numbers || (separator == ' ' && row.cells > 2))) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: there are %zu columns; keep a time and a value, or choose "
                           "one with \"column: N\". For a grid, give its x and y",
                           line, row.cells);
    }
    /* Where blanks part the cells, an empty one would shift the rest. */
    if (row.margin != first.margin || row.value.size == 0 ||
        (separator == ' ' && row.cells != first.cells)) {
        return SEAM_REJECT(error, NULL,
                           "line %zu: a cell is missing; give each row a time, a value in column "
                           "%zu, and as many cells as the others. For a grid, give its x and y",
                           line, column ? column : 2);
    }
    return SEAM_OK;
}

/* The row above the data is a damaged one if it has a number where the values are. */
static seam_status check_not_data(row_cursor heading, char separator, size_t column,
                                  seam_error *error)
{
    bool valued = false;
    bool tabular = separator != ' ' || memchr(heading.row.at, '\t', heading.row.size);
    span rest = heading.row;
    span cell;
    for (size_t index = 1; next_cell(&rest, separator, &cell); index++) {
        valued = valued || (index >= column && is_number(cell));
        /* Blanks part a title's words too, and "Table 1" has no digit before its number. */
        tabular = tabular || (rest.size > 0 && strcspn(cell.at, "0123456789") < cell.size);
    }
    if (valued && tabular) {
        return SEAM_REJECT(
            error, NULL,
            "line %zu: \"%.*s\" could be a title or a damaged row; correct it, or start it with #",
            heading.line, SPAN(heading.row));
    }
    return SEAM_OK;
}

seam_status series_read(const char *text, size_t column, char mark, seam_pool *pool,
                        time_series *series, seam_error *error)
{
    row_cursor rows = {.rest = text};
    row_cursor heading = {.row.at = text};
    notation style;
    SEAM_TRY(find_data(&rows, &heading, error));
    SEAM_TRY(notation_find(rows, (notation_hints){.mark = mark}, &style, error));
    SEAM_TRY(check_heading(heading, style.separator, error));
    SEAM_TRY(check_not_data(heading, style.separator, column ? column : 2, error));
    *series = (time_series){0};
    for (row_cursor counter = rows; next_row(&counter);) {
        series->count++;
    }
    series->times = SEAM_NEW(pool, double, series->count);
    series->values = SEAM_NEW(pool, double, series->count);
    SEAM_TRY(seam_pool_check(pool, error));
    series_row first = {0};
    for (size_t i = 0; next_row(&rows); i++) {
        const series_row row = cut_row(rows.row, style.separator, column ? column : 2);
        first = i == 0 ? row : first;
        SEAM_TRY(notation_read(&style, row.time, rows.line, &series->times[i], error));
        SEAM_TRY(check_row(row, first, column, style.separator, rows.line, error));
        SEAM_TRY(notation_read(&style, row.value, rows.line, &series->values[i], error));
        if (i > 0 && series->times[i] <= series->times[i - 1]) {
            return SEAM_REJECT(
                error, NULL,
                "line %zu: the time %.*s is not after %.15g; sort the rows, and give "
                "each time once",
                rows.line, SPAN(row.time), series->times[i - 1]);
        }
    }
    return SEAM_OK;
}
