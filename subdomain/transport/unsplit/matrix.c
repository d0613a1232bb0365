/* Assembles a graph's matrix. */
#include "transport/unsplit/matrix.h"

#include <string.h>

/* The terms are gone through twice: to find how much room each row may need, and to add them up. */
typedef struct {
    const cell_graph *graph;
    const carrier *water;
    transport_matrix *matrix;
    size_t *room;     /* [unknown + 1] each row's bound, and then where it starts */
    size_t *length;   /* [unknown] */
    uint32_t *column; /* NULL in the first pass */
    double *entry;
    double *own; /* [unknown] the diagonal, which is put in last */
} assembly;

static void insert(const assembly *self, size_t row, size_t column, double value)
{
    uint32_t *columns = self->column + self->room[row];
    double *entries = self->entry + self->room[row];
    size_t at = 0;
    while (at < self->length[row] && columns[at] < column) {
        at++;
    }
    if (at == self->length[row] || columns[at] != column) {
        for (size_t i = self->length[row]++; i > at; i--) {
            columns[i] = columns[i - 1];
            entries[i] = entries[i - 1];
        }
        columns[at] = (uint32_t)column;
        entries[at] = 0;
    }
    entries[at] += value;
}

static void add(const assembly *self, size_t row, size_t column, double value)
{
    if (!self->column) {
        self->room[row + 1] += row != column;
    } else if (row == column) {
        self->own[row] += value;
    } else {
        insert(self, row, column, value);
    }
}

/* Mass goes from one unknown to another at the rate `from_own` times the first's value, less
 * `from_other` times the second's. */
static void exchange(const assembly *self, size_t own, size_t other, double from_own,
                     double from_other)
{
    if (from_own != 0 || from_other != 0) {
        add(self, own, own, from_own);
        add(self, own, other, -from_other);
        add(self, other, own, -from_own);
        add(self, other, other, from_other);
    }
}

/* Mass leaves the graph from a cell, at a rate times an unknown's value. */
static void drain(const assembly *self, size_t cell, size_t unknown, double rate)
{
    add(self, cell, unknown, rate);
    add(self, unknown, cell, 0);
    self->matrix->column_sum[unknown] += self->column ? rate : 0;
}

static void add_two_point(const assembly *self)
{
    const cell_graph *graph = self->graph;
    for (size_t f = 0; f < graph->faces; f++) {
        const graph_face *face = &graph->face[f];
        if (f >= graph->boundary_faces) {
            const double conductance = graph_conductance(face);
            exchange(self, face->node[0], face->node[1], conductance, conductance);
        } else if (self->matrix->unknown[f] != GRAPH_NONE) {
            exchange(self, face->node[0], self->matrix->unknown[f], face->conductance[0],
                     face->conductance[0]);
        }
    }
}

/* The value on a cell's face is the cell's, plus a share of the way to an unknown's. */
typedef struct {
    uint32_t unknown;
    double share;
} face_value;

static face_value value_on(const cell_graph *graph, const transport_matrix *matrix, size_t f,
                           size_t cell)
{
    const graph_face *face = &graph->face[f];
    const size_t side = graph_side(face, cell);
    const double share = graph_share(face, side);
    return matrix->unknown[f] != GRAPH_NONE
               ? (face_value){matrix->unknown[f], 1}
               : (face_value){face->node[share > 0 ? !side : side], share};
}

/* A matrix whose rows and columns add up to 0 is a sum of exchanges between pairs. */
static void add_element(const assembly *self, size_t cell)
{
    const cell_graph *graph = self->graph;
    const size_t count = graph->start[cell + 1] - graph->start[cell];
    face_value on[GRAPH_MOST_FACES];
    for (size_t i = 0; i < count; i++) {
        on[i] = value_on(graph, self->matrix, graph->face_of[graph->start[cell] + i], cell);
    }
    if (!self->column) {
        self->room[cell + 1] += count;
        for (size_t i = 0; i < count; i++) {
            self->room[on[i].unknown + 1] += count;
        }
        return;
    }
    graph_element element;
    graph->element(graph, cell, &element);
    for (size_t i = 0; i < count; i++) {
        double row = 0;
        double column = 0;
        for (size_t j = 0; j < count; j++) {
            const double shares = on[i].share * on[j].share;
            row += shares * element.entry[i][j];
            column += shares * element.entry[j][i];
            if (j < i) {
                exchange(self, on[i].unknown, on[j].unknown, -shares * element.entry[j][i],
                         -shares * element.entry[i][j]);
            }
        }
        exchange(self, cell, on[i].unknown, row, column);
    }
}

static void add_water(const assembly *self)
{
    const carrier *water = self->water;
    const face_runs *inner = &water->inner;
    for (const face_run *run = inner->run; run < inner->run + inner->runs; run++) {
        for (size_t i = 0; i < run->count; i++) {
            const double flow = inner->flow[run->first + i];
            const double weight = inner->weight[run->first + i];
            exchange(self, run->up + i, run->down + i, flow * (1 - weight), -flow * weight);
        }
    }
    for (const carrier_outlet *out = water->outlet; out < water->outlet + water->outlets; out++) {
        const uint32_t unknown = self->matrix->unknown[out->face];
        drain(self, out->cell, out->cell, out->flow * (1 - out->share));
        drain(self, out->cell, unknown == GRAPH_NONE ? out->cell : unknown, out->flow * out->share);
    }
    const well_shares *wells = water->problem.graph->wells;
    for (size_t i = 0; i < wells->count; i++) {
        drain(self, wells->cell[i], wells->cell[i], well_injects(wells, i) ? 0 : -wells->rate[i]);
    }
}

static void add_terms(const assembly *self)
{
    const cell_graph *graph = self->graph;
    for (size_t i = 0; i < self->matrix->pattern.size; i++) {
        drain(self, i, i,
              graph->decay && i < graph->cells ? graph->capacity[i] * graph->decay[i] : 0);
    }
    if (graph->two_point) {
        add_two_point(self);
    }
    for (size_t cell = 0; !graph->two_point && cell < graph->cells; cell++) {
        if (graph->capacity[cell] > 0) {
            add_element(self, cell);
        }
    }
    if (self->water) {
        add_water(self);
    }
}

static size_t number_unknowns(const cell_graph *graph, const bool *open, uint32_t *unknown)
{
    size_t size = graph->cells;
    for (size_t f = 0; f < graph->faces; f++) {
        const graph_face *face = &graph->face[f];
        const bool diffuses =
            !graph->cell_centred && face->conductance[0] + face->conductance[1] > 0;
        unknown[f] =
            diffuses || (f < graph->boundary_faces && open[f]) ? (uint32_t)size++ : GRAPH_NONE;
    }
    return size;
}

static void place_unknowns(const cell_graph *graph, const transport_matrix *matrix)
{
    memcpy(matrix->position, graph->centre, 3 * graph->cells * sizeof(double));
    for (size_t f = 0; f < graph->faces; f++) {
        if (matrix->unknown[f] != GRAPH_NONE) {
            memcpy(&matrix->position[3 * (size_t)matrix->unknown[f]], graph->face[f].centre,
                   3 * sizeof(double));
        }
    }
}

static seam_status close_gaps(const assembly *self, seam_pool *pool, seam_error *error)
{
    transport_matrix *matrix = self->matrix;
    const size_t size = matrix->pattern.size;
    size_t entries = 0;
    for (size_t row = 0; row < size; row++) {
        entries += self->length[row];
    }
    size_t *start = SEAM_NEW(pool, size_t, size + 1);
    uint32_t *column = SEAM_NEW(pool, uint32_t, entries);
    matrix->entry = SEAM_NEW(pool, double, entries);
    SEAM_TRY(seam_pool_check(pool, error));
    matrix->pattern = (linear_pattern){size, start, column};
    for (size_t row = 0; row < size; row++) {
        const size_t length = self->length[row];
        start[row + 1] = start[row] + length;
        memcpy(column + start[row], self->column + self->room[row], length * sizeof *column);
        memcpy(matrix->entry + start[row], self->entry + self->room[row], length * sizeof(double));
        matrix->diagonal[row] = matrix_entry_at(matrix, row, row);
    }
    return SEAM_OK;
}

static seam_status assemble(assembly *self, seam_pool *pool, seam_pool *scratch, seam_error *error)
{
    const size_t size = self->matrix->pattern.size;
    self->room = SEAM_NEW(scratch, size_t, size + 1);
    self->length = SEAM_NEW(scratch, size_t, size);
    SEAM_TRY(seam_pool_check(scratch, error));
    add_terms(self);
    for (size_t row = 0; row < size; row++) {
        self->room[row + 1] += self->room[row] + 1; /* and the diagonal */
    }
    self->column = SEAM_NEW(scratch, uint32_t, self->room[size]);
    self->entry = SEAM_NEW(scratch, double, self->room[size]);
    self->own = SEAM_NEW(scratch, double, size);
    SEAM_TRY(seam_pool_check(scratch, error));
    add_terms(self);
    for (size_t row = 0; row < size; row++) {
        insert(self, row, row, self->own[row]);
    }
    return close_gaps(self, pool, error);
}

seam_status matrix_assemble(const cell_graph *graph, const carrier *water, const bool *open,
                            seam_pool *pool, transport_matrix *matrix, seam_error *error)
{
    uint32_t *unknown = SEAM_NEW(pool, uint32_t, graph->faces);
    SEAM_TRY(seam_pool_check(pool, error));
    const size_t size = number_unknowns(graph, open, unknown);
    *matrix = (transport_matrix){.pattern.size = size,
                                 .column_sum = SEAM_NEW(pool, double, size),
                                 .diagonal = SEAM_NEW(pool, size_t, size),
                                 .position = SEAM_NEW(pool, double, 3 * size),
                                 .unknown = unknown};
    SEAM_TRY(seam_pool_check(pool, error));
    place_unknowns(graph, matrix);
    seam_pool scratch = {0};
    const seam_status status = assemble(
        &(assembly){.graph = graph, .water = water, .matrix = matrix}, pool, &scratch, error);
    seam_pool_release(&scratch);
    return status;
}

size_t matrix_entry_at(const transport_matrix *self, size_t row, size_t column)
{
    size_t at = self->pattern.start[row];
    while (self->pattern.column[at] != column) {
        at++;
    }
    return at;
}

double matrix_face_value(const cell_graph *graph, const transport_matrix *matrix, const double *x,
                         size_t f)
{
    const size_t cell = graph->face[f].node[0];
    const face_value on = value_on(graph, matrix, f, cell);
    return on.share == 1 ? x[on.unknown] : x[cell] + on.share * (x[on.unknown] - x[cell]);
}

/* The mean of a flux over a cell is the sum of its outflows, each times the way to its face, over
 * the volume. */
void matrix_mean_flux(const cell_graph *graph, const transport_matrix *matrix, const double *x,
                      double *mean_flux)
{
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
                outflow +=
                    element.entry[i][j] * (x[cell] - matrix_face_value(graph, matrix, x, faces[j]));
            }
            for (size_t axis = 0; axis < graph->dimension; axis++) {
                const double way =
                    graph->face[faces[i]].centre[axis] - graph->centre[3 * cell + axis];
                mean_flux[axis * graph->cells + cell] += outflow * way / graph->volume[cell];
            }
        }
    }
}
