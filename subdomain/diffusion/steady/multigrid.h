/* Conjugate gradients with aggregation multigrid on a network as the preconditioner. Each coarse
 * level is solved by two steps of the same iteration, which is Notay's K-cycle. */
#ifndef SEAM_DIFFUSION_STEADY_MULTIGRID_H
#define SEAM_DIFFUSION_STEADY_MULTIGRID_H

#include "diffusion/steady/network.h"

typedef struct multigrid multigrid;

/* y = A x, for a symmetric positive definite A that is close to the network's matrix. */
typedef struct {
    void (*apply)(const void *self, const double *x, double *y);
    const void *self;
} linear_operator;

/* It lives in `pool`, and needs the network's arrays as long. */
seam_status multigrid_create(const network *fine, seam_pool *pool, multigrid **grid,
                             seam_error *error);

/* Solves A x = `right`, until the error's energy has fallen by `reduction` or for `most` steps.
 * `right` is overwritten. */
void multigrid_solve(const multigrid *grid, linear_operator matrix, double *right, double *x,
                     double reduction, size_t most);

#endif
