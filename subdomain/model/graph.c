/* Lists the faces of each cell of a graph, as that cell sees them. */
#include "model/graph.h"

static graph_face turned(const graph_face *face)
{
    graph_face other = *face;
    other.flow = -face->flow;
    for (size_t side = 0; side < 2; side++) {
        other.node[side] = face->node[1 - side];
        other.opposite[side] = face->opposite[1 - side];
        other.distance[side] = face->distance[1 - side];
        other.conductance[side] = face->conductance[1 - side];
    }
    return other;
}

static size_t faces_of(const void *source, size_t cell, graph_face faces[GRAPH_MOST_FACES])
{
    const cell_graph *graph = source;
    const uint32_t *own = graph->face_of + graph->start[cell];
    const size_t count = graph->start[cell + 1] - graph->start[cell];
    for (size_t i = 0; i < count; i++) {
        const graph_face *face = &graph->face[own[i]];
        faces[i] = graph_side(face, cell) == 0 ? *face : turned(face);
        for (size_t axis = 0; axis < 3; axis++) {
            faces[i].centre[axis] -= graph->centre[3 * cell + axis];
        }
        uint32_t place_of_opposite = GRAPH_NONE;
        for (uint32_t j = 0; j < count; j++) {
            place_of_opposite = own[j] == faces[i].opposite[0] ? j : place_of_opposite;
        }
        faces[i].opposite[0] = place_of_opposite;
    }
    return count;
}

graph_view graph_view_of(const cell_graph *self)
{
    return (graph_view){faces_of, self};
}
