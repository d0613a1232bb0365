/* One mesh with the edges of all the subdomains. Each of their cells and faces is a union of its
 * cells and faces, so sums of its flows balance in every cell and agree across every interface,
 * whether or not the meshes match. */
#ifndef SEAM_FLOW_OVERLAY_H
#define SEAM_FLOW_OVERLAY_H

#include "model/region.h"

typedef struct {
    tensor_mesh *mesh;
    const size_t *edge[3]; /* [axis][count + 1] the index of each of its edges in the overlay */
} overlay_part;

/* Makes the overlay of the parts' meshes, and sets their `edge`. */
seam_status overlay_create(const region *domain, overlay_part *parts, size_t count, seam_pool *pool,
                           tensor_mesh **overlay, seam_error *error);

/* The overlay's cells in one cell of a part: `for (cover_start(...); it.more; cover_next(&it))` */
typedef struct {
    bool more;
    size_t cell;
    size_t index[3];
    size_t lower[3];
    size_t upper[3];
    const size_t *stride;
} cover;

cover cover_start(const tensor_mesh *overlay, const overlay_part *part, size_t cell);
void cover_next(cover *self);

#endif
