/* Answers `estimate` by step doubling: the author solves the window again with steps twice as long,
 * from the same start and the same data, and Richardson extrapolation turns the difference into the
 * error (Hairer, Norsett and Wanner, Solving Ordinary Differential Equations I, II.4). */
#include <float.h>
#include <math.h>
#include <string.h>

#include "library/session.h"

/* Of the largest concentration in or around the subdomain, in each step. A difference that
 * round-off explains would only grow with shorter steps. Four times what the separable solver was
 * seen to leave. */
static const double ROUND_OFF = 4 * DBL_EPSILON;

static seam_status solve_trial(seam_session *self, seam_error *error)
{
    const size_t cells = self->subdomain.cells;
    seam_estimate *estimate = &self->estimate;
    if (!estimate->size) {
        estimate->size = SEAM_NEW(&self->pool, double, cells);
        SEAM_TRY(seam_pool_check(&self->pool, error));
    }
    for (size_t cell = 0; cell < cells; cell++) {
        estimate->size[cell] = fabs(self->end[cell]);
    }
    const seam_solve_message *last = &self->last;
    const seam_solve_message request = {
        .window = last->window,
        .start = last->start,
        .condition = last->condition,
        .data = seam_session_project(self, last->data, self->coupling.faces, self->trial.data),
        .inflow =
            seam_session_project(self, last->inflow, self->entering.count, self->trial.entered)};
    return seam_session_march(self, &self->trial, &request, error);
}

/* The error of the plan's steps, over the trial's value less theirs. */
static double richardson(const seam_session *self)
{
    const double gain = ldexp(1, self->subdomain.order > 0 ? (int)self->subdomain.order : 1);
    return (self->trial.steps > self->own.steps ? -gain : 1) / (gain - 1);
}

/* The error of the plan's value, from the trial's. */
static double error_of(const seam_session *self, double own, double trial)
{
    const double error = richardson(self) * (trial - own);
    return copysign(fmax(fabs(error) - self->estimate.noise, 0), error);
}

/* A tight layer may hold next to nothing, and still have the round-off of a bright neighbour. */
static double largest_datum(const seam_session *self)
{
    const seam_array data = self->last.data;
    const double *alpha = self->last.condition == SEAM_ROBIN ? self->coupling.alpha : NULL;
    double largest = 0;
    for (size_t i = 0; i < data.count; i++) {
        largest = fmax(largest, fabs(data.at[i]) / (alpha ? alpha[i % self->coupling.faces] : 1));
    }
    return largest;
}

/* Each class is a power of two, from that of `largest` down. The last takes all that is smaller. */
static void classify(double (*class)[SEAM_SIZE_COLUMNS], double largest, double size, double error)
{
    const int below = size > 0 ? ilogb(largest) - ilogb(size) : SEAM_CLASSES;
    double *own = class[below < 0 ? 0 : below < SEAM_CLASSES ? below : SEAM_CLASSES - 1];
    own[SEAM_SIZE] = size > own[SEAM_SIZE] ? size : own[SEAM_SIZE];
    own[SEAM_SIZE_ERROR] = error > own[SEAM_SIZE_ERROR] ? error : own[SEAM_SIZE_ERROR];
}

/* Returns the largest size. */
static double compare_cells(seam_session *self, seam_estimated_message *reply)
{
    const seam_description *subdomain = &self->subdomain;
    const double *size = self->estimate.size;
    double largest = DBL_MIN;
    for (size_t cell = 0; cell < subdomain->cells; cell++) {
        largest = subdomain->capacity[cell] > 0 && size[cell] > largest ? size[cell] : largest;
    }
    reply->min = largest;
    self->estimate.noise = ROUND_OFF * (double)self->own.steps * fmax(largest, largest_datum(self));
    for (size_t cell = 0; cell < subdomain->cells; cell++) {
        const double capacity = subdomain->capacity[cell];
        const double value = fabs(self->end[cell]);
        const double error = fabs(error_of(self, self->end[cell], subdomain->state[cell]));
        if (capacity > 0) {
            classify(self->estimate.cells, largest, size[cell], error);
            reply->max = value > reply->max ? value : reply->max;
            reply->min = self->end[cell] < reply->min ? self->end[cell] : reply->min;
            reply->mass += capacity * value;
            reply->mass_error += capacity * error;
        }
    }
    return largest;
}

static void compare_stores(const seam_session *self, seam_estimated_message *reply)
{
    const seam_description *subdomain = &self->subdomain;
    const double *own = seam_stores(subdomain, self->end);
    const double *trial = seam_stores(subdomain, subdomain->state);
    const double factor = fabs(richardson(self));
    for (size_t i = 0; i < subdomain->stores * subdomain->cells; i++) {
        reply->mass += fabs(own[i]);
        reply->mass_error += factor * fabs(own[i] - trial[i]);
    }
}

/* Of a watched value after an even number of steps. */
static double error_at(const seam_session *self, size_t step, size_t column)
{
    const size_t columns = seam_session_watched(self);
    const size_t other = step * self->trial.steps / self->own.steps;
    return error_of(self, self->own.watched[step * columns + column],
                    self->trial.watched[other * columns + column]);
}

/* By how much lines between a watched value's steps miss it, in the pair that ends at `step`. */
static double chord_at(const seam_session *self, size_t step, size_t column)
{
    const size_t columns = seam_session_watched(self);
    const double *start = self->own.watched + (step - 2) * columns + column;
    return fabs(start[0] - 2 * start[columns] + start[2 * columns]) / 8;
}

/* A neighbour sees the cell through traces that are lines at best, so their miss counts too. A bend
 * in one pair alone is a jump between the neighbour's own steps, which shorter ones cannot mend. */
static void compare_beside(seam_session *self, size_t column, double largest)
{
    const size_t columns = seam_session_watched(self);
    const size_t steps = self->own.steps;
    const double *curve = self->own.watched + column;
    double size = fabs(curve[0]);
    for (size_t step = 2; step <= steps; step += 2) {
        const size_t adjacent = step < steps ? step + 2 : step > 2 ? step - 2 : step;
        const double chord = fmin(chord_at(self, step, column), chord_at(self, adjacent, column));
        size = fmax(size, fmax(fabs(curve[(step - 1) * columns]), fabs(curve[step * columns])));
        classify(self->estimate.interface, largest, size,
                 fmax(fabs(error_at(self, step, column)), chord));
    }
}

/* Leaves out the classes that are empty. */
static seam_array list_classes(double (*class)[SEAM_SIZE_COLUMNS])
{
    size_t count = 0;
    for (size_t k = 0; k < SEAM_CLASSES; k++) {
        if (class[k][SEAM_SIZE] > 0) {
            memmove(class[count++], class[k], sizeof *class);
        }
    }
    return (seam_array){*class, count * SEAM_SIZE_COLUMNS};
}

seam_status seam_session_estimate(seam_session *self, seam_estimated_message *reply,
                                  seam_error *error)
{
    seam_estimate *estimate = &self->estimate;
    SEAM_TRY(solve_trial(self, error));
    memset(estimate->cells, 0, sizeof estimate->cells);
    memset(estimate->interface, 0, sizeof estimate->interface);
    const double largest = compare_cells(self, reply);
    compare_stores(self, reply);
    const size_t probes = self->record.probes;
    for (size_t column = probes; column < seam_session_watched(self); column++) {
        compare_beside(self, column, largest);
    }
    const size_t errors = (self->own.steps / 2 + 1) * probes;
    for (size_t i = 0; i < errors; i++) {
        estimate->probe_errors[i] = error_at(self, 2 * (i / probes), i % probes);
    }
    reply->cells = list_classes(estimate->cells);
    reply->interface = list_classes(estimate->interface);
    reply->probes = (seam_array){self->record.probe, (self->own.steps + 1) * probes};
    reply->probe_errors = (seam_array){estimate->probe_errors, errors};
    /* An author who commits keeps something outside the state, from whichever solve came last. */
    return self->code.commit ? seam_session_march(self, &self->own, &self->last, error) : SEAM_OK;
}
