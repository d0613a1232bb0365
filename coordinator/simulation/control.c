/* Error control: solve a window, ask for its error, and do it again if it misses. */
#include <math.h>

#include "simulation/state.h"

/* The coupling's own error must not be taken for error in time. */
static const double TOLERANCE_OVER_ACCURACY = 1e-2;
/* A nonlinear subdomain's own iteration leaves noise in its traces, about which the residual may
 * wander for hundreds of sweeps. It has been seen at up to this many times the default tolerance.
 */
static const double NOISY_TOLERANCES = 10;
/* Looking ahead only has to tell each probe's order of magnitude. */
static const double PILOT_ACCURACY = 0.1;
static const double PILOT_TOLERANCE = 1e-3;
static const size_t PILOT_ITERATIONS = 30;
static const double DIED_OUT = 20;              /* mean lives */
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
    return (step_limits){.given = each->chosen ? 0 : self->first->plan.steps[s],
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
        step_limits *all = &self->limits[s];
        *all = limits_of(self, s);
        for (const simulation *each = self->next; each; each = each->next) {
            const step_limits own = limits_of(each, s);
            all->first = fmin(all->first, own.first);
            all->longest = fmin(all->longest, own.longest);
            if (own.cheap_step > 0 && !(all->cheap_step > 0 && all->cheap_step < own.cheap_step)) {
                all->cheap_step = own.cheap_step;
                all->cheap_gain = own.cheap_gain;
            }
        }
    }
}

static seam_status create_gauge(simulation *self, seam_error *error)
{
    const case_file *config = self->config;
    double mass = 0;
    for (size_t s = 0; s < config->subdomains; s++) {
        mass += self->info.subdomain[s].description.mass;
    }
    const gauge_setup scales = {.accuracy = config->accuracy,
                                .end = config->end,
                                .decay = fastest_decay(config),
                                .initial_mass = mass,
                                .is_daughter = config->species.has_parents,
                                .subdomains = config->subdomains,
                                .subdomain = self->first->limits,
                                .probes = config->probes,
                                .probe = self->info.probe};
    SEAM_TRY(gauge_create(&scales, &self->pool, &self->gauge, error));
    self->info.gauge = self->gauge;
    return SEAM_OK;
}

seam_status simulation_control(simulation *self, seam_error *error)
{
    const case_file *config = self->config;
    const size_t count = config->subdomains;
    step_limits *limits = self->limits = SEAM_NEW(&self->pool, step_limits, count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    simulation_limit_steps(self);
    const bool fixed = self->info.windows > 0;
    const controller_setup stepping = {.end = config->end,
                                       .accuracy = config->accuracy,
                                       .windows = fixed ? self->info.windows : config->windows,
                                       .fixed = fixed,
                                       .landings = self->landings,
                                       .subdomains = count,
                                       .subdomain = limits};
    SEAM_TRY(controller_create(&stepping, &self->pool, &self->controller, error));
    EACH_SPECIES (each, self) {
        SEAM_TRY(create_gauge(each, error));
    }
    return plan_next(self, error);
}

/* Makes `*estimate` the errors of the solved window, [subdomain]. */
static seam_status ask_for_estimates(simulation *self, seam_estimated_message **estimate,
                                     seam_error *error)
{
    const size_t count = self->info.subdomains;
    seam_pool *pool = &self->first->plan_pool;
    *estimate = SEAM_NEW(pool, seam_estimated_message, count);
    SEAM_TRY(seam_pool_check(pool, error));
    size_t asked = 0;
    for (size_t s = 0; s < count; s++) {
        if (simulation_controls(&self->info, s)) {
            SEAM_TRY(simulation_send(self, s, (seam_message){.type = SEAM_ESTIMATE}, error));
            asked++;
        }
    }
    for (; asked > 0; asked--) {
        size_t from = 0;
        seam_message reply;
        SEAM_TRY(simulation_receive(self, pool, &from, &reply, error));
        (*estimate)[from] = reply.estimated;
    }
    return SEAM_OK;
}

static void reject(simulation *self)
{
    EACH_SPECIES (each, self) {
        coupler_reject(each->coupler);
    }
}

static bool wants_pilot(simulation *self)
{
    bool wanted = false;
    EACH_SPECIES (each, self) {
        wanted |= gauge_wants_pilot(each->gauge, self->info.time);
    }
    return wanted;
}

/* A solid that dies out within a step goes on dissolving for most of that step. So its daughters
 * are born far from where they would be. */
static bool is_overstepped(const simulation *self)
{
    const double decay = fastest_decay(self->config);
    return self->nonlinear && decay * self->plan.length > (double)self->plan.steps[0] &&
           decay * self->plan.start < DIED_OUT;
}

/* `*deeper` becomes whether some species needs a deep one as well. */
static seam_status send_pilot(simulation *self, pilot_kind kind, bool *deeper, seam_error *error)
{
    EACH_SPECIES (each, self) {
        each->resolution = gauge_pilot_resolution(each->gauge, kind.deep);
    }
    const window_task task = {.tolerance = PILOT_TOLERANCE, .most_iterations = PILOT_ITERATIONS};
    window_outcome outcome;
    SEAM_TRY(simulation_converge(self, task, &outcome, error));
    const bool converged = outcome.iteration.reason == ITERATION_CONVERGED;
    if (!converged) {
        controller_pilot_failed(self->controller, &self->plan);
    }
    bool overstepped = false; /* some earlier species is */
    *deeper = false;
    for (simulation *each = self; each && converged; each = each->next) {
        seam_estimated_message *estimate = NULL;
        SEAM_TRY(ask_for_estimates(each, &estimate, error));
        kind.inflated = overstepped && each->config->species.has_parents;
        *deeper |= !gauge_hear_pilot(each->gauge, &self->plan, kind, estimate);
        overstepped |= is_overstepped(each);
    }
    reject(self);
    return SEAM_OK;
}

static seam_status pilot(simulation *self, bool to_the_end, seam_error *error)
{
    seam_pool_release(&self->plan_pool);
    if (!controller_plan_pilot(self->controller, to_the_end, &self->plan_pool, &self->plan)) {
        return seam_pool_check(&self->plan_pool, error);
    }
    self->accuracy = PILOT_ACCURACY;
    SEAM_TRY(simulation_couple(self, error));
    const double next_period = self->config->period_start[self->info.period + 1];
    const bool flow_changes = next_period < self->plan.end;
    bool more = true;
    for (int deep = 0; more && deep < 2; deep++) {
        SEAM_TRY(send_pilot(
            self,
            (pilot_kind){.to_the_end = to_the_end, .flow_changes = flow_changes, .deep = deep},
            &more, error));
    }
    return SEAM_OK;
}

static seam_status attempt(simulation *self, seam_measure measure, window_outcome *outcome,
                           seam_error *error)
{
    const case_file *config = self->config;
    if (!self->info.windows && wants_pilot(self)) {
        SEAM_TRY(pilot(self, true, error));
        SEAM_TRY(pilot(self, false, error));
    }
    SEAM_TRY(plan_next(self, error));
    SEAM_TRY(simulation_couple(self, error));
    EACH_SPECIES (each, self) {
        each->resolution = gauge_resolution(each->gauge, self->plan.end);
    }
    const double loosest = TOLERANCE_OVER_ACCURACY * config->accuracy;
    const double tolerance = fmin(config->coupling.tolerance, loosest);
    const window_task task = {
        .outputs = simulation_output_times(self),
        .measure = measure,
        .tolerance = tolerance,
        .last_resort = self->nonlinear ? fmin(NOISY_TOLERANCES * tolerance, loosest) : 0};
    return simulation_converge(self, task, outcome, error);
}

/* A pilot keeps the present flow and sources for ever, so it may promise a probe far too much. Many
 * periods cannot each afford another: those numbered by a power of two get one, and the last. */
static bool outdates_pilots(const simulation *self)
{
    const size_t next = self->info.period + 1;
    return next < self->config->periods && case_period(self->config, self->plan.end) >= next &&
           ((next & (next - 1)) == 0 || next + 1 == self->config->periods);
}

/* Each species is weighed on its own scale, and the worst sets the steps. */
static seam_status judge(simulation *self, bool *accepted, seam_error *error)
{
    double *worst = SEAM_NEW(&self->plan_pool, double, self->info.subdomains);
    EACH_SPECIES (each, self) {
        seam_estimated_message *estimate = NULL;
        SEAM_TRY(ask_for_estimates(each, &estimate, error));
        const double *excess = gauge_weigh(each->gauge, &self->plan, estimate);
        for (size_t s = 0; s < self->info.subdomains; s++) {
            worst[s] = excess[s] <= worst[s] ? worst[s] : excess[s];
        }
    }
    *accepted = controller_judge(self->controller, &self->plan, worst);
    for (simulation *each = self; each && *accepted; each = each->next) {
        if (outdates_pilots(self)) {
            gauge_forget_pilots(each->gauge);
        }
        gauge_accept(each->gauge);
    }
    return SEAM_OK;
}

seam_status simulation_search(simulation *self, seam_measure measure, window_outcome *outcome,
                              seam_error *error)
{
    for (;; reject(self)) {
        SEAM_TRY(attempt(self, measure, outcome, error));
        if (outcome->iteration.reason != ITERATION_CONVERGED) {
            if (controller_shorten(self->controller, &self->plan)) {
                continue;
            }
            return SEAM_OK;
        }
        bool accepted = false;
        SEAM_TRY(judge(self, &accepted, error));
        if (accepted) {
            return SEAM_OK;
        }
    }
}
