/* Brings the probes to common times, and writes the rows of probes.csv. */
#include "results/probes.h"

#include <math.h>

seam_status probes_create(probes *self, const case_file *config, const simulation_info *info,
                          seam_pool *pool, seam_error *error)
{
    *self = (probes){.info = info,
                     .count = config->probes,
                     .heading = SEAM_NEW(pool, const char *, 1 + config->probes),
                     .row = SEAM_NEW(pool, double, 1 + config->probes),
                     .step = SEAM_NEW(pool, size_t, config->probes)};
    SEAM_TRY(seam_pool_check(pool, error));
    self->heading[0] = "time";
    for (size_t i = 0; i < config->probes; i++) {
        self->heading[1 + i] = config->probe[i].name;
    }
    return SEAM_OK;
}

static const time_grid *grid_of(const probes *self, size_t probe)
{
    return &self->info->subdomain[self->info->probe[probe].subdomain].grid;
}

/* The probe's value at `fraction` of the window, which is no earlier than the last time. */
static double sample(probes *self, const window_record *record, size_t probe, double fraction)
{
    const probe_info *where = &self->info->probe[probe];
    const time_grid *grid = grid_of(self, probe);
    const seam_array given = record->committed[where->subdomain].probes;
    const size_t stride = given.count / (grid->count + 1);
    const double *value = given.at + where->column;
    size_t step = self->step[probe];
    while (step + 1 < grid->count && time_grid_point(grid, step + 1) <= fraction) {
        step++;
    }
    self->step[probe] = step;
    const double from = time_grid_point(grid, step);
    const double weight = (fraction - from) / (time_grid_point(grid, step + 1) - from);
    return (1 - weight) * value[step * stride] + weight * value[(step + 1) * stride];
}

/* Where the row after the last one that was sampled lies. */
static double next_fraction(const probes *self, size_t finest)
{
    double next = 1;
    for (size_t i = 0; i < self->count; i++) {
        if (i == finest || self->info->gauge) {
            next = fmin(next, time_grid_point(grid_of(self, i), self->step[i] + 1));
        }
    }
    return next;
}

static seam_status add_row(probes *self, const window_record *record, double fraction, table *out,
                           seam_error *error)
{
    self->row[0] = (1 - fraction) * record->start + fraction * record->end;
    for (size_t i = 0; i < self->count; i++) {
        self->row[1 + i] = sample(self, record, i, fraction);
    }
    return table_add(out, self->row, error);
}

seam_status probes_add(probes *self, const window_record *record, table *out, seam_error *error)
{
    size_t finest = 0;
    for (size_t i = 0; i < self->count; i++) {
        self->step[i] = 0;
        finest = grid_of(self, i)->count > grid_of(self, finest)->count ? i : finest;
    }
    if (self->count > 0 && record->window == 0) {
        SEAM_TRY(add_row(self, record, 0, out, error));
    }
    for (bool ended = self->count == 0; !ended;) {
        const double fraction = next_fraction(self, finest);
        SEAM_TRY(add_row(self, record, fraction, out, error));
        ended = fraction == 1;
    }
    return SEAM_OK;
}
