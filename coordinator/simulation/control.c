/* Error control: solve a window, ask for its error, and do it again if it misses. */
#include <math.h>

#include "simulation/state.h"

/* The coupling's own error must not be taken for error in time. */
static const double TOLERANCE_OVER_ACCURACY = 1e-2;
/* Looking ahead only has to tell each probe's order of magnitude. */
static const double SCOUT_ACCURACY = 0.1;
static const double SCOUT_TOLERANCE = 1e-3;
static const size_t SCOUT_ITERATIONS = 30;
static const double SHORTEST_FIRST_STEP = 1e-9; /* of the run */

/* A quarter of the time in which the fastest cell on its boundary is flushed or evened out. */
static double first_step(const seam_description *given, double end)
{
    double rate = 1 / end;
    for (size_t f = 0; f < given->faces; f++) {
        const double speed = given->flow ? fabs(given->flow[f]) / shape_of(given, f).area : 0;
        const double width = given->width[f];
        rate = fmax(rate, (speed + given->diffusion[f] / width) / (given->porosity[f] * width));
    }
    return fmax(0.25 / rate, SHORTEST_FIRST_STEP * end);
}

static step_limits limits_of(const simulation *self, size_t s)
{
    const subdomain_info *each = &self->info.subdomain[s];
    const seam_description *given = &each->description.subdomain;
    const double end = self->config->end;
    const size_t fewest = self->config->subdomain[s].min_steps;
    return (step_limits){.given = each->chosen ? 0 : self->plan.steps[s],
                         .cells = given->cells,
                         .order = fmax((double)given->order, 1),
                         .first = first_step(given, end),
                         .longest = fmin(given->stable_step > 0 ? given->stable_step : INFINITY,
                                         fewest > 0 ? end / (double)fewest : INFINITY),
                         .cheap_step = given->cheap_step,
                         .cheap_gain = given->cheap_gain};
}

/* A rate that varies in space counts as infinite. */
static double fastest_decay(const case_file *config)
{
    const seam_tree *materials = seam_tree_get(config->tree, "materials");
    double fastest = 0;
    for (size_t i = 0; i < seam_tree_count(materials); i++) {
        const seam_tree *decay = seam_tree_get(seam_tree_at(materials, i), "decay");
        const seam_tree *half_life = seam_tree_get(seam_tree_at(materials, i), "half_life");
        fastest = fmax(fastest, decay ? seam_tree_number(decay, INFINITY) : 0);
        fastest = fmax(fastest, half_life ? M_LN2 / seam_tree_number(half_life, 0) : 0);
    }
    return fastest;
}

static seam_status plan_next(simulation *self, seam_error *error)
{
    seam_pool_release(&self->plan_pool);
    self->accuracy = self->config->accuracy;
    return controller_plan(self->controller, &self->plan_pool, &self->plan, error);
}

void simulation_limit_steps(simulation *self)
{
    for (size_t s = 0; self->limits && s < self->info.subdomains; s++) {
        self->limits[s] = limits_of(self, s);
    }
}

seam_status simulation_control(simulation *self, seam_error *error)
{
    const case_file *config = self->config;
    const size_t count = config->subdomains;
    step_limits *limits = self->limits = SEAM_NEW(&self->pool, step_limits, count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    double mass = 0;
    for (size_t s = 0; s < count; s++) {
        limits[s] = limits_of(self, s);
        mass += self->info.subdomain[s].description.mass;
    }
    const bool fixed = self->info.windows > 0;
    const controller_setup stepping = {.end = config->end,
                                       .windows = fixed ? self->info.windows : config->windows,
                                       .fixed = fixed,
                                       .landings = self->landings,
                                       .subdomains = count,
                                       .subdomain = limits};
    const gauge_setup scales = {.accuracy = config->accuracy,
                                .end = config->end,
                                .decay = fastest_decay(config),
                                .initial_mass = mass,
                                .subdomains = count,
                                .subdomain = limits,
                                .probes = config->probes,
                                .probe = self->info.probe};
    SEAM_TRY(controller_create(&stepping, &self->pool, &self->controller, error));
    SEAM_TRY(gauge_create(&scales, &self->pool, &self->gauge, error));
    self->info.gauge = self->gauge;
    return plan_next(self, error);
}

/* Makes `*estimate` the errors of the solved window, [subdomain]. */
static seam_status ask_for_estimates(simulation *self, seam_estimated_message **estimate,
                                     seam_error *error)
{
    const size_t count = self->info.subdomains;
    *estimate = SEAM_NEW(&self->plan_pool, seam_estimated_message, count);
    SEAM_TRY(seam_pool_check(&self->plan_pool, error));
    size_t asked = 0;
    for (size_t s = 0; s < count; s++) {
        if (simulation_controls(&self->info, s)) {
            SEAM_TRY(team_send(self->team, s, &(seam_message){.type = SEAM_ESTIMATE}, error));
            asked++;
        }
    }
    for (; asked > 0; asked--) {
        size_t from = 0;
        seam_message reply;
        SEAM_TRY(simulation_receive(self, &self->plan_pool, &from, &reply, error));
        (*estimate)[from] = reply.estimated;
    }
    return SEAM_OK;
}

static seam_status scout(simulation *self, bool to_the_end, seam_error *error)
{
    seam_pool_release(&self->plan_pool);
    /* Past the period's end it keeps the present flow, and cannot rule out that a probe is reached.
     */
    const bool same_flow = self->config->period_start[self->info.period + 1] == self->config->end;
    if (!controller_plan_scout(self->controller, to_the_end, &self->plan_pool, &self->plan)) {
        return seam_pool_check(&self->plan_pool, error);
    }
    self->accuracy = SCOUT_ACCURACY;
    SEAM_TRY(simulation_couple(self, error));
    bool more = true;
    for (int deep = 0; more && deep < 2; deep++) {
        const window_task task = {.tolerance = SCOUT_TOLERANCE,
                                  .most_iterations = SCOUT_ITERATIONS,
                                  .resolution = gauge_scout_resolution(self->gauge, deep)};
        window_outcome outcome;
        SEAM_TRY(simulation_converge(self, task, &outcome, error));
        more = outcome.iteration.reason == ITERATION_CONVERGED;
        if (more) {
            seam_estimated_message *estimate = NULL;
            SEAM_TRY(ask_for_estimates(self, &estimate, error));
            const scout_kind kind = {to_the_end && same_flow, deep};
            more = !gauge_hear_scout(self->gauge, &self->plan, kind, estimate);
        } else {
            controller_scout_failed(self->controller, &self->plan);
        }
        coupler_reject(self->coupler);
    }
    return SEAM_OK;
}

static seam_status attempt(simulation *self, seam_measure measure, window_outcome *outcome,
                           seam_error *error)
{
    const case_file *config = self->config;
    if (!self->info.windows && gauge_wants_scout(self->gauge, self->info.time)) {
        SEAM_TRY(scout(self, true, error));
        SEAM_TRY(scout(self, false, error));
    }
    SEAM_TRY(plan_next(self, error));
    SEAM_TRY(simulation_couple(self, error));
    const window_task task = {
        .outputs = simulation_output_times(self),
        .measure = measure,
        .tolerance = fmin(config->coupling.tolerance, TOLERANCE_OVER_ACCURACY * config->accuracy),
        .resolution = gauge_resolution(self->gauge, self->plan.end)};
    return simulation_converge(self, task, outcome, error);
}

seam_status simulation_search(simulation *self, seam_measure measure, window_outcome *outcome,
                              seam_error *error)
{
    for (;; coupler_reject(self->coupler)) {
        SEAM_TRY(attempt(self, measure, outcome, error));
        if (outcome->iteration.reason != ITERATION_CONVERGED) {
            if (controller_shorten(self->controller, &self->plan)) {
                continue;
            }
            return SEAM_OK;
        }
        seam_estimated_message *estimate = NULL;
        SEAM_TRY(ask_for_estimates(self, &estimate, error));
        const double *excess = gauge_weigh(self->gauge, &self->plan, estimate);
        if (controller_judge(self->controller, &self->plan, excess)) {
            gauge_accept(self->gauge);
            return SEAM_OK;
        }
    }
}
