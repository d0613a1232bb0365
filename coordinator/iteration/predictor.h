/* Extrapolates a sequence of vectors by the combination of the last few that would have done best
 * last time. On a smooth sequence that is a polynomial of high degree. Where the iteration's noise
 * dominates, it averages instead. */
#ifndef SEAM_ITERATION_PREDICTOR_H
#define SEAM_ITERATION_PREDICTOR_H

#include "seam.h"

enum { PREDICTOR_DEPTH = 6 };

typedef struct {
    size_t size;
    size_t seen;
    double *past;       /* [PREDICTOR_DEPTH][size] a ring */
    double *difference; /* [sampled entry][PREDICTOR_DEPTH] its backward differences */
    double *sample;     /* scratch */
} predictor;

seam_status predictor_create(size_t size, seam_pool *pool, predictor *self, seam_error *error);

/* Takes in the newest vector of the sequence, and replaces it by a guess at the next. */
void predictor_advance(predictor *self, double *vector);

#endif
