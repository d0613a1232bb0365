/* Finding out how a table writes its numbers: what parts them, and which mark is the decimal one.
 * The whole table must agree, and an ambiguous one is an error. Errors start with "line N: ". */
#ifndef SEAM_CASE_FILES_NOTATION_H
#define SEAM_CASE_FILES_NOTATION_H

#include "case/files/rows.h"
#include "seam.h"

typedef struct {
    char separator; /* as for next_cell */
    char mark;      /* '.' or ',' */
    bool certain;   /* the case names the mark, so the other one can only part thousands */
} notation;

typedef struct {
    char mark;         /* from the case, or 0 */
    char separator;    /* or 0 to have it found */
    bool no_thousands; /* the format never parts them */
    size_t values;     /* the count that is expected, or 0 for rows of several columns */
} notation_hints;

/* `rows` stands just before the first row of numbers. `expected` is as the hints' `values`. */
char notation_separator(row_cursor rows, size_t expected);
seam_status notation_find(row_cursor rows, notation_hints hints, notation *found,
                          seam_error *error);

/* Reads a finite number. */
seam_status notation_read(const notation *self, span cell, size_t line, double *value,
                          seam_error *error);

/* Whether it is a number with either mark. */
bool is_number(span text);

/* Whether it is a word such as NaN. */
bool means_no_data(span cell);

/* Takes the first of the numbers that touch in "-1.0E+00-2.0E+00"; or else all of the cell. */
bool take_touching(span *cell, span *number);

/* Takes the "3*" off "3*0.5", and returns the count; 1 when there is none. */
size_t take_repeat(span *cell);

#endif
