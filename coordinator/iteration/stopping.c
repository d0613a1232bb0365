/* Judges each residual: converged, stalled, diverged or none of those. */
#include "iteration/stopping.h"

#include <math.h>

/* Each lies well clear of what sound runs show, so none is a matter of tuning. */
static const double PROGRESS = 0.9; /* a residual that keeps more of itself has not moved */
static const double BLOW_UP = 1e10;

stopping_test stopping_begin(double tolerance, size_t patience)
{
    return (stopping_test){.tolerance = tolerance,
                           .patience = patience,
                           .least = {.norm = INFINITY, .relative = INFINITY}};
}

iteration_reason stopping_judge(stopping_test *self, residual_size residual)
{
    if (isinf(self->least.norm)) {
        self->start = fmax(residual.norm, residual.peak);
    }
    const bool moved = residual.norm < PROGRESS * self->least.norm ||
                       residual.relative < PROGRESS * self->least.relative;
    self->idle = moved ? 0 : self->idle + 1;
    self->least.norm = fmin(self->least.norm, residual.norm);
    self->least.relative = fmin(self->least.relative, residual.relative);

    if (!isfinite(residual.norm) || residual.norm > BLOW_UP * self->start) {
        return ITERATION_DIVERGED;
    }
    if (residual.relative <= self->tolerance) {
        return ITERATION_CONVERGED;
    }
    if (self->idle >= self->patience && residual.lenient <= self->tolerance) {
        return ITERATION_CONVERGED;
    }
    const bool noise = residual.norm <= RESIDUAL_NOISE * residual.peak;
    return noise && self->idle >= 2 * self->patience ? ITERATION_STALLED : ITERATION_RUNNING;
}
