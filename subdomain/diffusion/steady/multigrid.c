#include "diffusion/steady/multigrid.h"

#include <string.h>

/* One level. Every array is [node]. */
struct multigrid {
    network links;
    double *inverse; /* of the diagonal; 0 for a node that is joined to nothing */
    multigrid *coarser;
    uint32_t *parent;
    double *right; /* when this is a coarse level */
    double *x;
    double *guess; /* the rest are for conjugate gradients */
    double *direction;
    double *image;
};

seam_status multigrid_create(const network *fine, seam_pool *pool, multigrid **grid,
                             seam_error *error)
{
    for (network links = *fine; links.nodes > 0; grid = &(*grid)->coarser) {
        const size_t nodes = links.nodes;
        multigrid *level = *grid = SEAM_NEW(pool, multigrid, 1);
        SEAM_TRY(seam_pool_check(pool, error));
        *level = (multigrid){.links = links,
                             .inverse = SEAM_NEW(pool, double, nodes),
                             .parent = SEAM_NEW(pool, uint32_t, nodes),
                             .right = SEAM_NEW(pool, double, nodes),
                             .x = SEAM_NEW(pool, double, nodes),
                             .guess = SEAM_NEW(pool, double, nodes),
                             .direction = SEAM_NEW(pool, double, nodes),
                             .image = SEAM_NEW(pool, double, nodes)};
        SEAM_TRY(seam_pool_check(pool, error));
        for (size_t node = 0; node < nodes; node++) {
            double diagonal = links.ground[node];
            for (size_t link = links.start[node]; link < links.start[node + 1]; link++) {
                diagonal += links.weight[link];
            }
            level->inverse[node] = diagonal > 0 ? 1 / diagonal : 0;
        }
        SEAM_TRY(network_coarsen(&level->links, pool, level->parent, &links, error));
        links.nodes = links.nodes < nodes ? links.nodes : 0; /* overflow can stop the merging */
    }
    return SEAM_OK;
}

static inline double outflow(const network *links, const double *x, size_t node)
{
    double sum = links->ground[node] * x[node];
    for (size_t link = links->start[node]; link < links->start[node + 1]; link++) {
        sum += links->weight[link] * (x[node] - x[links->other[link]]);
    }
    return sum;
}

static void apply_network(const void *self, const double *x, double *y)
{
    const network *links = self;
    for (size_t node = 0; node < links->nodes; node++) {
        y[node] = outflow(links, x, node);
    }
}

static inline void relax(const multigrid *level, const double *right, double *x, size_t node)
{
    x[node] += level->inverse[node] * (right[node] - outflow(&level->links, x, node));
}

/* Gauss-Seidel forward, a coarse correction, and Gauss-Seidel backward. */
static void cycle(const multigrid *level, const double *right, double *x)
{
    const network links = level->links;
    const multigrid *coarser = level->coarser;
    memset(x, 0, links.nodes * sizeof *x);
    for (size_t node = 0; node < links.nodes; node++) {
        relax(level, right, x, node);
    }
    if (coarser) {
        memset(coarser->right, 0, coarser->links.nodes * sizeof *x);
        for (size_t node = 0; node < links.nodes; node++) {
            if (level->parent[node] != NETWORK_GROUND) {
                coarser->right[level->parent[node]] += right[node] - outflow(&links, x, node);
            }
        }
        /* Two steps on a level that is hardly smaller would make the work grow with depth. */
        multigrid_solve(coarser, (linear_operator){apply_network, &coarser->links}, coarser->right,
                        coarser->x, 0, 3 * coarser->links.nodes <= links.nodes ? 2 : 1);
        for (size_t node = 0; node < links.nodes; node++) {
            x[node] += level->parent[node] == NETWORK_GROUND ? 0 : coarser->x[level->parent[node]];
        }
    }
    for (size_t node = links.nodes; node-- > 0;) {
        relax(level, right, x, node);
    }
}

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

/* The cycle is not quite linear, so each direction is made conjugate to the last explicitly. */
void multigrid_solve(const multigrid *grid, linear_operator matrix, double *right, double *x,
                     double reduction, size_t most)
{
    const size_t nodes = grid->links.nodes;
    double *direction = grid->direction;
    double curvature = 0;
    double goal = 0;
    memset(x, 0, nodes * sizeof *x);
    for (size_t step = 0; step < most; step++) {
        cycle(grid, right, step == 0 ? direction : grid->guess);
        if (step > 0) {
            const double overlap = dot(grid->guess, grid->image, nodes) / curvature;
            for (size_t i = 0; i < nodes; i++) {
                direction[i] = grid->guess[i] - overlap * direction[i];
            }
        }
        matrix.apply(matrix.self, direction, grid->image);
        curvature = dot(direction, grid->image, nodes);
        if (!(curvature > 0)) {
            return;
        }
        const double length = dot(direction, right, nodes) / curvature;
        for (size_t i = 0; i < nodes; i++) {
            x[i] += length * direction[i];
            right[i] -= length * grid->image[i];
        }
        const double gained = length * length * curvature;
        goal = step == 0 ? reduction * gained : goal;
        if (gained <= goal) {
            return;
        }
    }
}
