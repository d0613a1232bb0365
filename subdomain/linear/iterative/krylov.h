/* Krylov methods, on an operator and a preconditioner that they see only through callbacks. */
#ifndef SEAM_LINEAR_ITERATIVE_KRYLOV_H
#define SEAM_LINEAR_ITERATIVE_KRYLOV_H

#include <stdbool.h>
#include <stddef.h>

enum { CONJUGATE_GRADIENT_VECTORS = 2, BICGSTAB_VECTORS = 4 };

/* Every array is [size]. */
typedef struct {
    size_t size;
    void *context;
    void (*apply)(void *context, const double *x, double *y);
    void (*precondition)(void *context, const double *residual, double *correction);
    /* The correction, which is the preconditioned residual, estimates the error of x. */
    bool (*converged)(void *context, const double *x, const double *correction);
    double *work; /* [the method's vectors][size] */
} krylov_problem;

double krylov_largest(const double *x, size_t size);
/* Whether a correction of this size is lost in the round-off of x. */
bool krylov_is_round_off(double correction, const double *x, size_t size);
/* A power of two near the right side's size, to divide by so that no inner product underflows. It
 * is 0 for a right side of 0. */
double krylov_unit(const double *right, size_t size);

/* Improves x until it has converged, the method breaks down, or it has applied the operator `most`
 * times, and returns how many times it did. `residual` and `correction` come in for that x, and
 * are overwritten. */
typedef size_t krylov_method(const krylov_problem *problem, double *x, double *residual,
                             double *correction, size_t most);

/* Hestenes and Stiefel, J. Res. NBS 49, 1952. Both operators are symmetric positive definite. */
krylov_method conjugate_gradients;
/* Van der Vorst, SIAM J. Sci. Stat. Comput. 13, 1992, preconditioned on the left. */
krylov_method bicgstab;
/* Its shadow, from 0 to 1. A first residual may be zero nearly everywhere, which makes a poor one.
 */
double krylov_noise(size_t index);
/* That of its minimising step, from the products of a residual and its image. */
double bicgstab_length(double along, double image_square, double residual_square);

#endif
