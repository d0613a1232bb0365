/* Matrix products for the small, thin shapes of a separable step. BLAS would copy both operands at
 * each call, which on these shapes costs as much as the product. */
#ifndef SEAM_SIMD_PRODUCT_H
#define SEAM_SIMD_PRODUCT_H

#include "simd/simd.h"

/* c[rows][columns] = a[rows][depth] b[depth][columns]. A pitch is the distance between rows. */
typedef struct {
    size_t rows, depth, columns;
    const double *a;
    size_t a_pitch;
    const double *b;
    size_t b_pitch;
    double *c; /* apart from a and b */
    size_t c_pitch;
} matrix_product;

typedef void product_kernel(const matrix_product *product);
SIMD_DECLARE(product_kernel, multiply_matrices);

#endif
