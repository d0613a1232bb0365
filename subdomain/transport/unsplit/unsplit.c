/* Chooses the scheme and the factors for each window, and solves it. */
#include "transport/unsplit/unsplit.h"

#include <stdlib.h>

#include "model/box_graph.h"
#include "model/grid_graph.h"
#include "transport/unsplit/box_stage.h"
#include "transport/unsplit/factors.h"
#include "transport/unsplit/graph_stage.h"
#include "transport/unsplit/integrator.h"
#include "transport/unsplit/store_stage.h"

/* Courant numbers up to which advection is explicit. The last update of ARS(2,3,2) is not damped by
 * diffusion or decay, so the lower ones hold where a step is more than STIFF times as long as those
 * take to empty a cell. By von Neumann's analysis, the error estimate's steps of twice the length
 * are then stable too, as they must be for the steps to grow beyond these. */
static const double EXPLICIT_COURANT = 0.5;
static const double STIFF_COURANT = 0.25;
static const double STIFF_CENTRED_COURANT = 0.4;
static const double STIFF = 2;
/* The cost of a step with implicit advection over one with explicit. With the limiter it is up to
 * 10, and in 3D about 4. But the error of explicit steps understates how long implicit ones could
 * be: with a gain of 6, random layered sites took up to 20 times the steps. */
static const double IMPLICIT_GAIN = 3;

/* For the choice of solver: a factor serves the two stages of about eight steps in each sweep. */
static const double SOLVES_A_SWEEP = 16;
static const double USUAL_SWEEPS = 10;

struct unsplit {
    subdomain *whole;
    cell_graph graph;
    carrier water;
    double flushing;      /* the Courant number of a unit step */
    double explicit_step; /* the longest */
    double peclet;

    /* From the first `couple`. */
    integrator *integrator;
    inventory stores;
    stage_method without_water;
    stage_method with_water;
    factor_cache factors;
    seam_condition *condition; /* [boundary face] */
    double *alpha;             /* [boundary face] */

    /* From the last. */
    water_mode mode;
    double tick; /* of which each step is a whole number */
    stage_plan plan;

    time_step step; /* the last */
    seam_pool pool;
};

static seam_status find_limits(unsplit *self, seam_pool *scratch, seam_error *error)
{
    const cell_graph *graph = &self->graph;
    double *pumped = SEAM_NEW(scratch, double, graph->cells);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t i = 0; i < graph->wells->count; i++) {
        pumped[graph->wells->cell[i]] += fmax(-graph->wells->rate[i], 0);
    }
    const double stiff_courant =
        self->water.centred && !self->water.limited ? STIFF_CENTRED_COURANT : STIFF_COURANT;
    self->explicit_step = INFINITY;
    for (size_t cell = 0; cell < graph->cells; cell++) {
        double outflow = pumped[cell];
        double loss = graph->decay ? graph->decay[cell] * graph->capacity[cell] : 0;
        for (size_t i = graph->start[cell]; i < graph->start[cell + 1]; i++) {
            const graph_face *face = &graph->face[graph->face_of[i]];
            outflow += fmax(graph_outflow(face, graph_side(face, cell)), 0);
            loss += face->conductance[graph_side(face, cell)];
        }
        if (outflow > 0) {
            const double courant =
                fmin(EXPLICIT_COURANT, fmax(stiff_courant, STIFF * outflow / loss));
            const double flushing = outflow / graph->capacity[cell];
            self->flushing = fmax(self->flushing, flushing);
            self->explicit_step = fmin(self->explicit_step, courant / flushing);
        }
    }
    return SEAM_OK;
}

static double face_peclet(const cell_graph *graph)
{
    double largest = 0;
    for (const graph_face *face = graph->face; face < graph->face + graph->faces; face++) {
        const double conductance = fmax(face->conductance[0], face->conductance[1]);
        largest = face->flow != 0 ? fmax(largest, 2 * fabs(face->flow) / conductance) : largest;
    }
    return largest;
}

static seam_status build(unsplit *self, seam_error *error)
{
    const subdomain *whole = self->whole;
    SEAM_TRY((whole->mesh ? box_graph : grid_graph)(&whole->medium, whole->scheme.lumped,
                                                    &self->pool, &self->graph, error));
    self->graph.fixed = whole->forcing.fixed.count;
    self->graph.fixed_cell = whole->forcing.fixed.cell;
    const carrier_problem water = {
        .graph = &self->graph, .rule = whole->scheme.carrying, .ceiling = whole->extremes.ceiling};
    SEAM_TRY(carrier_create(&water, &self->pool, &self->water, error));
    self->peclet = whole->mesh ? medium_peclet(&whole->medium) : face_peclet(&self->graph);
    seam_pool scratch = {0};
    const seam_status status = find_limits(self, &scratch, error);
    seam_pool_release(&scratch);
    return status;
}

seam_status unsplit_create(subdomain *whole, seam_description *description, unsplit **created,
                           seam_error *error)
{
    seam_pool pool = {0};
    unsplit *self = *created = SEAM_NEW(&pool, unsplit, 1);
    if (!self) {
        return seam_pool_check(&pool, error);
    }
    *self = (unsplit){.whole = whole, .pool = pool};
    SEAM_TRY(build(self, error));
    description->order = 2;
    if (whole->storage.stores > 0) {
        self->explicit_step = 0; /* its last update would leave the stores behind */
    } else if (isfinite(self->explicit_step)) {
        description->cheap_step = self->explicit_step;
        description->cheap_gain =
            self->water.limited || self->graph.dimension == 3 ? IMPLICIT_GAIN : 1;
    }
    return SEAM_OK;
}

void unsplit_destroy(unsplit **self)
{
    if (*self) {
        const stage_method methods[] = {(*self)->without_water, (*self)->with_water};
        factors_release(&(*self)->factors);
        for (size_t i = 0; i < 2; i++) {
            if (methods[i].self && methods[i].operations->release) {
                methods[i].operations->release(methods[i].self);
            }
        }
        seam_pool pool = (*self)->pool;
        seam_pool_release(&pool);
        *self = NULL;
    }
}

const cell_graph *unsplit_graph(const unsplit *self)
{
    return &self->graph;
}

static linear_method linear_method_of(const scheme *choices)
{
    return choices->method == DIFFUSION_AUTO        ? LINEAR_AUTO
           : choices->method == DIFFUSION_ITERATIVE ? LINEAR_ITERATIVE
           : choices->method == DIFFUSION_UMFPACK   ? LINEAR_UMFPACK
                                                    : LINEAR_DIRECT;
}

static seam_status create_stage(unsplit *self, const graph_stage_problem *matrix,
                                stage_method *method, seam_error *error)
{
    const subdomain *whole = self->whole;
    if (whole->storage.stores > 0) {
        return store_stage_create(matrix, &self->stores, &self->pool, method, error);
    }
    return !matrix->water && whole->mesh && self->graph.fixed == 0 &&
                   box_stage_pays(&whole->medium, self->graph.two_point)
               ? box_stage_create(&whole->medium, &whole->scheme, matrix->solves, &self->pool,
                                  method, error)
               : graph_stage_create(matrix, &self->pool, method, error);
}

static seam_status fix_boundary(unsplit *self, seam_error *error)
{
    subdomain *whole = self->whole;
    const size_t faces = self->graph.boundary_faces;
    bool *open = SEAM_NEW(&self->pool, bool, faces);
    self->condition = SEAM_NEW(&self->pool, seam_condition, faces);
    self->alpha = SEAM_NEW(&self->pool, double, faces);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t f = 0; f < faces; f++) {
        self->condition[f] = whole->forcing.rules[f].condition;
        open[f] = whole->is_coupled[f] || whole->forcing.rules[f].data;
    }
    self->factors.faces = faces;
    carrier_bound(&self->water, whole->is_coupled);
    const double solves = SOLVES_A_SWEEP * (whole->coupled > 0 ? USUAL_SWEEPS : 1);
    graph_stage_problem matrix = {&self->graph,
                                  NULL,
                                  open,
                                  linear_method_of(&whole->scheme),
                                  solves,
                                  whole->scheme.tolerance,
                                  whole->mesh && !self->graph.two_point ? self->graph.source
                                                                        : NULL};
    SEAM_TRY(create_stage(self, &matrix, &self->without_water, error));
    matrix.water = &self->water;
    SEAM_TRY(create_stage(self, &matrix, &self->with_water, error));
    integrator_problem steps = {&self->water, &whole->forcing, whole->coupled, whole->face, NULL};
    if (subdomain_has_inventory(whole)) {
        self->stores = inventory_make(&whole->storage, &whole->forcing, whole->store, &self->pool);
        steps.stores = &self->stores;
    }
    return integrator_create(&steps, &self->pool, &self->integrator, error);
}

static stage_method method_of(const unsplit *self)
{
    return self->mode == WATER_IMPLICIT ? self->with_water : self->without_water;
}

/* Valid until the next call. */
static stage_problem stage_for(const unsplit *self, double length, seam_condition condition)
{
    for (size_t k = 0; k < self->whole->coupled; k++) {
        self->condition[self->whole->face[k]] = condition;
        self->alpha[self->whole->face[k]] = self->whole->alpha[k];
    }
    return (stage_problem){GAMMA * length, self->condition, self->alpha};
}

/* Sets the tick, and returns the longest step. */
static double read_steps(unsplit *self, const seam_coupling *coupling)
{
    double ticks = 0;
    double most = 0;
    for (size_t n = 0; n < coupling->steps; n++) {
        const double own = coupling->ticks ? coupling->ticks[n] : 1;
        ticks += own;
        most = fmax(most, own);
    }
    self->tick = coupling->length / ticks;
    return most * self->tick;
}

static const char *name_scheme(const unsplit *self)
{
    static const char *const NAME[2][3] = {
        {"explicit upwind advection", "explicit centred advection", "explicit TVD advection"},
        {"implicit upwind advection", "implicit centred advection", "implicit TVD advection"}};
    if (self->mode == WATER_STILL) {
        return "diffusion only";
    }
    return NAME[self->mode == WATER_IMPLICIT][self->water.limited ? 2 : self->water.centred];
}

seam_status unsplit_couple(unsplit *self, const seam_coupling *coupling, seam_plan *plan,
                           seam_error *error)
{
    static const double NOISE = 1e-9; /* in a step that is meant to be at the limit */
    if (!self->integrator) {
        SEAM_TRY(fix_boundary(self, error));
    }
    const double longest = read_steps(self, coupling);
    self->mode = self->flushing == 0 && self->graph.wells->count == 0 ? WATER_STILL
                 : longest * (1 - NOISE) <= self->explicit_step       ? WATER_EXPLICIT
                                                                      : WATER_IMPLICIT;
    const stage_method method = method_of(self);
    const stage_problem stage = stage_for(
        self, longest, coupling->conditions & SEAM_CAN_ROBIN ? SEAM_ROBIN : SEAM_DIRICHLET);
    SEAM_TRY(method.operations->plan(method.self, &stage, &self->plan, error));
    plan->linear_traces = coupling->accuracy > 0;
    plan->slots = plan->linear_traces ? 2 : 1;
    plan->nonlinear = self->whole->storage.nonlinear || self->water.limited;
    plan->scheme = name_scheme(self);
    plan->solver = self->plan.reason;
    plan->memory = subdomain_memory(self->whole) + (double)self->pool.bytes + self->plan.memory +
                   factors_room(self->plan.factor_memory) * self->plan.factor_memory;
    plan->peclet = self->peclet;
    plan->courant = longest * self->flushing;
    return SEAM_OK;
}

/* Late in a run, the difference of two times has lost digits that the ticks still have. */
static double step_length(const unsplit *self, const seam_window *window, size_t n)
{
    const double length = window->time[n + 1] - window->time[n];
    const double whole = round(length / self->tick) * self->tick;
    const double noise = 1e-15 * fabs(window->time[n + 1]) + 1e-12 * window->coupling->length;
    return fabs(whole - length) <= noise ? whole : length;
}

seam_status unsplit_advance(unsplit *self, seam_window *window, size_t n, seam_error *error)
{
    const double length = step_length(self, window, n);
    time_step *step = &self->step;
    if (n == 0 || length != step->length) {
        const stage_problem stage = stage_for(self, length, window->condition);
        *step = (time_step){
            .window = window, .length = length, .mode = self->mode, .method = method_of(self)};
        SEAM_TRY(factors_find(&self->factors, step->method, &stage, self->plan.factor_memory,
                              &step->factor, error));
    }
    step->index = n;
    return integrator_advance(self->integrator, step, self->whole->state, error);
}
