#include "transport/unsplit/graph_stage.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

/* For the choice of solver: a factor for the steps of a window, one for those of its error
 * estimate, and one for a second condition. */
enum { FACTORS_ALIVE = 3 };

/* Of the mass that a stage's equations hold and move, term by term. Round-off and the iterative
 * solver's tolerance stay far below this, so a larger loss is a fault. */
static const double MOST_LOST = 1e-7;

typedef struct {
    graph_stage_problem problem;
    transport_matrix matrix;
    linear_solver *solver;
    size_t opens;
    uint32_t *open; /* the boundary faces that have an unknown */

    double *entry;      /* [entry] scratch */
    double *column_sum; /* [unknown] scratch */
    double *importance; /* [unknown] 1 for a cell */
    double *right;      /* [unknown] */
    double *x;          /* [unknown] */
    double *doubt;      /* [boundary face] in proportion to the round-off of its flux */
    seam_pool *pool;
} graph_stage;

typedef struct {
    linear_factor *linear;
    double step;
    seam_condition *condition; /* [boundary face] */
    double *alpha;             /* [boundary face] */
    seam_pool pool;
} graph_factor;

static seam_status prepare(graph_stage *self, seam_error *error)
{
    if (self->solver) {
        return SEAM_OK;
    }
    const graph_stage_problem *problem = &self->problem;
    const size_t faces = problem->graph->boundary_faces;
    transport_matrix *matrix = &self->matrix;
    SEAM_TRY(
        matrix_assemble(problem->graph, problem->water, problem->open, self->pool, matrix, error));
    const size_t size = matrix->pattern.size;
    self->open = SEAM_NEW(self->pool, uint32_t, faces);
    self->entry = SEAM_NEW(self->pool, double, matrix->pattern.start[size]);
    self->column_sum = SEAM_NEW(self->pool, double, size);
    self->importance = SEAM_NEW(self->pool, double, size);
    self->right = SEAM_NEW(self->pool, double, size);
    self->x = SEAM_NEW(self->pool, double, size);
    self->doubt = SEAM_NEW(self->pool, double, faces);
    SEAM_TRY(seam_pool_check(self->pool, error));
    for (uint32_t f = 0; f < faces; f++) {
        if (problem->open[f]) {
            self->open[self->opens++] = f;
        }
    }
    for (size_t cell = 0; cell < problem->graph->cells; cell++) {
        self->importance[cell] = 1;
    }
    return linear_create(&(linear_problem){.pattern = matrix->pattern,
                                           .position = matrix->position,
                                           .method = problem->method,
                                           .solves = problem->solves,
                                           .factors = FACTORS_ALIVE,
                                           .tolerance = problem->tolerance},
                         &self->solver, error);
}

static seam_status plan(void *context, const stage_problem *stage, stage_plan *planned,
                        seam_error *error)
{
    graph_stage *self = context;
    (void)stage;
    SEAM_TRY(prepare(self, error));
    const linear_plan *own = linear_plan_of(self->solver);
    *planned = (stage_plan){.memory = own->memory - FACTORS_ALIVE * own->factor_memory,
                            .factor_memory = own->factor_memory};
    snprintf(planned->reason, sizeof planned->reason, "%s", own->reason);
    return SEAM_OK;
}

/* What diffuses out of a face's unknown for a unit value on it. */
static double conductance_at(const graph_stage *self, size_t unknown)
{
    return self->matrix.entry[self->matrix.diagonal[unknown]];
}

/* Takes a given value out of the system. Its column goes to the right side. */
static void fix_unknown(const graph_stage *self, size_t unknown)
{
    const transport_matrix *matrix = &self->matrix;
    for (size_t at = matrix->pattern.start[unknown]; at < matrix->pattern.start[unknown + 1];
         at++) {
        const size_t other = matrix->pattern.column[at];
        self->column_sum[other] -= self->entry[at];
        self->entry[at] = self->entry[matrix_entry_at(matrix, other, unknown)] = 0;
    }
}

static void fill_matrix(const graph_stage *self, const stage_problem *stage)
{
    const cell_graph *graph = self->problem.graph;
    const transport_matrix *matrix = &self->matrix;
    const size_t size = matrix->pattern.size;
    memcpy(self->entry, matrix->entry, matrix->pattern.start[size] * sizeof *self->entry);
    memcpy(self->column_sum, matrix->column_sum, size * sizeof *self->column_sum);
    for (size_t cell = 0; cell < graph->cells; cell++) {
        self->entry[matrix->diagonal[cell]] += graph->capacity[cell] / stage->step;
        self->column_sum[cell] += graph->capacity[cell] / stage->step;
    }
    for (size_t i = 0; i < self->opens; i++) {
        const size_t f = self->open[i];
        const size_t unknown = matrix->unknown[f];
        if (stage->condition[f] == SEAM_DIRICHLET) {
            fix_unknown(self, unknown);
        } else if (stage->condition[f] == SEAM_ROBIN) {
            self->entry[matrix->diagonal[unknown]] += stage->alpha[f] * graph->face[f].area;
            self->column_sum[unknown] += stage->alpha[f] * graph->face[f].area;
        }
    }
    for (size_t i = 0; i < graph->fixed; i++) {
        fix_unknown(self, graph->fixed_cell[i]);
    }
    /* What is left without an equation stands apart. */
    for (size_t unknown = 0; unknown < size; unknown++) {
        if (self->entry[matrix->diagonal[unknown]] == 0) {
            self->entry[matrix->diagonal[unknown]] = self->column_sum[unknown] = 1;
        }
    }
}

static void discard(void **held)
{
    graph_factor *factor = *held;
    if (factor) {
        linear_factor_destroy(&factor->linear);
        seam_pool pool = factor->pool;
        seam_pool_release(&pool);
        *held = NULL;
    }
}

static seam_status refit(graph_stage *self, const stage_problem *stage, graph_factor *factor,
                         seam_error *error)
{
    const size_t faces = self->problem.graph->boundary_faces;
    if (!factor->condition) {
        factor->condition = SEAM_NEW(&factor->pool, seam_condition, faces);
        factor->alpha = SEAM_NEW(&factor->pool, double, faces);
    }
    SEAM_TRY(seam_pool_check(&factor->pool, error));
    factor->step = stage->step;
    memcpy(factor->condition, stage->condition, faces * sizeof *factor->condition);
    memcpy(factor->alpha, stage->alpha, faces * sizeof *factor->alpha);
    SEAM_TRY(prepare(self, error));
    fill_matrix(self, stage);
    return linear_factorise(self->solver,
                            &(linear_values){self->entry, self->column_sum, self->importance},
                            &factor->linear, error);
}

static seam_status factorise(void *context, const stage_problem *stage, void **held,
                             seam_error *error)
{
    if (!*held) {
        seam_pool pool = {0};
        graph_factor *made = *held = SEAM_NEW(&pool, graph_factor, 1);
        if (!made) {
            return seam_pool_check(&pool, error);
        }
        made->pool = pool;
    }
    const seam_status status = refit(context, stage, *held, error);
    if (status != SEAM_OK) {
        discard(held);
    }
    return status;
}

/* Moves a given value's column to the right side. */
static void load_column(const graph_stage *self, size_t unknown, double value)
{
    const transport_matrix *matrix = &self->matrix;
    for (size_t at = matrix->pattern.start[unknown];
         value != 0 && at < matrix->pattern.start[unknown + 1]; at++) {
        const size_t other = matrix->pattern.column[at];
        self->right[other] -= matrix->entry[matrix_entry_at(matrix, other, unknown)] * value;
    }
}

/* Each one's own right side waits in `supplied` for find_supply. */
static void load_fixed(const graph_stage *self, const stage_fields *stage)
{
    const cell_graph *graph = self->problem.graph;
    for (size_t i = 0; i < graph->fixed; i++) {
        stage->supplied[i] = -self->right[graph->fixed_cell[i]];
    }
    for (size_t i = 0; stage->fixed && i < graph->fixed; i++) {
        load_column(self, graph->fixed_cell[i], stage->fixed[i]);
    }
    for (size_t i = 0; i < graph->fixed; i++) {
        self->right[graph->fixed_cell[i]] = 0;
    }
}

/* What each fixed cell's balance lacks. Faces with a given value must still hold 0. */
static void find_supply(const graph_stage *self, const graph_factor *factor,
                        const stage_fields *stage)
{
    const cell_graph *graph = self->problem.graph;
    const transport_matrix *matrix = &self->matrix;
    for (size_t i = 0; i < graph->fixed; i++) {
        self->x[graph->fixed_cell[i]] = stage->fixed ? stage->fixed[i] : 0;
    }
    for (size_t i = 0; i < graph->fixed; i++) {
        const size_t cell = graph->fixed_cell[i];
        stage->supplied[i] += graph->capacity[cell] / factor->step * self->x[cell];
        for (size_t at = matrix->pattern.start[cell]; at < matrix->pattern.start[cell + 1]; at++) {
            stage->supplied[i] += matrix->entry[at] * self->x[matrix->pattern.column[at]];
        }
    }
}

static void load_face(const graph_stage *self, const graph_factor *factor, size_t f, double data)
{
    const transport_matrix *matrix = &self->matrix;
    const graph_face *face = &self->problem.graph->face[f];
    const size_t unknown = matrix->unknown[f];
    if (factor->condition[f] == SEAM_ROBIN) {
        self->right[unknown] += face->area * data;
    } else if (factor->condition[f] == SEAM_NEUMANN) {
        /* With no diffusion across the face, the cell itself gives the flux up. */
        self->right[conductance_at(self, unknown) > 0 ? unknown : face->node[0]] -=
            face->area * data;
    } else {
        load_column(self, unknown, data);
    }
}

static void load(const graph_stage *self, const graph_factor *factor, const stage_fields *stage)
{
    const cell_graph *graph = self->problem.graph;
    const transport_matrix *matrix = &self->matrix;
    const double *source = stage->fields.source;
    const double rate = 1 / factor->step;
#pragma omp simd
    for (size_t cell = 0; cell < graph->cells; cell++) {
        self->right[cell] = graph->capacity[cell] * rate * stage->known[cell];
    }
    for (size_t cell = 0; source && cell < graph->cells; cell++) {
        self->right[cell] += source[cell];
    }
    memset(self->right + graph->cells, 0, (matrix->pattern.size - graph->cells) * sizeof(double));
    for (size_t i = 0; i < self->opens; i++) {
        load_face(self, factor, self->open[i], stage->fields.data[self->open[i]]);
    }
    load_fixed(self, stage);
    for (size_t i = 0; i < self->opens; i++) {
        if (factor->condition[self->open[i]] == SEAM_DIRICHLET) {
            self->right[matrix->unknown[self->open[i]]] = 0;
        }
    }
}

static void guess(const graph_stage *self, const graph_factor *factor, const stage_fields *stage)
{
    const cell_graph *graph = self->problem.graph;
    const uint32_t *unknown = self->matrix.unknown;
    const size_t faces = graph->two_point ? graph->boundary_faces : graph->faces;
    memcpy(self->x, stage->fields.c, graph->cells * sizeof *self->x);
    for (size_t f = 0; stage->afresh && f < faces; f++) {
        if (unknown[f] != GRAPH_NONE) {
            self->x[unknown[f]] = self->x[graph->face[f].node[0]];
        }
    }
    for (size_t i = 0; i < self->opens; i++) {
        if (factor->condition[self->open[i]] == SEAM_DIRICHLET) {
            self->x[unknown[self->open[i]]] = 0;
        }
    }
    for (size_t i = 0; i < graph->fixed; i++) {
        self->x[graph->fixed_cell[i]] = 0;
    }
}

/* Both of its rules hold on a Robin face. The one with the smaller terms loses fewer digits. */
static void find_flux(const graph_stage *self, const graph_factor *factor, size_t f,
                      const diffusion_fields *fields)
{
    const transport_matrix *matrix = &self->matrix;
    const double area = self->problem.graph->face[f].area;
    const size_t unknown = matrix->unknown[f];
    double flux = 0;
    double size = 0;
    if (factor->condition[f] == SEAM_NEUMANN) {
        flux = fields->data[f];
    } else if (factor->condition[f] == SEAM_ROBIN &&
               factor->alpha[f] * area < conductance_at(self, unknown)) {
        flux = factor->alpha[f] * self->x[unknown] - fields->data[f];
        size = fabs(factor->alpha[f] * self->x[unknown]) + fabs(fields->data[f]);
    } else {
        for (size_t at = matrix->pattern.start[unknown]; at < matrix->pattern.start[unknown + 1];
             at++) {
            const double term = matrix->entry[at] * self->x[matrix->pattern.column[at]] / area;
            flux -= term;
            size += fabs(term);
        }
    }
    fields->flux[f] = flux;
    self->doubt[f] = size;
}

/* Returns to the unknowns and the boundary fluxes what the solve lost, to each in proportion to its
 * own round-off. */
static seam_status balance(const graph_stage *self, const graph_factor *factor,
                           const stage_fields *stage, seam_error *error)
{
    const cell_graph *graph = self->problem.graph;
    const transport_matrix *matrix = &self->matrix;
    const double *source = stage->fields.source;
    const double rate = 1 / factor->step;
    double *x = self->x;
    double lost = 0;
    double room = 0;
    double moved = 0;
#pragma omp simd reduction(+ : lost, room, moved)
    for (size_t cell = 0; cell < graph->cells; cell++) {
        const double storage = graph->capacity[cell] * rate;
        lost += storage * (stage->known[cell] - x[cell]) - matrix->column_sum[cell] * x[cell];
        room += (storage + matrix->column_sum[cell]) * fabs(x[cell]);
        moved += storage * fabs(stage->known[cell]);
    }
    if (source) {
#pragma omp simd reduction(+ : lost, moved)
        for (size_t cell = 0; cell < graph->cells; cell++) {
            lost += source[cell];
            moved += fabs(source[cell]);
        }
    }
    for (size_t i = 0; i < graph->fixed; i++) {
        lost += stage->supplied[i];
        moved += fabs(stage->supplied[i]);
    }
    for (size_t f = 0; f < graph->boundary_faces; f++) {
        const size_t unknown = matrix->unknown[f];
        if (unknown != GRAPH_NONE) {
            const double area = graph->face[f].area;
            const bool free = factor->condition[f] != SEAM_DIRICHLET;
            lost -= area * stage->fields.flux[f] + matrix->column_sum[unknown] * x[unknown];
            room +=
                area * self->doubt[f] + (free ? matrix->column_sum[unknown] * fabs(x[unknown]) : 0);
            moved += area * fabs(stage->fields.flux[f]);
        }
    }
    if (!(room > DBL_MIN / DBL_EPSILON)) {
        return SEAM_OK;
    }
    if (fabs(lost) > MOST_LOST * (room + moved)) {
        double terms = 0;
        for (size_t i = 0; i < matrix->pattern.size; i++) {
            terms += conductance_at(self, i) * fabs(x[i]);
        }
        if (fabs(lost) > MOST_LOST * (room + moved) + 100 * DBL_EPSILON * terms) {
            return SEAM_FAIL(
                error, SEAM_DIVERGED,
                "the linear solver lost %.3g of the mass in a step, more than round-off "
                "can explain; try linear_solver: umfpack, and please report this",
                fabs(lost) / (room + moved));
        }
    }
    const double share = lost / room;
#pragma omp simd
    for (size_t cell = 0; cell < graph->cells; cell++) {
        x[cell] += share * fabs(x[cell]);
    }
    for (size_t f = 0; f < graph->boundary_faces; f++) {
        const size_t unknown = matrix->unknown[f];
        if (unknown != GRAPH_NONE) {
            stage->fields.flux[f] += share * self->doubt[f];
            x[unknown] += factor->condition[f] != SEAM_DIRICHLET ? share * fabs(x[unknown]) : 0;
        }
    }
    return SEAM_OK;
}

static double face_value(const graph_stage *self, size_t f)
{
    const graph_face *face = &self->problem.graph->face[f];
    const double both = face->conductance[0] + face->conductance[1];
    const double own = self->x[face->node[0]];
    if (self->matrix.unknown[f] != GRAPH_NONE) {
        return self->x[self->matrix.unknown[f]];
    }
    return face->conductance[1] > 0
               ? own + face->conductance[1] / both * (self->x[face->node[1]] - own)
               : own;
}

/* The mean of a flux over a cell is the sum of its outflows, each times the way to its face, over
 * the volume. */
static void find_mean_flux(const graph_stage *self, double *mean_flux)
{
    const cell_graph *graph = self->problem.graph;
    memset(mean_flux, 0, graph->dimension * graph->cells * sizeof *mean_flux);
    for (size_t cell = 0; cell < graph->cells; cell++) {
        const uint32_t *faces = graph->face_of + graph->start[cell];
        const size_t count = graph->start[cell + 1] - graph->start[cell];
        graph_element element;
        if (count > 0) {
            graph->element(graph, cell, &element);
        }
        for (size_t i = 0; i < count; i++) {
            double outflow = 0;
            for (size_t j = 0; j < count; j++) {
                outflow += element.entry[i][j] * (self->x[cell] - face_value(self, faces[j]));
            }
            for (size_t axis = 0; axis < graph->dimension; axis++) {
                const double way =
                    graph->face[faces[i]].centre[axis] - graph->centre[3 * cell + axis];
                mean_flux[axis * graph->cells + cell] += outflow * way / graph->volume[cell];
            }
        }
    }
}

static seam_status solve(void *context, void *held, const stage_fields *stage, seam_error *error)
{
    const graph_stage *self = context;
    const graph_factor *factor = held;
    const cell_graph *graph = self->problem.graph;
    const diffusion_fields *fields = &stage->fields;
    load(self, factor, stage);
    guess(self, factor, stage);
    SEAM_TRY(linear_solve(factor->linear, self->right, self->x, error));
    find_supply(self, factor, stage);
    for (size_t i = 0; i < self->opens; i++) {
        const size_t f = self->open[i];
        const size_t unknown = self->matrix.unknown[f];
        if (factor->condition[f] == SEAM_DIRICHLET) {
            self->x[unknown] = fields->data[f];
        } else if (factor->condition[f] == SEAM_NEUMANN && conductance_at(self, unknown) == 0) {
            self->x[unknown] = self->x[graph->face[f].node[0]];
        }
    }
    memset(fields->flux, 0, graph->boundary_faces * sizeof *fields->flux);
    for (size_t i = 0; i < self->opens; i++) {
        find_flux(self, factor, self->open[i], fields);
    }
    SEAM_TRY(balance(self, factor, stage, error));
    memcpy(fields->c, self->x, graph->cells * sizeof *fields->c);
    for (size_t f = 0; f < graph->boundary_faces; f++) {
        fields->value[f] = face_value(self, f);
    }
    if (fields->mean_flux) {
        find_mean_flux(self, fields->mean_flux);
    }
    return SEAM_OK;
}

static void release(void *context)
{
    graph_stage *self = context;
    linear_destroy(&self->solver);
}

seam_status graph_stage_create(const graph_stage_problem *problem, seam_pool *pool,
                               stage_method *method, seam_error *error)
{
    static const stage_operations OPERATIONS = {plan, factorise, solve, discard, release};
    graph_stage *self = SEAM_NEW(pool, graph_stage, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (graph_stage){.problem = *problem, .pool = pool};
    *method = (stage_method){&OPERATIONS, self};
    return SEAM_OK;
}
