/* Warnings that a run's answer may be far off in time, or is fainter than it resolves. */
#include <math.h>

#include "core/tree.h"
#include "simulation/state.h"

#define TRY_AUTO "leave out `steps` and `dt` to have the error controlled"

/* After a jump in the data, n implicit Euler steps leave the mass that has diffused in 1/8n short,
 * and a profile about 0.14/n off. */
static const double FEWEST_STEPS_TO_OUTPUT = 4;
/* Of its peak: a curve whose slope changes by more in one step has about three steps to a rise. */
static const double ROUGHEST_BEND = 0.15;
static const double NOTABLE_MISS = 3; /* accuracies */

#define WARN(self, ...) simulation_warn(self, seam_pool_format(&(self)->pool, __VA_ARGS__))

void advise_on_steps(simulation *self)
{
    double step = 0;
    double substep = 0;
    const char *name = NULL;
    for (size_t s = 0; s < self->info.subdomains; s++) {
        const subdomain_info *each = &self->info.subdomain[s];
        const double own = self->plan.length / (double)each->grid.count;
        /* Data that the longest step misses may be meant for a subdomain with shorter ones. */
        if (!simulation_controls(&self->info, s) && (!name || own < step)) {
            step = own;
            substep = own / fmax((double)each->plan.substeps, 1);
            name = each->name;
        }
    }
    if (!name) {
        return;
    }
    const case_file *config = self->config;
    if (!self->controller) {
        simulation_warn(self, timeline_unresolved(self->timeline, step, substep, &self->pool));
    }
    const double first = config->outputs > 2 ? config->output[1] : INFINITY;
    if (first < FEWEST_STEPS_TO_OUTPUT * step * (1 - SAME_TIME)) {
        WARN(self,
             "the output at time %g comes after only %.2g steps of \"%s\", so it may be far "
             "off; " TRY_AUTO,
             first, first / step, name);
    }
}

/* The first steps are left out, since a jump at time 0 bends every curve beside it. */
static void follow_curve(probe_roughness *self, const double *value, size_t count, size_t stride)
{
    for (size_t k = 1; k <= count; k++) {
        const double next = value[k * stride];
        if (++self->values > 3) {
            self->bend = fmax(self->bend, fabs(next - 2 * self->last[1] + self->last[0]));
        }
        self->peak = fmax(self->peak, fabs(next));
        self->last[0] = self->last[1];
        self->last[1] = next;
    }
}

static void advise_on_curves(simulation *self)
{
    double highest = 0;
    for (size_t p = 0; p < self->config->probes; p++) {
        highest = fmax(highest, self->roughness[p].peak);
    }
    for (size_t p = 0; p < self->config->probes; p++) {
        const probe_roughness *curve = &self->roughness[p];
        if (curve->bend > ROUGHEST_BEND * curve->peak && curve->peak > FAINTEST_PROBE * highest) {
            WARN(self,
                 "the curve of probe \"%s\" bends by %.0f%% of its peak from one step to the next, "
                 "so its peak may be far off; " TRY_AUTO,
                 self->config->probe[p].name, 100 * curve->bend / curve->peak);
            return;
        }
    }
}

static void advise_on_accuracy(simulation *self)
{
    const gauge_reading reading = gauge_read(self->gauge);
    const double faintest = FAINTEST_PROBE * reading.peak;
    if (reading.error > NOTABLE_MISS * self->config->accuracy) {
        WARN(self, "the error in time is estimated at %.2g, above the time.accuracy of %g; %s",
             reading.error, self->config->accuracy,
             self->info.windows ? "leave every subdomain's steps at auto, or take more windows"
                                : "run again with a tighter one, and see whether that matters");
    }
    for (size_t p = 0; p < self->config->probes; p++) {
        const double peak = gauge_probe_peak(self->gauge, p);
        if (simulation_controls(&self->info, self->info.probe[p].subdomain) && peak < faintest) {
            WARN(self,
                 "probe \"%s\" stays below %.2g, which is %g of the highest concentration and the "
                 "least that the run resolves; take its values only as lower than that",
                 self->config->probe[p].name, faintest, FAINTEST_PROBE);
        }
    }
}

void advise_on_window(simulation *self, const window_record *record)
{
    for (size_t p = 0; p < self->config->probes; p++) {
        const probe_info *where = &self->info.probe[p];
        const size_t steps = self->info.subdomain[where->subdomain].grid.count;
        const seam_array values = record->committed[where->subdomain].probes;
        if (!simulation_controls(&self->info, where->subdomain)) {
            follow_curve(&self->roughness[p], values.at + where->column, steps,
                         values.count / (steps + 1));
        }
    }
}

void simulation_conclude(simulation *self)
{
    EACH_SPECIES (each, self) {
        advise_on_curves(each);
        if (each->gauge) {
            advise_on_accuracy(each);
        }
    }
}
