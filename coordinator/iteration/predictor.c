#include "iteration/predictor.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

seam_status predictor_create(size_t size, seam_pool *pool, predictor *self, seam_error *error)
{
    *self = (predictor){.size = size};
    for (size_t k = 0; k < PREDICTOR_DEPTH; k++) {
        self->difference[k] = SEAM_NEW(pool, double, size);
    }
    return seam_pool_check(pool, error);
}

/* The sum of the first p differences extrapolates with degree p - 1, and the error that it would
 * have made on the newest vector is the p-th difference. */
void predictor_advance(predictor *self, double *vector)
{
    self->known += self->known < PREDICTOR_DEPTH;
    size_t order = 0;
    double least = INFINITY;
    for (size_t k = 0; k < self->known; k++) {
        double *restrict stored = self->difference[k];
        for (size_t i = 0; i < self->size; i++) {
            const double newest = vector[i];
            vector[i] -= stored[i];
            stored[i] = newest;
        }
        const double miss = cblas_dnrm2((int)self->size, stored, 1);
        order = miss < least ? k : order;
        least = fmin(least, miss);
    }
    memset(vector, 0, self->size * sizeof *vector);
    for (size_t k = 0; k < order; k++) {
        cblas_daxpy((int)self->size, 1, self->difference[k], 1, vector, 1);
    }
}
