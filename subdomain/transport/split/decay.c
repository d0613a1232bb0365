/* Computes and applies the factors of decay. */
#include "transport/split/decay.h"

#include <math.h>

static double share(double exponent)
{
    return exponent > 0 ? -expm1(-exponent) / exponent : 1;
}

seam_status decay_prepare(const medium *coefficients, const scheme *timing, seam_pool *pool,
                          decay_factors *self, seam_error *error)
{
    const size_t cells = coefficients->mesh->cells;
    *self = (decay_factors){.cells = cells,
                            .capacity = coefficients->capacity,
                            .remains = SEAM_NEW(pool, double, cells),
                            .arrives = SEAM_NEW(pool, double, cells),
                            .effective_capacity = SEAM_NEW(pool, double, cells)};
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t cell = 0; cell < cells; cell++) {
        const double exponent = coefficients->decay[cell] * timing->dt;
        self->remains[cell] = exp(-exponent / (double)timing->pieces);
        self->arrives[cell] = share(exponent / (double)timing->pieces);
        self->effective_capacity[cell] = self->capacity[cell] / share(exponent);
    }
    return SEAM_OK;
}

double decay_apply(const decay_factors *self, double *c)
{
    const double *remains = self->remains;
    const double *capacity = self->capacity;
    double lost = 0;
#pragma omp simd reduction(+ : lost)
    for (size_t cell = 0; cell < self->cells; cell++) {
        const double left = c[cell] * remains[cell];
        lost += capacity[cell] * (c[cell] - left);
        c[cell] = left;
    }
    return lost;
}

double decay_excess(const decay_factors *self, const double *c)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t cell = 0; cell < self->cells; cell++) {
        sum += (self->effective_capacity[cell] - self->capacity[cell]) * c[cell];
    }
    return sum;
}
