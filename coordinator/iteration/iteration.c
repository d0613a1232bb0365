/* The loop that all methods share: take a true residual, test it, and let the method advance. */
#include "iteration/method.h"

#include <string.h>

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
                        .method = METHODS[options->method]};
    *created = self;
    SEAM_TRY(seam_pool_check(pool, error));
    return self->method->create ? self->method->create(self, pool, error) : SEAM_OK;
}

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

static iteration_reason judge(iteration *self)
{
    const iteration_reason reason = stopping_judge(&self->test, self->size);
    const bool spent = self->iterations >= self->most_iterations;
    return reason == ITERATION_RUNNING && spent ? ITERATION_EXHAUSTED : reason;
}

seam_status iteration_solve(iteration *self, double tolerance, size_t most_iterations, double *x,
                            iteration_outcome *outcome, seam_error *error)
{
    const method_operations *method = self->method;
    self->most_iterations = most_iterations;
    self->test = stopping_begin(tolerance, method->patience);
    self->iterations = 0;
    self->ended = false;
    iteration_reason reason = ITERATION_RUNNING;
    while (reason == ITERATION_RUNNING) {
        SEAM_TRY(self->system.residual(self->system.context, x, self->residual, error));
        iteration_measure(self, x, true);
        reason = judge(self);
        if (self->iterations > 0 && method->observe) {
            method->observe(self);
        }
        if (reason == ITERATION_RUNNING) {
            SEAM_TRY(method->advance(self, x, error));
            reason = self->ended ? ITERATION_ENDED : reason;
        }
    }
    *outcome = (iteration_outcome){reason, self->iterations, self->size.relative};
    return SEAM_OK;
}

const double *iteration_residual(const iteration *self)
{
    return self->residual;
}
