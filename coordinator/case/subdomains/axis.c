/* Computes the cell edges of an axis. */
#include "case/subdomains/axis.h"

#include <float.h>
#include <math.h>

#include "case/bounds.h"

const char *const AXIS_NAMES[3] = {"x", "y", "z"};
const char *const SIDE_NAMES[6] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

static size_t segments(const seam_tree *axis)
{
    return seam_tree_kind(axis) == SEAM_MAP ? 1 : seam_tree_count(axis);
}

static const seam_tree *segment_at(const seam_tree *axis, size_t index)
{
    return seam_tree_kind(axis) == SEAM_MAP ? axis : seam_tree_at(axis, index);
}

static double value(const seam_tree *segment, const char *key)
{
    return seam_tree_number(seam_tree_get(segment, key), 1);
}

static bool lists_edges(const seam_tree *axis)
{
    return seam_tree_kind(axis) == SEAM_LIST &&
           seam_tree_kind(seam_tree_at(axis, 0)) == SEAM_NUMBER;
}

size_t axis_cells(const seam_tree *axis)
{
    if (lists_edges(axis)) {
        return seam_tree_count(axis) - 1;
    }
    size_t cells = 0;
    for (size_t k = 0; k < segments(axis); k++) {
        cells += (size_t)value(segment_at(axis, k), "cells");
    }
    return cells;
}

static bool is_wide_enough(double low, double high, double length)
{
    return high - low > 1e-13 * fmax(length, fabs(high));
}

/* Fills edges[1] to edges[cells]. */
static seam_status fill(const seam_tree *segment, double *edges, seam_error *error)
{
    const double from = value(segment, "from");
    const double to = value(segment, "to");
    const double cells = value(segment, "cells");
    const double growth = log(value(segment, "ratio"));
    if (!(to > from) || !isfinite(to - from)) {
        return SEAM_REJECT(error, seam_tree_get(segment, "to"),
                           "%.15g is not a finite way above \"from\", %.15g; axes run from low to "
                           "high",
                           to, from);
    }
    if (fabs(from - edges[0]) > 1e-9 * (to - from) + 4 * DBL_EPSILON * fabs(from)) {
        return SEAM_REJECT(error, seam_tree_get(segment, "from"),
                           "%.15g is not where the part before ends; write %.15g", from, edges[0]);
    }
    for (size_t i = 1; i <= (size_t)cells; i++) {
        const double part =
            growth == 0 ? (double)i / cells : expm1((double)i * growth) / expm1(cells * growth);
        edges[i] = i == (size_t)cells ? to : from + (to - from) * part;
        if (!is_wide_enough(edges[i - 1], edges[i], to - from)) {
            return SEAM_REJECT(error, segment,
                               "%.0f cells with ratio %g make some too thin to compute with; use "
                               "fewer cells, or a ratio nearer 1",
                               cells, value(segment, "ratio"));
        }
    }
    return SEAM_OK;
}

static seam_status copy_edges(const seam_tree *axis, double *edges, seam_error *error)
{
    const size_t count = seam_tree_count(axis);
    const double length = seam_tree_number(seam_tree_at(axis, count - 1), 0) -
                          seam_tree_number(seam_tree_at(axis, 0), 0);
    for (size_t i = 0; i < count; i++) {
        edges[i] = seam_tree_number(seam_tree_at(axis, i), 0);
        if (i > 0 && !is_wide_enough(edges[i - 1], edges[i], length)) {
            return SEAM_REJECT(error, seam_tree_at(axis, i),
                               "%.15g is too near %.15g to compute with; remove one of them",
                               edges[i], edges[i - 1]);
        }
    }
    return SEAM_OK;
}

seam_status axis_edges(const seam_tree *axis, size_t *spent, seam_pool *pool, const double **edges,
                       seam_error *error)
{
    const size_t cells = axis_cells(axis);
    *spent += cells;
    if (cells > MAX_AXIS_CELLS || *spent > MAX_ALL_AXIS_CELLS) {
        return SEAM_REJECT(error, axis,
                           "its %zu cells pass the limit of %d on one axis, or of %d on all axes "
                           "together; use fewer",
                           cells, MAX_AXIS_CELLS, MAX_ALL_AXIS_CELLS);
    }
    double *next = SEAM_NEW(pool, double, cells + 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *edges = next;
    if (lists_edges(axis)) {
        return copy_edges(axis, next, error);
    }
    *next = value(segment_at(axis, 0), "from");
    for (size_t k = 0; k < segments(axis); k++) {
        SEAM_TRY(fill(segment_at(axis, k), next, error));
        next += (size_t)value(segment_at(axis, k), "cells");
    }
    return SEAM_OK;
}
