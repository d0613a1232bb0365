/* An array that fields fill, step by step: each entry is a weight times a field's mean over a box.
 * Whatever does not change in time is evaluated once. */
#ifndef SEAM_MODEL_LOAD_H
#define SEAM_MODEL_LOAD_H

#include "model/field.h"

typedef struct {
    field *field;
    size_t index;
    double weight; /* times the profile's mean, unless that moves */
    const box *where;
    time_line line; /* of its factor, over the step that load_project last had */
} load_entry;

typedef struct {
    double *values;
    size_t changing;
    load_entry *entries; /* [changing] */
    size_t moving;
    box *boxes; /* [moving] */

    /* The lines of the moving entries over the first steps of a window, for its later sweeps. */
    size_t kept_steps;
    time_span *kept_span; /* [kept step] */
    time_line *kept_line; /* [kept step][moving] */
} load;

/* Room for `count` entries. Loads may share `values`. The caller checks the pool. */
load load_make(seam_pool *pool, double *values, size_t count);
seam_status load_set(load *self, size_t index, field *source, const box *where, double weight,
                     seam_error *error);
/* Brings the changing entries to a step. Allocates nothing. */
seam_status load_update(const load *self, const time_span *span, seam_error *error);

/* After the last load_set, makes room to keep lines. The caller checks the pool. */
void load_keep_lines(load *self, seam_pool *pool);
/* Or else: fits a line to each changing entry over a step, and then brings the entries to their
 * lines' values at a fraction of that step. `step` is its number in the window. */
seam_status load_project(const load *self, size_t step, double from, double to, seam_error *error);
void load_at(const load *self, double fraction);

#endif
