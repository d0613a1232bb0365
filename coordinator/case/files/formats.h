/* The readers of data files. Their errors name neither the file nor a key. */
#ifndef SEAM_CASE_FILES_FORMATS_H
#define SEAM_CASE_FILES_FORMATS_H

#include "case/files/notation.h"
#include "case/files/text.h"

/* The cells of a grid along each axis, x first; 1 along an axis that it lacks. */
typedef struct {
    size_t cells[3];
} grid_shape;

static inline size_t grid_size(grid_shape shape)
{
    return shape.cells[0] * shape.cells[1] * shape.cells[2];
}

/* Each grid reader gives `values` [z][y][x] in the file's order of rows, with NaN for no data. */

typedef struct {
    const char *block; /* the word above the numbers, or NULL */
    notation_hints hints;
} table_options;

/* Numbers in any layout, below any title. `rows` stands before the text. */
seam_status table_read(row_cursor rows, grid_shape shape, table_options options, seam_pool *pool,
                       double **values, seam_error *error);
/* Whether a row holds only numbers. */
bool is_number_row(span row);

bool is_npy(file_bytes bytes);
seam_status npy_read(file_bytes bytes, grid_shape shape, seam_pool *pool, double **values,
                     seam_error *error);

/* An ESRI ASCII grid, whose top row comes first. */
typedef struct {
    grid_shape shape;
    double corner[2], width[2];
    double no_data;
    row_cursor rows; /* stands before the values */
} esri_header;

bool is_esri(const char *text);
seam_status esri_read_header(const char *text, esri_header *header, seam_error *error);
seam_status esri_read(const esri_header *header, char mark, seam_pool *pool, double **values,
                      seam_error *error);

typedef struct {
    size_t count;
    double *times, *values; /* [count] */
} time_series;

/* Rows of a time and values. `column` counts from 1; with 0 there must be only one of values. */
seam_status series_read(const char *text, size_t column, char mark, seam_pool *pool,
                        time_series *series, seam_error *error);

#endif
