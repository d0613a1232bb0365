/* Boundary faces as shapes: segments in 2D, flat convex polygons in 3D. */
#ifndef SEAM_INTERFACE_GEOMETRY_H
#define SEAM_INTERFACE_GEOMETRY_H

#include "seam.h"

typedef struct {
    double low[3], high[3];
    double slack; /* the distance below which two points count as one */
} bounds;

typedef struct {
    size_t corners;
    double corner[4][3];
    double normal[3]; /* of unit length, pointing either way */
    double area;
    bounds box;
} shape;

shape shape_of(const seam_description *subdomain, size_t face);

/* The area that two faces share. */
double shape_overlap(const shape *a, const shape *b);

/* A point, or the centre of a face, as "(x, y)", for messages. */
typedef struct {
    char text[80];
} place;
place place_of(const double point[3], size_t dimension);
place shape_place(const shape *face);

bounds bounds_of(const seam_description *subdomain);
bool bounds_meet(const bounds *a, const bounds *b);
double bounds_gap(const bounds *a, const bounds *b);

/* Whether the centre of `face` is inside a subdomain, clear of its boundary. */
bool shape_inside(const shape *face, const seam_description *subdomain);

#endif
