/* Solves a stage with a graph's sparse matrix. */
#include "transport/unsplit/graph_stage.h"

#include <string.h>

#include "transport/unsplit/system.h"

static seam_status prepare(graph_stage *self, seam_error *error)
{
    if (self->x) {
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
    self->flux_size = SEAM_NEW(self->pool, double, faces);
    self->x = SEAM_NEW(self->pool, double, size);
    SEAM_TRY(seam_pool_check(self->pool, error));
    for (uint32_t f = 0; f < faces; f++) {
        if (problem->open[f]) {
            self->open[self->opens++] = f;
        }
    }
    for (size_t cell = 0; cell < problem->graph->cells; cell++) {
        self->importance[cell] = 1;
    }
    return SEAM_OK;
}

static seam_status plan(void *context, const stage_problem *stage, stage_plan *planned,
                        seam_error *error)
{
    graph_stage *self = context;
    SEAM_TRY(prepare(self, error));
    return solvers_plan(self, stage, planned, error);
}

static void discard(void **held)
{
    graph_factor *factor = *held;
    if (factor) {
        solvers_discard(factor);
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
    return solvers_fit(self, factor, error);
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

static void guess(const graph_stage *self, const graph_factor *factor, const stage_fields *stage)
{
    const cell_graph *graph = self->problem.graph;
    const uint32_t *unknown = self->matrix.unknown;
    const size_t faces = graph->cell_centred ? graph->boundary_faces : graph->faces;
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

static seam_status solve(void *context, void *held, const stage_fields *stage, seam_error *error)
{
    graph_stage *self = context;
    graph_factor *factor = held;
    const cell_graph *graph = self->problem.graph;
    const diffusion_fields *fields = &stage->fields;
    conditions_load(self, factor, stage);
    guess(self, factor, stage);
    SEAM_TRY(solvers_solve(self, factor, stage->fall, error));
    conditions_recover(self, factor, stage);
    if (stage->fall > 0 && solvers_iterate(factor)) {
        *stage->rough = true;
    } else {
        SEAM_TRY(system_balance(self, factor, stage, error));
    }
    memcpy(fields->c, self->x, graph->cells * sizeof *fields->c);
    for (size_t f = 0; f < graph->boundary_faces; f++) {
        fields->value[f] = matrix_face_value(graph, &self->matrix, self->x, f);
    }
    if (fields->mean_flux) {
        matrix_mean_flux(graph, &self->matrix, self->x, fields->mean_flux);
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
    *self = (graph_stage){.problem = *problem,
                          .dot = SIMD_PICK(sums_dot),
                          .size = SIMD_PICK(sums_size),
                          .pool = pool};
    *method = (stage_method){&OPERATIONS, self};
    return SEAM_OK;
}
