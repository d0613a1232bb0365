/* Richardson's iteration, x += M r. For Schwarz, with no preconditioner, that is block Jacobi:
 * plain waveform relaxation. */
#include "iteration/method.h"
#include "iteration/vector.h"

static seam_status advance(iteration *self, double *x, seam_error *error)
{
    const double *residual = self->residual;
    SEAM_TRY(iteration_precondition(self, &residual, error));
    vector_add(self->system.size, x, 1, self->step);
    self->iterations++;
    return iteration_show(self, x, error);
}

const method_operations JACOBI_METHOD = {.patience = 4, .advance = advance};
