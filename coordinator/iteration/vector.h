/* The few operations on long vectors that the iterations share. */
#ifndef SEAM_ITERATION_VECTOR_H
#define SEAM_ITERATION_VECTOR_H

#include <cblas.h>
#include <math.h>
#include <stddef.h>

static inline double vector_dot(size_t size, const double *a, const double *b)
{
    return cblas_ddot((int)size, a, 1, b, 1);
}

/* dnrm2 guards against overflow at several times the cost, so it serves only where that looms. */
static inline double vector_norm(size_t size, const double *a)
{
    const double square = vector_dot(size, a, a);
    return square > 1e-250 && square < 1e250 ? sqrt(square) : cblas_dnrm2((int)size, a, 1);
}

static inline double vector_distance(size_t size, const double *a, const double *b)
{
    double square = 0;
#pragma omp simd reduction(+ : square)
    for (size_t i = 0; i < size; i++) {
        square += (a[i] - b[i]) * (a[i] - b[i]);
    }
    return sqrt(square);
}

/* target += factor * a */
static inline void vector_add(size_t size, double *target, double factor, const double *a)
{
    cblas_daxpy((int)size, factor, a, 1, target, 1);
}

static inline void vector_scale(size_t size, double *target, double factor)
{
    cblas_dscal((int)size, factor, target, 1);
}

#endif
