/* Finds the cells and weights that give the value behind a cell. */
#include "advection/graph/blend.h"

#include <math.h>

/* The square of the sine of an angle below which two ways count as one line. */
static const double IN_LINE = 1e-6;

typedef struct {
    double at[3];
} way;

static way way_between(const cell_graph *graph, size_t from, size_t to)
{
    const double *a = &graph->centre[3 * from];
    const double *b = &graph->centre[3 * to];
    return (way){{b[0] - a[0], b[1] - a[1], b[2] - a[2]}};
}

static double dot(way a, way b)
{
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static bool in_line(way a, way b)
{
    return dot(a, b) * dot(a, b) >= (1 - IN_LINE) * dot(a, a) * dot(b, b);
}

/* Whether `wanted` is a sum of the two ways, with weights that are not negative. */
static bool lies_between(way wanted, way a, way b, double weight[2])
{
    const double determinant = dot(a, a) * dot(b, b) - dot(a, b) * dot(a, b);
    weight[0] = (dot(wanted, a) * dot(b, b) - dot(wanted, b) * dot(a, b)) / determinant;
    weight[1] = (dot(wanted, b) * dot(a, a) - dot(wanted, a) * dot(a, b)) / determinant;
    const double reached = weight[0] * dot(wanted, a) + weight[1] * dot(wanted, b);
    return weight[0] >= 0 && weight[1] >= 0 && reached >= (1 - IN_LINE) * dot(wanted, wanted);
}

/* Of the pairs that will do, it takes the one whose weights are least. */
bool blend_find(const cell_graph *graph, const graph_face *face, size_t side, blend *found)
{
    const uint32_t cell = face->node[side];
    const way back = way_between(graph, face->node[1 - side], cell);
    uint32_t beside[GRAPH_MOST_FACES];
    way to[GRAPH_MOST_FACES];
    size_t count = 0;
    for (size_t i = graph->start[cell]; i < graph->start[cell + 1]; i++) {
        const graph_face *other = &graph->face[graph->face_of[i]];
        const bool dry = other->flow == 0 && graph_conductance(other) == 0;
        beside[count] = other->node[1 - graph_side(other, cell)];
        if (beside[count] < graph->cells && other != face && !dry) {
            to[count] = way_between(graph, cell, beside[count]);
            if (in_line(to[count], back) && dot(to[count], back) > 0) {
                return false;
            }
            count++;
        }
    }
    double least = INFINITY;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            blend next = {cell, {beside[i], beside[j]}, {0}};
            if (!in_line(to[i], to[j]) && lies_between(back, to[i], to[j], next.weight) &&
                next.weight[0] + next.weight[1] < least) {
                least = next.weight[0] + next.weight[1];
                *found = next;
            }
        }
    }
    return isfinite(least);
}
