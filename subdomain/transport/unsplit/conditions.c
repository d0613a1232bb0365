/* Boundary conditions and fixed cells, in a stage's matrix, its right side and its answer. */
#include <string.h>

#include "transport/unsplit/system.h"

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

void conditions_fill(const graph_stage *self, const stage_problem *stage)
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

void conditions_load(const graph_stage *self, const graph_factor *factor, const stage_fields *stage)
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
    self->flux_size[f] = size;
}

void conditions_recover(const graph_stage *self, const graph_factor *factor,
                        const stage_fields *stage)
{
    const cell_graph *graph = self->problem.graph;
    const diffusion_fields *fields = &stage->fields;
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
}
