#include "time/grid.h"

#include <math.h>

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

double time_grid_point(const time_grid *grid, size_t index)
{
    return (double)grid->tick[index] / (double)grid->tick[grid->count];
}

double time_grid_length(const time_grid *grid, size_t index)
{
    return (double)(grid->tick[index + 1] - grid->tick[index]) / (double)grid->tick[grid->count];
}

seam_status time_projection_create(const time_grid *to, const time_grid *from, seam_pool *pool,
                                   time_projection *projection, seam_error *error)
{
    time_overlap *overlap = SEAM_NEW(pool, time_overlap, to->count + from->count);
    SEAM_TRY(seam_pool_check(pool, error));
    const uint64_t to_unit = from->tick[from->count];
    const uint64_t from_unit = to->tick[to->count];
    size_t count = 0;
    uint64_t reached = 0;
    for (size_t i = 0, j = 0; i < to->count && j < from->count;) {
        const uint64_t to_end = to->tick[i + 1] * to_unit;
        const uint64_t from_end = from->tick[j + 1] * from_unit;
        const uint64_t end = to_end < from_end ? to_end : from_end;
        const uint64_t length = to_end - to->tick[i] * to_unit;
        overlap[count++] = (time_overlap){i, j, (double)(end - reached) / (double)length};
        reached = end;
        i += end == to_end;
        j += end == from_end;
    }
    *projection = (time_projection){.count = count, .overlap = overlap};
    return SEAM_OK;
}
