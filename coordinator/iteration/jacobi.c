/* Richardson's iteration, x += M r, whose step the other methods use too. For Schwarz with no
 * preconditioner it is block Jacobi: plain waveform relaxation. */
#include "iteration/method.h"
#include "iteration/vector.h"

seam_status iteration_richardson(iteration *self, double *x, seam_error *error)
{
    const double *residual = self->residual;
    SEAM_TRY(iteration_precondition(self, &residual, error));
    vector_add(self->system.size, x, 1, self->step);
    self->iterations++;
    return iteration_show(self, x, error);
}

const method_operations JACOBI_METHOD = {.patience = 4, .advance = iteration_richardson};
