#include "results/probes.h"

#include <string.h>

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
        const time_grid *grid = &info->subdomain[info->probe[i].subdomain].grid;
        if (!self->finest || grid->count > self->finest->count) {
            self->finest = grid;
        }
    }
    return SEAM_OK;
}

/* The probe's value at point `index` of the finest grid, which lies at `fraction` of the window. */
static double sample(probes *self, const window_record *record, size_t probe, size_t index,
                     double fraction)
{
    const probe_info *where = &self->info->probe[probe];
    const time_grid *grid = &self->info->subdomain[where->subdomain].grid;
    const seam_array given = record->committed[where->subdomain].probes;
    const size_t stride = given.count / (grid->count + 1);
    const double *value = given.at + where->column;
    if (grid == self->finest) {
        return value[index * stride];
    }
    size_t step = self->step[probe];
    while (step + 1 < grid->count && time_grid_point(grid, step + 1) < fraction) {
        step++;
    }
    self->step[probe] = step;
    const double from = time_grid_point(grid, step);
    const double weight = (fraction - from) / (time_grid_point(grid, step + 1) - from);
    return (1 - weight) * value[step * stride] + weight * value[(step + 1) * stride];
}

seam_status probes_add(probes *self, const window_record *record, table *out, seam_error *error)
{
    memset(self->step, 0, self->count * sizeof *self->step);
    for (size_t index = record->window > 0; self->finest && index <= self->finest->count; index++) {
        const double fraction = time_grid_point(self->finest, index);
        self->row[0] = (1 - fraction) * record->start + fraction * record->end;
        for (size_t i = 0; i < self->count; i++) {
            self->row[1 + i] = sample(self, record, i, index, fraction);
        }
        SEAM_TRY(table_add(out, self->row, error));
    }
    return SEAM_OK;
}
