/* Builds time grids, and the projections between them. */
#include "time/grid.h"

#include <math.h>
#include <string.h>

/* Two grids are compared on the product of their tick counts, which must fit in 64 bits. */
static const double MOST_TICKS = 4294967295.0;

seam_status time_grid_create(size_t steps, const double *ticks, size_t slots, seam_pool *pool,
                             time_grid *grid, seam_error *error)
{
    double total = ticks ? 0 : (double)steps;
    for (size_t step = 0; ticks && step < steps; step++) {
        if (!(ticks[step] >= 1) || ticks[step] != floor(ticks[step])) {
            return SEAM_FAIL(error, SEAM_BAD_INPUT,
                             "step %zu is %g ticks long; give whole numbers from 1", step,
                             ticks[step]);
        }
        total += ticks[step];
    }
    if (total < 1 || slots < 1 || total * (double)slots > MOST_TICKS) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "a window of %.0f ticks is outside the limits of 1 to %.0f; use more "
                         "windows",
                         total * (double)slots, MOST_TICKS);
    }
    uint64_t *tick = SEAM_NEW(pool, uint64_t, steps * slots + 1);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t i = 0; i < steps * slots; i++) {
        tick[i + 1] = tick[i] + (ticks ? (uint64_t)ticks[i / slots] : 1);
    }
    *grid = (time_grid){.count = steps * slots, .tick = tick};
    return SEAM_OK;
}

seam_status time_grids_of_plan(const seam_plan *plan, seam_pool *pool, time_grid *diffusive,
                               time_grid *advective, seam_error *error)
{
    SEAM_TRY(time_grid_create(plan->steps, plan->ticks, plan->slots ? plan->slots : 1, pool,
                              advective, error));
    advective->linear = plan->linear_traces;
    *diffusive = *advective;
    return plan->linear_traces
               ? SEAM_OK
               : time_grid_create(plan->steps, plan->ticks, 1, pool, diffusive, error);
}

double time_grid_point(const time_grid *grid, size_t index)
{
    return (double)grid->tick[index] / (double)grid->tick[grid->count];
}

double time_grid_length(const time_grid *grid, size_t index)
{
    return (double)(grid->tick[index + 1] - grid->tick[index]) / (double)grid->tick[grid->count];
}

double time_grid_row_time(const time_grid *grid, size_t index)
{
    const double part = !grid->linear ? 0.5
                        : index % 2   ? 1 - 2 * SEAM_GAUSS_POINT
                                      : 2 * SEAM_GAUSS_POINT;
    return time_grid_point(grid, index) + part * time_grid_length(grid, index);
}

bool time_grid_same(const time_grid *a, const time_grid *b)
{
    return a->count == b->count && a->linear == b->linear &&
           memcmp(a->tick, b->tick, (a->count + 1) * sizeof *a->tick) == 0;
}

/* A stretch of a grid that one polynomial covers, in units that both grids share. */
typedef struct {
    size_t first, rows;
    uint64_t start, end;
} piece;

static piece piece_at(const time_grid *grid, size_t first, uint64_t unit)
{
    const size_t rows = grid->linear ? 2 : 1;
    return (piece){first, rows, grid->tick[first] * unit, grid->tick[first + rows] * unit};
}

/* The Lagrange polynomial of a piece's row, at `part` of the way from `start` to `end`. */
static double basis(const piece *self, size_t row, uint64_t start, uint64_t end, double part)
{
    if (self->rows == 1) {
        return 1;
    }
    const double at = ((double)(start - self->start) + part * (double)(end - start)) /
                      (double)(self->end - self->start);
    const double upper = (at - SEAM_GAUSS_POINT) / (1 - 2 * SEAM_GAUSS_POINT);
    return row == 1 ? upper : 1 - upper;
}

/* Integrates the products of the two pieces' polynomials from `start` to `end`, by Gauss's rule. */
static void add_overlaps(const piece *to, const piece *from, uint64_t start, uint64_t end,
                         time_projection *projection)
{
    const bool same = to->rows == from->rows && to->start == from->start && to->end == from->end;
    const double share = (double)(end - start) / (double)(to->end - to->start) * (double)to->rows;
    for (size_t i = 0; i < to->rows; i++) {
        for (size_t j = same ? i : 0; j < (same ? i + 1 : from->rows); j++) {
            double mean = 0;
            for (size_t k = 0; k < 2; k++) {
                const double part = k ? 1 - SEAM_GAUSS_POINT : SEAM_GAUSS_POINT;
                mean += basis(to, i, start, end, part) * basis(from, j, start, end, part) / 2;
            }
            projection->overlap[projection->count++] =
                (time_overlap){to->first + i, from->first + j, same ? 1 : share * mean};
        }
    }
}

seam_status time_projection_create(const time_grid *to, const time_grid *from, seam_pool *pool,
                                   time_projection *projection, seam_error *error)
{
    const size_t most = (to->count + from->count) * (to->linear || from->linear ? 2 : 1);
    *projection = (time_projection){.overlap = SEAM_NEW(pool, time_overlap, most)};
    SEAM_TRY(seam_pool_check(pool, error));
    uint64_t reached = 0;
    for (size_t i = 0, j = 0; i < to->count && j < from->count;) {
        const piece target = piece_at(to, i, from->tick[from->count]);
        const piece source = piece_at(from, j, to->tick[to->count]);
        const uint64_t end = target.end < source.end ? target.end : source.end;
        add_overlaps(&target, &source, reached, end, projection);
        reached = end;
        i += end == target.end ? target.rows : 0;
        j += end == source.end ? source.rows : 0;
    }
    return SEAM_OK;
}

void time_projection_add(const time_projection *self, const double *from, double *to)
{
    for (const time_overlap *at = self->overlap; at < self->overlap + self->count; at++) {
        to[at->to] += at->weight * from[at->from];
    }
}
