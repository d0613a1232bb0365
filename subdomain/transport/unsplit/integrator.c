/* Takes the steps of the unsplit scheme, stage by stage. */
#include "transport/unsplit/integrator.h"

#include <string.h>

#include "simd/sums.h"
#include "transport/unsplit/correction.h"

enum { STAGES = 2 };
static const double STAGE_TIME[STAGES] = {GAMMA, 1};
static const double STAGE_WEIGHT[STAGES] = {1 - GAMMA, GAMMA};
static const double DELTA = -0.94280904158206336587; /* -2 sqrt(2) / 3, of ARS(2,3,2) */
static const double GIVEN_ACCURACY = 1e-3;           /* that given steps are taken to aim for */

/* A face of the outer boundary that mass can cross. */
typedef struct {
    uint32_t face;
    uint32_t term;
    uint32_t outlet; /* or GRAPH_NONE */
    double area;
    double flow;
} outer_face;

struct integrator {
    integrator_problem problem;
    const cell_graph *graph;
    correction *correction; /* if any face is limited */
    uint32_t *place;        /* [boundary face] among the coupled ones, or GRAPH_NONE */
    size_t outers;
    outer_face *outer;
    double *decaying; /* [cell] capacity times decay, or NULL */
    dot_kernel *dot;

    /* The step that is under way. */
    const time_step *step;
    forcing *forcing; /* NULL in a homogeneous solve */
    bool limited;
    bool linear_traces;

    double *c;            /* [node] a stage's values */
    double *known;        /* [cell] what a stage starts from */
    double *rate[2];      /* [cell] mass per time */
    double *per_capacity; /* [cell] or 0 where there is no cell */
    double *leaving;      /* [outlet] */
    double *data;         /* [boundary face], as are the next two */
    double *flux;
    double *value;
    double *supplied; /* [fixed cell] */
};

static void list_cells(const integrator *self)
{
    const cell_graph *graph = self->graph;
    for (size_t cell = 0; cell < graph->cells; cell++) {
        self->per_capacity[cell] = graph->capacity[cell] > 0 ? 1 / graph->capacity[cell] : 0;
        if (self->decaying) {
            self->decaying[cell] = graph->capacity[cell] * graph->decay[cell];
        }
    }
}

static void list_faces(integrator *self)
{
    const cell_graph *graph = self->graph;
    uint32_t coupled = 0;
    uint32_t outlets = 0;
    for (uint32_t f = 0; f < graph->boundary_faces; f++) {
        const graph_face *face = &graph->face[f];
        const uint32_t outlet = face->flow > 0 ? outlets++ : GRAPH_NONE;
        const bool shared = coupled < self->problem.coupled && self->problem.face[coupled] == f;
        self->place[f] = shared ? coupled++ : GRAPH_NONE;
        if (!shared && (face->flow != 0 || self->problem.forcing->rules[f].data)) {
            self->outer[self->outers++] = (outer_face){
                f, (uint32_t)side_term(&self->problem.forcing->rules[f], graph->term[f]), outlet,
                face->area, face->flow};
        }
    }
}

seam_status integrator_create(const integrator_problem *problem, seam_pool *pool,
                              integrator **created, seam_error *error)
{
    const cell_graph *graph = problem->water->problem.graph;
    const size_t faces = graph->boundary_faces;
    integrator *self = *created = SEAM_NEW(pool, integrator, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (integrator){
        .problem = *problem,
        .graph = graph,
        .place = SEAM_NEW(pool, uint32_t, faces),
        .outer = SEAM_NEW(pool, outer_face, faces),
        .decaying = graph->decay ? SEAM_NEW(pool, double, graph->cells) : NULL,
        .dot = SIMD_PICK(sums_dot),
        .c = SEAM_NEW(pool, double, graph_nodes(graph)),
        .known = SEAM_NEW(pool, double, graph->cells),
        .rate = {SEAM_NEW(pool, double, graph->cells), SEAM_NEW(pool, double, graph->cells)},
        .per_capacity = SEAM_NEW(pool, double, graph->cells),
        .leaving = SEAM_NEW(pool, double, faces),
        .data = SEAM_NEW(pool, double, faces),
        .flux = SEAM_NEW(pool, double, faces),
        .value = SEAM_NEW(pool, double, faces),
        .supplied = SEAM_NEW(pool, double, graph->fixed),
    };
    SEAM_TRY(seam_pool_check(pool, error));
    list_cells(self);
    list_faces(self);
    return problem->water->limited
               ? correction_create(problem->water, pool, &self->correction, error)
               : SEAM_OK;
}

/* ---- Between a window's rows, which are at the Gauss points, and the stages ---- */

static step_rows face_rows(const integrator *self)
{
    return (step_rows){self->linear_traces, self->step->index, self->problem.coupled};
}

/* Brings all the data to a fraction of the step. */
static void take_data(const integrator *self, double fraction)
{
    const seam_window *window = self->step->window;
    const carrier *water = self->problem.water;
    const size_t bytes = self->graph->boundary_faces * sizeof *self->data;
    if (self->forcing) {
        forcing_at(self->forcing, fraction);
        memcpy(self->data, self->forcing->value.values, bytes);
    } else {
        memset(self->data, 0, bytes);
    }
    if (self->problem.stores) {
        inventory_take(self->problem.stores, fraction);
    }
    for (size_t k = 0; k < self->problem.coupled; k++) {
        self->data[self->problem.face[k]] = rows_read(face_rows(self), window->data, k, fraction);
    }
    for (size_t i = 0; i < water->inlets; i++) {
        const size_t f = water->inlet[i];
        const double outer = self->forcing ? self->forcing->inflow.values[f] : 0;
        self->c[self->graph->cells + f] =
            self->place[f] == GRAPH_NONE
                ? outer
                : rows_read(face_rows(self), window->inflow, self->place[f], fraction);
    }
}

static void give_traces(const integrator *self, size_t stage)
{
    const seam_window *window = self->step->window;
    const carrier *water = self->problem.water;
    const double *answer = window->condition == SEAM_NEUMANN ? self->value : self->flux;
    for (size_t k = 0; k < self->problem.coupled; k++) {
        rows_write(face_rows(self), window->trace, k, stage, answer[self->problem.face[k]]);
    }
    for (size_t i = 0; i < water->outlets; i++) {
        const uint32_t k = self->place[water->outlet[i].face];
        if (k != GRAPH_NONE) {
            rows_write(face_rows(self), window->outflow, k, stage, self->leaving[i]);
        }
    }
}

/* ---- The budget ---- */

static void book_boundary(const integrator *self, double time, double *term)
{
    const cell_graph *graph = self->graph;
    for (const outer_face *own = self->outer; own < self->outer + self->outers; own++) {
        const double carried = own->outlet != GRAPH_NONE ? self->leaving[own->outlet]
                                                         : self->c[graph->cells + own->face];
        term[own->term] -= time * (own->area * self->flux[own->face] + own->flow * carried);
    }
}

static double well_rate(const integrator *self, size_t i)
{
    const well_shares *wells = self->graph->wells;
    const double injected = self->forcing ? self->forcing->well.values[i] : 0;
    return wells->rate[i] * (well_injects(wells, i) ? injected : self->c[wells->cell[i]]);
}

/* Books a stage's rates for the time that its weight gives it. */
static void book(const integrator *self, double time)
{
    const cell_graph *graph = self->graph;
    double *term = self->step->window->term;
    book_boundary(self, time, term);
    for (size_t i = 0; i < graph->wells->count; i++) {
        term[graph->wells->term[i]] += time * well_rate(self, i);
    }
    forcing_book_sources(self->forcing, time, term);
    for (size_t i = 0; i < graph->fixed; i++) {
        term[self->forcing->fixed.term[i]] += time * self->supplied[i];
    }
    if (self->decaying) {
        term[self->forcing->decay_term] -= time * self->dot(self->decaying, self->c, graph->cells);
    }
}

static void close_stage(const integrator *self, size_t stage)
{
    give_traces(self, stage);
    if (self->forcing) {
        book(self, STAGE_WEIGHT[stage] * self->step->length);
    }
    if (self->problem.stores) {
        inventory_close(self->problem.stores, stage, self->c,
                        STAGE_WEIGHT[stage] * self->step->length);
    }
}

/* ---- The stages ---- */

static const double *given_source(const integrator *self)
{
    const double *source =
        self->forcing && self->forcing->has_source ? self->forcing->source.values : NULL;
    return self->problem.stores ? inventory_source(self->problem.stores, source) : source;
}

/* Rough solves leave noise in the remainder, of about this share of its last defect. The error
 * estimate must not see that, and a coupling's iteration must reach its tolerance all the same. */
static double rough_fall(const integrator *self)
{
    return self->problem.coupled > 0 ? 1e-4 : 0.02;
}

/* Unless `rough` is NULL the solve may be rough, and then sets that. */
static seam_status solve(const integrator *self, const double *source, bool afresh, size_t stage,
                         bool *rough, seam_error *error)
{
    const time_step *step = self->step;
    const carrier *water = self->problem.water;
    const stage_fields fields = {
        .known = self->known,
        .fields = {.c = self->c,
                   .source = source,
                   .data = self->data,
                   .flux = self->flux,
                   .value = self->value,
                   .mean_flux = stage + 1 == STAGES ? step->window->flux_field : NULL},
        .afresh = afresh && step->index == 0 && stage == 0,
        .fixed = self->forcing ? self->forcing->fixed.data.values : NULL,
        .supplied = self->supplied,
        .fall = rough ? rough_fall(self) : 0,
        .rough = rough};
    SEAM_TRY(step->method.operations->solve(step->method.self, step->factor, &fields, error));
    for (const carrier_outlet *out = water->outlet; out < water->outlet + water->outlets; out++) {
        self->c[self->graph->cells + out->face] = self->value[out->face] - self->c[out->cell];
    }
    return SEAM_OK;
}

/* The sources, and the water that enters. */
static void gather_sources(const integrator *self, double *rate)
{
    const well_shares *wells = self->graph->wells;
    const double *source = given_source(self);
    if (source) {
        memcpy(rate, source, self->graph->cells * sizeof *rate);
    } else {
        memset(rate, 0, self->graph->cells * sizeof *rate);
    }
    carrier_enter(self->problem.water, self->c, rate);
    for (size_t i = 0; i < wells->count; i++) {
        rate[wells->cell[i]] += well_injects(wells, i) ? well_rate(self, i) : 0;
    }
}

/* `c` comes in as a guess. */
static seam_status implicit_stage(integrator *self, size_t stage, seam_error *error)
{
    const carrier *water = self->problem.water;
    take_data(self, STAGE_TIME[stage]);
    if (self->step->mode == WATER_STILL) {
        SEAM_TRY(solve(self, given_source(self), true, stage, NULL, error));
        close_stage(self, stage);
        return SEAM_OK;
    }
    const double accuracy =
        self->linear_traces ? self->step->window->coupling->accuracy : GIVEN_ACCURACY;
    const double *remainder = self->limited ? correction_start(self->correction, self->c,
                                                               GAMMA * self->step->length, accuracy)
                                            : NULL;
    bool afresh = true;
    bool rough = false;
    do {
        gather_sources(self, self->rate[0]);
        if (remainder) {
            carrier_spread(water, remainder, self->rate[0]);
        }
        SEAM_TRY(solve(self, self->rate[0], afresh, stage, remainder ? &rough : NULL, error));
        afresh = false;
    } while (remainder && correction_improve(self->correction, self->c));
    SEAM_TRY(rough ? solve(self, self->rate[0], false, stage, NULL, error) : SEAM_OK);
    carrier_leaving(water, self->c, remainder, self->leaving);
    close_stage(self, stage);
    return SEAM_OK;
}

static seam_status implicit_step(integrator *self, const double *start, seam_error *error)
{
    const size_t cells = self->graph->cells;
    memcpy(self->known, start, cells * sizeof *start);
    SEAM_TRY(implicit_stage(self, 0, error));
#pragma omp simd
    for (size_t cell = 0; cell < cells; cell++) {
        const double change = (self->c[cell] - start[cell]) / GAMMA;
        self->known[cell] = start[cell] + (1 - GAMMA) * change;
        self->c[cell] = start[cell] + change;
    }
    return implicit_stage(self, 1, error);
}

/* The mass per time that water brings to each cell, at the values in `c`. */
static void advect(const integrator *self, double *rate)
{
    const well_shares *wells = self->graph->wells;
    memset(rate, 0, self->graph->cells * sizeof *rate);
    carrier_enter(self->problem.water, self->c, rate);
    carrier_move(self->problem.water, self->c, self->limited, rate, self->leaving);
    for (size_t i = 0; i < wells->count; i++) {
        rate[wells->cell[i]] += well_rate(self, i);
    }
}

static seam_status explicit_stage(const integrator *self, size_t stage, double *rate,
                                  seam_error *error)
{
    take_data(self, STAGE_TIME[stage]);
    SEAM_TRY(solve(self, given_source(self), true, stage, NULL, error));
    advect(self, rate);
    close_stage(self, stage);
    return SEAM_OK;
}

static seam_status explicit_step(const integrator *self, const double *start, seam_error *error)
{
    const size_t cells = self->graph->cells;
    const double dt = self->step->length;
    double *first = self->rate[0];
    double *later = self->rate[1];
    take_data(self, 0);
    advect(self, first);
#pragma omp simd
    for (size_t cell = 0; cell < cells; cell++) {
        self->known[cell] = start[cell] + GAMMA * dt * self->per_capacity[cell] * first[cell];
    }
    SEAM_TRY(explicit_stage(self, 0, later, error));
#pragma omp simd
    for (size_t cell = 0; cell < cells; cell++) {
        self->known[cell] =
            start[cell] + (1 - GAMMA) / GAMMA * (self->c[cell] - self->known[cell]) +
            dt * self->per_capacity[cell] * (DELTA * first[cell] + (1 - DELTA) * later[cell]);
        first[cell] = (DELTA - GAMMA) * later[cell] - DELTA * first[cell];
    }
    SEAM_TRY(explicit_stage(self, 1, later, error));
#pragma omp simd
    for (size_t cell = 0; cell < cells; cell++) {
        self->c[cell] += dt * self->per_capacity[cell] * (first[cell] + GAMMA * later[cell]);
    }
    return SEAM_OK;
}

/* Brings the fixed cells to their values at a fraction of the step, and books what that takes. */
static void hold_fixed(const integrator *self, double fraction, double *c)
{
    const cell_graph *graph = self->graph;
    const placed_data *fixed = self->forcing ? &self->forcing->fixed : NULL;
    if (fixed) {
        load_at(&fixed->data, fraction);
    }
    for (size_t i = 0; i < graph->fixed; i++) {
        const size_t cell = graph->fixed_cell[i];
        const double value = fixed ? fixed->data.values[i] : 0;
        if (fixed) {
            self->step->window->term[fixed->term[i]] += graph->capacity[cell] * (value - c[cell]);
        }
        c[cell] = value;
    }
}

seam_status integrator_advance(integrator *self, const time_step *step, double *state,
                               seam_error *error)
{
    const seam_window *window = step->window;
    const carrier *water = self->problem.water;
    const size_t cells = self->graph->cells;
    self->step = step;
    self->forcing = window->homogeneous ? NULL : self->problem.forcing;
    self->linear_traces = window->coupling->accuracy > 0;
    self->limited = water->limited && !window->homogeneous;
    if (self->limited && step->index == 0) {
        correction_forget(self->correction);
    }
    if (self->forcing) {
        SEAM_TRY(forcing_project(self->forcing, step->index, window->time[step->index],
                                 window->time[step->index + 1], error));
    }
    if (self->problem.stores) {
        inventory_begin(self->problem.stores, step->window, step->index);
    }
    hold_fixed(self, 0, state);
    memcpy(self->c, state, graph_nodes(self->graph) * sizeof *state);
    SEAM_TRY(step->mode == WATER_EXPLICIT ? explicit_step(self, state, error)
                                          : implicit_step(self, state, error));
    if (self->problem.stores) {
        inventory_finish(self->problem.stores, self->c);
    }
    hold_fixed(self, 1, self->c);
    memcpy(state, self->c, cells * sizeof *state);
    for (const carrier_outlet *out = water->outlet; out < water->outlet + water->outlets; out++) {
        state[cells + out->face] = self->c[cells + out->face];
    }
    return SEAM_OK;
}
