/* The periods of a case: the times over which its water, and the entries that hold, stay the same.
 * Subdomains are sent a new setup for each. */
#include <math.h>
#include <string.h>

#include "case/grid.h"
#include "case/paths.h"
#include "case/stages.h"
#include "core/sort.h"
#include "interface/list.h"

/* A flow model adds up its steps, perhaps in single precision, so a change that is this near to an
 * output time, or to another change, is meant to be at it. */
static const double NEARLY = 2e-7;

typedef struct {
    case_file *config;
    size_t count;
    double *time;
} change_list;

static void add_change(change_list *self, double time)
{
    seam_pool *pool = &self->config->pool;
    if (time > 0 && time < self->config->end * (1 - NEARLY) && !pool->failed) {
        self->time = list_grow(pool, self->time, self->count, sizeof time);
        if (self->time) {
            self->time[self->count++] = time;
        }
    }
}

static void add_limits(change_list *self, const seam_tree *entries)
{
    for (size_t i = 0; i < 2 * seam_tree_count(entries); i++) {
        const seam_tree *during = seam_tree_get(seam_tree_at(entries, i / 2), "during");
        add_change(self, seam_tree_number(seam_tree_at(during, i % 2), 0));
    }
}

static seam_status add_rates(change_list *self, const seam_tree *rate, seam_error *error)
{
    size_t rows = 0;
    const double *times = seam_tree_array(seam_tree_get(rate, "times"), &rows);
    const double *values = seam_tree_array(seam_tree_get(rate, "values"), &rows);
    const char *interpolation = seam_tree_text(seam_tree_get(rate, "interpolation"), "");
    if (seam_tree_kind(rate) != SEAM_MAP) {
        return SEAM_OK;
    }
    if (!times || strcmp(interpolation, "step") != 0) {
        return SEAM_REJECT(error, rate,
                           "the flow is steady between changes, so give a number, or a time table "
                           "with interpolation: step");
    }
    for (size_t row = 0; row < rows; row++) {
        add_change(self, values[row] != (row > 0 ? values[row - 1] : 0) ? times[row] : 0);
    }
    return SEAM_OK;
}

static seam_status list_changes(change_list *self, seam_error *error)
{
    const case_file *config = self->config;
    const seam_tree *packages = seam_tree_get(config->tree, "packages");
    const seam_tree *wells = seam_tree_get(config->tree, "wells");
    for (size_t i = 0; config->grid && i < config->grid->model.spans; i++) {
        add_change(self, config->grid->model.span_start[i]);
    }
    add_limits(self, seam_tree_get(config->tree, "fixed"));
    add_limits(self, seam_tree_get(config->tree, "sources"));
    for (size_t i = 0; i < seam_tree_count(packages); i++) {
        add_limits(self, seam_tree_at(packages, i));
    }
    for (size_t i = 0; i < seam_tree_count(wells); i++) {
        SEAM_TRY(add_rates(self, seam_tree_get(seam_tree_at(wells, i), "rate"), error));
    }
    return SEAM_OK;
}

seam_status read_periods(case_file *self, seam_error *error)
{
    change_list changes = {.config = self};
    SEAM_TRY(list_changes(&changes, error));
    double *start = SEAM_NEW(&self->pool, double, changes.count + 2);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    seam_sort(changes.time, changes.count);
    self->periods = 1;
    for (size_t i = 0, output = 0; i < changes.count; i++) {
        const double time = changes.time[i];
        while (self->output[output] < time * (1 - NEARLY)) {
            output++;
        }
        if (start[self->periods - 1] < time * (1 - NEARLY)) {
            start[self->periods++] =
                self->output[output] <= time * (1 + NEARLY) ? self->output[output] : time;
        }
    }
    start[self->periods] = self->end;
    self->period_start = start;
    return SEAM_OK;
}

size_t case_period(const case_file *self, double time)
{
    return seam_interval_at(self->period_start, self->periods, time * (1 + NEARLY / 4));
}

double case_period_middle(const case_file *self, size_t period)
{
    return (self->period_start[period] + self->period_start[period + 1]) / 2;
}

/* An entry that does not hold keeps only its name, for the budget. */
static void mark_idle(seam_tree *entries, double time, seam_pool *pool)
{
    for (size_t i = 0; i < seam_tree_count(entries); i++) {
        seam_tree *entry = entries->children[i];
        seam_tree *during = child_in_any_case(entry, "during");
        detach(during);
        if (during && (time < during->children[0]->number || time > during->children[1]->number)) {
            seam_tree *name = child_in_any_case(entry, "name");
            entry->size = 0;
            seam_tree_add(pool, entry, "name", name);
            seam_tree_add(pool, entry, "idle", seam_tree_new_bool(pool, true));
        }
    }
}

static void settle_rate(seam_tree *well, double time, seam_pool *pool)
{
    const seam_tree *rate = seam_tree_get(well, "rate");
    size_t rows = 0;
    const double *values = seam_tree_array(seam_tree_get(rate, "values"), &rows);
    const double *times = seam_tree_array(seam_tree_get(rate, "times"), &rows);
    while (rows > 0 && times[rows - 1] > time) {
        rows--;
    }
    if (times) {
        seam_tree_put(pool, well, "rate", seam_tree_new_number(pool, rows ? values[rows - 1] : 0));
    }
}

void case_bring_to_period(const case_file *self, size_t period, seam_tree *setup, seam_pool *pool)
{
    const double time = case_period_middle(self, period);
    const seam_tree *packages = seam_tree_get(setup, "packages");
    const seam_tree *wells = seam_tree_get(setup, "wells");
    mark_idle(child_in_any_case(setup, "fixed"), time, pool);
    mark_idle(child_in_any_case(setup, "sources"), time, pool);
    for (size_t i = 0; i < seam_tree_count(packages); i++) {
        mark_idle(packages->children[i], time, pool);
    }
    for (size_t i = 0; i < seam_tree_count(wells); i++) {
        settle_rate(wells->children[i], time, pool);
    }
}
