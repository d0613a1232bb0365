#include "model/load.h"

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

seam_status load_project(const load *self, double from, double to, seam_error *error)
{
    for (size_t i = 0; i < self->changing; i++) {
        load_entry *entry = &self->entries[i];
        if (entry->where) {
            SEAM_TRY(field_mean_line(entry->field, entry->where, from, to, &entry->line, error));
        } else if (i > 0 && entry->field == entry[-1].field) {
            entry->line = entry[-1].line;
        } else {
            SEAM_TRY(field_factor_line(entry->field, from, to, &entry->line, error));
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
