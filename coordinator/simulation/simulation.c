/* Making a simulation ready for its first window, or for the one after a checkpoint. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "simulation/state.h"

/* Every sweep passes several times over the directions that are kept. They may hold this many
 * numbers for each cell and step of a window, which keeps that well below the cost of solving. */
static const double KEPT_PER_WORK = 0.25;
static const double FREE_TO_KEEP = 1e5; /* numbers that fit in a cache */
static const double FEWEST_KEPT = 12;
static const double MOST_KEPT = 160;
/* Within one window the directions may fill this many bytes before the iteration restarts. */
static const double MOST_BYTES = 2e9;
static const double ANDERSON_DEPTH = 30; /* old secants mislead a nonlinear iteration */

static const double HARMLESS_MISFIT = 10;
static const double HARMLESS_JOLT = 10; /* tolerances, in the worst cell */
static const double TIGHTEST_TOLERANCE = 1e-13;

static tuning tuning_of(simulation *self)
{
    return (tuning){.layout = &self->layout, .window = self->length, .steps = self->steps};
}

/* A subdomain that is alone gets any condition that it offers, on no faces. */
static unsigned conditions_of(const simulation *self)
{
    const case_coupling *coupling = &self->config->coupling;
    if (self->info.subdomains == 1) {
        return self->layout.part[0].description->abilities & SEAM_CAN_ROBIN ? SEAM_CAN_ROBIN
                                                                            : SEAM_CAN_DIRICHLET;
    }
    if (coupling->method == METHOD_SCHWARZ) {
        return SEAM_CAN_ROBIN;
    }
    return SEAM_CAN_DIRICHLET | (coupling->neumann_neumann ? SEAM_CAN_NEUMANN : 0);
}

seam_status simulation_couple(simulation *self, seam_error *error)
{
    const layout *faces = &self->layout;
    double *index = SEAM_NEW(&self->pool, double, faces->faces);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t f = 0; f < faces->faces; f++) {
        index[f] = (double)faces->face[f].index;
    }
    for (size_t s = 0; s < faces->subdomains; s++) {
        const size_t first = faces->first[s];
        const seam_message request = {.type = SEAM_COUPLE,
                                      .couple = {.faces = faces->first[s + 1] - first,
                                                 .face = index + first,
                                                 .conditions = conditions_of(self),
                                                 .alpha = self->alpha ? self->alpha + first : NULL,
                                                 .windows = self->info.windows,
                                                 .length = self->length,
                                                 .steps = self->steps[s]}};
        SEAM_TRY(team_send(self->team, s, &request, error));
    }
    seam_message *reply = NULL;
    SEAM_TRY(simulation_gather(self, &self->pool, &reply, error));
    for (size_t s = 0; s < faces->subdomains; s++) {
        self->info.subdomain[s].plan = reply[s].ready;
        simulation_warn(self, reply[s].ready.warning);
    }
    return SEAM_OK;
}

seam_status simulation_define(simulation *self, seam_pool *pool, problem *defined,
                              seam_error *error)
{
    const tuning scales = tuning_of(self);
    SEAM_TRY(problem_begin(&self->sweeper, &scales, pool, defined, error));
    return self->alpha ? schwarz_define(defined, self->alpha, error)
                       : schur_define(defined, conditions_of(self) & SEAM_CAN_NEUMANN, error);
}

iteration_method simulation_method(const simulation *self)
{
    switch (self->info.solver) {
    case SOLVER_JACOBI:
        return ITERATE_JACOBI;
    case SOLVER_ANDERSON:
        return ITERATE_ANDERSON;
    default:
        return ITERATE_GMRES;
    }
}

/* A Robin parameter far from the optimum hides the jump in the flux, or in the concentration, by
 * about their ratio. The tolerance makes up for that. */
static seam_status choose_robin(simulation *self, seam_error *error)
{
    const double *given = self->config->coupling.robin;
    const tuning scales = tuning_of(self);
    double *best = SEAM_NEW(&self->pool, double, self->layout.faces);
    self->alpha = given[0] > 0 ? SEAM_NEW(&self->pool, double, self->layout.faces) : best;
    SEAM_TRY(seam_pool_check(&self->pool, error));
    SEAM_TRY(tuning_robin(&scales, (const double[2]){0}, best, error));
    if (given[0] > 0) {
        SEAM_TRY(tuning_robin(&scales, given, self->alpha, error));
        double misfit = HARMLESS_MISFIT;
        for (size_t f = 0; f < self->layout.faces; f++) {
            misfit = fmax(misfit, fmax(self->alpha[f] / best[f], best[f] / self->alpha[f]));
        }
        self->tolerance = fmax(self->tolerance * HARMLESS_MISFIT / misfit,
                               fmin(self->tolerance, TIGHTEST_TOLERANCE));
    }
    return SEAM_OK;
}

static seam_status prepare_sweeps(simulation *self, seam_error *error)
{
    const size_t count = self->info.subdomains;
    time_grid *steps = SEAM_NEW(&self->pool, time_grid, count);
    time_grid *slots = SEAM_NEW(&self->pool, time_grid, count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t s = 0; s < count; s++) {
        const seam_plan *plan = &self->info.subdomain[s].plan;
        seam_status status =
            time_grid_create(plan->steps, plan->ticks, 1, &self->pool, &steps[s], error);
        if (status == SEAM_OK) {
            status = time_grid_create(plan->steps, plan->ticks, plan->slots ? plan->slots : 1,
                                      &self->pool, &slots[s], error);
        }
        simulation_explain(self, s, status, error);
        SEAM_TRY(status);
        self->info.subdomain[s].grid = steps[s];
    }
    SEAM_TRY(sweeper_create(self->team, &self->layout, steps, slots, &self->pool, &self->sweeper,
                            error));
    return balance_create(&self->sweeper, self->length, &self->pool, &self->balance, error);
}

/* Where diffusion is fast against the window, a small residual can still stand for much mass. */
static double unseen(void *self)
{
    return balance_jolt(&((simulation *)self)->balance) / HARMLESS_JOLT;
}

static seam_status prepare_iteration(simulation *self, seam_error *error)
{
    const case_coupling *coupling = &self->config->coupling;
    const size_t size = self->problem.size;
    const double numbers = fmax((double)size, 1);
    double work = 0;
    for (size_t s = 0; s < self->info.subdomains; s++) {
        const subdomain_info *part = &self->info.subdomain[s];
        work += (double)part->description.subdomain.cells * (double)part->grid.count;
    }
    const double affordable = fmax(KEPT_PER_WORK * work, FREE_TO_KEEP) / numbers;
    const double fitting = fmax(MOST_BYTES / (2 * sizeof(double) * numbers), FEWEST_KEPT);
    const bool reuse = coupling->reuse && !self->nonlinear && self->info.windows > 1;
    const double keep =
        reuse ? fmin(fmin(fmax(affordable, FEWEST_KEPT), MOST_KEPT), fitting / 2) : 0;
    const double room = self->nonlinear ? ANDERSON_DEPTH : 1.5 * keep + 200;
    const iteration_options options = {.method = simulation_method(self),
                                       .tolerance = self->tolerance,
                                       .max_iterations = coupling->max_iterations,
                                       .room = (size_t)fmin(room, fitting),
                                       .keep = (size_t)keep,
                                       .listener = self,
                                       .progress = simulation_progress,
                                       .unseen = unseen};
    const iteration_operator system = problem_operator(&self->problem);
    SEAM_TRY(iteration_create(&system, &options, &self->pool, &self->iteration, error));
    self->guess = SEAM_NEW(&self->pool, double, size);
    self->held = SEAM_NEW(&self->pool, double, size);
    SEAM_TRY(predictor_create(size, &self->pool, &self->predictor, error));

    const double usual_directions = options.method == ITERATE_JACOBI ? 0 : 1.5 * keep + 12;
    self->info.unknowns = size;
    self->info.memory = sizeof(double) * numbers * (2 * usual_directions + PREDICTOR_DEPTH + 9);
    return SEAM_OK;
}

static seam_status prepare(simulation *self, seam_error *error)
{
    self->info.subdomain = SEAM_NEW(&self->pool, subdomain_info, self->info.subdomains);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    SEAM_TRY(simulation_launch(self, error));
    SEAM_TRY(simulation_arrange(self, error));
    self->tolerance = self->config->coupling.tolerance;
    if (conditions_of(self) == SEAM_CAN_ROBIN) {
        SEAM_TRY(choose_robin(self, error));
    }
    SEAM_TRY(simulation_couple(self, error));
    SEAM_TRY(prepare_sweeps(self, error));
    SEAM_TRY(simulation_define(self, &self->pool, &self->problem, error));
    return prepare_iteration(self, error);
}

seam_status simulation_create(const case_file *config, const simulation_options *options,
                              simulation **created, seam_error *error)
{
    simulation *self = malloc(sizeof *self);
    if (!self) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    *self = (simulation){.config = config,
                         .options = *options,
                         .info = {.subdomains = config->subdomains, .can_checkpoint = true}};
    const seam_status status = prepare(self, error);
    if (status != SEAM_OK) {
        simulation_destroy(&self);
    }
    *created = self;
    return status;
}

void simulation_destroy(simulation **self)
{
    if (*self) {
        team_destroy(&(*self)->team);
        sweeper_release(&(*self)->sweeper);
        seam_pool_release(&(*self)->window_pool);
        seam_pool_release(&(*self)->pool);
        free(*self);
        *self = NULL;
    }
}

const simulation_info *simulation_describe(const simulation *self)
{
    return &self->info;
}

bool simulation_lost_contact(const simulation *self)
{
    return team_lost_contact(self->team);
}

seam_array simulation_traces(const simulation *self)
{
    return (seam_array){self->guess, self->problem.size};
}

seam_status simulation_restore(simulation *self, size_t window, const seam_bytes *checkpoint,
                               seam_array traces, seam_error *error)
{
    for (size_t s = 0; s < self->info.subdomains; s++) {
        const seam_message request = {.type = SEAM_RESTORE, .restore = {window, checkpoint[s]}};
        SEAM_TRY(team_send(self->team, s, &request, error));
    }
    seam_message *reply = NULL;
    SEAM_TRY(simulation_gather(self, &self->window_pool, &reply, error));
    /* The traces are only a first guess, so those of another shape are no loss. */
    if (traces.count > 0 && traces.count == self->problem.size) {
        memcpy(self->guess, traces.at, traces.count * sizeof *traces.at);
    }
    self->info.window = window;
    return SEAM_OK;
}
