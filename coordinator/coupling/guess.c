#include "coupling/guess.h"

#include <math.h>
#include <string.h>

#include "iteration/vector.h"

enum { CONCENTRATION, FLUX, INFLOW, QUANTITIES };

seam_status guess_create(const layout *faces, seam_pool *pool, guess *self, seam_error *error)
{
    *self =
        (guess){.faces = faces->faces, .last = SEAM_NEW(pool, double, (QUANTITIES * faces->faces))};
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

/* Adds `factor` times the last values, held constant, to one part of a vector. */
static void add_held(const guess *self, size_t quantity, double factor, double *x)
{
    const problem *system = self->problem;
    const trace_space *space = quantity == INFLOW ? &system->sweeper->entering : &system->unknowns;
    const double *weight = quantity == INFLOW ? system->inflow_weight : system->weight;
    const layout *faces = space->layout;
    for (size_t s = 0; s < faces->subdomains; s++) {
        double *row = system->row;
        for (size_t f = faces->first[s]; f < faces->first[s + 1]; f++) {
            if (space->column[f] != SIZE_MAX) {
                row[space->column[f]] = weight[f] * (last_of(self, quantity)[f] -
                                                     (quantity == INFLOW ? 0 : flux_term(self, f)));
            }
        }
        for (size_t t = 0; t < space->grid[s].count; t++) {
            vector_add(space->columns[s], x + space->offset[s] + t * space->columns[s],
                       factor * sqrt(time_grid_length(&space->grid[s], t)), row);
        }
    }
}

static void add_all_held(const guess *self, double factor, double *x)
{
    add_held(self, CONCENTRATION, factor, x);
    add_held(self, INFLOW, factor, x + self->problem->unknowns.size);
}

void guess_make(const guess *self, double *x)
{
    memcpy(x, self->departure, self->problem->size * sizeof *x);
    add_all_held(self, 1, x);
}

/* The value at the end of the window, in the block of the subdomain that has face `f`. */
static double end_value(const trace_space *space, const double *block, size_t f)
{
    const size_t s = space->layout->face[f].subdomain;
    return block[(space->grid[s].count - 1) * space->columns[s] + space->column[f]];
}

/* The same in a part of a vector, as a plain concentration; 0 where the face has none. */
static double end_unknown(const trace_space *space, const double *x, const double *weight, size_t f)
{
    const size_t s = space->layout->face[f].subdomain;
    const double scale =
        weight[f] * sqrt(time_grid_length(&space->grid[s], space->grid[s].count - 1));
    return space->column[f] == SIZE_MAX ? 0 : end_value(space, x + space->offset[s], f) / scale;
}

static void take_last(guess *self, const double *x)
{
    const problem *system = self->problem;
    const sweeper *sweeps = system->sweeper;
    const layout *faces = sweeps->layout;
    double *concentration = last_of(self, CONCENTRATION);
    for (size_t f = 0; f < self->faces; f++) {
        last_of(self, FLUX)[f] =
            end_value(&sweeps->faces, sweeps->trace[faces->face[f].subdomain], f);
        concentration[f] =
            end_unknown(&system->unknowns, x, system->weight, f) + flux_term(self, f);
        last_of(self, INFLOW)[f] =
            end_unknown(&sweeps->entering, x + system->unknowns.size, system->inflow_weight, f);
    }
    /* Under Schur the other side may carry the unknown next time. */
    for (size_t f = 0; !system->alpha && f < self->faces; f++) {
        const coupled_face *face = &faces->face[f];
        for (size_t k = 0; system->unknowns.column[f] == SIZE_MAX && k < face->overlaps; k++) {
            const overlap *at = &faces->overlap[face->overlap[k]];
            concentration[f] += overlap_share(faces, at, f) * concentration[overlap_across(at, f)];
        }
    }
}

void guess_advance(guess *self, const double *x)
{
    if (self->extrapolates) {
        memcpy(self->departure, x, self->problem->size * sizeof *x);
        add_all_held(self, -1, self->departure);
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
