/* Lists a layered grid's cells and faces. */
#include "model/grid_graph.h"

#include <math.h>

#include "model/prism.h"

/* Cosines between two outward normals: faces that look opposite ways, and a triangle's. */
static const double OPPOSITE = -0.9;
static const double OBTUSE = -0.3;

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
    const double *normal = &grid->normal[3 * (half / 2)];
    uint32_t best = GRAPH_NONE;
    bool straight = false;
    double most = -INFINITY;
    for (size_t i = self->start[cell]; i < self->start[cell + 1]; i++) {
        const uint32_t face = self->side_of[i] / 2;
        const size_t side = self->side_of[i] % 2;
        const double cosine =
            (side == half % 2 ? 1 : -1) * grid_dot(normal, &grid->normal[3 * (size_t)face]);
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
        const size_t cell = grid_cell(grid, f, side);
        const prism_side own = grid_side(grid, f, side);
        face.node[side] = (uint32_t)cell;
        face.opposite[side] = find_opposite(self, 2 * f + side);
        face.distance[side] = own.distance;
        face.conductance[side] = grid->contact[f] * own.area / own.distance *
                                 medium_diffusion_across(self->medium, cell, own.normal);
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
                          .cell_centred = true,
                          .two_point = lumped,
                          .element = prism_element,
                          .source = self};
    return seam_pool_check(pool, error);
}
