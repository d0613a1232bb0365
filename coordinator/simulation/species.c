/* Several species in one window. Each has its own interface problem, and is solved after its
 * parents. Isotopes that share a solubility depend on each other, and are solved in turn until they
 * agree: Gauss-Seidel waveform relaxation. */
#include <math.h>

#include "simulation/state.h"

/* Of the accuracy, or of the default one with given steps. The last pass is better by far. */
static const double SETTLED = 0.1;
static const double GIVEN_ACCURACY = 1e-3;
enum { MOST_PASSES = 20 };

void simulation_share_plan(const simulation *self)
{
    const simulation *first = self->first;
    for (simulation *each = first->next; each; each = each->next) {
        each->plan = first->plan;
        each->accuracy = first->accuracy;
        each->landings = first->landings;
        each->controller = first->controller;
        each->info.windows = first->info.windows;
    }
}

double simulation_memory(const simulation_info *info, size_t subdomain)
{
    double bytes = 0;
    for (; info; info = info->next) {
        bytes += subdomain == SIZE_MAX ? info->memory : info->subdomain[subdomain].plan.memory;
    }
    return bytes;
}

static void report_sweep(void *listener, size_t sweep, double residual)
{
    const simulation *self = listener;
    self->options.swept(self->options.listener, self->info.window, self->sweeps + sweep, residual);
}

static seam_status converge_one(simulation *self, window_task task, window_outcome *outcome,
                                seam_error *error)
{
    task.window = self->info.window;
    task.swept = self->options.swept ? report_sweep : NULL;
    task.listener = self;
    task.resolution = self->resolution;
    self->info.window_end = self->plan.end;
    self->first->info.solving = self->config->species.index;
    const seam_status status = coupler_solve(self->coupler, &task, outcome, error);
    simulation_explain(self, outcome->culprit, status, error);
    self->sweeps += outcome->sweeps;
    self->record.residual = outcome->iteration.residual;
    return status;
}

static double most_unsettled(const simulation *self)
{
    double most = 0;
    EACH_SPECIES (each, self) {
        for (size_t s = 0; s < self->info.subdomains; s++) {
            most = fmax(most, each->unsettled[s]);
        }
    }
    return most;
}

seam_status simulation_converge(simulation *self, window_task task, window_outcome *outcome,
                                seam_error *error)
{
    const double settled = SETTLED * (self->controller ? self->accuracy : GIVEN_ACCURACY);
    simulation_share_plan(self);
    for (size_t pass = 0; pass < MOST_PASSES; pass++) {
        EACH_SPECIES (each, self) {
            if (pass > 0 && !each->config->species.follows_isotopes) {
                continue;
            }
            if (pass > 0) {
                coupler_reject(each->coupler);
            }
            SEAM_TRY(converge_one(each, task, outcome, error));
            if (outcome->iteration.reason != ITERATION_CONVERGED) {
                return SEAM_OK;
            }
        }
        if (most_unsettled(self) <= settled) {
            return SEAM_OK;
        }
    }
    outcome->iteration.reason = ITERATION_STALLED;
    outcome->iteration.residual = most_unsettled(self);
    outcome->tolerance = settled;
    return SEAM_OK;
}
