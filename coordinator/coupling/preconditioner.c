/* Applies the preconditioner, and decides when the coarse correction pays. */
#include "coupling/preconditioner.h"

#include <math.h>
#include <string.h>

#include "core/pool.h"
#include "iteration/vector.h"

/* With a good coarse space, a sweep cuts the residual by about e to this power. */
static const double GOOD_RATE = 0.8;
/* The forecast may be wrong, so probing may take only this many sweeps more than iterating has,
 * or as many as the last problem needed. */
static const double LEAST_CREDIT = 8;
/* Where the rate is good already, it still saves about this share of the sweeps to go. */
static const double LEAST_SAVING = 0.2;
static const double STAGNANT = 0.9; /* a residual that keeps this share has not moved */

seam_status preconditioner_create(problem *system, bool may_be_coarse, seam_pool *pool,
                                  preconditioner *self, seam_error *error)
{
    *self = (preconditioner){.problem = system,
                             .credit = fmax(LEAST_CREDIT, self->probed),
                             .correction = seam_pool_reserve(pool, system->size, sizeof(double)),
                             .rest = seam_pool_reserve(pool, system->size, sizeof(double))};
    return may_be_coarse ? coarse_create(system, pool, &self->coarse, error)
                         : seam_pool_check(pool, error);
}

void preconditioner_release(preconditioner *self)
{
    coarse_release(self->coarse);
    self->coarse = NULL;
}

void preconditioner_begin(preconditioner *self)
{
    self->calls = self->probes = 0;
    self->skips_neumann = false;
}

/* The sweeps that it is worth spending on the coarse space, if the residual would otherwise go on
 * falling as it has. */
static double worth_of_enriching(const preconditioner *self, residual_progress now)
{
    const size_t sweeps = self->problem->sweeper->sweeps;
    const size_t oldest = self->calls % WATCHED;
    const double rate =
        log(self->past[oldest].norm / now.norm) / (double)(sweeps - self->past[oldest].sweeps);
    const double to_go = rate > 0 ? log(now.excess) / rate : INFINITY;
    const double saving = fmax(to_go - log(now.excess) / GOOD_RATE, LEAST_SAVING * to_go);
    return fmin(saving, (double)sweeps - 2 * (double)self->probes + self->credit);
}

static seam_status adapt(void *context, residual_progress now, bool *changed, seam_error *error)
{
    preconditioner *self = context;
    const sweeper *sweeps = self->problem->sweeper;
    const double norm = now.norm;
    const double worth = self->coarse && self->calls >= WATCHED ? worth_of_enriching(self, now) : 0;
    size_t cost = 0;
    if (worth > 1) {
        SEAM_TRY(coarse_cost(self->coarse, &cost, error));
    }
    *changed = cost > 0 && (double)cost <= worth;
    if (*changed) {
        SEAM_TRY(coarse_enrich(self->coarse, error));
        self->probes += cost;
        self->probed += (double)cost;
        self->calls = 0;
        self->skips_neumann = false;
    }
    /* Neumann-Neumann all but misses the modes in time that only one side has. Where it stagnates,
     * it takes turns with nothing. */
    if (self->calls > 0 && self->coarse && self->problem->to_neumann &&
        norm > STAGNANT * self->past[(self->calls - 1) % WATCHED].norm) {
        self->skips_neumann = !self->skips_neumann;
        *changed = true;
    }
    self->past[self->calls % WATCHED].norm = norm;
    self->past[self->calls++ % WATCHED].sweeps = sweeps->sweeps;
    return SEAM_OK;
}

static seam_status apply(void *context, const double *r, double *z, seam_error *error)
{
    preconditioner *self = context;
    const size_t size = self->problem->size;
    const bool corrected =
        self->coarse && coarse_correct(self->coarse, r, self->correction, self->rest);
    const double *rest = corrected ? self->rest : r;
    if (self->problem->to_neumann && !self->skips_neumann) {
        SEAM_TRY(problem_neumann(self->problem, rest, z, error));
    } else {
        memcpy(z, rest, size * sizeof *z);
    }
    if (corrected) {
        vector_add(size, z, 1, self->correction);
    }
    return SEAM_OK;
}

iteration_preconditioner preconditioner_operations(preconditioner *self)
{
    return (iteration_preconditioner){.context = self, .adapt = adapt, .apply = apply};
}
