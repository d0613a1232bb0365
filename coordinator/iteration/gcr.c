/* The generalised conjugate residual method (Eisenstat, Elman and Schultz 1983), which case files
 * call `gmres`: it has the iterates of GMRES. Unlike that it holds its directions themselves, so
 * the preconditioner may change at any time, and the directions can be recycled for the next
 * right-hand side.
 *
 * A solve must end on a true residual, which costs a sweep. So where a Richardson step contracts,
 * GCR stops one product early, and lets that sweep test such a step. */
#include <math.h>

#include "iteration/method.h"
#include "iteration/vector.h"

/* The sweeps of the benchmark's cases hardly change for values from 0.5 to 0.9. */
static const double USEFUL_CONTRACTION = 0.7;
static const double MARGIN = 0.7; /* of the tolerance, that an expected residual aims for */
static const double BEST_CONTRACTION = 1e-3; /* one lucky step must not promise more */
static const double STAGNANT = 0.9;          /* a residual that keeps this share has not moved */

/* Rough products are cheaper. Near round-off they are of no use. */
static double product_accuracy(const iteration *self)
{
    const double tolerance = self->test.tolerance;
    return self->exact || tolerance < 1e-11 ? 0 : fmin(tolerance, 1e-6) / 2;
}

static void note_contraction(iteration *self, double factor)
{
    if (!self->options.watch && isfinite(factor)) {
        factor = fmax(factor, BEST_CONTRACTION);
        self->contraction = self->contraction < 1 ? sqrt(self->contraction * factor) : factor;
    }
}

static bool steps_pay(const iteration *self)
{
    return self->contraction < USEFUL_CONTRACTION;
}

static bool nearly_there(const iteration *self)
{
    return self->size.relative * (steps_pay(self) ? self->contraction : 1) <=
           MARGIN * self->test.tolerance;
}

/* Adds the pair in `step` and `image`, if need be in the place of others. */
static bool add_direction(iteration *self)
{
    const double error =
        fmax(product_accuracy(self), SWEEP_ROUND_OFF) * vector_norm(self->system.size, self->image);
    if (subspace_count(self->known) == self->options.room) {
        subspace_shrink(self->known, self->options.room / 2);
    }
    if (subspace_add(self->known, self->step, self->image, error)) {
        return true;
    }
    subspace_shrink(self->known, 0);
    self->exact = true;
    return subspace_add(self->known, self->step, self->image, error);
}

/* Adds directions until the expected residual is small enough, or is all round-off. */
static seam_status search(iteration *self, double *x, seam_error *error)
{
    const size_t size = self->system.size;
    const double reachable = SWEEP_ROUND_OFF * self->size.norm;
    subspace_reduce(self->known, 0, self->residual, x);
    iteration_measure(self, x, false);
    bool stagnant = false;
    while (!self->ended && !nearly_there(self) && self->size.norm > reachable &&
           self->iterations + steps_pay(self) < self->options.max_iterations) {
        /* Where the residual has not moved, Arnoldi's next vector is new and the residual not. */
        const double *start = stagnant ? subspace_newest_image(self->known) : self->residual;
        SEAM_TRY(iteration_precondition(self, &start, error));
        SEAM_TRY(self->system.apply(self->system.context, self->step, product_accuracy(self),
                                    self->image, error));
        self->iterations++;
        note_contraction(self,
                         vector_distance(size, start, self->image) / vector_norm(size, start));
        if (!add_direction(self)) {
            break;
        }
        const double before = self->size.norm;
        subspace_reduce(self->known, subspace_count(self->known) - 1, self->residual, x);
        iteration_measure(self, x, false);
        stagnant = self->size.norm > STAGNANT * before;
        SEAM_TRY(iteration_show(self, x, error));
    }
    return SEAM_OK;
}

static seam_status advance(iteration *self, double *x, seam_error *error)
{
    if (self->test.idle > 0) { /* the directions promised more */
        subspace_shrink(self->known, 0);
        self->exact = true;
    }
    const size_t before = self->iterations;
    if (!nearly_there(self)) {
        SEAM_TRY(search(self, x, error));
    }
    if (steps_pay(self) && self->iterations < self->options.max_iterations) {
        self->stepped_from = self->size.norm;
        return JACOBI_METHOD.advance(self, x, error);
    }
    self->iterations += self->iterations == before;
    return SEAM_OK;
}

static void observe(iteration *self)
{
    if (self->stepped_from > 0) {
        note_contraction(self, self->size.norm / self->stepped_from);
    }
    self->stepped_from = 0;
}

const method_operations GCR_METHOD = {.patience = 1, .advance = advance, .observe = observe};
