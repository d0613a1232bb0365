/* Where a mesh's faces are kept, and the order in which they are eliminated. */
#ifndef SEAM_DIFFUSION_SPARSE_ORDER_H
#define SEAM_DIFFUSION_SPARSE_ORDER_H

#include "mesh/mesh.h"
#include "simd/simd.h"

/* One flat array holds a value for every face. A cell has a place in a box that is one longer than
 * the mesh along each axis, and its lower face along an axis has the position
 * `axis * places + place`. Position 0 is no face's. */
typedef struct {
    size_t dimension;
    size_t stride[3];
    size_t first;  /* the place of cell 0; the places before it are a margin */
    size_t places; /* a multiple of SIMD_LANES */
} face_indexing;

face_indexing index_faces(const tensor_mesh *mesh);
size_t indexing_place(const face_indexing *indexing, const tensor_mesh *mesh, size_t cell);

/* A cell's faces are numbered as the mesh's sides are. */
static inline size_t indexing_position(const face_indexing *indexing, size_t place, size_t side)
{
    return side / 2 * indexing->places + place + side % 2 * indexing->stride[side / 2];
}

/* Nested dissection by lines or planes of faces. The first cuts leave SIMD_LANES tiles, each the
 * mirror image of the next, and all are dissected alike. So their parts of the factor have one
 * pattern, and a triangular solve can give each tile a lane of a vector.
 *
 * Unknowns are numbered tile by tile, and the faces between tiles come last. Faces that are mirror
 * images have the same label. Within a tile labels ascend, and the last labels are the shared
 * faces.
 */
typedef struct {
    size_t unknowns;
    size_t tile_start[SIMD_LANES + 1]; /* the last is the first shared unknown */
    size_t labels;
    uint32_t *position; /* [unknown] */
    uint32_t *label;    /* [unknown] */
    uint32_t *cut;      /* [unknown] within a tile, equal for columns that have the same rows */
} face_order;

/* `unknown` is [position]. The order's arrays come from `pool`. */
seam_status order_faces(const tensor_mesh *mesh, const bool *unknown, seam_pool *pool,
                        face_order *order, seam_error *error);

/* Of the Cholesky factor under that order, estimated. */
typedef struct {
    double entries;
    double flops;
} factor_size;

factor_size order_size(const tensor_mesh *mesh);

#endif
