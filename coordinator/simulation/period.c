/* Going from one period of a case to another: new setups, and a coupler for the new water. */
#include <math.h>

#include "core/pool.h"
#include "simulation/state.h"

size_t simulation_split_period(const case_file *config, size_t windows)
{
    for (size_t period = 1; period < config->periods; period++) {
        const double before = config->period_start[period] / config->end * (double)windows;
        if (case_period(config, round(before) / (double)windows * config->end) != period ||
            fabs(before - round(before)) > 1e-6 * before) {
            return period;
        }
    }
    return 0;
}

/* `traces` is [species] out. */
static seam_status leave_period(simulation *self, size_t period, seam_array *traces,
                                seam_pool *scratch, seam_error *error)
{
    EACH_SPECIES (each, self) {
        seam_array *own = &traces[each->config->species.index];
        *own = coupler_save(each->coupler);
        own->at = seam_pool_copy(scratch, own->at, own->count * sizeof *own->at);
        for (size_t s = 0; s < self->info.subdomains; s++) {
            each->coupled[s].length = 0;
            each->coupled[s].earlier_seconds += coupler_seconds(each->coupler)[s];
        }
        coupler_destroy(&each->coupler);
        each->info.period = period;
        /* Until the new descriptions have come, the info points into the last ones. */
        each->stale_pool = each->period_pool;
        each->period_pool = (seam_pool){0};
    }
    return seam_pool_check(scratch, error);
}

static seam_status change(simulation *self, size_t period, seam_pool *scratch, seam_error *error)
{
    seam_array *traces = SEAM_NEW(scratch, seam_array, self->config->species.count + 1);
    SEAM_TRY(seam_pool_check(scratch, error));
    SEAM_TRY(leave_period(self, period, traces, scratch, error));
    SEAM_TRY(simulation_set_up(self, error));
    simulation_limit_steps(self);
    EACH_SPECIES (each, self) {
        SEAM_TRY(simulation_find_interfaces(each, &each->period_pool, error));
        SEAM_TRY(coupler_create(&each->layout, &each->config->coupling, simulation_calls(each),
                                &each->coupler, error));
        coupler_restore(each->coupler, traces[each->config->species.index]);
        seam_pool_release(&each->stale_pool);
    }
    return simulation_couple(self, error);
}

seam_status simulation_enter(simulation *self, size_t period, seam_error *error)
{
    if (period == self->info.period) {
        return SEAM_OK;
    }
    seam_pool scratch = {0};
    const seam_status status = change(self->first, period, &scratch, error);
    seam_pool_release(&scratch);
    return status;
}
