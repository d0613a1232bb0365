/* Which faces touch which, found from geometry or from the faces' numbers.
 *
 * Two faces of different subdomains share an *overlap*. Faces joined by overlaps form a *patch*:
 * two faces where meshes match, more where they do not. Mass and water balance patch by patch. All
 * the overlaps between two subdomains form their *interface*. */
#ifndef SEAM_INTERFACE_LAYOUT_H
#define SEAM_INTERFACE_LAYOUT_H

#include "interface/geometry.h"

typedef struct {
    size_t subdomain;
    size_t index;  /* in the subdomain's description */
    size_t column; /* among the subdomain's coupled faces */
    double area, flow, porosity, diffusion, width, group;
    double covered; /* the sum of its overlaps' areas: its own, but for round-off */
    size_t patch;
    bool side; /* the two faces of an overlap differ in it */
    size_t overlaps;
    size_t *overlap;
} coupled_face;

typedef struct {
    size_t face[2]; /* the earlier subdomain's first */
    size_t interface;
    double area;
    double weight; /* in the mean that its slave face takes; see mortar.h */
    double water;  /* volume per time from face 0 to face 1; see water.h */
} overlap;

typedef struct {
    size_t faces;
    size_t *face;     /* breadth first: each but the first overlaps an earlier one */
    size_t interface; /* that it counts with, if it spans several */
    /* How diffusion crosses it; see mortar.h. */
    bool two_point;
    bool master; /* a side */
} patch;

typedef struct {
    size_t side[2]; /* the subdomains, the earlier one first */
    size_t faces[2];
    bool matching;
    double area;
    double water[2]; /* volume per time that leaves each side for the other */
    double robin[2]; /* each side's parameter, a geometric mean where it varies; 0 under Schur */
} interface_info;

typedef struct {
    const char *name;
    const seam_description *description;
    bool monotone; /* its scheme for diffusion keeps the bounds of the data */
} layout_part;

typedef struct {
    size_t subdomains;
    const layout_part *part;
    size_t *first; /* [subdomains + 1] where each one's faces start in `face` */
    size_t faces;
    coupled_face *face;
    size_t overlaps;
    overlap *overlap;
    size_t patches;
    patch *patch;
    size_t interfaces;
    interface_info *interface;
    size_t culprit; /* the subdomain that a SEAM_BAD_INPUT is about */
} layout;

/* Rejects subdomains that overlap, stand apart, or meet along only a part of a face. */
seam_status layout_create(const layout_part *part, size_t subdomains, seam_pool *pool, layout *self,
                          seam_error *error);

/* The face across an overlap from `face`. */
static inline size_t overlap_across(const overlap *self, size_t face)
{
    return self->face[self->face[0] == face];
}

/* The part of `face` that one of its overlaps covers. */
static inline double overlap_share(const layout *faces, const overlap *self, size_t face)
{
    return self->area / faces->face[face].covered;
}

static inline size_t layout_interface_of(const layout *self, size_t face)
{
    return self->patch[self->face[face].patch].interface;
}

/* Lists all subdomains, breadth first from `start` and then island by island. `reached`,
 * [subdomain], must be false for all, and becomes true. */
void layout_walk(const layout *self, size_t start, size_t *queue, bool *reached);

static inline bool layout_corrects(const layout *self, size_t subdomain)
{
    return self->part[subdomain].description->abilities & SEAM_CAN_CORRECT;
}

static inline bounds layout_bounds(const layout *self, size_t face)
{
    const coupled_face *at = &self->face[face];
    return shape_of(self->part[at->subdomain].description, at->index).box;
}

place layout_place(const layout *self, size_t face);

#endif
