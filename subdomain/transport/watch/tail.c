/* Estimates the error in a plume's tail. */
#include "transport/watch/tail.h"

#include <math.h>

/* Its own cell if no neighbour is higher. */
static size_t highest_neighbour(graph_view graph, size_t cells, const double *c, size_t cell)
{
    graph_face face[GRAPH_MOST_FACES];
    const size_t count = graph.faces_of(graph.source, cell, face);
    size_t best = cell;
    for (const graph_face *own = face; own < face + count; own++) {
        best = own->node[1] < cells && c[own->node[1]] > c[best] ? own->node[1] : best;
    }
    return best;
}

double tail_error(graph_view graph, size_t cells, const double *c, size_t cell)
{
    double sum = 0;
    double last_rise = 0;
    while (c[cell] > 0) {
        const size_t next = highest_neighbour(graph, cells, c, cell);
        if (next == cell) {
            break;
        }
        /* One steep rise alone is a change of material, or a boundary's layer. */
        const double rise = log(c[next] / c[cell]);
        sum += pow(fmin(rise, last_rise), 3) / 12;
        last_rise = rise;
        cell = next;
    }
    return sum;
}
