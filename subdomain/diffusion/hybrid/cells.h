/* The loops over cells on either side of the hybrid system's solve. */
#ifndef SEAM_DIFFUSION_HYBRID_CELLS_H
#define SEAM_DIFFUSION_HYBRID_CELLS_H

#include "diffusion/sparse/order.h"

/* Each array is [place], and 0 where there is no active cell. See rt0_element. */
typedef struct {
    const tensor_mesh *mesh;
    face_indexing indexing;
    double *retained; /* the share of the old c that is left when the faces are at 0 */
    double *inverse;
    double *slope[3];
    double *alone; /* scratch: that part of c */
} hybrid_cells;

/* cells_to_faces makes the right side from the old c, and cells_from_faces the new c from the
 * solution. `c` is [cell] and `faces` is [position]. */
typedef void cells_kernel(const hybrid_cells *cells, double *c, double *faces);
SIMD_DECLARE(cells_kernel, cells_to_faces);
SIMD_DECLARE(cells_kernel, cells_from_faces);

#endif
