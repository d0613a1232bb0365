/* Fills a load from its fields, and updates what changes in time. */
#include "model/load.h"

#include <math.h>

#include "core/pool.h"

/* A moving field costs more to evaluate than the step to solve. Its lines may take this much. */
static const double KEPT_BYTES = 64e6;
static const double MOST_KEPT_STEPS = 1024; /* that error control puts in a window */

load load_make(seam_pool *pool, double *values, size_t count)
{
    return (load){.values = values,
                  .entries = SEAM_NEW(pool, load_entry, count),
                  .boxes = SEAM_NEW(pool, box, count)};
}

seam_status load_set(load *self, size_t index, field *source, const box *where, double weight,
                     seam_error *error)
{
    const field_timing timing = field_timing_of(source);
    if (timing == FIELD_MOVING) {
        self->boxes[self->moving] = *where;
        self->entries[self->changing++] = (load_entry){.field = source,
                                                       .index = index,
                                                       .weight = weight,
                                                       .where = &self->boxes[self->moving++]};
        return SEAM_OK;
    }
    double mean = 0;
    SEAM_TRY(field_mean(source, where, 0, &mean, error));
    if (mean == 0) {
        return SEAM_OK;
    }
    if (timing == FIELD_SCALED) {
        self->entries[self->changing++] =
            (load_entry){.field = source, .index = index, .weight = weight * mean};
    } else {
        self->values[index] = weight * mean;
    }
    return SEAM_OK;
}

seam_status load_update(const load *self, const time_span *span, seam_error *error)
{
    const field *previous = NULL;
    double factor = 0;
    for (size_t i = 0; i < self->changing; i++) {
        const load_entry *entry = &self->entries[i];
        if (entry->where) {
            SEAM_TRY(field_mean(entry->field, entry->where, span->at, &factor, error));
        } else if (entry->field != previous) {
            SEAM_TRY(field_factor(entry->field, span, &factor, error));
        }
        previous = entry->field;
        self->values[entry->index] = entry->weight * factor;
    }
    return SEAM_OK;
}

void load_keep_lines(load *self, seam_pool *pool)
{
    const double row = (double)(self->moving * sizeof(time_line));
    self->kept_steps = row > 0 ? (size_t)fmin(KEPT_BYTES / row, MOST_KEPT_STEPS) : 0;
    self->kept_span = SEAM_NEW(pool, time_span, self->kept_steps);
    self->kept_line = seam_pool_reserve(pool, self->kept_steps * self->moving, sizeof(time_line));
}

static seam_status fit_lines(const load *self, const time_line *known, double from, double to,
                             seam_error *error)
{
    for (size_t i = 0; i < self->changing; i++) {
        load_entry *entry = &self->entries[i];
        if (entry->where && known) {
            entry->line = *known++;
        } else if (entry->where) {
            SEAM_TRY(field_mean_line(entry->field, entry->where, from, to, &entry->line, error));
        } else if (i > 0 && entry->field == entry[-1].field) {
            entry->line = entry[-1].line;
        } else {
            SEAM_TRY(field_factor_line(entry->field, from, to, &entry->line, error));
        }
    }
    return SEAM_OK;
}

seam_status load_project(const load *self, size_t step, double from, double to, seam_error *error)
{
    if (step >= self->kept_steps) {
        return fit_lines(self, NULL, from, to, error);
    }
    time_span *span = &self->kept_span[step];
    time_line *kept = self->kept_line + step * self->moving;
    SEAM_TRY(fit_lines(self, span->from == from && span->to == to ? kept : NULL, from, to, error));
    *span = (time_span){.from = from, .to = to};
    for (size_t i = 0; i < self->changing; i++) {
        if (self->entries[i].where) {
            *kept++ = self->entries[i].line;
        }
    }
    return SEAM_OK;
}

void load_at(const load *self, double fraction)
{
    for (size_t i = 0; i < self->changing; i++) {
        const load_entry *entry = &self->entries[i];
        self->values[entry->index] =
            entry->weight * (entry->line.mean + (fraction - 0.5) * entry->line.rise);
    }
}
