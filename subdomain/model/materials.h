/* The material of each cell, and the coefficients that it gives at the cell's centre. */
#ifndef SEAM_MODEL_MATERIALS_H
#define SEAM_MODEL_MATERIALS_H

#include "model/input.h"

typedef struct {
    model_input *input;
    const tensor_mesh *mesh; /* or NULL, for a layered grid */
    size_t dimension, cells;
    const double *volume;       /* [cell] */
    const seam_tree *materials; /* the case's map */
    size_t count;
    size_t *of_cell; /* [cell] an index in the case's order; MESH_NONE where inactive */
} material_map;

/* Paints the zones in order. With no zones, a lone material is everywhere. */
seam_status materials_paint(model_input *input, const tensor_mesh *mesh, material_map *self,
                            seam_error *error);

/* Where fields are taken for a cell: all over a box, and at the centre of any other. */
box materials_extent(const material_map *self, size_t cell);

/* Rejects the first material that lacks `key`. */
seam_status materials_require(const material_map *self, const char *key, const char *remedy,
                              seam_error *error);
/* [material] the field at a path in each, or `fallback` where there is none. */
seam_status materials_fields(const material_map *self, const char *path, const seam_tree *fallback,
                             bool timed, field ***fields, seam_error *error);

typedef enum { BOUND_NONE, BOUND_NOT_NEGATIVE, BOUND_POSITIVE, BOUND_FRACTION } value_bound;

/* Fills `values`, which is [cell], where the material has `path`, and leaves the rest alone. */
seam_status materials_scalar(const material_map *self, const char *path, value_bound bound,
                             double *values, seam_error *error);

/* A symmetric tensor in each cell, laid out as in diffusion_problem. */
typedef struct {
    double *diagonal; /* [cell][dimension] */
    double *cross;    /* [cell][tensor_pairs] */
} cell_tensor;

/* xy, xz and yz. A 2D tensor has only the first. */
static const size_t TENSOR_PAIR[3][2] = {{0, 1}, {0, 2}, {1, 2}};

static inline size_t tensor_pairs(size_t dimension)
{
    return dimension == 3 ? 3 : 1;
}

/* Reads one value, one for each axis, or a matrix. It is 0 where the material lacks `key`.
 * The bound is on the diagonal. */
seam_status materials_tensor(const material_map *self, const char *key, value_bound bound,
                             cell_tensor *tensor, seam_error *error);
/* Zeroes cross terms of round-off size, and sets `cross` to NULL if none is left. */
void tensor_drop_noise(cell_tensor *tensor, const material_map *materials);

#endif
