/* The deferred correction of an implicit stage (Khosla and Rubin, 1974). The matrix holds the
 * linear advection scheme, and the limiter's remainder is a source that is iterated on.
 *
 * The last iteration is taken only in part, so that a stage depends continuously on its data
 * however many iterations it needs. The coupling's own iteration could not converge otherwise. */
#ifndef SEAM_TRANSPORT_UNSPLIT_CORRECTION_H
#define SEAM_TRANSPORT_UNSPLIT_CORRECTION_H

#include "advection/graph/carrier.h"

typedef struct correction correction;

seam_status correction_create(const carrier *water, seam_pool *pool, correction **created,
                              seam_error *error);

/* Drops what it has learnt from earlier stages. */
void correction_forget(correction *self);
/* Starts on a stage from a guess of its values. `c` is [node], here and below. Returns the
 * remainder that each solve is to use. */
const double *correction_start(correction *self, const double *c, double step, double accuracy);
/* Given the values that the last solve found, moves the remainder on and returns true, or else
 * leaves it and returns false. */
bool correction_improve(correction *self, const double *c);

#endif
