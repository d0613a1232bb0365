/* Exact means of values that come from files: grids in space and tables in time. Both borrow their
 * arrays from the tree. */
#ifndef SEAM_MODEL_TABULATED_H
#define SEAM_MODEL_TABULATED_H

#include "model/region.h"

typedef struct {
    const seam_tree *node;
    size_t dimension;
    size_t count[3];        /* cells along each axis; 1 where it does not vary */
    const double *edges[3]; /* [axis][count + 1], or NULL where it does not vary */
    const double *values;   /* [cell], x fastest */
    bool by_cell;           /* the cells are those of the subdomain's layered grid */
    const double *missing;  /* [cell] 1 where the file has no data, or NULL */
} value_grid;

seam_status value_grid_read(const seam_tree *node, size_t dimension, value_grid *self,
                            seam_error *error);
/* The value of the grid's cell that holds a point, or NaN where it has none. */
double value_grid_at(const value_grid *self, const double point[3]);
/* Rejects a box that the grid's data does not cover. */
seam_status value_grid_mean(const value_grid *self, const box *where, double *mean,
                            seam_error *error);

/* 0 before the first time. After the last, the last value stays. */
typedef struct {
    size_t rows;
    const double *times;  /* [row] ascending */
    const double *values; /* [row] */
    bool linear;          /* or else each value holds until the next time */
} time_table;

seam_status time_table_read(const seam_tree *node, time_table *self, seam_error *error);

/* The straight line that is nearest to a function over a step, in the mean square. It has the
 * function's integral and first moment. */
typedef struct {
    double mean;
    double rise; /* from the start of the step to its end */
} time_line;

/* `to` must be after `from`. */
time_line time_table_line(const time_table *self, double from, double to);

#endif
