/* The dense work of the multifrontal method.
 *
 * With A a panel's pivots, B the rest of their rows and C the rest of their columns, a factor holds
 * -C inverse(A) for the forward pass, and [inverse(A), -inverse(A) B] for the backward one. So a
 * solve is all products, with no recurrence inside a panel. Both are stored by columns, unpadded.
 */
#ifndef SEAM_LINEAR_DIRECT_KERNELS_H
#define SEAM_LINEAR_DIRECT_KERNELS_H

#include "linear/direct/fronts.h"

/* Doubles that a kernel may read, or write, past the end of any of these arrays. */
#define KERNEL_MARGIN (4 * SIMD_LANES)

typedef struct {
    front_tree tree;
    double *front;         /* [largest][its pitch] */
    double *stack;         /* [tree.stack] */
    const front **waiting; /* [front] whose updates are on the stack */
    double *x;             /* [unknown] */
} frontal_solver;

/* `factor` is [tree.entries] out. False if a pivot is 0 or not finite. */
typedef bool eliminate_kernel(const frontal_solver *solver, const linear_values *values,
                              double *factor);
SIMD_DECLARE(eliminate_kernel, frontal_eliminate);

typedef void substitute_kernel(const frontal_solver *solver, const double *factor,
                               const double *right, double *x);
SIMD_DECLARE(substitute_kernel, frontal_substitute);

#endif
