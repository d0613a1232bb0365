#include "model/box_graph.h"

#include <string.h>

#include "diffusion/hybrid/element.h"

/* The arrays of a graph while they are being filled. */
typedef struct {
    const medium *medium;
    size_t faces;
    graph_face *face;
    double *centre;
    size_t *start;
    uint32_t *face_of;
} listing;

static void raviart_thomas(const cell_graph *graph, size_t cell, graph_element *element)
{
    const rt0_element own = element_of(graph->source, cell);
    for (size_t i = 0; i < 2 * graph->dimension; i++) {
        for (size_t j = 0; j < 2 * graph->dimension; j++) {
            element->entry[i][j] = -element_coupling(&own, i, j);
        }
    }
}

static void list_cells(const listing *list)
{
    const tensor_mesh *mesh = list->medium->mesh;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        const box extent = box_of_cell(mesh, cell);
        memcpy(&list->centre[3 * cell], box_centre(&extent).low, 3 * sizeof(double));
        list->start[cell + 1] =
            list->start[cell] + (mesh_is_active(mesh, cell) ? 2 * mesh->dimension : 0);
    }
}

/* Puts a cell on one side of the newest face, which is the cell's upper one if `sign` is 1. */
static void attach(const listing *list, size_t side, size_t cell, size_t axis, int sign)
{
    const tensor_mesh *mesh = list->medium->mesh;
    graph_face *face = &list->face[list->faces];
    face->node[side] = (uint32_t)cell;
    face->distance[side] = mesh_width(mesh, cell, axis) / 2;
    face->conductance[side] = face->area / face->distance[side] *
                              list->medium->diffusion.diagonal[cell * mesh->dimension + axis];
    list->face_of[list->start[cell] + 2 * axis + (sign > 0)] = (uint32_t)list->faces;
}

/* `beyond` is the node on the other side of the cell's face. */
static void add_face(listing *list, size_t cell, size_t axis, int sign, size_t beyond)
{
    const tensor_mesh *mesh = list->medium->mesh;
    const size_t index = mesh_lower_face(mesh, cell, axis) + (sign > 0 ? mesh->stride[axis] : 0);
    graph_face *face = &list->face[list->faces];
    *face = (graph_face){.node = {0, (uint32_t)beyond},
                         .opposite = {GRAPH_NONE, GRAPH_NONE},
                         .flow = sign * list->medium->flows[axis][index],
                         .area = mesh_area(mesh, cell, axis)};
    memcpy(face->centre, &list->centre[3 * cell], sizeof face->centre);
    face->centre[axis] = mesh->edges[axis][mesh_index(mesh, cell, axis) + (sign > 0)];
    attach(list, 0, cell, axis, sign);
    if (beyond < mesh->cells) {
        attach(list, 1, beyond, axis, -sign);
    }
    list->faces++;
}

static void list_faces(listing *list)
{
    const tensor_mesh *mesh = list->medium->mesh;
    for (size_t f = 0; f < mesh->boundary_faces; f++) {
        const boundary_face *face = &mesh->boundary[f];
        add_face(list, face->cell, face->axis, face->sign, mesh->cells + f);
    }
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        for (size_t cell = 0; cell < mesh->cells; cell++) {
            const size_t above = mesh_neighbour(mesh, cell, axis, 1);
            if (mesh_is_active(mesh, cell) && above != MESH_NONE) {
                add_face(list, cell, axis, 1, above);
            }
        }
    }
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        for (size_t i = list->start[cell]; i < list->start[cell + 1]; i++) {
            graph_face *face = &list->face[list->face_of[i]];
            face->opposite[graph_side(face, cell)] = list->face_of[i ^ 1];
        }
    }
}

seam_status box_graph(const medium *coefficients, bool lumped, seam_pool *pool, cell_graph *graph,
                      seam_error *error)
{
    const tensor_mesh *mesh = coefficients->mesh;
    const size_t most_faces = mesh->dimension * mesh->cells + mesh->boundary_faces;
    if (mesh->cells + most_faces >= GRAPH_NONE) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "%zu cells are too many for one subdomain; split it", mesh->cells);
    }
    listing list = {.medium = coefficients,
                    .face = SEAM_NEW(pool, graph_face, most_faces),
                    .centre = SEAM_NEW(pool, double, 3 * mesh->cells),
                    .start = SEAM_NEW(pool, size_t, mesh->cells + 1),
                    .face_of = SEAM_NEW(pool, uint32_t, 2 * mesh->dimension * mesh->cells)};
    uint32_t *term = SEAM_NEW(pool, uint32_t, mesh->boundary_faces);
    diffusion_problem *elements = SEAM_NEW(pool, diffusion_problem, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    list_cells(&list);
    list_faces(&list);
    for (size_t f = 0; f < mesh->boundary_faces; f++) {
        term[f] = (uint32_t)side_of(&mesh->boundary[f]);
    }
    *elements = (diffusion_problem){.mesh = mesh,
                                    .diagonal = coefficients->diffusion.diagonal,
                                    .cross = coefficients->diffusion.cross,
                                    .lumped = lumped};
    *graph = (cell_graph){.dimension = mesh->dimension,
                          .cells = mesh->cells,
                          .capacity = coefficients->capacity,
                          .volume = mesh->volume,
                          .decay = coefficients->decay,
                          .centre = list.centre,
                          .wells = &coefficients->wells,
                          .boundary_faces = mesh->boundary_faces,
                          .faces = list.faces,
                          .face = list.face,
                          .term = term,
                          .start = list.start,
                          .face_of = list.face_of,
                          .two_point = lumped && !coefficients->diffusion.cross,
                          .element = raviart_thomas,
                          .source = elements};
    return SEAM_OK;
}
