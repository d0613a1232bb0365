/* The advection kernels. */
#include <string.h>

#include "advection/advection.h"
#include "unit/subdomain/samples.h"

typedef struct {
    seam_pool pool;
    tensor_mesh *mesh;
    double *flows[3];
    size_t well_cell[3];
    double well_rate[3];
    advection_problem problem;
    advection_fields fields;
} stream;

/* Takes over the mesh. The velocity is uniform, and the water that enters is clean. */
static void stream_begin(stream *s, tensor_mesh *mesh, const double *velocity, size_t slots)
{
    *s = (stream){.mesh = mesh};
    s->problem = (advection_problem){.mesh = mesh,
                                     .capacity = mesh->volume,
                                     .well_cell = s->well_cell,
                                     .well_rate = s->well_rate,
                                     .slots = slots};
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        s->problem.flows[axis] = s->flows[axis] = doubles(&s->pool, mesh->faces[axis]);
        for (size_t cell = 0; cell < mesh->cells; cell++) {
            double *lower = s->flows[axis] + mesh_lower_face(mesh, cell, axis);
            lower[0] = lower[mesh->stride[axis]] = velocity[axis] * mesh_area(mesh, cell, axis);
        }
    }
    s->fields = (advection_fields){.c = doubles(&s->pool, mesh->cells),
                                   .boundary = doubles(&s->pool, slots * mesh->boundary_faces),
                                   .mass = doubles(&s->pool, mesh->boundary_faces),
                                   .well = doubles(&s->pool, 3)};
}

static void stream_step(stream *s)
{
    seam_error error;
    advection_solver *solver = NULL;
    assert_ok(advection_create(&s->problem, &solver, &error));
    advection_step(solver, &s->fields);
    advection_destroy(&solver);
}

static void stream_end(stream *s)
{
    mesh_destroy(&s->mesh);
    seam_pool_release(&s->pool);
}

/* Water that goes every way, with two wells in one cell and a third in another. */
static void stir(stream *s, uint64_t *seed, size_t turn)
{
    static const size_t shapes[][3] = {{1, 1, 0},    {5, 7, 0},  {21, 90, 0},
                                       {400, 33, 0}, {9, 6, 17}, {70, 45, 3}};
    const size_t *shape = shapes[turn % 6];
    use_instruction_set(turn / 6);
    stream_begin(s, sample_mesh(shape[0], shape[1], shape[2], 3, turn % 5 == 1),
                 (double[3]){1, 1, 1}, 1 + pick(seed, 5));
    const tensor_mesh *mesh = s->mesh;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        for (size_t face = 0; face < mesh->faces[axis]; face++) {
            s->flows[axis][face] *= pick(seed, 9) ? between(seed, -1, 1) : 0;
        }
    }
    const size_t closed_sides = pick(seed, 64);
    for (size_t i = 0; i < mesh->boundary_faces; i++) {
        const boundary_face *face = &mesh->boundary[i];
        s->flows[face->axis][face->face] *=
            !(closed_sides >> (2 * face->axis + (face->sign > 0)) & 1);
    }
    s->problem.wells = 3 * pick(seed, 2);
    s->well_cell[2] = mesh->count[0] / 3 + mesh->count[1] / 2 * mesh->count[0];
    memcpy(s->well_rate, (double[]){0.01, -0.02, -0.01}, sizeof s->well_rate);
    s->fields.well[0] = 2;
    s->fields.boundary = noise(&s->pool, seed, s->problem.slots * mesh->boundary_faces);
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        s->fields.c[cell] = mesh_is_active(mesh, cell) ? between(seed, 0, 1) : 0;
    }
    s->problem.substeps = 1 + pick(seed, 12);
    s->problem.dt = 1;
    s->problem.dt = 0.5 * (double)s->problem.substeps / (1 + advection_courant(&s->problem));
}

/* One upwind sub-step, face by face. `means` gathers the outflow values as the step should. */
static void plain_substep(const stream *s, size_t substep, const double *old, double *c,
                          double *means)
{
    const advection_problem *p = &s->problem;
    const tensor_mesh *mesh = s->mesh;
    const double dt = p->dt / (double)p->substeps;
    for (size_t i = 0; i < mesh->cells * mesh->dimension; i++) {
        const size_t cell = i % mesh->cells;
        const size_t below = mesh_neighbour(mesh, cell, i / mesh->cells, -1);
        if (mesh_is_active(mesh, cell) && below != MESH_NONE) {
            const double flow =
                p->flows[i / mesh->cells][mesh_lower_face(mesh, cell, i / mesh->cells)];
            c[cell] += dt * flow * old[flow > 0 ? below : cell] / p->capacity[cell];
            c[below] -= dt * flow * old[flow > 0 ? below : cell] / p->capacity[below];
        }
    }
    for (size_t tick = substep * p->slots; tick < (substep + 1) * p->slots; tick++) {
        for (size_t i = 0; i < mesh->boundary_faces; i++) {
            const boundary_face *face = &mesh->boundary[i];
            const size_t at = tick / p->substeps * mesh->boundary_faces + i;
            const double flow = face->sign * p->flows[face->axis][face->face];
            const double value = flow > 0 ? old[face->cell] : s->fields.boundary[at];
            c[face->cell] -= dt / (double)p->slots * flow * value / p->capacity[face->cell];
            means[at] += value / (double)p->substeps;
        }
    }
    for (size_t well = 0; well < p->wells; well++) {
        const size_t cell = p->well_cell[well];
        const double value = p->well_rate[well] > 0 ? s->fields.well[well] : old[cell];
        c[cell] += dt * p->well_rate[well] * value / p->capacity[cell];
    }
}

static void upwind_matches_a_plain_loop_for_any_slots_wells_and_masks(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (size_t turn = 0; turn < 30; turn++) {
        stream s;
        stir(&s, &seed, turn);
        const size_t cells = s.mesh->cells;
        const size_t traces = s.problem.slots * s.mesh->boundary_faces;
        double *c = memcpy(doubles(&s.pool, cells), s.fields.c, cells * sizeof *c);
        double *old = doubles(&s.pool, cells);
        double *means = doubles(&s.pool, traces);
        for (size_t substep = 0; substep < s.problem.substeps; substep++) {
            plain_substep(&s, substep, memcpy(old, c, cells * sizeof *c), c, means);
        }
        stream_step(&s);
        for (size_t cell = 0; cell < cells; cell++) {
            assert_near(s.fields.c[cell], c[cell], 1e-13);
        }
        for (size_t i = 0; i < traces; i++) {
            assert_near(s.fields.boundary[i], means[i], 1e-13);
        }
        stream_end(&s);
    }
}

static void both_schemes_report_the_mass_that_they_move(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (size_t turn = 0; turn < 40; turn++) {
        stream s;
        stir(&s, &seed, turn);
        s.problem.scheme = turn < 20 ? ADVECTION_UPWIND : ADVECTION_TVD;
        double mass = dot(s.mesh->volume, s.fields.c, s.mesh->cells);
        stream_step(&s);
        for (size_t face = 0; face < s.mesh->boundary_faces; face++) {
            mass -= s.fields.mass[face];
        }
        mass += s.problem.dt * dot(s.well_rate, s.fields.well, s.problem.wells);
        assert_near(dot(s.mesh->volume, s.fields.c, s.mesh->cells), mass, 1e-14);
        stream_end(&s);
    }
}

static void the_courant_number_sums_a_cells_outflows(void **state)
{
    (void)state;
    stream s;
    stream_begin(&s, sample_mesh(100, 100, 0, 1, false), (double[3]){0.5, -1}, 1);
    s.problem.dt = 0.02;
    assert_near(advection_courant(&s.problem), 3, 1e-12);
    assert_near(advection_substeps(&s.problem), 3, 0);
    s.problem.wells = 2;
    s.well_rate[0] = s.well_rate[1] = -0.003;
    assert_near(advection_courant(&s.problem), 4.2, 1e-12);
    s.problem.scheme = ADVECTION_TVD;
    assert_near(advection_substeps(&s.problem), 9, 0);
    stream_end(&s);
}

static void round_off_on_a_water_divide_does_not_change_tvd(void **state)
{
    (void)state;
    double second[2];
    for (size_t turn = 0; turn < 2; turn++) {
        stream s;
        stream_begin(&s, sample_mesh(4, 1, 0, 1, false), (double[3]){1}, 1);
        s.flows[0][0] = turn ? 1e-17 : -1e-17;
        memcpy(s.fields.c, (double[]){1, 2, 3, 4}, 4 * sizeof(double));
        s.problem.scheme = ADVECTION_TVD;
        s.problem.dt = 0.1;
        s.problem.substeps = 1;
        stream_step(&s);
        second[turn] = s.fields.c[1];
        stream_end(&s);
    }
    assert_near(second[1], second[0], 1e-14);
}

static void tvd_makes_no_new_extrema_from_rough_data(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (size_t turn = 0; turn < 12; turn++) {
        stream s;
        use_instruction_set(turn);
        const double velocity[3] = {between(&seed, -1, 1), between(&seed, -1, 1), 0.4};
        stream_begin(&s, sample_mesh(19, 12, turn % 2 * 7, turn < 6 ? 1 : 8, turn % 4 > 1),
                     velocity, 1);
        for (size_t cell = 0; cell < s.mesh->cells; cell++) {
            s.fields.c[cell] = mesh_is_active(s.mesh, cell) && pick(&seed, 5) < 3;
        }
        s.problem.scheme = ADVECTION_TVD;
        s.problem.dt = 1;
        s.problem.dt = advection_limit(ADVECTION_TVD) / advection_courant(&s.problem);
        s.problem.substeps = 1;
        for (size_t step = 0; step < 10; step++) {
            stream_step(&s);
            for (size_t cell = 0; cell < s.mesh->cells; cell++) {
                assert_near(s.fields.c[cell], 0.5, 0.5 + 1e-15);
            }
        }
        stream_end(&s);
    }
}

/* The mean error after a Gaussian has crossed part of the mesh obliquely. */
static double gaussian_error(advection_scheme scheme, size_t cells, double grading)
{
    stream s;
    const double velocity[3] = {0.3, -0.2};
    stream_begin(&s, sample_mesh(cells, cells, 0, grading, false), velocity, 1);
    double *exact = doubles(&s.pool, s.mesh->cells);
    for (size_t cell = 0; cell < s.mesh->cells; cell++) {
        const double x = centre(s.mesh, cell, 0) - 0.35;
        const double y = centre(s.mesh, cell, 1) - 0.6;
        s.fields.c[cell] = exp(-100 * (x * x + y * y));
        exact[cell] = exp(-100 * (pow(x - velocity[0], 2) + pow(y - velocity[1], 2)));
    }
    s.problem.scheme = scheme;
    s.problem.dt = 1;
    s.problem.substeps = (size_t)advection_substeps(&s.problem);
    stream_step(&s);
    double error = 0;
    for (size_t cell = 0; cell < s.mesh->cells; cell++) {
        error += s.mesh->volume[cell] * fabs(s.fields.c[cell] - exact[cell]);
    }
    stream_end(&s);
    return error;
}

static void tvd_is_second_order_and_far_sharper_than_upwind(void **state)
{
    (void)state;
    use_instruction_set(0);
    for (int grading = 1; grading <= 4; grading += 3) {
        const double coarse = gaussian_error(ADVECTION_TVD, 50, grading);
        assert_true(gaussian_error(ADVECTION_TVD, 100, grading) < coarse / 3.6);
        assert_true(coarse < gaussian_error(ADVECTION_UPWIND, 50, grading) / 5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(upwind_matches_a_plain_loop_for_any_slots_wells_and_masks),
        cmocka_unit_test(both_schemes_report_the_mass_that_they_move),
        cmocka_unit_test(the_courant_number_sums_a_cells_outflows),
        cmocka_unit_test(round_off_on_a_water_divide_does_not_change_tvd),
        cmocka_unit_test(tvd_makes_no_new_extrema_from_rough_data),
        cmocka_unit_test(tvd_is_second_order_and_far_sharper_than_upwind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
