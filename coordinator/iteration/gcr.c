/* The generalised conjugate residual method (Eisenstat, Elman and Schultz 1983), which case files
 * call `gmres`: it has the iterates of GMRES. Unlike that it holds its directions themselves, so
 * the preconditioner may change at any time, and the directions can be recycled for the next
 * right-hand side.
 *
 * A solve must end on a true residual, which costs a sweep. So where a Richardson step contracts,
 * GCR stops one product early, and lets that sweep test such a step. */
#include <float.h>
#include <math.h>

#include "iteration/method.h"
#include "iteration/subspace.h"
#include "iteration/vector.h"

static const double SWEEP_ROUND_OFF = 45 * DBL_EPSILON; /* relative, with room to spare */
static const double USEFUL_CONTRACTION = 0.7; /* a step that leaves more is not worth a sweep */
static const double MARGIN = 0.7; /* of the tolerance, that an expected residual aims for */
static const double BEST_CONTRACTION = 1e-3; /* one lucky step must not promise more */
static const double STAGNANT = 0.9;          /* a residual that keeps this share has not moved */

typedef struct {
    subspace *known;
    double *image;       /* [size] of `step` */
    double contraction;  /* of the residual by a Richardson step, lately; 1 if not known */
    double stepped_from; /* the norm before such a step, until its outcome is known; else 0 */
    bool exact;          /* rough products have misled it */
} gcr;

static seam_status create(iteration *self, seam_pool *pool, seam_error *error)
{
    gcr *own = self->state = SEAM_NEW(pool, gcr, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *own = (gcr){.image = SEAM_NEW(pool, double, self->system.size), .contraction = 1};
    return subspace_create(self->system.size, self->options.room, pool, &own->known, error);
}

/* Rough products are cheaper. */
static double product_accuracy(const iteration *self)
{
    const gcr *own = self->state;
    const double tolerance = self->test.tolerance;
    return own->exact || tolerance < ROUGH_TOLERANCE ? 0 : fmin(tolerance, 1e-6) / 2;
}

static void note_contraction(iteration *self, double factor)
{
    gcr *own = self->state;
    if (!self->options.watch && isfinite(factor)) {
        factor = fmax(factor, BEST_CONTRACTION);
        own->contraction = own->contraction < 1 ? sqrt(own->contraction * factor) : factor;
    }
}

static bool steps_pay(const iteration *self)
{
    const gcr *own = self->state;
    return own->contraction < USEFUL_CONTRACTION;
}

static bool nearly_there(const iteration *self)
{
    const gcr *own = self->state;
    return self->size.relative * (steps_pay(self) ? own->contraction : 1) <=
           MARGIN * self->test.tolerance;
}

/* Adds the pair in `step` and `image`, if need be in the place of others. */
static bool add_direction(iteration *self)
{
    gcr *own = self->state;
    const double error =
        fmax(product_accuracy(self), SWEEP_ROUND_OFF) * vector_norm(self->system.size, own->image);
    if (subspace_count(own->known) == self->options.room) {
        subspace_shrink(own->known, self->options.room / 2);
    }
    if (subspace_add(own->known, self->step, own->image, error)) {
        return true;
    }
    subspace_shrink(own->known, 0);
    own->exact = true;
    return subspace_add(own->known, self->step, own->image, error);
}

/* Adds directions until the expected residual is small enough, or is all round-off. */
static seam_status search(iteration *self, double *x, seam_error *error)
{
    gcr *own = self->state;
    const size_t size = self->system.size;
    const double reachable = SWEEP_ROUND_OFF * self->size.norm;
    subspace_reduce(own->known, 0, self->residual, x);
    iteration_measure(self, x, false);
    bool stagnant = false;
    while (!self->ended && !nearly_there(self) && self->size.norm > reachable &&
           self->iterations + steps_pay(self) < self->most_iterations) {
        /* Where the residual has not moved, Arnoldi's next vector is new and the residual not. */
        const double *start = stagnant ? subspace_newest_image(own->known) : self->residual;
        SEAM_TRY(iteration_precondition(self, &start, error));
        SEAM_TRY(self->system.apply(self->system.context, self->step, product_accuracy(self),
                                    own->image, error));
        self->iterations++;
        note_contraction(self, vector_distance(size, start, own->image) / vector_norm(size, start));
        if (!add_direction(self)) {
            break;
        }
        const double before = self->size.norm;
        subspace_reduce(own->known, subspace_count(own->known) - 1, self->residual, x);
        iteration_measure(self, x, false);
        stagnant = self->size.norm > STAGNANT * before;
        SEAM_TRY(iteration_show(self, x, error));
    }
    return SEAM_OK;
}

static seam_status advance(iteration *self, double *x, seam_error *error)
{
    gcr *own = self->state;
    if (self->iterations == 0) {
        subspace_recycle(own->known, self->options.keep);
    } else if (self->test.idle > 0) { /* the directions promised more */
        subspace_shrink(own->known, 0);
        own->exact = true;
    }
    const size_t before = self->iterations;
    if (!nearly_there(self)) {
        SEAM_TRY(search(self, x, error));
    }
    if (steps_pay(self) && self->iterations < self->most_iterations) {
        own->stepped_from = self->size.norm;
        return iteration_richardson(self, x, error);
    }
    self->iterations += self->iterations == before;
    return SEAM_OK;
}

static void observe(iteration *self)
{
    gcr *own = self->state;
    if (own->stepped_from > 0) {
        note_contraction(self, self->size.norm / own->stepped_from);
    }
    own->stepped_from = 0;
}

const method_operations GCR_METHOD = {
    .patience = 1, .previews = true, .create = create, .advance = advance, .observe = observe};
