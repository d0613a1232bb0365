/* The coarse space's functions along the interfaces: polynomials of low degree on each *segment*,
 * which is one subdomain's unknowns of one kind on one interface.
 *
 * They are orthonormal when weighted by conductance, so the coarse equation of a constant is its
 * segment's mass balance, and a few of them tell apart the few faces that carry most of the flux.
 */
#ifndef SEAM_COUPLING_COARSE_BASIS_H
#define SEAM_COUPLING_COARSE_BASIS_H

#include "coupling/problem.h"

/* Both arrays are [column of that subdomain's block], in the vector's weights. */
typedef struct {
    size_t segment;
    size_t part, subdomain;
    double *shape;
    double *test; /* takes the function's coefficient from a row */
} basis_function;

typedef struct {
    const problem *problem;
    seam_pool *pool;
    size_t segments;
    struct segment *segment;
    size_t count;
    basis_function *function;
} coarse_basis;

/* Finds the segments, and gives them no functions. It lives in `pool`. */
seam_status basis_create(const problem *system, seam_pool *pool, coarse_basis *self,
                         seam_error *error);
/* Appends functions until each segment has `each`, or as many as its faces allow. */
seam_status basis_grow(coarse_basis *self, size_t each, seam_error *error);

#endif
