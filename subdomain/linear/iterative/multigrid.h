/* A preconditioner for a network: incomplete factors, with as many levels of aggregation multigrid
 * as the matrix is stiff enough to need. It is linear, and symmetric if the network is. */
#ifndef SEAM_LINEAR_ITERATIVE_MULTIGRID_H
#define SEAM_LINEAR_ITERATIVE_MULTIGRID_H

#include "linear/iterative/network.h"

typedef struct multigrid multigrid;

/* It lives in `pool`, and needs the network's arrays as long. */
seam_status multigrid_create(const network *fine, seam_pool *pool, multigrid **grid,
                             seam_error *error);

/* The least share of a constant error that its incomplete factors remove, or 0 if it has coarser
 * levels. */
double multigrid_removed(const multigrid *grid);

/* One cycle for A x = `right`. Both are [node], and apart. */
void multigrid_cycle(const multigrid *grid, const double *right, double *x);

#endif
