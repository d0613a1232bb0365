/* Extrapolates the traces from one window into the next. */
#include "coupling/guess.h"

#include <math.h>
#include <string.h>

#include "iteration/vector.h"

enum { CONCENTRATION, FLUX, INFLOW, QUANTITIES };

seam_status guess_create(const layout *faces, seam_pool *pool, guess *self, seam_error *error)
{
    *self = (guess){.faces = faces->faces,
                    .row = SEAM_NEW(pool, double, faces->faces),
                    .last = SEAM_NEW(pool, double, (QUANTITIES * faces->faces))};
    return seam_pool_check(pool, error);
}

seam_status guess_shape(guess *self, const problem *system, bool extrapolates, seam_pool *pool,
                        seam_error *error)
{
    self->problem = system;
    self->extrapolates = extrapolates;
    self->departure = SEAM_NEW(pool, double, system->size);
    return predictor_create(system->size, pool, &self->predictor, error);
}

static double *last_of(const guess *self, size_t quantity)
{
    return self->last + quantity * self->faces;
}

/* What a Robin unknown has beside the concentration. */
static double flux_term(const guess *self, size_t f)
{
    return self->problem->alpha ? last_of(self, FLUX)[f] / self->problem->alpha[f] : 0;
}

/* Adds `factor` times the last values, held constant, to a vector. */
static void add_held(const guess *self, double factor, double *x)
{
    for (size_t p = 0; p < PARTS; p++) {
        const vector_part *part = &self->problem->part[p];
        const trace_space *space = part->space;
        const layout *faces = space->layout;
        for (size_t s = 0; s < faces->subdomains; s++) {
            for (size_t f = faces->first[s]; f < faces->first[s + 1]; f++) {
                const double value = p == ADVECTIVE
                                         ? last_of(self, INFLOW)[f]
                                         : last_of(self, CONCENTRATION)[f] - flux_term(self, f);
                if (space->column[f] != SIZE_MAX) {
                    self->row[space->column[f]] = part->weight[f] * value;
                }
            }
            for (size_t t = 0; t < space->grid[s].count; t++) {
                vector_add(space->columns[s], x + part_row(part, s, t),
                           factor * sqrt(time_grid_length(&space->grid[s], t)), self->row);
            }
        }
    }
}

void guess_make(const guess *self, double *x)
{
    memcpy(x, self->departure, self->problem->size * sizeof *x);
    add_held(self, 1, x);
}

static void take_last(guess *self, const double *x)
{
    const sweeper *sweeps = self->problem->sweeper;
    problem_end_values(self->problem, x, last_of(self, CONCENTRATION), last_of(self, INFLOW));
    for (size_t f = 0; f < self->faces; f++) {
        const double *trace = sweeps->trace[sweeps->layout->face[f].subdomain];
        last_of(self, FLUX)[f] = trace_end_value(&sweeps->faces, trace, f);
        last_of(self, CONCENTRATION)[f] += flux_term(self, f);
    }
}

void guess_advance(guess *self, const double *x)
{
    if (self->extrapolates) {
        memcpy(self->departure, x, self->problem->size * sizeof *x);
        add_held(self, -1, self->departure);
        predictor_advance(&self->predictor, self->departure);
    } else {
        guess_retry(self);
    }
    take_last(self, x);
}

void guess_retry(guess *self)
{
    memset(self->departure, 0, self->problem->size * sizeof *self->departure);
}

seam_array guess_save(const guess *self)
{
    return (seam_array){self->last, QUANTITIES * self->faces};
}

void guess_restore(guess *self, seam_array saved)
{
    if (saved.count > 0 && saved.count == QUANTITIES * self->faces) {
        memcpy(self->last, saved.at, saved.count * sizeof *saved.at);
    } else if (saved.count > 0 && self->problem && saved.count == self->problem->size) {
        memcpy(self->departure, saved.at, saved.count * sizeof *saved.at);
    }
}
