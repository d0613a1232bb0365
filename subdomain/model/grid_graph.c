/* The elements are those of hybrid finite volumes (Eymard, Gallouet and Herbin, IMA J. Numer. Anal.
 * 30, 2010). With N the faces' areas times their normals, R the ways to their centres, and V the
 * volume, a cell's matrix is
 *
 *     N D N' / V + P' S P,   where P = I - R N' / V.
 *
 * That is exact for a linear concentration on any cell. S holds the half-cells' conductances, which
 * makes it the two-point scheme wherever that is exact too. */
#include "model/grid_graph.h"

#include <math.h>
#include <string.h>

/* Of the larger diagonal entry. Smaller cross terms come from the flow model's tolerance. */
static const double NEGLIGIBLE_CROSS = 1e-6;
/* Cosines between two outward normals: faces that look opposite ways, and a triangle's. */
static const double OPPOSITE = -0.9;
static const double OBTUSE = -0.3;

/* A cell's sides are its open faces, in the graph's order, and then its walls. */
typedef struct {
    const medium *medium;
    size_t *start;     /* [cell + 1] in `side_of` */
    uint32_t *side_of; /* twice the grid's face, plus the side of it that the cell is on */
} prisms;

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double conductance_of(const medium *coefficients, size_t face, size_t side)
{
    const layered_grid *grid = coefficients->grid;
    const prism_side own = grid_side(grid, face, side);
    const double across =
        medium_diffusion_between(coefficients, grid_cell(grid, face, side), own.normal, own.normal);
    return own.area / own.distance * fmax(across, 0);
}

static void fill_element(const prisms *self, size_t cell, size_t count, graph_element *element)
{
    const medium *coefficients = self->medium;
    const double volume = coefficients->volume[cell];
    prism_side side[GRAPH_MOST_FACES];
    double conductance[GRAPH_MOST_FACES];
    double misfit[GRAPH_MOST_FACES][GRAPH_MOST_FACES]; /* P */
    for (size_t i = 0; i < count; i++) {
        const size_t half = self->side_of[self->start[cell] + i];
        side[i] = grid_side(coefficients->grid, half / 2, half % 2);
        conductance[i] = conductance_of(coefficients, half / 2, half % 2);
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            misfit[i][j] = (i == j) - side[j].area * dot(side[i].way, side[j].normal) / volume;
        }
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j <= i; j++) {
            double entry =
                side[i].area * side[j].area / volume *
                medium_diffusion_between(coefficients, cell, side[i].normal, side[j].normal);
            for (size_t k = 0; k < count; k++) {
                entry += misfit[k][i] * conductance[k] * misfit[k][j];
            }
            element->entry[i][j] = element->entry[j][i] = entry;
        }
    }
}

/* Eliminates the value on a side through which nothing diffuses. */
static void close_side(graph_element *element, size_t count, size_t side, double noise)
{
    double row[GRAPH_MOST_FACES];
    memcpy(row, element->entry[side], count * sizeof *row);
    const double inverse = row[side] > noise ? 1 / row[side] : 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            element->entry[i][j] =
                i == side || j == side ? 0 : element->entry[i][j] - row[i] * row[j] * inverse;
        }
    }
}

static void drop_noise(graph_element *element, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (fabs(element->entry[i][j]) <=
                NEGLIGIBLE_CROSS * sqrt(element->entry[i][i] * element->entry[j][j])) {
                element->entry[i][j] = element->entry[j][i] = 0;
            }
        }
    }
}

static double own_conductance(const cell_graph *graph, size_t cell, size_t i)
{
    const graph_face *face = &graph->face[graph->face_of[graph->start[cell] + i]];
    return face->conductance[graph_side(face, cell)];
}

static void prism_element(const cell_graph *graph, size_t cell, graph_element *element)
{
    const prisms *self = graph->source;
    const size_t open = graph->start[cell + 1] - graph->start[cell];
    const size_t count = self->start[cell + 1] - self->start[cell];
    if (graph->two_point) {
        for (size_t i = 0; i < open; i++) {
            memset(element->entry[i], 0, open * sizeof(double));
            element->entry[i][i] = own_conductance(graph, cell, i);
        }
        return;
    }
    fill_element(self, cell, count, element);
    double noise[GRAPH_MOST_FACES];
    for (size_t i = 0; i < count; i++) {
        noise[i] = 1e-12 * element->entry[i][i];
    }
    for (size_t i = 0; i < count; i++) {
        if (i >= open || own_conductance(graph, cell, i) == 0) {
            close_side(element, count, i, noise[i]);
        }
    }
    drop_noise(element, open);
}

/* Whether every element is, but for noise, the two-point one. */
static bool is_two_point(const cell_graph *graph)
{
    graph_element element = {0};
    for (size_t cell = 0; cell < graph->cells; cell++) {
        const size_t open = graph->start[cell + 1] - graph->start[cell];
        prism_element(graph, cell, &element);
        for (size_t i = 0; i < open; i++) {
            element.entry[i][i] -= own_conductance(graph, cell, i);
            for (size_t j = 0; j <= i; j++) {
                const double size =
                    fmax(own_conductance(graph, cell, i), own_conductance(graph, cell, j));
                if (fabs(element.entry[i][j]) > NEGLIGIBLE_CROSS * size) {
                    return false;
                }
            }
        }
    }
    return true;
}

/* Lists by cell the sides of the first `faces` faces. `start` is [cell + 2], and zero on entry. */
static void list_sides(const layered_grid *grid, size_t faces, size_t *start, uint32_t *side_of)
{
    for (size_t f = 0; f < faces; f++) {
        for (size_t side = 0; side < grid_sides(grid, f); side++) {
            start[grid_cell(grid, f, side) + 2]++;
        }
    }
    for (size_t cell = 0; cell < grid->cells; cell++) {
        start[cell + 2] += start[cell + 1];
    }
    for (size_t f = 0; f < faces; f++) {
        for (size_t side = 0; side < grid_sides(grid, f); side++) {
            side_of[start[grid_cell(grid, f, side) + 1]++] = (uint32_t)(2 * f + side);
        }
    }
}

/* The face to take a slope from, for water that leaves by `half`: the one that looks the opposite
 * way, or if there are several or none, that of the far ones by which most water enters. */
static uint32_t find_opposite(const prisms *self, size_t half)
{
    const layered_grid *grid = self->medium->grid;
    const size_t cell = grid_cell(grid, half / 2, half % 2);
    const prism_side own = grid_side(grid, half / 2, half % 2);
    uint32_t best = GRAPH_NONE;
    bool straight = false;
    double most = -INFINITY;
    for (size_t i = self->start[cell]; i < self->start[cell + 1]; i++) {
        const uint32_t face = self->side_of[i] / 2;
        const size_t side = self->side_of[i] % 2;
        const double cosine = dot(own.normal, grid_side(grid, face, side).normal);
        const bool usable =
            face < grid->open_faces && (grid->contact[face] != 0 || grid->flow[face] != 0);
        const double inflow = !usable ? -INFINITY : side ? grid->flow[face] : -grid->flow[face];
        const bool first_straight = cosine < OPPOSITE && !straight;
        if (first_straight || (cosine < (straight ? OPPOSITE : OBTUSE) && inflow > most)) {
            best = usable ? face : GRAPH_NONE;
            straight |= first_straight;
            most = inflow;
        }
    }
    return best;
}

static graph_face make_face(const prisms *self, size_t f)
{
    const layered_grid *grid = self->medium->grid;
    const size_t first = grid_cell(grid, f, 0);
    graph_face face = {.node = {0, (uint32_t)(grid->cells + f)},
                       .opposite = {GRAPH_NONE, GRAPH_NONE},
                       .flow = grid->flow[f],
                       .area = grid->area[f],
                       .centre = {grid->middle[2 * f], grid->middle[2 * f + 1],
                                  grid->position[3 * first + 2] + grid->normal[3 * f + 2] / 2}};
    for (size_t side = 0; side < grid_sides(grid, f); side++) {
        face.node[side] = (uint32_t)grid_cell(grid, f, side);
        face.opposite[side] = find_opposite(self, 2 * f + side);
        face.distance[side] = grid_side(grid, f, side).distance;
        face.conductance[side] = grid->contact[f] * conductance_of(self->medium, f, side);
    }
    return face;
}

seam_status grid_graph(const medium *coefficients, bool lumped, seam_pool *pool, cell_graph *graph,
                       seam_error *error)
{
    const layered_grid *grid = coefficients->grid;
    prisms *self = SEAM_NEW(pool, prisms, 1);
    graph_face *face = SEAM_NEW(pool, graph_face, grid->open_faces);
    size_t *start = SEAM_NEW(pool, size_t, grid->cells + 2);
    uint32_t *face_of = SEAM_NEW(pool, uint32_t, 2 * grid->open_faces);
    const prisms all = {.medium = coefficients,
                        .start = SEAM_NEW(pool, size_t, grid->cells + 2),
                        .side_of = SEAM_NEW(pool, uint32_t, grid->faces + grid->open_faces)};
    SEAM_TRY(seam_pool_check(pool, error));
    *self = all;
    list_sides(grid, grid->faces, self->start, self->side_of);
    list_sides(grid, grid->open_faces, start, face_of);
    for (size_t i = 0; i < start[grid->cells]; i++) {
        face_of[i] /= 2;
    }
    for (size_t cell = 0; cell < grid->cells; cell++) {
        if (self->start[cell + 1] - self->start[cell] > GRAPH_MOST_FACES) {
            return SEAM_FAIL(error, SEAM_FAILED, "a cell has more than %d faces", GRAPH_MOST_FACES);
        }
    }
    for (size_t f = 0; f < grid->open_faces; f++) {
        face[f] = make_face(self, f);
    }
    *graph = (cell_graph){.dimension = 3,
                          .cells = grid->cells,
                          .capacity = coefficients->capacity,
                          .volume = grid->volume,
                          .decay = coefficients->decay,
                          .centre = grid->position,
                          .wells = &coefficients->wells,
                          .boundary_faces = grid->boundary_faces,
                          .faces = grid->open_faces,
                          .face = face,
                          .term = SEAM_NEW(pool, uint32_t, grid->boundary_faces),
                          .start = start,
                          .face_of = face_of,
                          .element = prism_element,
                          .source = self};
    graph->two_point = lumped || is_two_point(graph);
    return seam_pool_check(pool, error);
}
