/* The iterations of the Krylov methods. */
#include "linear/iterative/krylov.h"

#include <cblas.h>
#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* Sleijpen and van der Vorst's bound on the cosine in BiCGStab's minimising step, which keeps it
 * from stalling under strong advection (Numer. Algorithms 10, 1995). */
static const double LEAST_COSINE = 0.7;

static double dot(const double *a, const double *b, size_t size)
{
    return cblas_ddot((int)size, a, 1, b, 1);
}

double krylov_largest(const double *x, size_t size)
{
    return size > 0 ? fabs(x[cblas_idamax((int)size, x, 1)]) : 0;
}

bool krylov_is_round_off(double correction, const double *x, size_t size)
{
    return correction <= 16 * DBL_EPSILON * krylov_largest(x, size);
}

double krylov_unit(const double *right, size_t size)
{
    const double largest = krylov_largest(right, size);
    return largest < DBL_MIN ? 0 : ldexp(1, ilogb(largest));
}

/* `direction` may be `residual`. */
static void advance(double length, const double *direction, const double *image, double *x,
                    double *residual, size_t size)
{
#pragma omp simd
    for (size_t i = 0; i < size; i++) {
        x[i] += length * direction[i];
        residual[i] -= length * image[i];
    }
}

size_t conjugate_gradients(const krylov_problem *problem, double *x, double *residual,
                           double *correction, size_t most)
{
    const size_t size = problem->size;
    double *direction = memcpy(problem->work, correction, size * sizeof *x);
    double *image = problem->work + size;
    double energy = dot(residual, correction, size);
    for (size_t step = 1; step <= most; step++) {
        problem->apply(problem->context, direction, image);
        const double length = energy / dot(direction, image, size);
        if (!(length > 0 && isfinite(length))) {
            return step;
        }
        advance(length, direction, image, x, residual, size);
        problem->precondition(problem->context, residual, correction);
        if (problem->converged(problem->context, x, correction)) {
            return step;
        }
        const double previous = energy;
        energy = dot(residual, correction, size);
        for (size_t i = 0; i < size; i++) {
            direction[i] = correction[i] + energy / previous * direction[i];
        }
    }
    return most;
}

static void apply_both(const krylov_problem *problem, const double *x, double *between, double *y)
{
    problem->apply(problem->context, x, between);
    problem->precondition(problem->context, between, y);
}

/* Two rounds of Knuth's multiplicative hash. */
double krylov_noise(size_t index)
{
    const uint32_t mixed = (uint32_t)(index + 1) * 2654435761U;
    return (mixed ^ mixed >> 15) * 2654435761U * 0x1p-32;
}

double bicgstab_length(double along, double image_square, double residual_square)
{
    const double least = LEAST_COSINE * sqrt(image_square) * sqrt(residual_square);
    return copysign(fmax(fabs(along), least), along) / image_square;
}

size_t bicgstab(const krylov_problem *problem, double *x, double *residual, double *correction,
                size_t most)
{
    const size_t size = problem->size;
    double *direction = memcpy(problem->work, correction, size * sizeof *x);
    double *image = problem->work + size;
    double *second_image = problem->work + 2 * size;
    double *shadow = problem->work + 3 * size;
    for (size_t i = 0; i < size; i++) {
        shadow[i] = krylov_noise(i);
    }
    double rho = dot(shadow, correction, size);
    for (size_t step = 1; step < most; step += 2) {
        apply_both(problem, direction, residual, image);
        const double alpha = rho / dot(shadow, image, size);
        if (!isfinite(alpha)) {
            return step;
        }
        advance(alpha, direction, image, x, correction, size);
        if (problem->converged(problem->context, x, correction)) {
            return step;
        }
        apply_both(problem, correction, residual, second_image);
        const double omega = bicgstab_length(dot(second_image, correction, size),
                                             dot(second_image, second_image, size),
                                             dot(correction, correction, size));
        if (!isfinite(omega)) {
            return step + 1;
        }
        advance(omega, correction, second_image, x, correction, size);
        if (problem->converged(problem->context, x, correction)) {
            return step + 1;
        }
        const double previous = rho;
        rho = dot(shadow, correction, size);
        const double beta = rho / previous * (alpha / omega);
        for (size_t i = 0; i < size; i++) {
            direction[i] = correction[i] + beta * (direction[i] - omega * image[i]);
        }
    }
    return most;
}
