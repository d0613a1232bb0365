/* The line solver for steps with water, against the direct solver, on seeded boxes. */
#include <string.h>

#include "model/box_graph.h"
#include "transport/unsplit/system.h"
#include "unit/subdomain/samples.h"

typedef struct {
    seam_pool pool;
    tensor_mesh *mesh;
    medium medium;
    cell_graph graph;
    carrier water;
    bool *open;
    stage_problem step;
    stage_fields fields;
} sample;

static void fill_cell(sample *s, size_t cell, const double *size, uint64_t *seed)
{
    const size_t dimension = s->mesh->dimension;
    double *d = s->medium.diffusion.diagonal + cell * dimension;
    const double contrast = pick(seed, 20) == 0 ? 0 : exp(between(seed, -1, 1));
    s->medium.capacity[cell] = s->mesh->volume[cell] * between(seed, 0.5, 1);
    s->medium.decay[cell] = between(seed, 0, 3);
    for (size_t b = 0; b < dimension; b++) {
        d[b] = contrast * size[b];
        for (size_t a = 0; a < b; a++) {
            s->medium.diffusion.cross[cell * tensor_pairs(dimension) + a + b - 1] =
                between(seed, -0.45, 0.45) * sqrt(d[a] * d[b]);
        }
    }
}

/* One axis may be a million times as stiff as the others. Water flows obliquely, either way. */
static void make_medium(sample *s, uint64_t *seed)
{
    const tensor_mesh *mesh = s->mesh;
    const size_t dimension = mesh->dimension;
    s->medium = (medium){.mesh = mesh,
                         .capacity = doubles(&s->pool, mesh->cells),
                         .diffusion = {doubles(&s->pool, dimension * mesh->cells),
                                       doubles(&s->pool, 3 * mesh->cells)},
                         .decay = doubles(&s->pool, mesh->cells)};
    double size[3] = {0.1, 0.1, 0.1};
    size[pick(seed, dimension)] *= pow(10, (double)(2 * pick(seed, 4)));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        if (mesh_is_active(mesh, cell)) {
            fill_cell(s, cell, size, seed);
        }
    }
    for (size_t axis = 0; axis < dimension; axis++) {
        const double speed = between(seed, -2, 2);
        double *flows = doubles(&s->pool, mesh->faces[axis]);
        s->medium.flows[axis] = flows;
        for (size_t cell = 0; cell < mesh->cells; cell++) {
            double *lower = &flows[mesh_lower_face(mesh, cell, axis)];
            *lower = lower[mesh->stride[axis]] = speed * mesh_area(mesh, cell, axis);
        }
    }
}

static void make_stage(sample *s, uint64_t *seed)
{
    static const size_t FIXED[] = {1};
    const size_t faces = s->graph.boundary_faces;
    seam_condition *condition = SEAM_NEW(&s->pool, seam_condition, faces);
    s->open = SEAM_NEW(&s->pool, bool, faces);
    for (size_t f = 0; f < faces; f++) {
        s->open[f] = pick(seed, 3) > 0;
        condition[f] = s->open[f] ? (seam_condition)pick(seed, 3) : SEAM_NEUMANN;
    }
    s->graph.fixed = pick(seed, 2);
    s->graph.fixed_cell = FIXED;
    s->step =
        (stage_problem){pow(10, between(seed, -3, -0.7)), condition, noise(&s->pool, seed, faces)};
    s->fields = (stage_fields){noise(&s->pool, seed, s->graph.cells),
                               .fields = {.data = noise(&s->pool, seed, faces),
                                          .flux = doubles(&s->pool, faces),
                                          .value = doubles(&s->pool, faces)},
                               .afresh = true, .fixed = noise(&s->pool, seed, 1),
                               .supplied = doubles(&s->pool, 1)};
}

static void open_sample(sample *s, uint64_t seed)
{
    seam_error error;
    const size_t layers = pick(&seed, 2) ? 2 + pick(&seed, 6) : 0;
    const size_t rows = 2 + pick(&seed, 9);
    const size_t columns = 4 + pick(&seed, 9);
    *s = (sample){.mesh = sample_mesh(columns, rows, layers, 2, pick(&seed, 2))};
    make_medium(s, &seed);
    assert_ok(box_graph(&s->medium, pick(&seed, 2), &s->pool, &s->graph, &error));
    make_stage(s, &seed);
    const carrier_problem water = {&s->graph, pick(&seed, 2) ? CARRY_UPWIND : CARRY_LINEAR, 1};
    assert_ok(carrier_create(&water, &s->pool, &s->water, &error));
    carrier_bound(&s->water, s->open);
}

static const double *solve_by(sample *s, linear_method method)
{
    seam_error error;
    const graph_stage_problem problem = {&s->graph, &s->water, s->open,        method,
                                         1,         1e-9,      s->graph.source};
    stage_method stage;
    void *factor = NULL;
    s->fields.fields.c = doubles(&s->pool, s->graph.cells);
    assert_ok(graph_stage_create(&problem, &s->pool, &stage, &error));
    assert_ok(stage.operations->factorise(stage.self, &s->step, &factor, &error));
    assert_ok(stage.operations->solve(stage.self, factor, &s->fields, &error));
    assert_int_equal(((graph_factor *)factor)->lines != NULL, method == LINEAR_ITERATIVE);
    stage.operations->discard(&factor);
    stage.operations->release(stage.self);
    return s->fields.fields.c;
}

static void close_sample(sample *s)
{
    mesh_destroy(&s->mesh);
    seam_pool_release(&s->pool);
}

static void lines_agree_with_a_factor_under_every_condition(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 200; seed++) {
        sample s;
        open_sample(&s, seed);
        const double *expected = solve_by(&s, LINEAR_DIRECT);
        const double *actual = solve_by(&s, LINEAR_ITERATIVE);
        const double peak = largest(expected, s.graph.cells);
        for (size_t cell = 0; cell < s.graph.cells; cell++) {
            assert_near(actual[cell], expected[cell], 3e-9 * peak);
        }
        close_sample(&s);
    }
}

static void lines_keep_faint_values_at_any_scale(void **state)
{
    (void)state;
    size_t faint = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        sample s;
        open_sample(&s, seed);
        double *spike = doubles(&s.pool, s.graph.cells);
        spike[0] = pow(1e100, (double)(seed % 3) - 1);
        s.step.step = 1e-3;
        s.fields.known = spike;
        s.fields.fixed = NULL;
        s.fields.fields.data = doubles(&s.pool, s.graph.boundary_faces);
        const double *expected = solve_by(&s, LINEAR_DIRECT);
        const double *actual = solve_by(&s, LINEAR_ITERATIVE);
        const double peak = largest(expected, s.graph.cells);
        for (size_t cell = 0; cell < s.graph.cells; cell++) {
            const double size = fabs(expected[cell]);
            assert_near(actual[cell], expected[cell], 1e-4 * size + 1e-13 * peak);
            faint += size > 1e-12 * peak && size < 1e-9 * peak;
        }
        close_sample(&s);
    }
    assert_true(faint > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_agree_with_a_factor_under_every_condition),
        cmocka_unit_test(lines_keep_faint_values_at_any_scale),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
