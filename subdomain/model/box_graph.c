/* Lists a tensor mesh's cells and faces. */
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

/* A cell's upper face if `sign` is 1, or its lower one. `beyond` is the node on its other side. It
 * lacks its centre and its opposites. */
static graph_face face_between(const medium *coefficients, size_t cell, size_t axis, int sign,
                               size_t beyond)
{
    const tensor_mesh *mesh = coefficients->mesh;
    const size_t index = mesh_lower_face(mesh, cell, axis) + (sign > 0 ? mesh->stride[axis] : 0);
    graph_face face = {.node = {(uint32_t)cell, (uint32_t)beyond},
                       .opposite = {GRAPH_NONE, GRAPH_NONE},
                       .flow = sign * coefficients->flows[axis][index],
                       .area = mesh_area(mesh, cell, axis)};
    for (size_t side = 0; side < 2 && face.node[side] < mesh->cells; side++) {
        const size_t own = face.node[side];
        face.distance[side] = mesh_width(mesh, own, axis) / 2;
        face.conductance[side] = face.area / face.distance[side] *
                                 coefficients->diffusion.diagonal[own * mesh->dimension + axis];
    }
    return face;
}

static void add_face(listing *list, size_t cell, size_t axis, int sign, size_t beyond)
{
    const tensor_mesh *mesh = list->medium->mesh;
    graph_face *face = &list->face[list->faces];
    *face = face_between(list->medium, cell, axis, sign, beyond);
    memcpy(face->centre, &list->centre[3 * cell], sizeof face->centre);
    face->centre[axis] = mesh->edges[axis][mesh_index(mesh, cell, axis) + (sign > 0)];
    list->face_of[list->start[cell] + 2 * axis + (sign > 0)] = (uint32_t)list->faces;
    if (beyond < mesh->cells) {
        list->face_of[list->start[beyond] + 2 * axis + (sign < 0)] = (uint32_t)list->faces;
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
                          .in_rows = true,
                          .cell_centred = lumped && !coefficients->diffusion.cross,
                          .two_point = lumped && !coefficients->diffusion.cross,
                          .element = raviart_thomas,
                          .source = elements};
    return SEAM_OK;
}

static size_t faces_of(const void *source, size_t cell, graph_face faces[GRAPH_MOST_FACES])
{
    const medium *coefficients = source;
    const tensor_mesh *mesh = coefficients->mesh;
    for (uint32_t side = 0; side < 2 * mesh->dimension; side++) {
        const int sign = side % 2 ? 1 : -1;
        const size_t beyond = mesh_neighbour(mesh, cell, side / 2, sign);
        faces[side] = face_between(coefficients, cell, side / 2, sign,
                                   beyond == MESH_NONE ? mesh->cells : beyond);
        faces[side].opposite[0] = side ^ 1;
        faces[side].centre[side / 2] = sign * faces[side].distance[0];
    }
    return 2 * mesh->dimension;
}

graph_view box_view(const medium *coefficients)
{
    return (graph_view){faces_of, coefficients};
}
