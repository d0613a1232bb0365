/* A window cut into intervals whose ends are whole numbers of ticks, and the L2 projection
 * (the paper's Pi) between two such grids. */
#ifndef SEAM_TIME_GRID_H
#define SEAM_TIME_GRID_H

#include <stdint.h>

#include "seam.h"

typedef struct {
    size_t count;
    const uint64_t *tick; /* [count + 1], rising from 0 */
    /* Values are constant in each interval, unless this is set. Then they are linear in each pair
     * of equal intervals, whose two values are those at the pair's Gauss points. Either way the
     * intervals' lengths are the weights of an exact quadrature of products. */
    bool linear;
} time_grid;

/* `steps` steps in the ratio of `ticks` (NULL for equal), each cut into `slots` equal parts. */
seam_status time_grid_create(size_t steps, const double *ticks, size_t slots, seam_pool *pool,
                             time_grid *grid, seam_error *error);
/* The grids of a plan's traces: that of `data` and `trace`, and that of `inflow` and `outflow`. */
seam_status time_grids_of_plan(const seam_plan *plan, seam_pool *pool, time_grid *diffusive,
                               time_grid *advective, seam_error *error);

/* Where interval `index` starts, as a fraction of the window; 1 for `count`. */
double time_grid_point(const time_grid *grid, size_t index);
/* And the fraction of the window that it covers. */
double time_grid_length(const time_grid *grid, size_t index);

/* The fraction of the window at which an interval's value stands. */
double time_grid_row_time(const time_grid *grid, size_t index);

bool time_grid_same(const time_grid *a, const time_grid *b);

/* What the value in interval `from` of one grid adds to that in interval `to` of the other. Between
 * constants, it is the part of `to` that `from` covers. */
typedef struct {
    size_t to, from;
    double weight;
} time_overlap;

typedef struct {
    size_t count;
    time_overlap *overlap; /* in order of time */
} time_projection;

seam_status time_projection_create(const time_grid *to, const time_grid *from, seam_pool *pool,
                                   time_projection *projection, seam_error *error);
void time_projection_add(const time_projection *self, const double *from, double *to);

#endif
