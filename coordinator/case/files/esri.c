/* Reads an ESRI ASCII grid. */
#include <math.h>

#include "case/bounds.h"
#include "case/files/formats.h"
#include "case/files/number.h"

enum { NCOLS, NROWS, XCORNER, YCORNER, XCENTER, YCENTER, DX, DY, CELLSIZE, NO_DATA, KEYS };
static const char *const NAMES[KEYS] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                        "xllcenter", "yllcenter",   "dx",        "dy",
                                        "cellsize",  "nodata_value"};

/* Takes a header's key off the row; KEYS when it starts with none. */
static size_t take_key(span *row)
{
    span word;
    size_t key = next_word(row, &word) ? 0 : KEYS;
    while (key < KEYS && !span_is(word, NAMES[key])) {
        key++;
    }
    return key;
}

bool is_esri(const char *text)
{
    row_cursor rows = {.rest = text};
    while (next_row(&rows) && !is_number_row(rows.row)) {
        if (take_key(&rows.row) == NCOLS) {
            return true;
        }
    }
    return false;
}

static seam_status read_value(row_cursor rows, size_t key, double *value, seam_error *error)
{
    span text = rows.row;
    while (text.size > 0 &&
           (text.at[0] == ' ' || text.at[0] == '\t' || text.at[0] == ',' || text.at[0] == ';')) {
        text = (span){text.at + 1, text.size - 1};
    }
    while (text.size > 0 && (text.at[text.size - 1] == ',' || text.at[text.size - 1] == ';')) {
        text.size--;
    }
    const number_reading point = number_read(text.at, text.size, '.');
    const number_reading reading = point.plain ? point : number_read(text.at, text.size, ',');
    if (key == NO_DATA && means_no_data(text)) {
        *value = INFINITY; /* which no cell holds */
        return SEAM_OK;
    }
    if (!isnan(*value)) {
        return SEAM_REJECT(error, NULL, "line %zu: %s is repeated; keep one", rows.line,
                           NAMES[key]);
    }
    *value = reading.value;
    const bool count = key == NCOLS || key == NROWS;
    const bool size = key == DX || key == DY || key == CELLSIZE;
    if (!reading.plain || !isfinite(*value) || ((count || size) && *value <= 0) ||
        (count && *value != floor(*value))) {
        return SEAM_REJECT(error, NULL, "line %zu: %s is \"%.*s\"; give a %s", rows.line,
                           NAMES[key], SPAN(text),
                           count  ? "whole number above 0"
                           : size ? "number above 0"
                                  : "number");
    }
    if (count && *value > MAX_AXIS_CELLS) {
        return SEAM_REJECT(error, NULL, "line %zu: %s is %.*s, over the limit of %d; crop the grid",
                           rows.line, NAMES[key], SPAN(text), MAX_AXIS_CELLS);
    }
    return SEAM_OK;
}

seam_status esri_read_header(const char *text, esri_header *header, seam_error *error)
{
    double value[KEYS];
    for (size_t key = 0; key < KEYS; key++) {
        value[key] = NAN;
    }
    row_cursor rows = {.rest = text};
    *header = (esri_header){.shape.cells[2] = 1, .rows = rows};
    bool begun = false;
    while (next_row(&rows) && !is_number_row(rows.row)) {
        const span whole = rows.row;
        const size_t key = take_key(&rows.row);
        if (key < KEYS) {
            SEAM_TRY(read_value(rows, key, &value[key], error));
            begun = true;
        } else if (begun) {
            return SEAM_REJECT(error, NULL,
                               "line %zu: \"%.*s\" is neither numbers nor part of an ESRI header "
                               "(ncols, nrows, xllcorner, yllcorner, cellsize, NODATA_value); "
                               "correct it",
                               rows.line, SPAN(whole));
        }
        header->rows = rows;
    }
    for (size_t axis = 0; axis < 2; axis++) {
        const double width = isnan(value[DX + axis]) ? value[CELLSIZE] : value[DX + axis];
        const double corner = isnan(value[XCORNER + axis]) ? value[XCENTER + axis] - width / 2
                                                           : value[XCORNER + axis];
        if (isnan(value[NCOLS + axis]) || isnan(width) || isnan(corner)) {
            const size_t key = isnan(width) ? CELLSIZE : (isnan(corner) ? XCORNER : NCOLS) + axis;
            return SEAM_REJECT(error, NULL, "its ESRI header lacks %s; add it", NAMES[key]);
        }
        header->shape.cells[axis] = (size_t)value[NCOLS + axis];
        header->corner[axis] = corner;
        header->width[axis] = width;
    }
    header->no_data = isnan(value[NO_DATA]) ? -9999 : value[NO_DATA]; /* the format's default */
    return SEAM_OK;
}

seam_status esri_read(const esri_header *header, char mark, seam_pool *pool, double **values,
                      seam_error *error)
{
    const table_options options = {
        .shape = header->shape, .hints = {.mark = mark, .no_thousands = true}, .pool = pool};
    SEAM_TRY(table_read(header->rows, options, values, error));
    for (size_t i = 0; i < grid_size(header->shape); i++) {
        if (same_marker((*values)[i], header->no_data)) {
            (*values)[i] = NAN;
        }
    }
    return SEAM_OK;
}
