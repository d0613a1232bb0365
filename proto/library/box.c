/* seam_describe_box: the cells and the boundary faces of the case's tensor mesh. */
#include "seam.h"

static seam_status take_edges(const seam_tree *setup, seam_description *box, seam_error *error)
{
    const seam_tree *subdomain = seam_tree_get(setup, "subdomain");
    const seam_tree *axes = seam_tree_get(subdomain, "edges");
    if (seam_tree_bool(seam_tree_get(subdomain, "masked"), false)) {
        return SEAM_REJECT(error, subdomain, "this code needs a whole box; run without --single");
    }
    box->dimension = seam_tree_count(axes) == 3 ? 3 : 2;
    box->cells = 1;
    for (size_t axis = 0; axis < box->dimension; axis++) {
        size_t count = 0;
        box->edges[axis] = seam_tree_array(seam_tree_at(axes, axis), &count);
        if (count < 2) {
            return SEAM_REJECT(error, subdomain,
                               "this code brings no mesh of its own; give it `x` and `y`");
        }
        box->axis_cells[axis] = count - 1;
        if (__builtin_mul_overflow(box->cells, count - 1, &box->cells)) {
            return SEAM_REJECT(error, subdomain, "has too many cells to count; use fewer");
        }
    }
    return SEAM_OK;
}

/* Points to the lower edge of a cell along an axis. The upper edge follows it. */
static const double *edge_of(const seam_description *box, size_t cell, size_t axis)
{
    for (size_t before = 0; before < axis; before++) {
        cell /= box->axis_cells[before];
    }
    return box->edges[axis] + cell % box->axis_cells[axis];
}

/* Fills [corner][dimension] for the face at the lower (0) or upper (1) end of a cell. */
static void place_corners(const seam_description *box, size_t cell, size_t normal, size_t end,
                          double *corners)
{
    static const size_t around[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    for (size_t corner = 0; corner < 2 * box->dimension - 2; corner++) {
        for (size_t axis = 0; axis < box->dimension; axis++) {
            const size_t upper = axis == normal ? end : around[corner][axis - (axis > normal)];
            corners[corner * box->dimension + axis] = edge_of(box, cell, axis)[upper];
        }
    }
}

seam_status seam_describe_box(const seam_tree *setup, seam_pool *pool, seam_description *box,
                              seam_error *error)
{
    SEAM_TRY(take_edges(setup, box, error));
    box->faces = 0;
    for (size_t axis = 0; axis < box->dimension; axis++) {
        box->faces += 2 * (box->cells / box->axis_cells[axis]);
    }
    const size_t stride = (2 * box->dimension - 2) * box->dimension;
    double *volume = SEAM_NEW(pool, double, box->cells);
    double *corners = seam_pool_alloc(pool, box->faces, stride * sizeof *corners);
    double *width = SEAM_NEW(pool, double, box->faces);
    double *beside = SEAM_NEW(pool, double, box->faces);
    SEAM_TRY(seam_pool_check(pool, error));

    size_t face = 0;
    for (size_t axis = 0; axis < box->dimension; axis++) {
        for (size_t cell = 0; cell < box->cells; cell++) {
            const double *edge = edge_of(box, cell, axis);
            volume[cell] = (axis ? volume[cell] : 1) * (edge[1] - edge[0]);
        }
        for (size_t end = 0; end < 2; end++) {
            const double *outermost = box->edges[axis] + end * (box->axis_cells[axis] - 1);
            for (size_t cell = 0; cell < box->cells; cell++) {
                if (edge_of(box, cell, axis) == outermost) {
                    place_corners(box, cell, axis, end, corners + face * stride);
                    width[face] = outermost[1] - outermost[0];
                    beside[face++] = (double)cell;
                }
            }
        }
    }
    box->volume = volume;
    box->corners = corners;
    box->width = width;
    box->cell = beside;
    return SEAM_OK;
}
