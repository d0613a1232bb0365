/* A diffusion problem that a test may edit, and one step of it. */
#ifndef SEAM_TESTS_SUBDOMAIN_TRIAL_H
#define SEAM_TESTS_SUBDOMAIN_TRIAL_H

#include <string.h>

#include "diffusion/diffusion.h"
#include "unit/subdomain/samples.h"

typedef struct {
    seam_pool pool;
    tensor_mesh *mesh;
    diffusion_problem problem;
    double *capacity, *diagonal, *cross, *alpha, *start, *source, *data;
    seam_condition *condition;
} trial;

/* Takes over the mesh. Coefficients are constant, and each side has one random condition. */
static inline trial trial_begin(tensor_mesh *mesh, uint64_t *seed)
{
    trial t = {.mesh = mesh};
    const size_t dimension = mesh->dimension;
    t.capacity = doubles(&t.pool, mesh->cells);
    t.diagonal = doubles(&t.pool, mesh->cells * dimension);
    t.cross = doubles(&t.pool, mesh->cells * 3);
    t.alpha = doubles(&t.pool, mesh->boundary_faces);
    t.condition = (seam_condition *)doubles(&t.pool, mesh->boundary_faces);
    t.start = noise(&t.pool, seed, mesh->cells);
    t.source = noise(&t.pool, seed, mesh->cells);
    t.data = noise(&t.pool, seed, mesh->boundary_faces);
    const double *diffusion = noise(&t.pool, seed, 3);
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        t.capacity[cell] = 0.3 * mesh->volume[cell];
        t.source[cell] *= mesh->volume[cell];
        t.start[cell] *= mesh_is_active(mesh, cell);
        for (size_t axis = 0; axis < dimension; axis++) {
            t.diagonal[cell * dimension + axis] = 0.1 + diffusion[axis];
        }
    }
    for (size_t side = 0; side < 2 * dimension; side++) {
        const seam_condition condition = (seam_condition)pick(seed, 3);
        const double alpha = pow(10, between(seed, -2, 3));
        for (size_t face = mesh->side_start[side]; face < mesh->side_start[side + 1]; face++) {
            t.condition[face] = condition;
            t.alpha[face] = alpha;
        }
    }
    t.problem = (diffusion_problem){.mesh = mesh,
                                    .dt = pow(10, between(seed, -4, 0)),
                                    .capacity = t.capacity,
                                    .diagonal = t.diagonal,
                                    .cross = t.cross,
                                    .lumped = pick(seed, 3) == 0,
                                    .condition = t.condition,
                                    .alpha = t.alpha};
    return t;
}

static inline void trial_end(trial *t)
{
    mesh_destroy(&t->mesh);
    seam_pool_release(&t->pool);
}

static inline void trial_set_all_faces(trial *t, seam_condition condition, double data)
{
    for (size_t face = 0; face < t->mesh->boundary_faces; face++) {
        t->condition[face] = condition;
        t->data[face] = data;
    }
}

static inline diffusion_fields trial_fields(trial *t)
{
    const tensor_mesh *mesh = t->mesh;
    return (diffusion_fields){
        .c = memcpy(doubles(&t->pool, mesh->cells), t->start, mesh->cells * sizeof(double)),
        .source = t->source,
        .data = t->data,
        .flux = doubles(&t->pool, mesh->boundary_faces),
        .value = doubles(&t->pool, mesh->boundary_faces),
        .mean_flux = doubles(&t->pool, mesh->dimension * mesh->cells)};
}

static inline diffusion_fields trial_run(trial *t, diffusion_method method, size_t steps)
{
    seam_error error;
    diffusion_solver *solver = NULL;
    const diffusion_fields fields = trial_fields(t);
    t->problem.method = method;
    assert_ok(diffusion_create(&t->problem, &solver, &error));
    for (size_t step = 0; step < steps; step++) {
        assert_ok(diffusion_step(solver, &fields, &error));
    }
    diffusion_destroy(&solver);
    return fields;
}

static inline void assert_arrays_agree(const double *actual, const double *expected, size_t count)
{
    const double tolerance = 1e-10 * largest(expected, count);
    for (size_t i = 0; i < count; i++) {
        assert_near(actual[i], expected[i], tolerance);
    }
}

static inline void assert_fields_agree(const tensor_mesh *mesh, diffusion_fields actual,
                                       diffusion_fields expected)
{
    assert_arrays_agree(actual.c, expected.c, mesh->cells);
    assert_arrays_agree(actual.flux, expected.flux, mesh->boundary_faces);
    assert_arrays_agree(actual.value, expected.value, mesh->boundary_faces);
    assert_arrays_agree(actual.mean_flux, expected.mean_flux, mesh->dimension * mesh->cells);
}

#endif
