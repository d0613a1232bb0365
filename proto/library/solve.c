/* Answers `solve`: lays the window out for the author, follows each step, and gathers the traces.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/clock.h"
#include "library/session.h"
#include "wire/shape.h"

static void clear(double *values, size_t count)
{
    if (count > 0) {
        memset(values, 0, count * sizeof *values);
    }
}

/* The wire has only the faces where water enters. The author's array has every coupled face. */
static const double *spread_inflow(seam_session *self, const double *compact)
{
    const size_t faces = self->coupling.faces;
    const seam_face_list entering = self->entering;
    if (entering.count == 0 || entering.count == faces) {
        return entering.count == 0 ? self->inflow : compact;
    }
    for (size_t slot = 0; slot < self->steps * self->slots; slot++) {
        for (size_t i = 0; i < entering.count; i++) {
            self->inflow[slot * faces + entering.face[i]] = compact[slot * entering.count + i];
        }
    }
    return self->inflow;
}

static seam_array gather_outflow(seam_session *self)
{
    const size_t faces = self->coupling.faces;
    const size_t slots = self->steps * self->slots;
    const seam_face_list leaving = self->leaving;
    if (leaving.count == faces) {
        return (seam_array){self->outflow, slots * faces};
    }
    for (size_t slot = 0; slot < slots; slot++) {
        for (size_t i = 0; i < leaving.count; i++) {
            self->gathered[slot * leaving.count + i] =
                self->outflow[slot * faces + leaving.face[i]];
        }
    }
    return (seam_array){self->gathered, slots * leaving.count};
}

static seam_status open_window(seam_session *self, const seam_solve_message *request,
                               seam_error *error)
{
    const seam_description *subdomain = &self->subdomain;
    const bool wants_flux =
        request->measure != SEAM_MEASURE_NOTHING && subdomain->abilities & SEAM_CAN_FLUX_FIELD;
    if (wants_flux && !self->flux_field) {
        self->flux_field = SEAM_NEW(&self->pool, double, subdomain->dimension * subdomain->cells);
        SEAM_TRY(seam_pool_check(&self->pool, error));
    }
    self->full = !request->homogeneous;
    self->measuring = request->measure == SEAM_MEASURE_NORMS;
    self->done = 0;
    clear(self->norms, 2);
    clear(self->term, subdomain->terms);
    clear(self->trace, self->steps * self->coupling.faces);
    clear(self->outflow, self->steps * self->slots * self->coupling.faces);
    for (size_t step = 0; step <= self->steps; step++) {
        self->time[step] = ((double)request->window + self->fraction[step]) * self->coupling.length;
    }
    self->window = (seam_window){
        .coupling = &self->coupling,
        .index = request->window,
        .steps = self->steps,
        .slots = self->slots,
        .time = self->time,
        .condition = request->condition,
        .homogeneous = request->homogeneous,
        .accuracy = self->full || self->measuring ? 0 : request->accuracy,
        .data = request->data.at ? request->data.at : self->trace, /* empty, but not NULL */
        .inflow = spread_inflow(self, request->inflow.at),
        .trace = self->trace,
        .outflow = self->outflow,
        .term = self->term,
        .flux_field = wants_flux ? self->flux_field : NULL,
    };
    if (!self->full) {
        clear(subdomain->state, subdomain->state_size);
        return SEAM_OK;
    }
    seam_session_copy(self, subdomain->state, self->start);
    return seam_record_start(&self->record, &self->window, request->outputs,
                             request->measure == SEAM_MEASURE_HISTORY, error);
}

static double integral_of_square(const seam_description *subdomain, const double *values)
{
    double sum = 0;
    for (size_t cell = 0; cell < subdomain->cells; cell++) {
        if (subdomain->capacity[cell] > 0) {
            sum += subdomain->volume[cell] * values[cell] * values[cell];
        }
    }
    return sum;
}

static void add_to_norms(seam_session *self)
{
    const seam_description *subdomain = &self->subdomain;
    const double dt =
        (self->fraction[self->done] - self->fraction[self->done - 1]) * self->coupling.length;
    self->norms[0] += dt * integral_of_square(subdomain, subdomain->state);
    for (size_t axis = 0; self->window.flux_field && axis < subdomain->dimension; axis++) {
        self->norms[1] +=
            dt * integral_of_square(subdomain, self->window.flux_field + axis * subdomain->cells);
    }
}

static seam_status miscounted(const seam_session *self, size_t calls, seam_error *error)
{
    return SEAM_FAIL(error, SEAM_FAILED,
                     "the program called seam_step_done %zu times in a window of %zu steps; call "
                     "it once after each step",
                     calls, self->steps);
}

static seam_status follow_step(seam_session *self, seam_error *error)
{
    if (self->done == self->steps) {
        return miscounted(self, self->done + 1, error);
    }
    self->done++;
    if (self->full) {
        seam_record_step(&self->record, &self->window, self->done);
    }
    if (self->measuring) {
        add_to_norms(self);
    }
    return SEAM_OK;
}

seam_status seam_poll(seam_window *window, seam_error *error)
{
    seam_session *self = (seam_session *)window;
    if (self->halted == SEAM_OK) {
        self->halted = seam_client_check(self->client, &self->halt);
    }
    if (self->halted != SEAM_OK) {
        *error = self->halt;
    }
    return self->halted;
}

seam_status seam_step_done(seam_window *window, seam_error *error)
{
    seam_session *self = (seam_session *)window;
    if (self->halted == SEAM_OK) {
        self->halted = follow_step(self, &self->halt);
    }
    return seam_poll(window, error);
}

static bool all_finite(const double *values, size_t count)
{
    return seam_first_not_finite(values, count) == count;
}

static seam_status close_window(seam_session *self, seam_solved_message *reply, seam_error *error)
{
    const seam_description *subdomain = &self->subdomain;
    if ((self->full || self->measuring) && self->done != self->steps) {
        return miscounted(self, self->done, error);
    }
    reply->trace = (seam_array){self->trace, self->steps * self->coupling.faces};
    reply->outflow = gather_outflow(self);
    reply->norms = (seam_array){self->norms, self->measuring ? 2 : 0};
    if (!all_finite(subdomain->state, subdomain->cells) || !all_finite(self->norms, 2) ||
        !all_finite(reply->trace.at, reply->trace.count) ||
        !all_finite(reply->outflow.at, reply->outflow.count)) {
        return SEAM_FAIL(error, SEAM_DIVERGED,
                         "the solution stopped being finite between t = %g and %g; try more steps "
                         "or sub-steps, and check that sources and boundary values stay finite",
                         self->time[0], self->time[self->steps]);
    }
    reply->peak = fmax(self->full ? self->start_peak : 0, seam_session_peak(self));
    if (self->full) {
        seam_session_copy(self, self->end, subdomain->state);
        snprintf(self->warning, sizeof self->warning, "%s",
                 self->window.warning ? self->window.warning : "");
    }
    return SEAM_OK;
}

seam_status seam_session_solve(seam_session *self, const seam_solve_message *request,
                               seam_solved_message *reply, seam_error *error)
{
    const double started = seam_clock();
    SEAM_TRY(open_window(self, request, error));
    const seam_status status = self->code.solve(self->author, &self->window, error);
    if (self->halted != SEAM_OK) {
        *error = self->halt;
        return self->halted;
    }
    SEAM_TRY(status);
    SEAM_TRY(close_window(self, reply, error));
    reply->seconds = seam_clock() - started;
    return SEAM_OK;
}
