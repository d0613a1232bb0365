/* What is known of a linear operator A: directions U and their images C = A U, with C orthonormal.
 * The best correction from them for a residual r is U C'r, and it costs no sweep. */
#ifndef SEAM_ITERATION_SUBSPACE_H
#define SEAM_ITERATION_SUBSPACE_H

#include "seam.h"

typedef struct subspace subspace;

/* Holds up to `room` pairs of vectors. It lives in `pool`, and touches memory only as it fills. */
seam_status subspace_create(size_t size, size_t room, seam_pool *pool, subspace **created,
                            seam_error *error);

size_t subspace_count(const subspace *self);
const double *subspace_newest_image(const subspace *self);

/* Adds a pair, given a bound on the error of `image`. There must be room. Refuses the pair, and
 * returns false, if what is new in it is not well above what the errors could explain. */
bool subspace_add(subspace *self, const double *direction, const double *image, double error);

/* Takes the images from `first` on out of `residual`, and adds the correction for that to `x`. */
void subspace_reduce(subspace *self, size_t first, double *residual, double *x);

/* Keeps the `count` combinations that have served the recent right-hand sides best. */
void subspace_shrink(subspace *self, size_t count);
/* Comes before each right-hand side. Shrinks to `keep` once there are half as many more. */
void subspace_recycle(subspace *self, size_t keep);

#endif
