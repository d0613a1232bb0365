/* Solves a stage with stores by Newton's method. */
#include "transport/unsplit/store_stage.h"

#include <math.h>
#include <string.h>

/* Of a cell's concentration, or of FAINT times the largest. It is far below any tolerance of the
 * coupling, which needs a solve to depend smoothly on its data. */
static const double TOLERANCE = 1e-9;
static const double FAINT = 1e-6;
/* A sharp front gains about one cell in an iteration, and given steps may move it far. */
enum { MOST_ITERATIONS = 500 };
/* A factor serves while every slope is this near its own. An iteration then gains a digit. */
static const double NEAR = 0.1;
/* A cell is held when its mass changes this many times as fast as its concentration, relatively.
 * A tangent that steep would lose as many digits of the mass. */
static const double HELD = 1e4;

typedef struct {
    const cell_graph *whole;
    cell_graph graph; /* the linear medium: no decay, and a factor's capacity and fixed cells */
    stage_method linear;
    inventory *stores;
    /* Each is [cell]. */
    double *mass;   /* of the latest iterate, in the first compartment */
    double *c;      /* in equilibrium with that */
    double *slope;  /* there; infinite to hold the cell */
    double *known;  /* for the linear stage */
    double *source; /* likewise */
    double *aside;  /* mass that a held cell gains, and the linear stage is not told of */
    double *fixed;  /* by the list of fixed cells, as is the next */
    double *supplied;
    bool *solid; /* held, at the start of the window */
} store_stage;

typedef struct {
    stage_method linear;
    void *factor;
    bool current; /* it is that of all that follows */
    double step;
    seam_condition *condition; /* [boundary face] */
    double *alpha;             /* [boundary face] */
    double *slope;             /* [cell] */
    double *capacity;          /* [cell] */
    size_t fixed;
    size_t *fixed_cell; /* the case's own, and then those that a solid holds */
    seam_pool pool;
} store_factor;

static seam_status plan(void *context, const stage_problem *problem, stage_plan *planned,
                        seam_error *error)
{
    const store_stage *self = context;
    SEAM_TRY(self->linear.operations->plan(self->linear.self, problem, planned, error));
    planned->factor_memory += 3 * (double)sizeof(double) * (double)self->graph.cells;
    return SEAM_OK;
}

static void discard(void **held)
{
    store_factor *factor = *held;
    if (factor) {
        factor->linear.operations->discard(&factor->factor);
        seam_pool pool = factor->pool;
        seam_pool_release(&pool);
        *held = NULL;
    }
}

static store_factor *make_factor(const store_stage *self, seam_pool *pool)
{
    const cell_graph *graph = self->whole;
    store_factor *factor = SEAM_NEW(pool, store_factor, 1);
    const store_factor made = {.linear = self->linear,
                               .condition = SEAM_NEW(pool, seam_condition, graph->boundary_faces),
                               .alpha = SEAM_NEW(pool, double, graph->boundary_faces),
                               .slope = SEAM_NEW(pool, double, graph->cells),
                               .capacity = SEAM_NEW(pool, double, graph->cells),
                               .fixed_cell = SEAM_NEW(pool, size_t, graph->cells)};
    if (pool->failed) {
        return NULL;
    }
    *factor = made;
    factor->pool = *pool;
    return factor;
}

static seam_status factorise(void *context, const stage_problem *problem, void **held,
                             seam_error *error)
{
    const store_stage *self = context;
    const size_t faces = self->whole->boundary_faces;
    seam_pool pool = {0};
    store_factor *factor = *held = *held ? *held : make_factor(self, &pool);
    if (!factor) {
        const seam_status status = seam_pool_check(&pool, error);
        seam_pool_release(&pool);
        return status;
    }
    factor->current = false;
    factor->step = problem->step;
    memcpy(factor->condition, problem->condition, faces * sizeof *factor->condition);
    memcpy(factor->alpha, problem->alpha, faces * sizeof *factor->alpha);
    return SEAM_OK;
}

/* What decay multiplies a mass by in a stage's equation. */
static double burden(const double *decay, size_t cell, double step)
{
    return 1 + (decay ? decay[cell] * step : 0);
}

/* In a stage, a zone passes this share of all that it has to clean water. It takes up mass as a
 * capacity of this share of its own, times its burden. */
static double contact(const immobile_zone *zone, size_t cell, double step)
{
    const double exchanged = step * zone->exchange[cell];
    return exchanged > 0
               ? exchanged / (zone->capacity[cell] * burden(zone->decay, cell, step) + exchanged)
               : 0;
}

static double zone_supply(const inventory *stores, size_t z, size_t cell, double step)
{
    const size_t at = (1 + z) * stores->storage->cells + cell;
    return stores->known[at] + step * stores->gained[at];
}

/* The slope that the linear stage is given. */
static double tangent(const store_stage *self, const store_factor *factor, size_t cell)
{
    return isinf(factor->slope[cell]) ? self->whole->capacity[cell] : factor->slope[cell];
}

static bool serves(const store_stage *self, const store_factor *factor)
{
    bool near = factor->current;
    for (size_t cell = 0; near && cell < self->whole->cells; cell++) {
        const double wanted = self->slope[cell];
        const double own = factor->slope[cell];
        near = wanted == own || fabs(wanted - own) < NEAR * fmin(wanted, own);
    }
    return near;
}

static void lay_out(const store_stage *self, store_factor *factor)
{
    const cell_graph *whole = self->whole;
    const storage *held = self->stores->storage;
    const double step = factor->step;
    for (factor->fixed = 0; factor->fixed < whole->fixed; factor->fixed++) {
        factor->fixed_cell[factor->fixed] = whole->fixed_cell[factor->fixed];
    }
    for (size_t cell = 0; cell < whole->cells; cell++) {
        factor->slope[cell] = self->slope[cell];
        factor->capacity[cell] = burden(whole->decay, cell, step) * tangent(self, factor, cell);
        for (const immobile_zone *zone = held->zone; zone < held->zone + held->zones; zone++) {
            factor->capacity[cell] +=
                contact(zone, cell, step) * zone->capacity[cell] * burden(zone->decay, cell, step);
        }
        if (isinf(self->slope[cell])) {
            factor->fixed_cell[factor->fixed++] = cell;
        }
    }
}

/* Makes the linear medium the factor's, and both near enough to the slopes. */
static seam_status fit(store_stage *self, store_factor *factor, seam_error *error)
{
    const bool good = serves(self, factor);
    if (!good) {
        lay_out(self, factor);
    }
    self->graph.capacity = factor->capacity;
    self->graph.fixed = factor->fixed;
    self->graph.fixed_cell = factor->fixed_cell;
    if (!good) {
        const stage_problem problem = {factor->step, factor->condition, factor->alpha};
        factor->current = false;
        SEAM_TRY(self->linear.operations->factorise(self->linear.self, &problem, &factor->factor,
                                                    error));
        factor->current = true;
    }
    return SEAM_OK;
}

/* Sets `c` and `slope` from `mass`. */
static void find_tangents(const store_stage *self, bool nonlinear)
{
    const inventory *stores = self->stores;
    for (size_t cell = 0; cell < self->whole->cells; cell++) {
        const double capacity = self->whole->capacity[cell];
        const double mass = self->mass[cell];
        equilibrium found = {capacity > 0 ? mass / capacity : 0, capacity};
        if (nonlinear && capacity > 0) {
            found = storage_balance(stores->storage, cell, mass, stores->isotopes[cell]);
            found.slope = found.slope * fabs(found.c) > HELD * fabs(mass) ? INFINITY : found.slope;
        } else if (self->solid[cell]) {
            found = (equilibrium){0, INFINITY};
        }
        self->c[cell] = found.c;
        self->slope[cell] = found.slope;
    }
}

static void load_linear(const store_stage *self, const store_factor *factor,
                        const stage_fields *stage)
{
    const cell_graph *whole = self->whole;
    const inventory *stores = self->stores;
    const double step = factor->step;
    for (size_t cell = 0; cell < whole->cells; cell++) {
        const double intercept = self->mass[cell] - tangent(self, factor, cell) * self->c[cell];
        double mass = whole->capacity[cell] * stage->known[cell] + stores->known[cell] -
                      burden(whole->decay, cell, step) * intercept;
        for (size_t z = 0; z < stores->storage->zones; z++) {
            mass +=
                contact(&stores->storage->zone[z], cell, step) * zone_supply(stores, z, cell, step);
        }
        self->known[cell] = whole->capacity[cell] > 0 ? mass / factor->capacity[cell] : 0;
        self->source[cell] = stage->fields.source ? stage->fields.source[cell] : 0;
    }
    /* A solid may gain so much more than its water holds that round-off would swamp that. */
    for (size_t i = whole->fixed; i < factor->fixed; i++) {
        const size_t cell = factor->fixed_cell[i];
        self->aside[cell] = factor->capacity[cell] * (self->known[cell] - self->c[cell]) +
                            step * self->source[cell];
        self->known[cell] = self->c[cell];
        self->source[cell] = 0;
    }
    for (size_t i = 0; i < factor->fixed; i++) {
        self->fixed[i] = i >= whole->fixed ? self->c[factor->fixed_cell[i]]
                         : stage->fixed    ? stage->fixed[i]
                                           : 0;
    }
}

/* Moves the masses along their tangents, to the linear stage's answer. */
static void move(const store_stage *self, const store_factor *factor, const double *c)
{
    const cell_graph *whole = self->whole;
    for (size_t cell = 0; cell < whole->cells; cell++) {
        const double slope = tangent(self, factor, cell);
        self->mass[cell] = (self->mass[cell] - slope * self->c[cell]) + slope * c[cell];
    }
    for (size_t i = whole->fixed; i < factor->fixed; i++) {
        const size_t cell = factor->fixed_cell[i];
        self->mass[cell] += (self->aside[cell] - factor->step * self->supplied[i]) /
                            burden(whole->decay, cell, factor->step);
    }
}

static bool agrees(const store_stage *self, const double *c)
{
    double largest = 0;
    for (size_t cell = 0; cell < self->whole->cells; cell++) {
        largest = fmax(largest, fabs(self->c[cell]));
    }
    for (size_t cell = 0; cell < self->whole->cells; cell++) {
        const double allowed = TOLERANCE * (fabs(self->c[cell]) + FAINT * largest);
        if (self->whole->capacity[cell] > 0 && fabs(c[cell] - self->c[cell]) > allowed + 1e-290) {
            return false;
        }
    }
    return true;
}

static void leave_stores(const store_stage *self, double step, const double *c)
{
    const inventory *stores = self->stores;
    const storage *held = stores->storage;
    for (size_t cell = 0; cell < held->cells; cell++) {
        if (held->capacity[cell] == 0) {
            continue;
        }
        stores->staged[cell] = self->mass[cell] - held->capacity[cell] * c[cell];
        for (size_t z = 0; z < held->zones; z++) {
            const immobile_zone *zone = &held->zone[z];
            const double share = contact(zone, cell, step);
            stores->staged[(1 + z) * held->cells + cell] =
                (1 - share) * zone_supply(stores, z, cell, step) / burden(zone->decay, cell, step) +
                share * zone->capacity[cell] * c[cell];
        }
    }
}

static seam_status solve(void *context, void *held, const stage_fields *stage, seam_error *error)
{
    store_stage *self = context;
    store_factor *factor = held;
    const cell_graph *whole = self->whole;
    const bool nonlinear = self->stores->storage->nonlinear && !self->stores->window->homogeneous;
    const double *c = stage->fields.c;
    stage_fields linear = *stage;
    linear.known = self->known;
    linear.fields.source = self->source;
    linear.fixed = self->fixed;
    linear.supplied = self->supplied;
    linear.fall = nonlinear ? 0 : stage->fall;
    for (size_t cell = 0; cell < whole->cells; cell++) {
        self->mass[cell] = whole->capacity[cell] * c[cell] + self->stores->staged[cell];
    }
    find_tangents(self, nonlinear);
    for (size_t cell = 0; nonlinear && stage->afresh && cell < whole->cells; cell++) {
        self->solid[cell] = isinf(self->slope[cell]);
    }
    for (size_t iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        SEAM_TRY(fit(self, factor, error));
        load_linear(self, factor, stage);
        SEAM_TRY(self->linear.operations->solve(self->linear.self, factor->factor, &linear, error));
        linear.afresh = false;
        move(self, factor, c);
        find_tangents(self, nonlinear);
        if (!nonlinear || agrees(self, c)) {
            memcpy(stage->supplied, self->supplied, whole->fixed * sizeof *self->supplied);
            leave_stores(self, factor->step, c);
            return SEAM_OK;
        }
        SEAM_TRY(seam_poll(self->stores->window, error));
    }
    return SEAM_FAIL(error, SEAM_DIVERGED,
                     "sorption and solubility did not come to equilibrium in a step of %g; take "
                     "more steps, or try `scheme: {diffusion: lumped}`",
                     factor->step / GAMMA);
}

static void release(void *context)
{
    const store_stage *self = context;
    self->linear.operations->release(self->linear.self);
}

seam_status store_stage_create(const graph_stage_problem *problem, inventory *stores,
                               seam_pool *pool, stage_method *method, seam_error *error)
{
    static const stage_operations OPERATIONS = {plan, factorise, solve, discard, release};
    const size_t cells = problem->graph->cells;
    store_stage *self = SEAM_NEW(pool, store_stage, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (store_stage){.whole = problem->graph,
                          .graph = *problem->graph,
                          .stores = stores,
                          .mass = SEAM_NEW(pool, double, cells),
                          .c = SEAM_NEW(pool, double, cells),
                          .slope = SEAM_NEW(pool, double, cells),
                          .known = SEAM_NEW(pool, double, cells),
                          .source = SEAM_NEW(pool, double, cells),
                          .aside = SEAM_NEW(pool, double, cells),
                          .solid = SEAM_NEW(pool, bool, cells),
                          .fixed = SEAM_NEW(pool, double, cells),
                          .supplied = SEAM_NEW(pool, double, cells)};
    self->graph.decay = NULL;
    graph_stage_problem linear = *problem;
    linear.graph = &self->graph;
    SEAM_TRY(graph_stage_create(&linear, pool, &self->linear, error));
    *method = (stage_method){&OPERATIONS, self};
    return SEAM_OK;
}
