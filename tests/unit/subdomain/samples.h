/* Seeded numbers and meshes for the tests of the kernels. */
#ifndef SEAM_TESTS_SUBDOMAIN_SAMPLES_H
#define SEAM_TESTS_SUBDOMAIN_SAMPLES_H

#include <stdlib.h>

#include "mesh/mesh.h"
#include "unit/check.h"

static inline double between(uint64_t *seed, double low, double high)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * ldexp((double)(*seed >> 11), -53);
}

static inline size_t pick(uint64_t *seed, size_t choices)
{
    return (size_t)between(seed, 0, (double)choices);
}

static inline double *doubles(seam_pool *pool, size_t count)
{
    double *array = SEAM_NEW(pool, double, count);
    if (!array) {
        abort();
    }
    return array;
}

static inline double *noise(seam_pool *pool, uint64_t *seed, size_t count)
{
    double *array = doubles(pool, count);
    for (size_t i = 0; i < count; i++) {
        array[i] = between(seed, 0, 1);
    }
    return array;
}

static inline double largest(const double *values, size_t count)
{
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        most = fmax(most, fabs(values[i]));
    }
    return most;
}

static inline double dot(const double *a, const double *b, size_t count)
{
    long double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += (long double)a[i] * b[i];
    }
    return (double)sum;
}

/* The unit square or cube; `nz` is 0 in 2D. Each axis's last cell is about `grading` times as wide
 * as its first. `notched` leaves out the quarter beyond the middle of x and y. */
static inline tensor_mesh *sample_mesh(size_t nx, size_t ny, size_t nz, double grading,
                                       bool notched)
{
    seam_pool pool = {0};
    const size_t count[3] = {nx, ny, nz ? nz : 1};
    const double *edges[3];
    for (size_t axis = 0; axis < 3; axis++) {
        double *edge = doubles(&pool, count[axis] + 1);
        for (size_t i = 0; i <= count[axis]; i++) {
            const double even = (double)i / (double)count[axis];
            edge[i] = grading == 1 ? even : (pow(grading, even) - 1) / (grading - 1);
        }
        edges[axis] = edge;
    }
    bool *active = (bool *)doubles(&pool, nx * ny * count[2]);
    for (size_t cell = 0; cell < nx * ny * count[2]; cell++) {
        active[cell] = !notched || 2 * (cell % nx) < nx || 2 * (cell / nx % ny) < ny;
    }
    seam_error error;
    tensor_mesh *mesh = NULL;
    assert_ok(mesh_create(nz ? 3 : 2, count, edges, active, &mesh, &error));
    seam_pool_release(&pool);
    return mesh;
}

static inline double centre(const tensor_mesh *mesh, size_t cell, size_t axis)
{
    return mesh->edges[axis][mesh_index(mesh, cell, axis)] + mesh_width(mesh, cell, axis) / 2;
}

/* Limits the kernels that solvers made from now on will pick. */
static inline void use_instruction_set(size_t turn)
{
    static const char *const names[] = {"widest", "avx2", "base"};
    setenv("SEAM_SIMD", names[turn % 3], 1);
}

#endif
