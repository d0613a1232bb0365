/* One window: iterate, commit, and guess the next. */
#include "simulation/state.h"

static const double LOOSEST_ADVISED = 1e-4; /* tolerance */

static seam_status explain_outcome(const simulation *self, const window_outcome *solved,
                                   seam_error *error)
{
    const iteration_outcome *outcome = &solved->iteration;
    const case_coupling *coupling = &self->config->coupling;
    const size_t window = self->info.window + 1;
    const char *other = "more `time.windows`, or `method: schur` if diffusion is very fast";
    if (self->info.solver == SOLVER_JACOBI) {
        other = self->nonlinear ? "`solver: anderson`, or more `time.windows`"
                                : "`solver: gmres`, or more `time.windows`";
    } else if (coupling->method == METHOD_SCHUR) {
        other = "`method: schwarz`, or more `time.windows`";
    } else if (coupling->robin[0] > 0) {
        other = "`robin: auto`, or more `time.windows`";
    }
    for (size_t s = 0; s < self->info.subdomains; s++) {
        if (!simulation_controls(&self->info, s) &&
            self->info.subdomain[s].plan.courant > 1 + 1e-9 &&
            outcome->reason != ITERATION_EXHAUSTED) {
            other = "`substeps: auto` where the Courant number is above 1, or a looser tolerance";
        }
    }
    switch (outcome->reason) {
    case ITERATION_EXHAUSTED:
        return SEAM_FAIL(error, SEAM_DIVERGED,
                         "window %zu did not converge in %zu iteration%s: the residual is %.2g and "
                         "the tolerance %g; try a higher `coupling.max_iterations`, or %s",
                         window, outcome->iterations, outcome->iterations == 1 ? "" : "s",
                         outcome->residual, solved->tolerance, other);
    case ITERATION_STALLED:
        return SEAM_FAIL(
            error, SEAM_DIVERGED,
            "window %zu did not converge: the residual stops at %.2g, above the "
            "tolerance %g; try %s%s",
            window, outcome->residual, solved->tolerance,
            outcome->residual < LOOSEST_ADVISED ? "a looser `coupling.tolerance`, or " : "", other);
    default:
        return SEAM_FAIL(error, SEAM_DIVERGED, "window %zu diverged after %zu iterations; try %s",
                         window, outcome->iterations, other);
    }
}

static seam_status solve_equal_window(simulation *self, seam_measure measure,
                                      window_outcome *outcome, seam_error *error)
{
    const size_t next = self->info.window + 1;
    window_plan *plan = &self->plan;
    plan->start = (double)self->info.window * plan->length;
    plan->end = next == self->info.windows ? self->config->end : (double)next * plan->length;
    const window_task task = {.outputs = simulation_output_times(self),
                              .measure = measure,
                              .tolerance = self->config->coupling.tolerance};
    return simulation_converge(self, task, outcome, error);
}

/* The species that was solved last. */
static const simulation *failed(const simulation *self)
{
    const size_t index = self->info.solving;
    while (self->config->species.index < index) {
        self = self->next;
    }
    return self;
}

static seam_status solve_next(simulation *self, seam_measure measure, seam_error *error)
{
    window_outcome outcome;
    EACH_SPECIES (each, self) {
        each->sweeps = 0;
    }
    SEAM_TRY(simulation_enter(self, case_period(self->config, self->info.time), error));
    SEAM_TRY(self->controller ? simulation_search(self, measure, &outcome, error)
                              : solve_equal_window(self, measure, &outcome, error));
    return outcome.iteration.reason == ITERATION_CONVERGED
               ? SEAM_OK
               : explain_outcome(failed(self), &outcome, error);
}

seam_status simulation_preview(simulation *self, seam_error *error)
{
    SEAM_TRY(solve_next(self, SEAM_MEASURE_NOTHING, error));
    simulation_reach(self, 1, self->plan.end);
    return SEAM_OK;
}

/* At each output time, and then at the window's end. */
static seam_status count_mass(simulation *self, window_record *record, seam_error *error)
{
    const size_t rows = record->outputs + 1;
    double *crossed = SEAM_NEW(&self->window_pool, double, (rows * self->info.interfaces));
    double *imbalance = SEAM_NEW(&self->window_pool, double, rows);
    SEAM_TRY(seam_pool_check(&self->window_pool, error));
    for (size_t k = 0; k < rows; k++) {
        const double time =
            k < record->outputs ? self->config->output[record->first_output + k] : record->end;
        const double fraction =
            time < record->end * (1 - SAME_TIME) ? (time - record->start) / self->plan.length : 1;
        imbalance[k] = coupler_count(self->coupler, fraction, crossed + k * self->info.interfaces);
    }
    record->crossed = crossed;
    record->imbalance = imbalance;
    record->returned = coupler_corrections(self->coupler).total;
    return SEAM_OK;
}

static seam_status send_commits(simulation *self, bool checkpoint, seam_error *error)
{
    const layout *faces = &self->layout;
    const mass_corrections corrections = coupler_corrections(self->coupler);
    for (size_t s = 0; s < faces->subdomains; s++) {
        seam_message request = {.type = SEAM_COMMIT,
                                .commit = {.checkpoint = checkpoint, .bounds = corrections.bounds}};
        if (layout_corrects(faces, s)) {
            request.commit.correction = (seam_array){corrections.mass + faces->first[s],
                                                     faces->first[s + 1] - faces->first[s]};
        }
        SEAM_TRY(simulation_send(self, s, request, error));
    }
    return SEAM_OK;
}

static seam_status take_commits(simulation *self, window_record *record, seam_error *error)
{
    const size_t count = self->info.subdomains;
    seam_committed_message *committed = SEAM_NEW(&self->window_pool, seam_committed_message, count);
    seam_message *reply = NULL;
    SEAM_TRY(simulation_gather(self, &self->window_pool, &reply, error));
    for (size_t s = 0; s < count; s++) {
        committed[s] = reply[s].committed;
        self->info.subdomain[s].seconds =
            self->coupled[s].earlier_seconds + coupler_seconds(self->coupler)[s];
        simulation_warn(self, committed[s].warning);
    }
    record->committed = committed;
    return SEAM_OK;
}

static bool is_the_end(const simulation *self, double time)
{
    return time >= self->config->end * (1 - SAME_TIME);
}

void simulation_reach(simulation *self, size_t window, double time)
{
    EACH_SPECIES (each, self) {
        each->info.window = window;
        each->info.time = time;
        each->info.finished = is_the_end(self, time);
    }
}

static seam_status commit(simulation *self, window_request request, seam_error *error)
{
    window_record *record = &self->record;
    const window_plan *plan = &self->plan;
    *record =
        (window_record){.next = self->next ? &self->next->record : NULL,
                        .window = self->info.window,
                        .start = plan->start,
                        .end = plan->end,
                        .sweeps = self->sweeps,
                        .residual = record->residual,
                        .has_checkpoints = self->info.can_checkpoint &&
                                           (request.checkpoint || is_the_end(self, plan->end)),
                        .first_output = simulation_first_output(self),
                        .outputs = simulation_output_times(self).count};
    SEAM_TRY(count_mass(self, record, error));
    SEAM_TRY(send_commits(self, record->has_checkpoints, error));
    coupler_accept(self->coupler); /* while the subdomains commit */
    return take_commits(self, record, error);
}

seam_status simulation_advance(simulation *self, window_request request, window_record *record,
                               seam_error *error)
{
    EACH_SPECIES (each, self) {
        seam_pool_release(&each->window_pool);
    }
    SEAM_TRY(
        solve_next(self, request.history ? SEAM_MEASURE_HISTORY : SEAM_MEASURE_NOTHING, error));
    EACH_SPECIES (each, self) {
        SEAM_TRY(commit(each, request, error));
    }
    *record = self->record;
    simulation_reach(self, record->window + 1, record->end);
    EACH_SPECIES (each, self) {
        advise_on_window(each, &each->record);
        inputs_follow(each, each->watch, &each->record);
    }
    return SEAM_OK;
}
