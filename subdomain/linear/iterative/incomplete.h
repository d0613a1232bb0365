/* The diagonal incomplete factorisation, (D + L) inverse(D) (D + U), where L and U are the matrix's
 * own triangles (Meijerink and van der Vorst, Math. Comp. 31, 1977). For a five- or seven-point
 * stencil it is ILU(0). It is nearly exact across thin layers and along a flow. */
#ifndef SEAM_LINEAR_ITERATIVE_INCOMPLETE_H
#define SEAM_LINEAR_ITERATIVE_INCOMPLETE_H

#include "linear/iterative/network.h"

/* `inverse` is [node] out, of D; 0 for a node that is joined to nothing. The share `relaxation` of
 * the dropped fill goes to the diagonal (Gustafsson, BIT 18, 1978). `work` is [node]. */
void incomplete_factor(const network *net, double relaxation, double *inverse, double *work);

/* `right` and `x` are [node], and may be the same array. */
void incomplete_solve(const network *net, const double *inverse, const double *right, double *x);

#endif
