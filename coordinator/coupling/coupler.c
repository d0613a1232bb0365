/* Shapes the interface problem for each window, and has the iteration solve it. */
#include "coupling/coupler.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/pool.h"
#include "coupling/balance.h"
#include "coupling/criteria.h"
#include "coupling/guess.h"
#include "coupling/preconditioner.h"
#include "iteration/vector.h"

/* Every sweep passes several times over the directions that are kept. They may hold this many
 * numbers for each cell and step of a window, which keeps that well below the cost of solving. */
static const double KEPT_PER_WORK = 0.25;
static const double FREE_TO_KEEP = 1e5; /* numbers that fit in a cache */
static const double FEWEST_KEPT = 12;
static const double MOST_KEPT = 160;
/* Within one window the directions may fill this many bytes, or grow by this many, before a
 * restart. */
static const double MOST_BYTES = 2e9;
static const double MOST_NEW = 200;
/* For the estimate of memory. */
static const double USUAL_NEW = 12;
static const double OTHER_VECTORS = 9;

/* Where a window takes only a few sweeps, red-black order pays if one colour's slowest subdomain
 * has at most this share of the other's work. */
static const double LOPSIDED = 0.5;

/* Robin parameters may be this many times off the best before the tolerance makes up for it. */
static const double HARMLESS_MISFIT = 10;
static const double TIGHTEST_TOLERANCE = 1e-13;

struct coupler {
    const case_coupling *settings;
    layout *layout;
    subdomain_calls calls;
    seam_pool pool;
    tuning tuning;
    double *best, *alpha; /* [coupled face] Robin parameters; NULL under Schur */
    double *seconds;      /* [subdomain] */
    guess guess;

    /* For one shape of window. */
    seam_pool shape_pool;
    bool current; /* it has been built, and for the present tuning */
    window_shape shape;
    coupler_info info;
    sweeper sweeper;
    problem problem;
    red_black turns;
    balance balance;
    criteria criteria;
    preconditioner preconditioner;
    iteration *iteration;
    double *x; /* [problem.size] */

    /* For one solve. */
    const window_task *task;
    size_t sweeps_reported;
};

/* A subdomain that is alone gets any condition that it offers, on no faces. */
unsigned coupler_conditions(const coupler *self)
{
    if (self->layout->subdomains == 1) {
        return self->layout->part[0].description->abilities & SEAM_CAN_ROBIN ? SEAM_CAN_ROBIN
                                                                             : SEAM_CAN_DIRICHLET;
    }
    if (self->settings->method == METHOD_SCHWARZ) {
        return SEAM_CAN_ROBIN;
    }
    return SEAM_CAN_DIRICHLET | (self->settings->neumann_neumann ? SEAM_CAN_NEUMANN : 0);
}

static seam_status allocate(coupler *self, seam_error *error)
{
    if (coupler_conditions(self) == SEAM_CAN_ROBIN) {
        self->best = SEAM_NEW(&self->pool, double, self->layout->faces);
        self->alpha = SEAM_NEW(&self->pool, double, self->layout->faces);
    }
    self->seconds = SEAM_NEW(&self->pool, double, self->layout->subdomains);
    SEAM_TRY(tuning_create(self->layout, self->settings->solver != SOLVER_JACOBI, &self->pool,
                           &self->tuning, error));
    return guess_create(self->layout, &self->pool, &self->guess, error);
}

seam_status coupler_create(layout *faces, const case_coupling *settings, subdomain_calls calls,
                           coupler **created, seam_error *error)
{
    coupler *self = malloc(sizeof *self);
    if (!self) {
        return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
    }
    *self = (coupler){.settings = settings, .layout = faces, .calls = calls};
    const seam_status status = allocate(self, error);
    if (status != SEAM_OK) {
        coupler_destroy(&self);
    }
    *created = self;
    return status;
}

static void drop_shape(coupler *self)
{
    self->current = false;
    preconditioner_release(&self->preconditioner);
    sweeper_release(&self->sweeper);
    seam_pool_release(&self->shape_pool);
}

void coupler_destroy(coupler **self)
{
    if (*self) {
        drop_shape(*self);
        seam_pool_release(&(*self)->pool);
        free(*self);
        *self = NULL;
    }
}

seam_status coupler_tune(coupler *self, const window_outline *window, seam_error *error)
{
    if (!tuning_set(&self->tuning, window)) {
        return SEAM_OK;
    }
    self->current = false;
    if (!self->alpha) {
        return SEAM_OK;
    }
    SEAM_TRY(tuning_robin(&self->tuning, (const double[2]){0}, self->best, error));
    if (self->settings->robin[0] > 0) {
        return tuning_robin(&self->tuning, self->settings->robin, self->alpha, error);
    }
    memcpy(self->alpha, self->best, self->layout->faces * sizeof *self->alpha);
    return SEAM_OK;
}

const double *coupler_robin(const coupler *self)
{
    return self->alpha;
}

void coupler_detune(coupler *self, const double factor[2])
{
    const layout *faces = self->layout;
    for (size_t f = 0; f < faces->faces; f++) {
        const bool later = faces->overlap[faces->face[f].overlap[0]].face[0] != f;
        self->alpha[f] = self->best[f] * factor[later];
    }
    self->current = false;
}

static bool same_grids(const time_grid *a, const time_grid *b, size_t count)
{
    for (size_t s = 0; s < count; s++) {
        if (!time_grid_same(&a[s], &b[s])) {
            return false;
        }
    }
    return true;
}

static const time_grid *copy_grids(const time_grid *grid, size_t count, seam_pool *pool)
{
    time_grid *copy = seam_pool_copy(pool, grid, count * sizeof *grid);
    for (size_t s = 0; copy && s < count; s++) {
        copy[s].tick = seam_pool_copy(pool, grid[s].tick, (grid[s].count + 1) * sizeof(uint64_t));
    }
    return copy;
}

iteration_method coupler_method(const coupler *self)
{
    switch (self->info.solver) {
    case SOLVER_JACOBI:
        return ITERATE_JACOBI;
    case SOLVER_ANDERSON:
        return ITERATE_ANDERSON;
    default:
        return ITERATE_GCR;
    }
}

static residual_size measure(void *listener, const double *x, const double *r, bool swept)
{
    coupler *self = listener;
    residual_size size =
        criteria_measure(&self->criteria, x, r, swept ? balance_missing(&self->balance) : NULL);
    if (self->task->last_resort > 0) {
        size.lenient =
            fmin(size.lenient, size.relative * self->task->tolerance / self->task->last_resort);
    }
    while (self->task->swept && self->sweeps_reported < self->sweeper.sweeps) {
        self->task->swept(self->task->listener, ++self->sweeps_reported, size.relative);
    }
    return size;
}

static void weigh(void *listener, double *importance)
{
    coupler *self = listener;
    criteria_weigh(&self->criteria, importance);
}

/* Jacobi is there for comparison, so it stays as published. The coarse correction probes with
 * homogeneous solves, for which differences are no substitute in a nonlinear subdomain. */
static bool takes_coarse_correction(const coupler *self)
{
    bool possible = self->info.solver != SOLVER_JACOBI;
    for (size_t s = 0; s < self->layout->subdomains; s++) {
        const unsigned abilities = self->layout->part[s].description->abilities;
        possible &= abilities & SEAM_CAN_HOMOGENEOUS || !self->shape.nonlinear;
    }
    return possible;
}

/* How many directions GCR may hold, and keep from one window to the next. */
static void limit_directions(const coupler *self, iteration_options *options)
{
    const double numbers = fmax((double)self->problem.size, 1);
    double work = 0;
    for (size_t s = 0; s < self->layout->subdomains; s++) {
        work += sweeper_work(&self->sweeper, s);
    }
    const double affordable = fmax(KEPT_PER_WORK * work, FREE_TO_KEEP) / numbers;
    const double fitting = fmax(MOST_BYTES / (2 * sizeof(double) * numbers), FEWEST_KEPT);
    if (self->settings->reuse && self->shape.recurs && options->method == ITERATE_GCR) {
        options->keep = (size_t)fmin(fmin(fmax(affordable, FEWEST_KEPT), MOST_KEPT), fitting / 2);
    }
    options->room = (size_t)fmin(1.5 * (double)options->keep + MOST_NEW, fitting);
}

static seam_status choose_order(coupler *self, seam_error *error)
{
    SEAM_TRY(red_black_create(self->layout, &self->shape_pool, &self->turns, error));
    double slowest[COLOURS] = {0};
    for (size_t s = 0; s < self->layout->subdomains; s++) {
        double *own = &slowest[self->turns.has[BLACK][s]];
        *own = fmax(*own, sweeper_work(&self->sweeper, s));
    }
    const bool lopsided = fmin(slowest[0], slowest[1]) <= LOPSIDED * fmax(slowest[0], slowest[1]);
    self->problem.turns =
        self->turns.pays && (self->shape.many_sweeps || lopsided) ? &self->turns : NULL;
    return SEAM_OK;
}

static seam_status build_iteration(coupler *self, seam_error *error)
{
    const coupling_solver usual = self->shape.nonlinear ? SOLVER_ANDERSON : SOLVER_GMRES;
    self->info.solver = self->settings->solver == SOLVER_AUTO ? usual : self->settings->solver;
    preconditioner *inverse = &self->preconditioner;
    SEAM_TRY(preconditioner_create(&self->problem, takes_coarse_correction(self), &self->shape_pool,
                                   inverse, error));
    iteration_options options = {.method = coupler_method(self),
                                 .preconditioner = preconditioner_operations(inverse),
                                 .listener = self,
                                 .measure = measure,
                                 .weigh = weigh};
    limit_directions(self, &options);
    const double directions =
        options.method == ITERATE_JACOBI ? 0 : 1.5 * (double)options.keep + USUAL_NEW;
    self->info.unknowns = self->problem.size;
    self->info.memory = sizeof(double) * (double)self->problem.size *
                        (2 * directions + PREDICTOR_DEPTH + OTHER_VECTORS);
    SEAM_TRY(self->alpha && options.method != ITERATE_JACOBI ? choose_order(self, error) : SEAM_OK);
    const iteration_operator system = problem_operator(&self->problem);
    return iteration_create(&system, &options, &self->shape_pool, &self->iteration, error);
}

static seam_status build(coupler *self, seam_pool *scratch, seam_error *error)
{
    seam_pool *pool = &self->shape_pool;
    SEAM_TRY(sweeper_create(self->calls, self->layout, self->shape.steps, self->shape.slots,
                            self->seconds, pool, &self->sweeper, error));
    self->sweeper.preview_cost = self->shape.preview_cost;
    SEAM_TRY(problem_begin(&self->sweeper, &self->tuning, pool, scratch, &self->problem, error));
    SEAM_TRY(self->alpha ? schwarz_define(&self->problem, self->alpha, scratch, error)
                         : schur_define(&self->problem, coupler_conditions(self) & SEAM_CAN_NEUMANN,
                                        scratch, error));
    SEAM_TRY(criteria_create(&self->problem, pool, &self->criteria, error));
    SEAM_TRY(balance_create(&self->sweeper, self->tuning.window, self->criteria.claim, pool,
                            &self->balance, error));
    self->x = SEAM_NEW(pool, double, self->problem.size);
    SEAM_TRY(guess_shape(&self->guess, &self->problem, self->settings->reuse, pool, error));
    return build_iteration(self, error);
}

seam_status coupler_shape(coupler *self, const window_shape *planned, seam_error *error)
{
    const size_t count = self->layout->subdomains;
    if (self->current && planned->nonlinear == self->shape.nonlinear &&
        same_grids(planned->steps, self->shape.steps, count) &&
        same_grids(planned->slots, self->shape.slots, count)) {
        return SEAM_OK;
    }
    drop_shape(self);
    self->shape = *planned;
    self->shape.steps = copy_grids(planned->steps, count, &self->shape_pool);
    self->shape.slots = copy_grids(planned->slots, count, &self->shape_pool);
    if (planned->preview_cost) {
        self->shape.preview_cost =
            seam_pool_copy(&self->shape_pool, planned->preview_cost, count * sizeof(double));
    }
    SEAM_TRY(seam_pool_check(&self->shape_pool, error));
    seam_pool scratch = {0};
    const seam_status status = build(self, &scratch, error);
    seam_pool_release(&scratch);
    self->current = status == SEAM_OK;
    return status;
}

coupler_info coupler_describe(const coupler *self)
{
    return self->info;
}

/* A Robin parameter far from the optimum hides the jump in the flux, or in the concentration, by
 * about their ratio. The tolerance makes up for that. */
static double tighten(const coupler *self, double tolerance)
{
    double misfit = 0;
    for (size_t f = 0; self->alpha && f < self->layout->faces; f++) {
        misfit = fmax(misfit, fmax(self->alpha[f] / self->best[f], self->best[f] / self->alpha[f]));
    }
    return misfit > HARMLESS_MISFIT
               ? fmax(tolerance * HARMLESS_MISFIT / misfit, fmin(tolerance, TIGHTEST_TOLERANCE))
               : tolerance;
}

seam_status coupler_solve(coupler *self, const window_task *task, window_outcome *outcome,
                          seam_error *error)
{
    self->task = task;
    self->sweeps_reported = 0;
    self->problem.measure = task->measure;
    sweeper_open(&self->sweeper, task->window, task->outputs);
    const size_t most =
        task->most_iterations ? task->most_iterations : self->settings->max_iterations;
    guess_make(&self->guess, self->x);
    *outcome = (window_outcome){.tolerance = tighten(self, task->tolerance)};
    self->criteria.tolerance = outcome->tolerance;
    self->criteria.resolution = task->resolution;
    preconditioner_begin(&self->preconditioner);
    const seam_status status = iteration_solve(self->iteration, outcome->tolerance, most, self->x,
                                               &outcome->iteration, error);
    outcome->sweeps = self->sweeper.sweeps;
    outcome->culprit = self->sweeper.culprit;
    return status;
}

double coupler_count(coupler *self, double fraction, double *crossed)
{
    return balance_count(&self->balance, fraction, crossed);
}

mass_corrections coupler_corrections(const coupler *self)
{
    const balance *books = &self->balance;
    return (mass_corrections){
        books->correction, books->returned, {books->bounds, books->repairs ? 2 : 0}};
}

void coupler_accept(coupler *self)
{
    if (self->alpha) { /* a Jacobi step is free, and leaves less noise to extrapolate */
        vector_add(self->problem.size, self->x, 1, iteration_residual(self->iteration));
    }
    guess_advance(&self->guess, self->x);
}

void coupler_reject(coupler *self)
{
    guess_retry(&self->guess);
}

const double *coupler_seconds(const coupler *self)
{
    return self->seconds;
}

seam_array coupler_save(const coupler *self)
{
    return guess_save(&self->guess);
}

void coupler_restore(coupler *self, seam_array saved)
{
    guess_restore(&self->guess, saved);
}

problem *coupler_problem(coupler *self)
{
    self->problem.turns = NULL;
    return &self->problem;
}
