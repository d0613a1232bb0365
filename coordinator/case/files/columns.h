/* The structure of a time table: where its rows of data start, what heads each column and what each
 * holds, and which are the times and the values. */
#ifndef SEAM_CASE_FILES_COLUMNS_H
#define SEAM_CASE_FILES_COLUMNS_H

#include "case/files/formats.h"

typedef struct {
    span heading;
    size_t filled, numbers, dates, clocks; /* counts of its cells */
    bool rising;
    bool consecutive; /* each number is 1 above the last */
    double first, last;
} column;

typedef struct {
    const char *text;
    row_cursor rows;  /* stands before the data */
    row_cursor above; /* on the row above the data; its line is 0 when there is none */
    notation style;
    size_t count; /* of rows */
    size_t columns;
    column *column;
    size_t margin; /* empty columns on the left, which are not counted */
    bool headed;
} sheet;

/* Start from {.text = ...}. Finds the data below any titles. `scratch` holds the columns. */
seam_status sheet_find(sheet *self, char mark, seam_pool *scratch, seam_error *error);
/* The same where `rows` is set already, and there are no headings. */
seam_status sheet_survey(sheet *self, char mark, seam_pool *scratch, seam_error *error);

/* A row's cell, which is empty past its end; and its count of cells. */
span sheet_cell(const sheet *self, span row, size_t index);
size_t sheet_width(const sheet *self, span row);

/* The places of the times and of the values. */
seam_status sheet_choose(const sheet *self, const series_options *options, size_t *times,
                         size_t *values, seam_error *error);

typedef enum { NO_TIME, MAYBE_TIME, SURELY_TIME } time_naming;
time_naming heading_names_time(span heading);
bool heading_names_date(span heading);
/* Whether it is empty, or a word such as "index". */
bool heading_names_rows(span heading);
/* The seconds in the unit that it names, as "time (h)" does; or 0. */
double heading_unit(span heading);

#endif
