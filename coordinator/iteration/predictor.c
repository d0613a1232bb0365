#include "iteration/predictor.h"

#include <math.h>
#include <string.h>

#include "iteration/vector.h"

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
        const double miss = vector_norm(self->size, stored);
        order = miss < least ? k : order;
        least = fmin(least, miss);
    }
    memset(vector, 0, self->size * sizeof *vector);
    for (size_t k = 0; k < order; k++) {
        vector_add(self->size, vector, 1, self->difference[k]);
    }
}
