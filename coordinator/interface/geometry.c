/* Measures faces, and the overlap of two. */
#include "interface/geometry.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    double at[3];
} vector;

static vector between(const double from[3], const double to[3])
{
    return (vector){{to[0] - from[0], to[1] - from[1], to[2] - from[2]}};
}

static vector cross(const double a[3], const double b[3])
{
    return (vector){
        {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]}};
}

/* The component of the step from `from` to `to` along `direction`. */
static double along(const double direction[3], const double from[3], const double to[3])
{
    const vector step = between(from, to);
    return direction[0] * step.at[0] + direction[1] * step.at[1] + direction[2] * step.at[2];
}

static double length(vector v)
{
    return sqrt(v.at[0] * v.at[0] + v.at[1] * v.at[1] + v.at[2] * v.at[2]);
}

/* Normal to a polygon, and as long as its area. */
static vector area_vector(const vector *corner, size_t corners)
{
    vector sum = {{0}};
    for (size_t k = 2; k < corners; k++) {
        const vector twice = cross(between(corner[0].at, corner[k - 1].at).at,
                                   between(corner[0].at, corner[k].at).at);
        for (size_t axis = 0; axis < 3; axis++) {
            sum.at[axis] += twice.at[axis] / 2;
        }
    }
    return sum;
}

static const bounds NOTHING = {
    {INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}, 0};

static void include(bounds *box, const double point[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        box->low[axis] = fmin(box->low[axis], point[axis]);
        box->high[axis] = fmax(box->high[axis], point[axis]);
    }
}

shape shape_of(const seam_description *subdomain, size_t face)
{
    const size_t dimension = subdomain->dimension;
    shape self = {.corners = dimension == 2 ? 2 : 4, .box = NOTHING};
    vector corner[4] = {{{0}}};
    double reach = 0;
    for (size_t k = 0; k < self.corners; k++) {
        memcpy(corner[k].at, subdomain->corners + (face * self.corners + k) * dimension,
               dimension * sizeof(double));
        memcpy(self.corner[k], corner[k].at, sizeof corner[k].at);
        reach = fmax(reach, length(corner[k]));
    }
    const double up[3] = {0, 0, 1};
    const vector normal = dimension == 2 ? cross(between(corner[0].at, corner[1].at).at, up)
                                         : area_vector(corner, self.corners);
    self.area = length(normal);
    for (size_t axis = 0; axis < 3 && self.area > 0; axis++) {
        self.normal[axis] = normal.at[axis] / self.area;
    }
    const double size = dimension == 2 ? self.area : sqrt(self.area);
    self.box.slack = 1e-7 * fmin(size, subdomain->width[face]) + 16 * DBL_EPSILON * reach;
    for (size_t k = 0; k < self.corners; k++) {
        include(&self.box, self.corner[k]);
    }
    return self;
}

/* Points into a face from its k-th edge, which in 2D is one end. Zero for a repeated corner. */
static vector inward(const shape *face, size_t k)
{
    vector v = between(face->corner[k], face->corner[(k + 1) % face->corners]);
    v = face->corners == 2 ? v : cross(face->normal, v.at);
    const double size = length(v);
    for (size_t axis = 0; axis < 3 && size > 0; axis++) {
        v.at[axis] /= size;
    }
    return v;
}

enum { MOST_CORNERS = 16 };

/* Sutherland and Hodgman's step: keeps what lies on the inner side of one edge. */
static size_t clip(vector *corner, size_t corners, const double origin[3], vector inner)
{
    vector kept[MOST_CORNERS];
    size_t count = 0;
    for (size_t k = 0; k < corners && count + 2 <= MOST_CORNERS; k++) {
        const vector here = corner[k];
        const vector next = corner[(k + 1) % corners];
        const double depth = along(inner.at, origin, here.at);
        const double next_depth = along(inner.at, origin, next.at);
        if (depth >= 0) {
            kept[count++] = here;
        }
        if ((depth > 0 && next_depth < 0) || (depth < 0 && next_depth > 0)) {
            const double share = depth / (depth - next_depth);
            for (size_t axis = 0; axis < 3; axis++) {
                kept[count].at[axis] = here.at[axis] + share * (next.at[axis] - here.at[axis]);
            }
            count++;
        }
    }
    memcpy(corner, kept, count * sizeof *kept);
    return count;
}

double shape_overlap(const shape *a, const shape *b)
{
    if (a->area < b->area) { /* the larger face knows its plane better */
        return shape_overlap(b, a);
    }
    const double slack = fmax(a->box.slack, b->box.slack);
    vector corner[MOST_CORNERS] = {{{0}}};
    size_t corners = b->corners;
    for (size_t k = 0; k < corners; k++) {
        if (fabs(along(a->normal, a->corner[0], b->corner[k])) > slack) {
            return 0;
        }
        memcpy(corner[k].at, b->corner[k], sizeof corner[k].at);
    }
    if (corners == 2) {
        const vector tangent = inward(a, 0);
        const double one = along(tangent.at, a->corner[0], b->corner[0]);
        const double other = along(tangent.at, a->corner[0], b->corner[1]);
        const double shared = fmin(fmax(one, other), a->area) - fmax(fmin(one, other), 0);
        return shared > slack ? shared : 0;
    }
    for (size_t k = 0; k < a->corners; k++) {
        corners = clip(corner, corners, a->corner[k], inward(a, k));
    }
    const double shared = length(area_vector(corner, corners));
    return shared > slack * length(between(b->box.low, b->box.high)) ? shared : 0;
}

static vector centre(const shape *face)
{
    vector mean = {{0}};
    for (size_t k = 0; k < face->corners; k++) {
        for (size_t axis = 0; axis < 3; axis++) {
            mean.at[axis] += face->corner[k][axis] / (double)face->corners;
        }
    }
    return mean;
}

place place_of(const double point[3], size_t dimension)
{
    place where;
    snprintf(where.text, sizeof where.text, dimension == 2 ? "(%g, %g)" : "(%g, %g, %g)", point[0],
             point[1], point[2]);
    return where;
}

place shape_place(const shape *face)
{
    return place_of(centre(face).at, face->corners == 2 ? 2 : 3);
}

bounds bounds_of(const seam_description *subdomain)
{
    bounds box = NOTHING;
    for (size_t face = 0; face < subdomain->faces; face++) {
        const shape next = shape_of(subdomain, face);
        include(&box, next.box.low);
        include(&box, next.box.high);
        box.slack = fmax(box.slack, next.box.slack);
    }
    return box;
}

bool bounds_meet(const bounds *a, const bounds *b)
{
    const double slack = a->slack + b->slack;
    for (size_t axis = 0; axis < 3; axis++) {
        if (a->low[axis] > b->high[axis] + slack || b->low[axis] > a->high[axis] + slack) {
            return false;
        }
    }
    return true;
}

double bounds_gap(const bounds *a, const bounds *b)
{
    vector gap;
    for (size_t axis = 0; axis < 3; axis++) {
        gap.at[axis] = fmax(0, fmax(a->low[axis] - b->high[axis], b->low[axis] - a->high[axis]));
    }
    return length(gap);
}

static bool holds(const shape *face, const double point[3], double slack)
{
    for (size_t k = 0; k < face->corners; k++) {
        if (along(inward(face, k).at, face->corner[k], point) < -slack) {
            return false;
        }
    }
    return true;
}

/* A ray from inside crosses the boundary an odd number of times. No mesh lines up with this one. */
bool shape_inside(const shape *face, const seam_description *subdomain)
{
    const vector start = centre(face);
    const double origin[3] = {0};
    const double ray[3] = {1, M_SQRT2 / M_PI, subdomain->dimension == 3 ? M_LN2 : 0};
    bool inside = false;
    for (size_t k = 0; k < subdomain->faces; k++) {
        const shape wall = shape_of(subdomain, k);
        const double distance = along(wall.normal, start.at, wall.corner[0]);
        if (fabs(distance) <= wall.box.slack && holds(&wall, start.at, wall.box.slack)) {
            return false;
        }
        const double time = distance / along(wall.normal, origin, ray);
        if (time > 0 && isfinite(time)) {
            const double hit[3] = {start.at[0] + time * ray[0], start.at[1] + time * ray[1],
                                   start.at[2] + time * ray[2]};
            inside ^= holds(&wall, hit, 0);
        }
    }
    return inside;
}
