/* Sums over long arrays. The plain loops wait for each addition before they start the next. */
#ifndef SEAM_SIMD_SUMS_H
#define SEAM_SIMD_SUMS_H

#include "simd/simd.h"

/* The sum of a times b, or of the sizes of those products. */
typedef double dot_kernel(const double *a, const double *b, size_t count);
SIMD_DECLARE(dot_kernel, sums_dot);
SIMD_DECLARE(dot_kernel, sums_size);

/* Adds to `sum` each of several arrays times its share. */
typedef void combine_kernel(double *sum, size_t terms, const double *const *array,
                            const double *share, size_t count);
SIMD_DECLARE(combine_kernel, sums_combine);

#endif
