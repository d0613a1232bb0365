/* The coarse correction: solves the interface problem on a few smooth functions along each
 * interface, with their whole course in time. That takes news across all the subdomains at once,
 * where a sweep takes it across one. It asks nothing of a subdomain but homogeneous solves. */
#ifndef SEAM_COUPLING_COARSE_COARSE_H
#define SEAM_COUPLING_COARSE_COARSE_H

#include "coupling/problem.h"

typedef struct coarse coarse;

/* It starts empty, at no cost. It lives in `pool`, apart from what coarse_release frees. */
seam_status coarse_create(problem *system, seam_pool *pool, coarse **created, seam_error *error);
/* Takes NULL too. */
void coarse_release(coarse *self);

/* Sets `sweeps` to what the next coarse_enrich will take, or to 0 if the space cannot grow. */
seam_status coarse_cost(coarse *self, size_t *sweeps, seam_error *error);
/* Doubles the functions, as coarse_cost has planned. */
seam_status coarse_enrich(coarse *self, seam_error *error);

/* Finds the correction `z` for a residual, and the residual that is then left, without a sweep.
 * Returns false, and does neither, while the space is empty. */
bool coarse_correct(coarse *self, const double *r, double *z, double *rest);

#endif
