/* Measures the subdomains' responses to the coarse functions. */
#include "coupling/coarse/response.h"

#include <math.h>
#include <string.h>

#include "core/pool.h"
#include "interface/list.h"
#include "iteration/vector.h"

seam_status responses_create(problem *system, const coarse_basis *basis, responses *self,
                             seam_error *error)
{
    *self = (responses){
        .problem = system,
        .basis = basis,
        .subdomain = SEAM_NEW(basis->pool, response_list, system->sweeper->layout->subdomains)};
    return seam_pool_check(basis->pool, error);
}

static const trace_space *given_space(const sweeper *sweeps, size_t part)
{
    return part == ADVECTIVE ? &sweeps->entering : &sweeps->faces;
}

static seam_status list_function(responses *self, size_t index, size_t s, seam_error *error)
{
    const problem *system = self->problem;
    const basis_function *function = &self->basis->function[index];
    const route *way = transfer_route(
        function->part == ADVECTIVE ? system->to_inflow : system->to_data, s, function->subdomain);
    if (!way) {
        return SEAM_OK;
    }
    seam_pool *pool = self->basis->pool;
    const size_t columns = given_space(system->sweeper, function->part)->columns[s];
    double *given = SEAM_NEW(pool, double, columns);
    SEAM_TRY(seam_pool_check(pool, error));
    route_add(way, function->shape, given);
    if (vector_norm(columns, given) > 0) {
        response_list *list = &self->subdomain[s];
        list->item = list_grow(pool, list->item, list->count, sizeof *list->item);
        SEAM_TRY(seam_pool_check(pool, error));
        list->item[list->count++] = (response){.function = index, .given = given};
    }
    return SEAM_OK;
}

static size_t sweeps_needed(const responses *self)
{
    const sweeper *sweeps = self->problem->sweeper;
    size_t most = 0;
    for (size_t s = 0; s < sweeps->layout->subdomains; s++) {
        const response_list *list = &self->subdomain[s];
        const size_t own = (list->count - list->known) * stages_of(&sweeps->faces.grid[s]);
        most = own > most ? own : most;
    }
    return most;
}

seam_status responses_list(responses *self, size_t *sweeps, seam_error *error)
{
    for (; self->listed < self->basis->count; self->listed++) {
        for (size_t s = 0; s < self->problem->sweeper->layout->subdomains; s++) {
            SEAM_TRY(list_function(self, self->listed, s, error));
        }
    }
    *sweeps = sweeps_needed(self);
    return SEAM_OK;
}

/* What a subdomain answers in that round of probing, or NULL once it has finished. */
static response *probed_in(const responses *self, size_t s, size_t round, size_t *stage)
{
    const response_list *list = &self->subdomain[s];
    const size_t stages = stages_of(&self->problem->sweeper->faces.grid[s]);
    const size_t index = list->known + round / stages;
    *stage = round % stages;
    return index < list->count ? &list->item[index] : NULL;
}

static void set_probes(responses *self, size_t round)
{
    sweeper *sweeps = self->problem->sweeper;
    memset(sweeps->data, 0, sweeps->faces.size * sizeof *sweeps->data);
    memset(sweeps->inflow, 0, sweeps->entering.size * sizeof *sweeps->inflow);
    for (size_t s = 0; s < sweeps->layout->subdomains; s++) {
        size_t stage = 0;
        const response *probe = probed_in(self, s, round, &stage);
        if (probe) {
            const size_t part = self->basis->function[probe->function].part;
            const trace_space *space = given_space(sweeps, part);
            double *block = (part == ADVECTIVE ? sweeps->inflow : sweeps->data) + space->offset[s];
            for (size_t t = stage; t < space->grid[s].count; t += stages_of(&space->grid[s])) {
                memcpy(block + t * space->columns[s], probe->given,
                       space->columns[s] * sizeof *block);
            }
        }
    }
}

static seam_status take_answers(responses *self, size_t round, seam_error *error)
{
    const sweeper *sweeps = self->problem->sweeper;
    seam_pool *pool = self->basis->pool;
    for (size_t s = 0; s < sweeps->layout->subdomains; s++) {
        size_t stage = 0;
        response *probe = probed_in(self, s, round, &stage);
        if (probe) {
            probe->answer[DIFFUSIVE][stage] = seam_pool_copy(
                pool, sweeps->trace[s], trace_block_size(&sweeps->faces, s) * sizeof(double));
            probe->answer[ADVECTIVE][stage] = seam_pool_copy(
                pool, sweeps->outflow[s], trace_block_size(&sweeps->leaving, s) * sizeof(double));
        }
    }
    return seam_pool_check(pool, error);
}

seam_status responses_probe(responses *self, seam_error *error)
{
    problem *system = self->problem;
    const sweep_order order = {.condition = system->condition,
                               .homogeneous = true,
                               .boost = isnormal(system->level) ? system->level : 1};
    const size_t rounds = sweeps_needed(self);
    for (size_t round = 0; round < rounds; round++) {
        set_probes(self, round);
        SEAM_TRY(sweeper_run(system->sweeper, order, error));
        SEAM_TRY(take_answers(self, round, error));
    }
    for (size_t s = 0; s < system->sweeper->layout->subdomains; s++) {
        self->subdomain[s].known = self->subdomain[s].count;
    }
    return SEAM_OK;
}

void response_superpose(const time_grid *grid, const double *input,
                        double *const answer[MOST_STAGES], size_t size, double *sum)
{
    const size_t stages = stages_of(grid);
    const size_t stride = size / (grid->count / stages);
    for (size_t row = 0; row < grid->count; row++) {
        const double rise = input[row] - (row < stages ? 0 : input[row - stages]);
        const size_t delay = row / stages * stride;
        if (rise != 0) {
            vector_add(size - delay, sum + delay, rise, answer[row % stages]);
        }
    }
}
