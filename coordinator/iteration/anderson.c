/* Anderson acceleration (Anderson 1965; Walker and Ni 2011), restarted, with a preconditioner.
 *
 * It takes from the residual what the past secants explain, and makes a Richardson step on the
 * rest. By how much the next true residual differs from that rest is the step's secant. */
#include <string.h>

#include "iteration/method.h"
#include "iteration/vector.h"

static seam_status advance(iteration *self, double *x, seam_error *error)
{
    subspace_reduce(self->known, 0, self->residual, x);
    memcpy(self->image, self->residual, self->system.size * sizeof *self->image);
    return JACOBI_METHOD.advance(self, x, error);
}

static void observe(iteration *self)
{
    vector_add(self->system.size, self->image, -1, self->residual);
    if (subspace_count(self->known) == self->options.room) {
        subspace_shrink(self->known, self->options.keep);
    }
    /* With no new secant, the next step would be this one again. */
    if (!subspace_add(self->known, self->step, self->image, SWEEP_ROUND_OFF * self->size.peak)) {
        subspace_shrink(self->known, 0);
    }
}

const method_operations ANDERSON_METHOD = {.patience = 4, .advance = advance, .observe = observe};
