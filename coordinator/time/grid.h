/* A window cut into intervals whose ends are whole numbers of ticks, and the L2 projection
 * (the paper's Pi) between two such grids. */
#ifndef SEAM_TIME_GRID_H
#define SEAM_TIME_GRID_H

#include <stdint.h>

#include "seam.h"

typedef struct {
    size_t count;
    const uint64_t *tick; /* [count + 1], rising from 0 */
} time_grid;

/* `steps` steps in the ratio of `ticks` (NULL for equal), each cut into `slots` equal parts. */
seam_status time_grid_create(size_t steps, const double *ticks, size_t slots, seam_pool *pool,
                             time_grid *grid, seam_error *error);

/* Where interval `index` starts, as a fraction of the window; 1 for `count`. */
double time_grid_point(const time_grid *grid, size_t index);
/* And the fraction of the window that it covers. */
double time_grid_length(const time_grid *grid, size_t index);

/* The part of interval `to` of one grid that interval `from` of the other covers. */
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

#endif
