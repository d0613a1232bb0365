/* Counts the steps by scheme, and writes the rows of steps.csv. */
#include "results/steps.h"

#include <string.h>

#include "core/tree.h"
#include "interface/list.h"

seam_status step_log_create(step_log *self, const simulation_info *info, seam_pool *pool,
                            seam_error *error)
{
    const size_t most = 1 + 2 * info->subdomains;
    *self = (step_log){.info = info,
                       .pool = pool,
                       .heading = SEAM_NEW(pool, const char *, most),
                       .row = SEAM_NEW(pool, double, most)};
    SEAM_TRY(seam_pool_check(pool, error));
    self->heading[self->columns++] = "time";
    for (size_t s = 0; s < info->subdomains; s++) {
        if (simulation_controls(info, s)) {
            const char *name = info->subdomain[s].name;
            self->heading[self->columns++] = seam_pool_format(pool, "%s steps", name);
            self->heading[self->columns++] = seam_pool_format(pool, "%s error", name);
        }
    }
    return seam_pool_check(pool, error);
}

seam_status step_log_count(step_log *self, step_tally more, seam_error *error)
{
    for (size_t k = 0; k < self->tallies; k++) {
        step_tally *old = &self->tally[k];
        if (old->subdomain == more.subdomain && strcmp(old->scheme, more.scheme) == 0) {
            old->steps += more.steps;
            return SEAM_OK;
        }
    }
    more.scheme = seam_pool_text(self->pool, more.scheme, strlen(more.scheme));
    step_tally *grown = list_grow(self->pool, self->tally, self->tallies, sizeof *grown);
    if (grown && more.scheme) {
        self->tally = grown;
        self->tally[self->tallies++] = more;
    }
    return seam_pool_check(self->pool, error);
}

seam_status step_log_add(step_log *self, const window_record *record, table *out, seam_error *error)
{
    const simulation_info *info = self->info;
    double *next = self->row;
    *next++ = record->end;
    for (size_t s = 0; s < info->subdomains; s++) {
        const subdomain_info *each = &info->subdomain[s];
        if (simulation_controls(info, s)) {
            *next++ = (double)each->grid.count;
            *next++ = gauge_present_error(info->gauge, s);
            const char *scheme = each->plan.scheme ? each->plan.scheme : "";
            SEAM_TRY(step_log_count(self, (step_tally){s, scheme, each->grid.count}, error));
        }
    }
    return table_add(out, self->row, error);
}
