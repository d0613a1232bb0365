/* The coarse problem's matrix: the interface operator between the coarse functions, each times the
 * rows of a coarse time grid. Where the grids nest it is block triangular in time. KLU finds that
 * form, and factors only the blocks on the diagonal. */
#ifndef SEAM_COUPLING_COARSE_MATRIX_H
#define SEAM_COUPLING_COARSE_MATRIX_H

#include <klu.h>

#include "coupling/coarse/response.h"

typedef struct {
    size_t steps; /* the most in any of its grids; 0 before the first factor */
    size_t functions;
    time_grid *grid; /* [subdomain] for its functions */
    size_t *first;   /* [function + 1] where its unknowns start */
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric; /* NULL if there is nothing to solve with */
    seam_pool pool;
} coarse_matrix;

/* Takes the finest time grids that are affordable against `budget`, in multiplications. A matrix
 * that is singular, or too dear on any grid, is no error, but has no `numeric`. */
seam_status coarse_matrix_factor(const responses *known, double budget, coarse_matrix *self,
                                 seam_error *error);
/* Takes a zeroed one too. */
void coarse_matrix_release(coarse_matrix *self);

/* Replaces a right-hand side by the solution. */
void coarse_matrix_solve(coarse_matrix *self, double *vector);

#endif
