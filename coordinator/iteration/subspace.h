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

/* Takes the images from `first` on out of `residual`, and notes the correction that does so. */
void subspace_reduce(subspace *self, size_t first, double *residual);
/* Adds the noted correction to `x`. */
void subspace_correct(subspace *self, double *x);
/* The error that the pairs' own errors left in the residual of the last correction. */
double subspace_doubt(const subspace *self);

/* Ends one right-hand side: remembers which directions served it, and lets older uses fade. */
void subspace_settle(subspace *self);
/* Keeps the `count` combinations that have served best. No correction may be pending. */
void subspace_shrink(subspace *self, size_t count);

#endif
