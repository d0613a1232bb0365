/* Going from one period of a case to another: new setups, and a coupler for the new water. */
#include <math.h>

#include "core/pool.h"
#include "simulation/state.h"

bool simulation_reaches(const seam_tree *entry, const bounds *box, size_t dimension)
{
    static const char *const AXES[] = {"x", "y", "z"};
    bool inside = true;
    for (size_t axis = 0; axis < dimension && axis < 3; axis++) {
        const seam_tree *range = seam_tree_get(entry, AXES[axis]);
        const double at = seam_tree_number(seam_tree_at(seam_tree_get(entry, "at"), axis), NAN);
        inside &=
            !(at < box->low[axis] - box->slack || at > box->high[axis] + box->slack) &&
            seam_tree_number(seam_tree_at(range, 0), -INFINITY) < box->high[axis] - box->slack &&
            seam_tree_number(seam_tree_at(range, 1), INFINITY) > box->low[axis] + box->slack;
    }
    return inside;
}

/* A program cannot reject a key that it has never heard of. */
static seam_status check_placed_sources(const case_file *config, size_t s,
                                        const seam_description *given, seam_error *error)
{
    static const char *const KEYS[] = {"sources", "fixed", "packages"};
    const bounds box = bounds_of(given);
    for (size_t k = 0; k < sizeof KEYS / sizeof *KEYS; k++) {
        const seam_tree *entries = seam_tree_get(config->tree, KEYS[k]);
        for (size_t i = 0; i < seam_tree_count(entries); i++) {
            if (given->faces == 0 ||
                simulation_reaches(seam_tree_at(entries, i), &box, config->dimension)) {
                return CASE_REJECT(config, error, config->subdomain[s].key,
                                   "an entry of `%s` lies in it, and its program lacks the ability "
                                   "\"place_sources\"; use the built-in solver there, or a "
                                   "material's `source` in a zone",
                                   KEYS[k]);
            }
        }
    }
    return SEAM_OK;
}

seam_status simulation_check_periods(simulation *self, seam_error *error)
{
    const case_file *config = self->config;
    for (size_t s = 0; s < config->subdomains; s++) {
        const seam_description *given = &self->info.subdomain[s].description.subdomain;
        if (config->grid && given->cells != case_grid_cells(config->grid, s)) {
            return CASE_REJECT(config, error, config->subdomain[s].key,
                               "its program describes %zu cells, and its part of the flow model's "
                               "grid has %zu; use one that reads subdomain.grid in its setup",
                               given->cells, case_grid_cells(config->grid, s));
        }
        if (!(given->abilities & SEAM_CAN_PLACE_SOURCES)) {
            SEAM_TRY(check_placed_sources(config, s, given, error));
        }
        if (config->periods > 1 && !(given->abilities & SEAM_CAN_CHANGE_FLOW)) {
            return CASE_REJECT(config, error, config->subdomain[s].key,
                               "the flow, or the entries that hold, change at time %.9g, and its "
                               "program lacks the ability \"change_flow\"; use the built-in solver "
                               "there, or end the run by then",
                               config->period_start[1]);
        }
    }
    return SEAM_OK;
}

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
