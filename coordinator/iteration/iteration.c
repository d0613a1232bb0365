/* The loop that all methods share: take a true residual, test it, and let the method advance. */
#include "iteration/method.h"

/* The weight of the last solve in the chance of two residuals: about the last five count. */
static const double LEARNING = 0.2;

seam_status iteration_create(const iteration_operator *system, const iteration_options *options,
                             seam_pool *pool, iteration **created, seam_error *error)
{
    static const method_operations *const METHODS[] = {[ITERATE_GCR] = &GCR_METHOD,
                                                       [ITERATE_ANDERSON] = &ANDERSON_METHOD,
                                                       [ITERATE_JACOBI] = &JACOBI_METHOD};
    iteration *self = SEAM_NEW(pool, iteration, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (iteration){.system = *system,
                        .options = *options,
                        .residual = SEAM_NEW(pool, double, system->size),
                        .step = SEAM_NEW(pool, double, system->size),
                        .method = METHODS[options->method],
                        .two_residuals = 1};
    *created = self;
    SEAM_TRY(seam_pool_check(pool, error));
    return self->method->create ? self->method->create(self, pool, error) : SEAM_OK;
}

static iteration_reason judge(iteration *self)
{
    const iteration_reason reason = stopping_judge(&self->test, self->size);
    const bool spent = self->iterations >= self->most_iterations;
    return reason == ITERATION_RUNNING && spent ? ITERATION_EXHAUSTED : reason;
}

/* A preview stands in for the first of two residuals, and is wasted otherwise. */
static bool preview_pays(const iteration *self)
{
    const double cost = self->system.preview_cost;
    return self->method->previews && cost > 0 && cost < self->two_residuals &&
           self->test.tolerance >= ROUGH_TOLERANCE && self->most_iterations > 1;
}

static seam_status start_from_preview(iteration *self, double *x, size_t *missed, seam_error *error)
{
    const double tolerance = self->test.tolerance;
    SEAM_TRY(self->system.residual(self->system.context, x, tolerance / 2, self->residual, error));
    iteration_measure(self, x, false);
    *missed = self->size.relative > tolerance;
    return self->method->advance(self, x, error);
}

seam_status iteration_solve(iteration *self, double tolerance, size_t most_iterations, double *x,
                            iteration_outcome *outcome, seam_error *error)
{
    const method_operations *method = self->method;
    self->most_iterations = most_iterations;
    self->test = stopping_begin(tolerance, method->patience);
    self->iterations = 0;
    self->ended = false;
    size_t missed = 0; /* residuals */
    SEAM_TRY(preview_pays(self) ? start_from_preview(self, x, &missed, error) : SEAM_OK);
    iteration_reason reason = ITERATION_RUNNING;
    while (reason == ITERATION_RUNNING) {
        SEAM_TRY(self->system.residual(self->system.context, x, 0, self->residual, error));
        iteration_measure(self, x, true);
        missed += self->size.relative > tolerance;
        reason = judge(self);
        if (self->iterations > 0 && method->observe) {
            method->observe(self);
        }
        if (reason == ITERATION_RUNNING) {
            SEAM_TRY(method->advance(self, x, error));
            reason = self->ended ? ITERATION_ENDED : reason;
        }
    }
    self->two_residuals += LEARNING * ((missed == 1) - self->two_residuals);
    *outcome = (iteration_outcome){reason, self->iterations, self->size.relative};
    return SEAM_OK;
}

const double *iteration_residual(const iteration *self)
{
    return self->residual;
}
