/* First-order decay, by its exact exponential, so that a step may be longer than the half-life.
 *
 * What a cell holds is multiplied by exp(-rate h) before each piece h of advection. What arrives at
 * an even pace during a time h keeps the share (1 - exp(-rate h)) / (rate h) of its mass. That
 * share weighs the water that enters, and divides the capacity in the diffusion step. So decay with
 * a steady source is exact, and so is the steady state of decay with diffusion. */
#ifndef SEAM_TRANSPORT_SPLIT_DECAY_H
#define SEAM_TRANSPORT_SPLIT_DECAY_H

#include "transport/scheme.h"

/* Each array is [cell]. */
typedef struct {
    size_t cells;
    const double *capacity;
    double *remains;            /* exp(-rate h) for a piece */
    double *arrives;            /* the share for a piece */
    double *effective_capacity; /* the capacity over the share for a step */
} decay_factors;

/* The medium must have decay. */
seam_status decay_prepare(const medium *coefficients, const scheme *timing, seam_pool *pool,
                          decay_factors *self, seam_error *error);

/* Decays `c` for one piece, and returns the mass lost. */
double decay_apply(const decay_factors *self, double *c);

/* Its rise over a diffusion step is the mass that decayed on arrival in that step. */
double decay_excess(const decay_factors *self, const double *c);

#endif
