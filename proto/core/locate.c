/* Finds a point's cell, in a tensor mesh or a list of cells. */
#include "core/locate.h"

#include <float.h>
#include <math.h>

/* A point this near to a cell's edge, against the cell's size, is on it. Then rounding in the
 * edges does not decide which cell gets a probe. */
static const double nearness = 1e-9;

static double slack(double low, double high)
{
    return nearness * (high - low) + 4 * DBL_EPSILON * fmax(fabs(low), fabs(high));
}

/* The cell whose upper edge the point is on, or else the one in which it is below that edge. */
static bool find_along(const double *edges, size_t cells, double point, bool below, size_t *found)
{
    size_t low = 0;
    size_t high =
        cells + 1; /* the edges before `low` are not above the point; from `high`, they are */
    while (low < high) {
        const size_t edge = (low + high) / 2;
        const size_t cell = edge < cells ? edge : cells - 1;
        if (edges[edge] <= point + slack(edges[cell], edges[cell + 1])) {
            low = edge + 1;
        } else {
            high = edge;
        }
    }
    if (below) {
        *found = low - 1;
        return low >= 1 && low <= cells;
    }
    *found = low - 2;
    return low >= 2 && point <= edges[low - 1] + slack(edges[low - 2], edges[low - 1]);
}

/* Bit `axis` of `below` says on which side of an edge to look. The best cell that exists wins. */
static unsigned locate_in_tensor(const seam_description *subdomain, const double point[3],
                                 size_t *cell)
{
    for (unsigned below = 1U << subdomain->dimension; below-- > 0;) {
        bool inside = true;
        *cell = 0;
        for (size_t axis = subdomain->dimension; inside && axis-- > 0;) {
            size_t index;
            inside = find_along(subdomain->edges[axis], subdomain->axis_cells[axis], point[axis],
                                below >> axis & 1, &index);
            *cell = *cell * subdomain->axis_cells[axis] + index;
        }
        if (inside && subdomain->capacity[*cell] > 0) {
            return 1 + below;
        }
    }
    return 0;
}

static double determinant(const double a[3], const double b[3], const double c[3])
{
    return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) +
           a[2] * (b[0] * c[1] - b[1] * c[0]);
}

/* By barycentric coordinates. A triangle is given a unit third side. */
static bool in_simplex(const seam_description *subdomain, const double *cell_point,
                       const unsigned char corner[4], const double point[3])
{
    const size_t dimension = subdomain->dimension;
    const double *origin = subdomain->coordinates + (size_t)cell_point[corner[0]] * dimension;
    double side[3][3] = {[2][2] = 1};
    double offset[3] = {0};
    for (size_t i = 0; i < dimension; i++) {
        const double *end = subdomain->coordinates + (size_t)cell_point[corner[i + 1]] * dimension;
        for (size_t axis = 0; axis < dimension; axis++) {
            side[i][axis] = end[axis] - origin[axis];
        }
        offset[i] = point[i] - origin[i];
    }
    const double whole = determinant(side[0], side[1], side[2]);
    if (whole == 0) {
        return false;
    }
    const double a = determinant(offset, side[1], side[2]) / whole;
    const double b = determinant(side[0], offset, side[2]) / whole;
    const double c = determinant(side[0], side[1], offset) / whole;
    return a >= -nearness && b >= -nearness && c >= -nearness && a + b + c <= 1 + nearness;
}

static unsigned locate_in_list(const seam_description *subdomain, const double point[3],
                               size_t *cell)
{
    /* A quadrilateral is two triangles, and a hexahedron six tetrahedra around a diagonal. */
    static const unsigned char simplices[][4] = {{0, 1, 2, 3}, {0, 2, 3},    {0, 1, 2, 6},
                                                 {0, 2, 3, 6}, {0, 3, 7, 6}, {0, 7, 4, 6},
                                                 {0, 4, 5, 6}, {0, 5, 1, 6}};
    const size_t points = subdomain->cell_points;
    const size_t first = points == 8 ? 2 : 0;
    const size_t last = points == 8 ? 7 : points - subdomain->dimension - 1;
    for (*cell = 0; *cell < subdomain->cells; ++*cell) {
        for (size_t i = first; i <= last && subdomain->capacity[*cell] > 0; i++) {
            if (in_simplex(subdomain, subdomain->connectivity + *cell * points, simplices[i],
                           point)) {
                return 1;
            }
        }
    }
    return 0;
}

unsigned seam_locate(const seam_description *subdomain, const double point[3], size_t *cell)
{
    if (subdomain->edges[0]) {
        return locate_in_tensor(subdomain, point, cell);
    }
    return subdomain->connectivity ? locate_in_list(subdomain, point, cell) : 0;
}
