/* The steps that all methods share. */
#include "iteration/method.h"

#include <string.h>

void iteration_measure(iteration *self, const double *x, bool swept)
{
    self->size = self->options.measure(self->options.listener, x, self->residual, swept);
}

seam_status iteration_precondition(iteration *self, const double **vector, seam_error *error)
{
    const iteration_preconditioner *inverse = &self->options.preconditioner;
    if (inverse->adapt) {
        const residual_progress progress = {self->size.norm,
                                            self->size.relative / self->test.tolerance};
        bool changed = false;
        SEAM_TRY(inverse->adapt(inverse->context, progress, &changed, error));
        *vector = changed ? self->residual : *vector;
    }
    if (inverse->apply) {
        return inverse->apply(inverse->context, *vector, self->step, error);
    }
    memcpy(self->step, *vector, self->system.size * sizeof *self->step);
    return SEAM_OK;
}

seam_status iteration_show(iteration *self, const double *x, seam_error *error)
{
    return self->options.watch ? self->options.watch(self->options.listener, x, &self->ended, error)
                               : SEAM_OK;
}
