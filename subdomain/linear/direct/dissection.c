/* Orders the unknowns by nested dissection. */
#include "linear/direct/dissection.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The planes' normals. A five-point stencil is cut by fewer unknowns along a diagonal than along an
 * axis, and a seven-point one likewise. Those for two dimensions come first. */
enum { PLANAR_NORMALS = 4, NORMALS = 9 };
static const int32_t NORMAL[NORMALS][3] = {{1, 0, 0}, {0, 1, 0},  {1, 1, 0},  {1, -1, 0}, {0, 0, 1},
                                           {1, 1, 1}, {1, 1, -1}, {1, -1, 1}, {1, -1, -1}};
enum { LEAF = 4, RECENT_BITS = 11 };

/* Along a normal: an unknown's own height, and the greatest of its neighbours'. A cut at some
 * height takes the unknowns at or below it that reach above it. */
typedef struct {
    int32_t height;
    int32_t reach;
} span;

typedef struct {
    size_t size;
    size_t normals;
    span *spans;      /* [normal][unknown] */
    uint32_t *begins; /* [size + 1] how many spans begin in each bin of heights */
    uint32_t *ends;   /* likewise */
    uint32_t *spare;  /* [size] */
} dissection;

typedef struct {
    const span *spans;
    int32_t height;
    double cost;
} cut;

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Replaces a coordinate by its rank among the distinct ones, which undoes any grading. Returns
 * their number. `sorted` is [unknown] scratch, and `rank` is [unknown][3]. */
static size_t rank_axis(const linear_problem *problem, size_t axis, double *sorted, int32_t *rank)
{
    const size_t size = problem->pattern.size;
    /* Most coordinates repeat a recent one, and need not be sorted again. */
    size_t recent[1 << RECENT_BITS] = {0}; /* places in `sorted` */
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        const double at = problem->position[3 * i + axis];
        uint64_t bits;
        memcpy(&bits, &at, sizeof bits);
        size_t *seen = &recent[(bits ^ bits >> 32) * 0x9E3779B97F4A7C15U >> (64 - RECENT_BITS)];
        if (count == 0 || sorted[*seen] != at) {
            sorted[ *seen = count++] = at;
        }
    }
    qsort(sorted, count, sizeof *sorted, ascending);
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        if (distinct == 0 || sorted[i] != sorted[distinct - 1]) {
            sorted[distinct++] = sorted[i];
        }
    }
    for (size_t i = 0; i < size; i++) {
        const double *found =
            bsearch(&problem->position[3 * i + axis], sorted, distinct, sizeof *sorted, ascending);
        rank[3 * i + axis] = found ? (int32_t)(found - sorted) : 0;
    }
    return distinct;
}

static void find_spans(const linear_pattern *pattern, const int32_t *rank, const int32_t *normal,
                       span *spans)
{
    for (size_t i = 0; i < pattern->size; i++, rank += 3) {
        spans[i].height = normal[0] * rank[0] + normal[1] * rank[1] + normal[2] * rank[2];
    }
    for (size_t i = 0; i < pattern->size; i++) {
        spans[i].reach = spans[i].height;
        for (size_t entry = pattern->start[i]; entry < pattern->start[i + 1]; entry++) {
            const int32_t height = spans[pattern->column[entry]].height;
            spans[i].reach = height > spans[i].reach ? height : spans[i].reach;
        }
    }
}

/* Improves `best` by the cuts along one normal. A cut's cost is its size over the sizes of the two
 * parts. Heights are binned, so that the work goes as the number of unknowns. */
static void try_normal(const dissection *d, const span *spans, const uint32_t *part, size_t count,
                       cut *best)
{
    int32_t low = INT32_MAX;
    int32_t high = INT32_MIN;
    for (size_t i = 0; i < count; i++) {
        low = spans[part[i]].height < low ? spans[part[i]].height : low;
        high = spans[part[i]].height > high ? spans[part[i]].height : high;
    }
    int shift = 0;
    while ((size_t)((high - low) >> shift) > count) {
        shift++;
    }
    const int32_t last = (high - low) >> shift;
    memset(d->begins, 0, (size_t)(last + 1) * sizeof *d->begins);
    memset(d->ends, 0, (size_t)(last + 1) * sizeof *d->ends);
    for (size_t i = 0; i < count; i++) {
        const span own = spans[part[i]];
        d->begins[(own.height - low) >> shift]++;
        d->ends[((own.reach < high ? own.reach : high) - low) >> shift]++;
    }
    double begun = 0;
    double below = 0;
    for (int32_t bin = 0; bin < last; bin++) {
        begun += d->begins[bin];
        below += d->ends[bin];
        const double cost =
            below > 0 ? (begun - below + 0.5) / (below * ((double)count - begun)) : INFINITY;
        if (cost < best->cost) {
            *best = (cut){spans, low + ((bin + 1) << shift) - 1, cost};
        }
    }
}

/* Orders `part` in place: what is below the best cut, what is above it, and then the cut. */
static void dissect(const dissection *d, uint32_t *part, size_t count)
{
    cut best = {.cost = INFINITY};
    for (size_t normal = 0; count > LEAF && normal < d->normals; normal++) {
        try_normal(d, d->spans + normal * d->size, part, count, &best);
    }
    if (!best.spans) {
        return;
    }
    size_t below = 0;
    size_t above = 0;
    size_t on = 0;
    for (size_t i = 0; i < count; i++) {
        const span own = best.spans[part[i]];
        if (own.reach <= best.height) {
            part[below++] = part[i];
        } else if (own.height > best.height) {
            d->spare[above++] = part[i];
        } else {
            d->spare[count - ++on] = part[i];
        }
    }
    memcpy(part + below, d->spare, above * sizeof *part);
    memcpy(part + count - on, d->spare + count - on, on * sizeof *part);
    dissect(d, part, below);
    dissect(d, part + below, above);
}

seam_status dissection_order(const linear_problem *problem, seam_pool *scratch, uint32_t *order,
                             seam_error *error)
{
    const size_t size = problem->pattern.size;
    double *sorted = SEAM_NEW(scratch, double, size);
    int32_t *rank = SEAM_NEW(scratch, int32_t, 3 * size);
    dissection d = {.size = size,
                    .spans = SEAM_NEW(scratch, span, size * NORMALS),
                    .begins = SEAM_NEW(scratch, uint32_t, size + 1),
                    .ends = SEAM_NEW(scratch, uint32_t, size + 1),
                    .spare = SEAM_NEW(scratch, uint32_t, size)};
    SEAM_TRY(seam_pool_check(scratch, error));
    rank_axis(problem, 0, sorted, rank);
    rank_axis(problem, 1, sorted, rank);
    d.normals = rank_axis(problem, 2, sorted, rank) > 1 ? NORMALS : PLANAR_NORMALS;
    for (size_t normal = 0; normal < d.normals; normal++) {
        find_spans(&problem->pattern, rank, NORMAL[normal], d.spans + normal * size);
    }
    for (size_t i = 0; i < size; i++) {
        order[i] = (uint32_t)i;
    }
    dissect(&d, order, size);
    return SEAM_OK;
}
