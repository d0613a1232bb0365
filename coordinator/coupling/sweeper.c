/* Sends the solves of a sweep, and gathers their traces. */
#include "coupling/sweeper.h"

#include <math.h>
#include <string.h>

enum { CONDITIONS = 3 };

/* A full solve of this window, kept to take differences from. */
struct baseline {
    bool known;
    double *given[2];  /* data, inflow */
    double *answer[2]; /* trace, outflow */
};

static bool needs_differences(const sweeper *self, size_t s)
{
    return !(self->layout->part[s].description->abilities & SEAM_CAN_HOMOGENEOUS);
}

double sweeper_work(const sweeper *self, size_t subdomain)
{
    return (double)self->layout->part[subdomain].description->cells *
           (double)self->faces.grid[subdomain].count;
}

/* Differences need a baseline that is exact. */
static bool takes_previews(const sweeper *self, size_t s)
{
    return self->preview_cost && self->preview_cost[s] > 0 && !needs_differences(self, s);
}

double sweeper_preview_cost(const sweeper *self)
{
    double full = 0;
    double preview = 0;
    for (size_t s = 0; s < self->layout->subdomains; s++) {
        full += sweeper_work(self, s);
        preview += sweeper_work(self, s) * (takes_previews(self, s) ? self->preview_cost[s] : 1);
    }
    return full > 0 ? preview / full : 1;
}

static seam_status choose_faces(const layout *faces, const time_grid *grid, double sign,
                                seam_pool *pool, trace_space *space, seam_error *error)
{
    bool *chosen = SEAM_NEW(pool, bool, faces->faces);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t f = 0; f < faces->faces; f++) {
        chosen[f] = sign * faces->face[f].flow > 0;
    }
    return trace_space_create(faces, grid, chosen, pool, space, error);
}

seam_status sweeper_create(subdomain_calls calls, const layout *faces, const time_grid *steps,
                           const time_grid *slots, double *seconds, seam_pool *pool, sweeper *self,
                           seam_error *error)
{
    const size_t count = faces->subdomains;
    *self = (sweeper){.calls = calls, .seconds = seconds, .layout = faces, .culprit = SIZE_MAX};
    SEAM_TRY(trace_space_create(faces, steps, NULL, pool, &self->faces, error));
    SEAM_TRY(choose_faces(faces, slots, -1, pool, &self->entering, error));
    SEAM_TRY(choose_faces(faces, slots, 1, pool, &self->leaving, error));
    self->data = SEAM_NEW(pool, double, self->faces.size);
    self->inflow = SEAM_NEW(pool, double, self->entering.size);
    self->trace = SEAM_NEW(pool, const double *, count);
    self->outflow = SEAM_NEW(pool, const double *, count);
    self->bounds = SEAM_NEW(pool, const double *, count);
    self->order = SEAM_NEW(pool, size_t, count);
    self->baselines = SEAM_NEW(pool, baseline, (count * CONDITIONS));
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t s = 0; s < count; s++) {
        size_t at = s;
        for (; at > 0 && sweeper_work(self, self->order[at - 1]) < sweeper_work(self, s); at--) {
            self->order[at] = self->order[at - 1];
        }
        self->order[at] = s;
        for (size_t k = 0; k < CONDITIONS && needs_differences(self, s); k++) {
            self->baselines[s * CONDITIONS + k] =
                (baseline){false,
                           {SEAM_NEW(pool, double, trace_block_size(&self->faces, s)),
                            SEAM_NEW(pool, double, trace_block_size(&self->entering, s))},
                           {SEAM_NEW(pool, double, trace_block_size(&self->faces, s)),
                            SEAM_NEW(pool, double, trace_block_size(&self->leaving, s))}};
        }
    }
    return seam_pool_check(pool, error);
}

void sweeper_release(sweeper *self)
{
    seam_pool_release(&self->replies);
}

void sweeper_open(sweeper *self, size_t window, seam_array outputs)
{
    self->window = window;
    self->outputs = outputs;
    self->sweeps = 0;
    for (size_t k = 0; k < self->layout->subdomains * CONDITIONS; k++) {
        self->baselines[k].known = false;
    }
}

static void given_to(const sweeper *self, size_t s, seam_array given[2])
{
    given[0] = (seam_array){self->data + self->faces.offset[s], trace_block_size(&self->faces, s)};
    given[1] =
        (seam_array){self->inflow + self->entering.offset[s], trace_block_size(&self->entering, s)};
}

static bool all_zero(const seam_array given[2])
{
    for (size_t k = 0; k < 2; k++) {
        for (size_t i = 0; i < given[k].count; i++) {
            if (given[k].at[i] != 0) {
                return false;
            }
        }
    }
    return true;
}

static seam_status send_solve(sweeper *self, size_t s, sweep_order order, const seam_array given[2],
                              seam_error *error)
{
    const seam_solve_message request = {
        .window = self->window,
        .condition = order.condition,
        .homogeneous = order.homogeneous,
        .accuracy = order.homogeneous || takes_previews(self, s) ? order.accuracy : 0,
        .data = given[0],
        .inflow = given[1],
        .outputs = order.homogeneous ? (seam_array){0} : self->outputs,
        .measure = order.measure};
    const seam_status status = self->calls.send(self->calls.context, s, &request, error);
    self->culprit = status == SEAM_OK ? SIZE_MAX : s;
    return status;
}

static seam_status receive(sweeper *self, size_t *s, seam_array answer[2], seam_error *error)
{
    seam_solved_message reply;
    SEAM_TRY(
        self->calls.receive(self->calls.context, &self->replies, &self->culprit, &reply, error));
    *s = self->culprit;
    self->culprit = SIZE_MAX;
    answer[0] = reply.trace;
    answer[1] = reply.outflow;
    self->bounds[*s] = reply.bounds.count > 0 ? reply.bounds.at : NULL;
    self->peak = fmax(self->peak, reply.peak);
    self->seconds[*s] += reply.seconds;
    for (size_t k = 0; k < 2 && k < reply.norms.count; k++) {
        self->norms[k] += reply.norms.at[k];
    }
    return SEAM_OK;
}

static void copy(double *const to[2], const seam_array from[2])
{
    for (size_t k = 0; k < 2; k++) {
        if (from[k].count > 0) {
            memcpy(to[k], from[k].at, from[k].count * sizeof(double));
        }
    }
}

/* Those that need a baseline for this condition, and have none, solve with zero data. */
static seam_status find_baselines(sweeper *self, seam_condition condition, seam_error *error)
{
    size_t asked = 0;
    for (size_t s = 0; s < self->layout->subdomains; s++) {
        baseline *base = &self->baselines[s * CONDITIONS + condition];
        if (needs_differences(self, s) && !base->known) {
            seam_array given[2];
            given_to(self, s, given);
            for (size_t k = 0; k < 2; k++) {
                given[k].at = memset(base->given[k], 0, given[k].count * sizeof(double));
            }
            SEAM_TRY(send_solve(self, s, (sweep_order){.condition = condition}, given, error));
            asked++;
        }
    }
    self->sweeps += asked > 0;
    for (; asked > 0; asked--) {
        size_t s = 0;
        seam_array answer[2];
        SEAM_TRY(receive(self, &s, answer, error));
        copy(self->baselines[s * CONDITIONS + condition].answer, answer);
        self->baselines[s * CONDITIONS + condition].known = true;
    }
    return SEAM_OK;
}

/* Replaces each of two arrays by a * itself + b * its counterpart in a baseline. */
static seam_status blend(sweeper *self, seam_array array[2], double a, double *const base[2],
                         double b, seam_error *error)
{
    for (size_t k = 0; k < 2; k++) {
        double *sum = SEAM_NEW(&self->replies, double, array[k].count);
        SEAM_TRY(seam_pool_check(&self->replies, error));
        for (size_t i = 0; i < array[k].count; i++) {
            sum[i] = a * array[k].at[i] + b * base[k][i];
        }
        array[k].at = sum;
    }
    return SEAM_OK;
}

static seam_status ask(sweeper *self, size_t s, sweep_order order, size_t *asked, seam_error *error)
{
    seam_array given[2];
    given_to(self, s, given);
    if (order.homogeneous && all_zero(given)) {
        return SEAM_OK;
    }
    baseline *base = &self->baselines[s * CONDITIONS + order.condition];
    if (needs_differences(self, s) && order.homogeneous) {
        SEAM_TRY(blend(self, given, order.boost, base->given, 1, error));
        order = (sweep_order){.condition = order.condition};
    } else if (needs_differences(self, s)) {
        copy(base->given, given);
    }
    ++*asked;
    return send_solve(self, s, order, given, error);
}

seam_status sweeper_turn(sweeper *self, sweep_order order, const bool *who, seam_error *error)
{
    size_t asked = 0;
    for (size_t k = 0; k < self->layout->subdomains; k++) {
        if (!who || who[self->order[k]]) {
            SEAM_TRY(ask(self, self->order[k], order, &asked, error));
        }
    }
    for (; asked > 0; asked--) {
        size_t s = 0;
        seam_array answer[2];
        SEAM_TRY(receive(self, &s, answer, error));
        baseline *base = &self->baselines[s * CONDITIONS + order.condition];
        if (needs_differences(self, s) && order.homogeneous) {
            SEAM_TRY(blend(self, answer, 1 / order.boost, base->answer, -1 / order.boost, error));
        } else if (needs_differences(self, s)) {
            copy(base->answer, answer);
            base->known = true;
        }
        self->trace[s] = answer[0].at;
        self->outflow[s] = answer[1].at;
    }
    return SEAM_OK;
}

seam_status sweeper_begin(sweeper *self, sweep_order order, seam_error *error)
{
    seam_pool_release(&self->replies);
    if (order.homogeneous) {
        SEAM_TRY(find_baselines(self, order.condition, error));
    }
    self->peak = self->norms[0] = self->norms[1] = 0;
    for (size_t s = 0; s < self->layout->subdomains; s++) {
        self->trace[s] = self->outflow[s] = self->bounds[s] = NULL;
    }
    self->sweeps++;
    return SEAM_OK;
}

seam_status sweeper_run(sweeper *self, sweep_order order, seam_error *error)
{
    SEAM_TRY(sweeper_begin(self, order, error));
    return sweeper_turn(self, order, NULL, error);
}
