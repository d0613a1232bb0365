/* Builds the levels of multigrid, and cycles through them. */
#include "linear/iterative/multigrid.h"

#include <math.h>
#include <string.h>

#include "linear/iterative/aggregate.h"
#include "linear/iterative/incomplete.h"

/* These were chosen by the work that they take on the tests' matrices, and none is critical. */
/* A level needs no coarser one if its factors remove this share of a constant error everywhere. */
static const double ENOUGH_ON_FINEST = 0.01;
static const double ENOUGH_ON_COARSER = 0.2;
/* Of the factors of a level that stands alone. A smoother does better with none. */
static const double RELAXATION = 0.95;
/* Constant values on aggregates make a coarse level too stiff (Braess, Computing 55, 1995). */
static const double OVERCORRECTION = 1.5;

/* One level. Every array is [node]. */
struct multigrid {
    network net;
    double *inverse;
    double removed;     /* see least_removed */
    multigrid *coarser; /* NULL on the last level, which needs none of the rest */
    bool twice;         /* a cycle visits the coarser level twice */
    uint32_t *parent;
    double *residual;
    double *coarse[3]; /* [coarser node] the right side, and what each visit adds */
};

/* The least share of a constant error that the level's incomplete factors remove. */
static double least_removed(const multigrid *level)
{
    incomplete_solve(&level->net, level->inverse, level->net.ground, level->residual);
    double least = 1;
    for (size_t node = 0; node < level->net.nodes; node++) {
        least = level->inverse[node] > 0 ? fmin(least, level->residual[node]) : least;
    }
    return least;
}

/* Discrete upwinding (Kuzmin and Turek, J. Comput. Phys. 175, 2002) adds the least diffusion that
 * leaves no weight negative. That makes an M-matrix, whose incomplete factors are stable and whose
 * coarse levels are M-matrices too. */
static double upwinding(const network *net, size_t branch)
{
    const double least =
        net->later[branch] < net->earlier[branch] ? net->later[branch] : net->earlier[branch];
    return least < 0 ? -least : 0;
}

static seam_status upwind(network *net, seam_pool *pool, seam_error *error)
{
    const network old = *net;
    const size_t branches = old.start[old.nodes];
    size_t branch = 0;
    while (branch < branches && upwinding(&old, branch) == 0) {
        branch++;
    }
    if (branch == branches) {
        return SEAM_OK;
    }
    SEAM_TRY(network_allocate(old.nodes, branches, network_is_symmetric(&old), pool, net, error));
    net->ground = old.ground;
    uint32_t kept = 0;
    for (size_t node = 0; node < old.nodes; node++) {
        for (branch = old.start[node]; branch < old.start[node + 1]; branch++) {
            net->other[kept] = old.other[branch];
            net->later[kept] = old.later[branch] + upwinding(&old, branch);
            net->earlier[kept] = old.earlier[branch] + upwinding(&old, branch);
            kept += net->later[kept] + net->earlier[kept] > 0;
        }
        net->start[node + 1] = kept;
    }
    return SEAM_OK;
}

static seam_status make_level(const network *net, bool finest, seam_pool *pool, multigrid **made,
                              seam_error *error)
{
    multigrid *level = *made = SEAM_NEW(pool, multigrid, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *level = (multigrid){.net = *net,
                         .inverse = SEAM_NEW(pool, double, net->nodes),
                         .parent = SEAM_NEW(pool, uint32_t, net->nodes),
                         .residual = SEAM_NEW(pool, double, net->nodes)};
    SEAM_TRY(seam_pool_check(pool, error));
    incomplete_factor(net, 0, level->inverse, level->residual);
    level->removed = least_removed(level);
    if (level->removed >= (finest ? ENOUGH_ON_FINEST : ENOUGH_ON_COARSER)) {
        if (finest) {
            incomplete_factor(net, RELAXATION, level->inverse, level->residual);
        }
        return SEAM_OK;
    }
    network coarse;
    SEAM_TRY(aggregate_network(net, pool, level->parent, &coarse, error));
    if (coarse.nodes == 0 || coarse.nodes == net->nodes) {
        return SEAM_OK;
    }
    /* Two visits to a level that is hardly smaller would make the work grow with depth. */
    level->twice = 3 * coarse.nodes <= net->nodes;
    for (size_t i = 0; i < 3; i++) {
        level->coarse[i] = SEAM_NEW(pool, double, coarse.nodes);
    }
    return make_level(&coarse, false, pool, &level->coarser, error);
}

seam_status multigrid_create(const network *fine, seam_pool *pool, multigrid **grid,
                             seam_error *error)
{
    network upwinded = *fine;
    SEAM_TRY(upwind(&upwinded, pool, error));
    return make_level(&upwinded, true, pool, grid, error);
}

double multigrid_removed(const multigrid *grid)
{
    return grid->coarser ? 0 : grid->removed;
}

/* Leaves right - A x in the level's `residual`. */
static void find_residual(const multigrid *level, const double *right, const double *x)
{
    network_apply(&level->net, x, level->residual);
    for (size_t node = 0; node < level->net.nodes; node++) {
        level->residual[node] = right[node] - level->residual[node];
    }
}

static void correct(const multigrid *level, double *x)
{
    const multigrid *coarser = level->coarser;
    const size_t bytes = coarser->net.nodes * sizeof *x;
    double *const *coarse = level->coarse;
    memset(coarse[0], 0, bytes);
    for (size_t node = 0; node < level->net.nodes; node++) {
        if (level->parent[node] != AGGREGATE_NONE) {
            coarse[0][level->parent[node]] += level->residual[node];
        }
    }
    multigrid_cycle(coarser, coarse[0], coarse[1]);
    if (level->twice) {
        find_residual(coarser, coarse[0], coarse[1]);
        memcpy(coarse[0], coarser->residual, bytes);
        multigrid_cycle(coarser, coarse[0], coarse[2]);
    }
    for (size_t node = 0; node < level->net.nodes; node++) {
        const uint32_t parent = level->parent[node];
        if (parent != AGGREGATE_NONE) {
            x[node] +=
                (level->twice ? OVERCORRECTION : 1) * (coarse[1][parent] + coarse[2][parent]);
        }
    }
}

void multigrid_cycle(const multigrid *grid, const double *right, double *x)
{
    incomplete_solve(&grid->net, grid->inverse, right, x);
    if (grid->coarser) {
        find_residual(grid, right, x);
        correct(grid, x);
        find_residual(grid, right, x);
        incomplete_solve(&grid->net, grid->inverse, grid->residual, grid->residual);
        for (size_t node = 0; node < grid->net.nodes; node++) {
            x[node] += grid->residual[node];
        }
    }
}
