/* The readers of data files. Their errors name neither the file nor a key. */
#ifndef SEAM_CASE_FILES_FORMATS_H
#define SEAM_CASE_FILES_FORMATS_H

#include "case/files/date.h"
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

/* Each grid reader gives `values` [z][y][x] in the file's order of rows, with NaN for no data.
 * `*values` must start as NULL, or as room for them. */

typedef struct {
    grid_shape shape;
    const char *block; /* the word above the numbers, or NULL */
    notation_hints hints;
    seam_pool *pool;
} table_options;

/* Numbers in any arrangement, below any title. `rows` stands before the text. */
seam_status table_read(row_cursor rows, table_options options, double **values, seam_error *error);
/* Only numbers, up to where `rows` stops. `title` is on the row above them, or has line 0. */
seam_status table_read_numbers(row_cursor rows, row_cursor title, table_options options,
                               double **values, seam_error *error);
/* Whether a row holds only numbers, and whether it holds any. */
bool is_number_row(span row);
bool holds_number(span row);
/* Takes off the slash with which reservoir simulators end a record, and any remark after it. */
bool take_slash(span *row);
/* Refuses a title such as "Multiplier: 0.1" above `data`. */
seam_status check_titles(const char *text, const char *data, seam_error *error);

/* The block `name` of a file with several, as Eclipse's keywords leave it at the file's end. */
seam_status blocks_read(row_cursor rows, span name, table_options options, double **values,
                        seam_error *error);
/* Refuses any further block of numbers after `rows`. */
seam_status blocks_check_none(row_cursor rows, seam_error *error);

/* An array of MODFLOW's, with a control record such as INTERNAL or CONSTANT above each layer. */
bool is_modflow_array(const char *text);
seam_status modflow_read_array(const char *text, table_options options, double **values,
                               seam_error *error);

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

/* Whether two numbers are the same marker, perhaps rounded to single precision. */
bool same_marker(double value, double marker);
/* The first value that is a usual marker for no data and stands far from the rest, or NULL. */
const double *find_marker(const double *values, size_t count);

typedef struct {
    const seam_tree *column, *time_column; /* a heading, a number from 1, or NULL */
    const char *probe;   /* for measured values, which may have gaps and come in any order */
    const char *no_data; /* the marker of rows to leave out, or NULL */
    char mark;
    date_order order;
    calendar dates;
    seam_pool *pool, *scratch;
} series_options;

typedef struct {
    size_t count;
    double *times, *values;    /* [count] */
    const char *interpolation; /* that the file names, or NULL */
    const char *warning;       /* or NULL */
} time_series;

/* Rows of a time and values, in a table or in a time-series file of MODFLOW 6. */
seam_status series_read(const char *text, const series_options *options, time_series *series,
                        seam_error *error);

#endif
