/* Finds a grid's numbers in a text: below a title, or as one of several blocks. */
#include "case/files/formats.h"

/* Leaves `rows` before the first row of numbers, and `title` on the row above. */
static seam_status find_numbers(row_cursor *rows, row_cursor *title, seam_error *error)
{
    for (row_cursor next = *rows; next_row(&next); *rows = *title = next) {
        if (is_number_row(next.row)) {
            return SEAM_OK;
        }
    }
    if (title->line == 0) {
        return SEAM_REJECT(error, NULL,
                           "there are no numbers in it; check that it is the right file");
    }
    return SEAM_REJECT(error, NULL,
                       "no row holds only numbers, and line %zu reads \"%.*s\"; remove any column "
                       "of text",
                       title->line, SPAN(title->row));
}

seam_status table_read(row_cursor rows, table_options options, double **values, seam_error *error)
{
    const row_cursor start = rows;
    if (options.block) {
        return blocks_read(start, span_of(options.block), options, values, error);
    }
    row_cursor title = {0};
    SEAM_TRY(find_numbers(&rows, &title, error));
    SEAM_TRY(check_titles(start.rest, rows.rest, error));
    row_cursor end = rows;
    bool slashed = false;
    while (!slashed && next_row(&end)) {
        slashed = take_slash(&end.row);
    }
    SEAM_TRY(blocks_check_none(end, error));
    span name;
    span rest = title.row;
    if (slashed && next_word(&rest, &name) && rest.size == 0) {
        return blocks_read(start, name, options, values, error);
    }
    rows.stop = slashed && end.row.size == 0 ? end.row.at : end.rest;
    return table_read_numbers(rows, title, options, values, error);
}
