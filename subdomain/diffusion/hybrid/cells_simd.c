/* The passes from cells to faces and back, for each instruction set. */
#include "diffusion/hybrid/cells.h"
#include "simd/vector.h"

static size_t row_place(const hybrid_cells *cells, size_t j, size_t k)
{
    return cells->indexing.first + j * cells->indexing.stride[1] + k * cells->indexing.stride[2];
}

void SIMD(cells_to_faces)(const hybrid_cells *cells, double *c, double *faces)
{
    const face_indexing indexing = cells->indexing;
    const size_t *count = cells->mesh->count;
    const size_t length = count[0];
    double *alone = cells->alone;
    for (size_t k = 0; k < count[2]; k++) {
        for (size_t j = 0; j < count[1]; j++, c += length) {
            const size_t place = row_place(cells, j, k);
            const double *retained = cells->retained + place;
#pragma omp simd
            for (size_t i = 0; i < length; i++) {
                alone[place + i] = retained[i] * c[i];
            }
        }
    }
    for (size_t axis = 0; axis < indexing.dimension; axis++, faces += indexing.places) {
        const double *slope = cells->slope[axis];
        const size_t stride = indexing.stride[axis];
        for (size_t p = indexing.first; p < indexing.places; p += WIDTH) {
            vector_store(faces + p,
                         vector_load(slope + p) * vector_load(alone + p) +
                             vector_load(slope + p - stride) * vector_load(alone + p - stride));
        }
    }
}

SIMD_INLINE double gain_along(const hybrid_cells *cells, const double *faces, size_t axis,
                              size_t place)
{
    const double *lower = faces + axis * cells->indexing.places + place;
    return cells->slope[axis][place] * (lower[0] + lower[cells->indexing.stride[axis]]);
}

SIMD_INLINE void recover_row(const hybrid_cells *cells, size_t place, double *c,
                             const double *faces, size_t dimension)
{
    const hybrid_cells h = *cells;
    const size_t length = h.mesh->count[0];
#pragma omp simd
    for (size_t i = 0; i < length; i++) {
        const size_t p = place + i;
        const double gain = gain_along(&h, faces, 0, p) + gain_along(&h, faces, 1, p) +
                            (dimension == 3 ? gain_along(&h, faces, 2, p) : 0);
        c[i] = h.alone[p] + h.inverse[p] * gain;
    }
}

void SIMD(cells_from_faces)(const hybrid_cells *cells, double *c, double *faces)
{
    const size_t *count = cells->mesh->count;
    for (size_t k = 0; k < count[2]; k++) {
        for (size_t j = 0; j < count[1]; j++, c += count[0]) {
            if (cells->indexing.dimension == 2) {
                recover_row(cells, row_place(cells, j, k), c, faces, 2);
            } else {
                recover_row(cells, row_place(cells, j, k), c, faces, 3);
            }
        }
    }
}
