/* Extrapolates a sequence of vectors by the polynomial that would have done best last time, so
 * that it falls back to a low order after a sudden change or where noise dominates. */
#ifndef SEAM_ITERATION_PREDICTOR_H
#define SEAM_ITERATION_PREDICTOR_H

#include "seam.h"

enum { PREDICTOR_DEPTH = 6 };

typedef struct {
    size_t size;
    size_t known;
    double *difference[PREDICTOR_DEPTH]; /* [k][size] the k-th backward difference */
} predictor;

seam_status predictor_create(size_t size, seam_pool *pool, predictor *self, seam_error *error);

/* Takes in the newest vector of the sequence, and replaces it by a guess at the next. */
void predictor_advance(predictor *self, double *vector);

#endif
