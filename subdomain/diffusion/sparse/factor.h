/* Direct solvers for a symmetric positive definite matrix on a mesh's faces. */
#ifndef SEAM_DIFFUSION_SPARSE_FACTOR_H
#define SEAM_DIFFUSION_SPARSE_FACTOR_H

#include <SuiteSparse_config.h>

#include "diffusion/sparse/order.h"

/* Long, since SuiteSparse's int routines stop at factors of 2 GB. */
typedef SuiteSparse_long sparse_index;

/* Both triangles, by columns with ascending rows, numbered as a face_order's unknowns. */
typedef struct {
    sparse_index size;
    sparse_index *start; /* [size + 1] */
    sparse_index *row;   /* [entry] */
    double *value;       /* [entry] */
} sparse_matrix;

typedef struct {
    void *self;
    /* `faces` is [position], with 0 at position 0: the right side in, the solution out. */
    void (*solve)(void *self, double *faces);
    void (*release)(void *self); /* NULL when all is in the pool */
} sparse_factor;

/* A factor keeps nothing of `matrix` or `order`. Release it before `pool`, even after a failure. */
typedef seam_status factor_method(const sparse_matrix *matrix, const face_order *order,
                                  seam_pool *pool, sparse_factor *factor, seam_error *error);
factor_method factor_by_umfpack;
factor_method factor_by_cholmod;
/* For a few solves. It leaves the factor as CHOLMOD made it, and so needs half the memory. */
factor_method factor_by_cholmod_unpacked;

/* UMFPACK's solve alone, on the last right side again. The benchmark compares a step with it. */
void factor_repeat_umfpack(const sparse_factor *factor);

/* Words a library's failure. */
static inline seam_status factor_failed(const char *library, long status, bool out_of_memory,
                                        const sparse_matrix *matrix, seam_error *error)
{
    if (out_of_memory) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "%s ran out of memory on %ld unknowns; use fewer cells or more subdomains",
                         library, (long)matrix->size);
    }
    return SEAM_FAIL(error, SEAM_DIVERGED,
                     "%s found the matrix singular (status %ld); make the contrast between "
                     "coefficients smaller, or the step shorter",
                     library, status);
}

#endif
