/* One window: iterate, commit, and guess the next. */
#include "simulation/state.h"

static const double SLACK = 1e-12; /* of a time, for round-off */

static void report_sweep(void *listener, size_t sweep, double residual)
{
    const simulation *self = listener;
    self->options.swept(self->options.listener, self->info.window, sweep, residual);
}

/* The number of output times up to the end of that many windows, give or take round-off. */
static size_t outputs_within(const simulation *self, double windows)
{
    size_t low = 0;
    size_t high = self->config->outputs;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (self->config->output[middle] / self->length <= windows + SLACK * windows) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* An output time belongs to the first window that reaches it. Fills `*fraction` with where in the
 * window each one falls, followed by 1 for the end. */
static seam_status place_outputs(simulation *self, window_record *record, seam_array *times,
                                 double **fraction, seam_error *error)
{
    const case_file *config = self->config;
    const double window = (double)record->window;
    const double slack = SLACK * (window + 1);
    const size_t first = record->window > 0 ? outputs_within(self, window) : 0;
    const size_t count = outputs_within(self, window + 1) - first;
    double *time = SEAM_NEW(&self->window_pool, double, count);
    *fraction = SEAM_NEW(&self->window_pool, double, count + 1);
    SEAM_TRY(seam_pool_check(&self->window_pool, error));
    for (size_t k = 0; k < count; k++) {
        const double part = config->output[first + k] / self->length - window;
        (*fraction)[k] = part >= 1 - slack ? 1 : part;
        time[k] = part >= 1 - slack ? (window + 1) * self->length : config->output[first + k];
    }
    (*fraction)[count] = 1;
    record->first_output = first;
    record->outputs = count;
    *times = (seam_array){time, count};
    return SEAM_OK;
}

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
        if (self->info.subdomain[s].plan.courant > 1 + 1e-9 &&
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
        return SEAM_FAIL(error, SEAM_DIVERGED,
                         "window %zu did not converge: round-off stops the residual at %.2g, above "
                         "the tolerance %g; try a `coupling.tolerance` of %.0e, or %s",
                         window, outcome->residual, solved->tolerance, 20 * outcome->residual,
                         other);
    default:
        return SEAM_FAIL(error, SEAM_DIVERGED, "window %zu diverged after %zu iterations; try %s",
                         window, outcome->iterations, other);
    }
}

static seam_status converge(simulation *self, const window_task *task, window_record *record,
                            seam_error *error)
{
    window_outcome outcome;
    const seam_status status = coupler_solve(self->coupler, task, &outcome, error);
    simulation_explain(self, outcome.culprit, status, error);
    SEAM_TRY(status);
    record->sweeps = outcome.sweeps;
    record->residual = outcome.iteration.residual;
    return outcome.iteration.reason == ITERATION_CONVERGED ? SEAM_OK
                                                           : explain_outcome(self, &outcome, error);
}

static seam_status count_mass(simulation *self, const double *fraction, window_record *record,
                              seam_error *error)
{
    const size_t rows = record->outputs + 1;
    double *crossed = SEAM_NEW(&self->window_pool, double, (rows * self->info.interfaces));
    double *imbalance = SEAM_NEW(&self->window_pool, double, rows);
    SEAM_TRY(seam_pool_check(&self->window_pool, error));
    for (size_t k = 0; k < rows; k++) {
        imbalance[k] =
            coupler_count(self->coupler, fraction[k], crossed + k * self->info.interfaces);
    }
    record->crossed = crossed;
    record->imbalance = imbalance;
    record->returned = coupler_corrections(self->coupler).total;
    return SEAM_OK;
}

static seam_status send_commits(simulation *self, bool checkpoint, seam_error *error)
{
    const layout *faces = &self->layout;
    for (size_t s = 0; s < faces->subdomains; s++) {
        seam_message request = {.type = SEAM_COMMIT,
                                .commit = {.checkpoint = checkpoint && self->info.can_checkpoint}};
        if (faces->part[s].description->abilities & SEAM_CAN_CORRECT) {
            request.commit.correction =
                (seam_array){coupler_corrections(self->coupler).mass + faces->first[s],
                             faces->first[s + 1] - faces->first[s]};
        }
        SEAM_TRY(team_send(self->team, s, &request, error));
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
        self->info.subdomain[s].seconds = coupler_seconds(self->coupler)[s];
        simulation_warn(self, committed[s].warning);
    }
    record->committed = committed;
    return SEAM_OK;
}

seam_status simulation_advance(simulation *self, window_request request, window_record *record,
                               seam_error *error)
{
    const size_t window = self->info.window;
    const bool last = window + 1 == self->info.windows;
    seam_pool_release(&self->window_pool);
    *record =
        (window_record){.window = window,
                        .start = (double)window * self->length,
                        .end = last ? self->config->end : (double)(window + 1) * self->length};
    window_task task = {.window = window,
                        .measure = request.history ? SEAM_MEASURE_HISTORY : SEAM_MEASURE_NOTHING,
                        .tolerance = self->config->coupling.tolerance,
                        .swept = self->options.swept ? report_sweep : NULL,
                        .listener = self};
    double *fraction = NULL;
    SEAM_TRY(place_outputs(self, record, &task.outputs, &fraction, error));
    SEAM_TRY(converge(self, &task, record, error));
    SEAM_TRY(count_mass(self, fraction, record, error));
    SEAM_TRY(send_commits(self, request.checkpoint, error));
    coupler_accept(self->coupler); /* while the subdomains commit */
    SEAM_TRY(take_commits(self, record, error));
    self->info.window++;
    return SEAM_OK;
}
