/* Matches a flow model's saved steps to the case's time, and loads their water. */
#include "modflow/model.h"

#include <math.h>

#include "core/sort.h"
#include "interface/list.h"

#define SAVE_EVERY_STEP                                                                            \
    "put SAVE BUDGET ALL in the first PERIOD block of the flow model's OC package"

/* Single precision keeps times to this part of themselves. */
static const double TIME_NOISE = 1e-6;

void flow_model_close(flow_model *self)
{
    binary_close(&self->grid_file);
    binary_close(&self->budget.file);
    binary_close(&self->heads.file);
    seam_pool_release(&self->pool);
}

static bool ends_period(const budget_file *budget, size_t step)
{
    return step + 1 == budget->steps || budget->step[step + 1].period != budget->step[step].period;
}

/* The heads of that step, or else the first later ones of its period, or else its last; or NULL. */
static const saved_step *find_heads(const head_file *heads, const saved_step *when)
{
    size_t low = 0;
    for (size_t high = heads->steps; low < high;) {
        const size_t middle = (low + high) / 2;
        const saved_step *at = &heads->step[middle];
        if (at->period < when->period || (at->period == when->period && at->step < when->step)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low -= low > 0 && (low == heads->steps || heads->step[low].period != when->period);
    return low < heads->steps && heads->step[low].period == when->period ? &heads->step[low] : NULL;
}

static bool has_water_table(const flow_grid *grid)
{
    size_t node = 0;
    while (node < grid->nodes && !grid->convertible[node]) {
        node++;
    }
    return node < grid->nodes;
}

static seam_status check_heads(const flow_model *self, const saved_step *when,
                               const saved_flows *saved, const flow_water *water, seam_error *error)
{
    const saved_step *heads = find_heads(&self->heads, when);
    const bool own = heads && heads->step == when->step;
    const bool needed = !saved->saturation && has_water_table(&self->grid);
    if (needed && (!heads || (!own && water_is_transient(&self->grid, water)))) {
        return BINARY_REJECT(&self->budget.file, error,
                             "some cells may be partly saturated, and period %zu, step %zu has "
                             "neither their saturation (DATA-SAT) nor heads; add SAVE_SATURATION "
                             "to the flow model's NPF options, and run it again",
                             when->period, when->step);
    }
    if ((own && fabs(heads->time - when->time) > TIME_NOISE * when->time) ||
        (needed && !water_follows_heads(&self->grid, water))) {
        return BINARY_REJECT(&self->heads.file, error,
                             "its period %zu does not go with the flows in %s, so the files are "
                             "from different models or runs; run the flow model again",
                             when->period, self->budget.file.name);
    }
    return SEAM_OK;
}

/* Leaves `*head` NULL if there are none for that step of the budget. */
static seam_status load_heads(flow_model *self, size_t step, seam_pool *pool, double **head,
                              seam_error *error)
{
    const saved_step *found = find_heads(&self->heads, &self->budget.step[step]);
    if (!found) {
        return SEAM_OK;
    }
    *head = SEAM_NEW(pool, double, self->grid.nodes);
    SEAM_TRY(seam_pool_check(pool, error));
    return head_file_read(&self->heads, &self->grid, (size_t)(found - self->heads.step), *head,
                          error);
}

static seam_status load(flow_model *self, size_t step, seam_pool *pool, saved_flows *saved,
                        flow_water *water, seam_error *error)
{
    const saved_step *when = &self->budget.step[step];
    double *head = NULL;
    SEAM_TRY(budget_file_read(&self->budget, &self->grid, step, pool, saved, error));
    SEAM_TRY(load_heads(self, step, pool, &head, error));
    SEAM_TRY(water_make(&self->grid, saved, head, pool, water, error));
    water->duration = when->step == 1 && ends_period(&self->budget, step) ? 0 : when->length;
    return SEAM_OK;
}

seam_status flow_model_water(flow_model *self, size_t span, seam_pool *pool, flow_water *water,
                             seam_error *error)
{
    saved_flows saved;
    SEAM_TRY(load(self, self->span_step[span], pool, &saved, water, error));
    return water_balance(&self->grid, water, error);
}

seam_status flow_model_dry(flow_model *self, size_t span, bool *dry, seam_error *error)
{
    seam_pool scratch = {0};
    flow_water heads = {0};
    const seam_status status =
        load_heads(self, self->span_step[span], &scratch, &heads.head, error);
    for (size_t node = 0; status == SEAM_OK && node < self->grid.nodes; node++) {
        dry[node] = water_left(&heads, node);
    }
    seam_pool_release(&scratch);
    return status;
}

size_t flow_model_span(const flow_model *self, double time)
{
    return seam_interval_at(self->span_start, self->spans, time);
}

/* ---- Times ---- */

static seam_status reject_unsaved(const flow_model *self, size_t period, seam_error *error)
{
    return BINARY_REJECT(
        &self->budget.file, error,
        "stress period %zu has no saved flow; " SAVE_EVERY_STEP ", and run it to its end", period);
}

/* In the flow model, for a step that is the last saved of its period. */
static double own_length(const budget_file *budget, size_t step)
{
    const saved_step *last = &budget->step[step];
    const double unsaved =
        step + 1 < budget->steps ? last[1].time - last[1].period_time - last->time : 0;
    return last->period_time + (unsaved > TIME_NOISE * last->time ? unsaved : 0);
}

/* `*start` becomes [saved step] the time from which each holds. */
static seam_status time_steps(flow_model *self, const flow_timing *timing, double **start,
                              seam_error *error)
{
    const budget_file *budget = &self->budget;
    *start = SEAM_NEW(&self->pool, double, budget->steps + 1);
    self->period_start = SEAM_NEW(&self->pool, double, budget->steps + 1);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t first = 0, step = 0; step < budget->steps; step++) {
        const size_t period = self->periods;
        if (budget->step[step].period != period + 1) {
            return reject_unsaved(self, period + 1, error);
        }
        if (!ends_period(budget, step)) {
            continue;
        }
        const double own = own_length(budget, step);
        const double length = period < timing->periods ? timing->length[period] : own;
        for (; first < step; first++) {
            const double part = own > 0 ? budget->step[first].period_time / own : 0;
            (*start)[first + 1] = self->period_start[period] + part * length;
        }
        (*start)[++first] = self->period_start[++self->periods] =
            self->period_start[period] + length;
    }
    return SEAM_OK;
}

static seam_status check_end(const flow_model *self, const flow_timing *timing, seam_error *error)
{
    const double last = self->period_start[self->periods];
    const head_file *heads = &self->heads;
    const bool more = self->periods < timing->periods || self->periods < self->declared_periods ||
                      (heads->steps > 0 && self->periods < heads->step[heads->steps - 1].period);
    if (timing->end <= last * (1 + TIME_NOISE)) {
        return SEAM_OK;
    }
    if (more) {
        return reject_unsaved(self, self->periods + 1, error);
    }
    if (!self->lasts) {
        return BINARY_REJECT(&self->budget.file, error,
                             "its flow ends at time %.9g, while it is still changing, and time.end "
                             "is %.9g; end the run sooner, or run the flow model for longer",
                             last, timing->end);
    }
    return SEAM_OK;
}

/* ---- Every saved step ---- */

/* Whether the steps before and after it are saved too, or need not be. */
static bool has_no_gap(const budget_file *budget, size_t step)
{
    const saved_step *when = &budget->step[step];
    const size_t before = step > 0 && when[-1].period == when->period ? when[-1].step : 0;
    return when->step == before + 1 &&
           (!ends_period(budget, step) || own_length(budget, step) == when->period_time);
}

static seam_status check_step(flow_model *self, size_t step, double end, seam_pool *pool,
                              flow_water *water, seam_error *error)
{
    const saved_step *when = &self->budget.step[step];
    saved_flows saved;
    SEAM_TRY(load(self, step, pool, &saved, water, error));
    const seam_status status = water_check(&self->grid, &saved, water, end, pool, error);
    if (status == SEAM_BAD_INPUT) {
        return BINARY_REJECT(&self->budget.file, error, "in period %zu, step %zu, %s", when->period,
                             when->step, error->text);
    }
    SEAM_TRY(status);
    const bool transient = water_is_transient(&self->grid, water);
    if (transient && !has_no_gap(&self->budget, step)) {
        return BINARY_REJECT(&self->budget.file, error,
                             "the flow changes within period %zu, and only some of its steps are "
                             "saved; " SAVE_EVERY_STEP ", and run it again",
                             when->period);
    }
    self->lasts = !transient || water->duration == 0;
    return check_heads(self, when, &saved, water, error);
}

static seam_status add_span(flow_model *self, double start, size_t step, const flow_water *water,
                            seam_pool *scratch, seam_error *error)
{
    const flow_grid *grid = &self->grid;
    double *passing = SEAM_NEW(scratch, double, grid->nodes);
    self->span_start = list_grow(&self->pool, self->span_start, self->spans, sizeof start);
    self->span_step = list_grow(&self->pool, self->span_step, self->spans, sizeof step);
    SEAM_TRY(seam_pool_check(scratch, error));
    SEAM_TRY(seam_pool_check(&self->pool, error));
    self->span_start[self->spans] = start;
    self->span_step[self->spans++] = step;
    water_throughput(grid, water, passing);
    for (size_t node = 0; node < grid->nodes; node++) {
        self->dries[node] |= water->saturation[node] == 0;
        if (water->saturation[node] > 0) {
            self->flushing[node] =
                fmax(self->flushing[node], passing[node] / grid_volume(grid, node));
        }
    }
    return SEAM_OK;
}

/* A step whose flow is that of the span before it joins that span. `pool` is two for scratch. */
static seam_status find_spans(flow_model *self, const double *start, double end, seam_pool pool[2],
                              seam_error *error)
{
    flow_water water[2];
    size_t next = 0;
    for (size_t step = 0; step < self->budget.steps; step++) {
        seam_pool_release(&pool[next]);
        SEAM_TRY(check_step(self, step, end, &pool[next], &water[next], error));
        const bool passing = start[step + 1] == start[step] && step + 1 < self->budget.steps;
        if (!passing &&
            (self->spans == 0 || !water_same(&self->grid, &water[!next], &water[next]))) {
            SEAM_TRY(add_span(self, start[step], step, &water[next], &pool[next], error));
            next = !next;
        }
    }
    return SEAM_OK;
}

static seam_status index_files(flow_model *self, seam_error *error)
{
    SEAM_TRY(grid_file_read(&self->grid_file, &self->pool, &self->grid, error));
    const seam_status status = grid_find_faces(&self->grid, &self->pool, error);
    if (status != SEAM_OK) {
        binary_blame(&self->grid_file, error);
        return status;
    }
    SEAM_TRY(budget_file_index(&self->budget, &self->pool, error));
    self->checksum = binary_checksum(&self->budget.file, binary_checksum(&self->grid_file, 0));
    return self->heads.file.stream ? head_file_index(&self->heads, &self->grid, &self->pool, error)
                                   : SEAM_OK;
}

seam_status flow_model_read(flow_model *self, const flow_timing *timing, seam_error *error)
{
    double *start = NULL;
    SEAM_TRY(index_files(self, error));
    self->flushing = SEAM_NEW(&self->pool, double, self->grid.nodes);
    self->dries = SEAM_NEW(&self->pool, bool, self->grid.nodes);
    SEAM_TRY(time_steps(self, timing, &start, error));
    seam_pool scratch[2] = {0};
    const seam_status status = find_spans(self, start, timing->end, scratch, error);
    seam_pool_release(&scratch[0]);
    seam_pool_release(&scratch[1]);
    SEAM_TRY(status);
    return check_end(self, timing, error);
}
