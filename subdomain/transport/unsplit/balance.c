/* The mass balance of a stage on a graph. Masses here are per time, as in the matrix's rows. */
#include <float.h>

#include "transport/unsplit/system.h"

/* Of the sizes of the terms in all rows, as in a diffusion step. */
static const double ROUND_OFF = 1e-13;

typedef struct {
    double lost;
    double room; /* what would be made up if all that may move grew by its own size */
} shortfall;

/* `values` may be NULL. */
static double sum_of(const double *values, size_t count)
{
    const size_t terms = values ? count : 0;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < terms; i++) {
        sum += values[i];
    }
    return sum;
}

static shortfall weigh_cells(const graph_stage *self, const graph_factor *factor,
                             const stage_fields *stage)
{
    const cell_graph *graph = self->problem.graph;
    const double *drain = self->matrix.column_sum;
    const size_t cells = graph->cells;
    const double stored = self->dot(graph->capacity, self->x, cells) -
                          self->dot(graph->capacity, stage->known, cells);
    return (shortfall){.lost = sum_of(stage->fields.source, cells) +
                               sum_of(stage->supplied, graph->fixed) - stored / factor->step -
                               self->dot(drain, self->x, cells),
                       .room = self->size(graph->capacity, self->x, cells) / factor->step +
                               self->size(drain, self->x, cells)};
}

/* How far a boundary face's value may move. */
static double freedom(const graph_stage *self, const graph_factor *factor, size_t f)
{
    return factor->condition[f] == SEAM_DIRICHLET ? 0 : fabs(self->x[self->matrix.unknown[f]]);
}

static void weigh_faces(const graph_stage *self, const graph_factor *factor,
                        const stage_fields *stage, shortfall *found)
{
    const transport_matrix *matrix = &self->matrix;
    for (size_t i = 0; i < self->opens; i++) {
        const size_t f = self->open[i];
        const double area = self->problem.graph->face[f].area;
        found->lost -= area * stage->fields.flux[f];
        found->room += area * self->flux_size[f];
    }
    for (size_t i = 0; self->problem.water && i < self->problem.water->outlets; i++) {
        const size_t f = self->problem.water->outlet[i].face;
        const size_t unknown = matrix->unknown[f];
        if (unknown != GRAPH_NONE) {
            found->lost -= matrix->column_sum[unknown] * self->x[unknown];
            found->room += matrix->column_sum[unknown] * freedom(self, factor, f);
        }
    }
}

/* The most that the solver may lose. Values that underflow are lost whole. */
static double explained(const graph_stage *self, const graph_factor *factor,
                        const stage_fields *stage)
{
    const cell_graph *graph = self->problem.graph;
    double terms = 0;
    double turnover = 0;
    double peak = 0;
    for (size_t i = 0; i < self->matrix.pattern.size; i++) {
        const double storage = i < graph->cells ? graph->capacity[i] / factor->step : 0;
        terms += (storage + conductance_at(self, i)) * fabs(self->x[i]) + fabs(self->right[i]) +
                 (storage > 0 ? storage * fabs(stage->known[i]) : 0);
        turnover += storage + conductance_at(self, i);
        peak = fmax(peak, fabs(self->x[i]));
    }
    const double off =
        solvers_iterate(factor) ? linear_tolerance_for(self->problem.tolerance).peak * peak : 0;
    return ROUND_OFF * terms + turnover * off +
           DBL_MIN / DBL_EPSILON * (turnover + (double)graph->cells * (1 + 1 / factor->step));
}

static void make_up(const graph_stage *self, const graph_factor *factor, const stage_fields *stage,
                    double share)
{
    const carrier *water = self->problem.water;
#pragma omp simd
    for (size_t cell = 0; cell < self->problem.graph->cells; cell++) {
        self->x[cell] += share * fabs(self->x[cell]);
    }
    for (size_t i = 0; i < self->opens; i++) {
        stage->fields.flux[self->open[i]] += share * self->flux_size[self->open[i]];
    }
    for (size_t i = 0; water && i < water->outlets; i++) {
        const size_t f = water->outlet[i].face;
        if (self->matrix.unknown[f] != GRAPH_NONE) {
            self->x[self->matrix.unknown[f]] += share * freedom(self, factor, f);
        }
    }
}

seam_status system_balance(const graph_stage *self, const graph_factor *factor,
                           const stage_fields *stage, seam_error *error)
{
    shortfall found = weigh_cells(self, factor, stage);
    weigh_faces(self, factor, stage, &found);
    if (fabs(found.lost) > ROUND_OFF * found.room) {
        const double most = explained(self, factor, stage);
        if (fabs(found.lost) > most) {
            return SEAM_FAIL(error, SEAM_DIVERGED,
                             "a step %s a mass of %.3g, where its solver's precision explains only "
                             "%.3g; try linear_solver: umfpack, and please report this fault",
                             found.lost > 0 ? "lost" : "gained", fabs(found.lost) * factor->step,
                             most * factor->step);
        }
    }
    if (found.room > fabs(found.lost)) {
        make_up(self, factor, stage, found.lost / found.room);
    }
    return SEAM_OK;
}
