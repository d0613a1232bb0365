/* The unsplit scheme against an exact solution: a wave that drifts, diffuses and decays in a unit
 * box, all of whose faces are coupled. */
#include "transport/unsplit/unsplit.h"

#include <string.h>

#include "transport/unsplit/system.h"
#include "unit/subdomain/samples.h"

typedef struct {
    size_t cells; /* along each axis */
    size_t dimension;
    double grading;
    double diffusion;
    double correlation; /* of x and y in the tensor */
    double speed;
    double decay;
    bool lumped;
    carrier_rule rule;
    seam_condition condition;
    double wave; /* the amplitude, on a level of 1 */
    double end;
} trial;

typedef struct {
    trial test;
    subdomain whole;
    unsplit *scheme;
    seam_description description;
    seam_plan plan;
    double *flux_field; /* [dimension][cell] at the end */
    double entered;     /* through the faces, less what decayed */
    double traffic;     /* the sum of the sizes of its terms */
} bench;

static const double DIRECTION[3] = {0.8, -0.5, 0.3};
static const double WAVE_NUMBER[3] = {1.1, -0.7, 0.5};
static const double ALPHA = 0.7;

static double tensor(const trial *test, size_t a, size_t b)
{
    return test->diffusion * (a == b ? 1 : a + b == 1 ? test->correlation : 0);
}

/* The value, or else the flux along an axis. */
static double exact(const trial *test, const double *point, double time, size_t axis)
{
    double phase = -1;
    double damping = 0;
    double push = 0;
    const size_t dimension = test->dimension == 3 ? 3 : 2;
    for (size_t a = 0; a < dimension; a++) {
        phase += WAVE_NUMBER[a] * (point[a] - test->speed * DIRECTION[a] * time);
        push += axis < 3 ? tensor(test, axis, a) * WAVE_NUMBER[a] : 0;
        for (size_t b = 0; b < dimension; b++) {
            damping += WAVE_NUMBER[a] * tensor(test, a, b) * WAVE_NUMBER[b];
        }
    }
    const double size = test->wave * exp(-damping * time);
    return exp(-test->decay * time) *
           (axis < 3 ? -size * push * cos(phase) : 1 + size * sin(phase));
}

static double exact_in(const bench *self, size_t cell, double time)
{
    const box extent = box_of_cell(self->whole.mesh, cell);
    return exact(&self->test, box_centre(&extent).low, time, 3);
}

static void make_medium(const trial *test, subdomain *whole)
{
    seam_pool *pool = &whole->input.pool;
    const tensor_mesh *mesh = whole->mesh;
    const size_t dimension = mesh->dimension;
    medium *made = &whole->medium;
    *made = (medium){.mesh = mesh,
                     .capacity = doubles(pool, mesh->cells),
                     .diffusion = {doubles(pool, dimension * mesh->cells),
                                   test->correlation != 0 ? doubles(pool, 3 * mesh->cells) : NULL},
                     .decay = test->decay > 0 ? doubles(pool, mesh->cells) : NULL,
                     .velocity = doubles(pool, dimension * mesh->cells)};
    for (size_t axis = 0; axis < dimension; axis++) {
        double *flows = doubles(pool, mesh->faces[axis]);
        made->flows[axis] = flows;
        for (size_t cell = 0; cell < mesh->cells; cell++) {
            double *lower = &flows[mesh_lower_face(mesh, cell, axis)];
            *lower = lower[mesh->stride[axis]] =
                test->speed * DIRECTION[axis] * mesh_area(mesh, cell, axis);
            made->diffusion.diagonal[cell * dimension + axis] = test->diffusion;
        }
    }
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        made->capacity[cell] = mesh->volume[cell];
        if (made->decay) {
            made->decay[cell] = test->decay;
        }
        if (made->diffusion.cross) {
            made->diffusion.cross[cell * tensor_pairs(dimension)] = tensor(test, 0, 1);
        }
    }
}

static void open_bench(bench *self, trial test)
{
    seam_error error;
    *self = (bench){.test = test};
    subdomain *whole = &self->whole;
    seam_pool *pool = &whole->input.pool;
    const size_t n = test.cells;
    whole->mesh = sample_mesh(n, n, test.dimension == 3 ? n : 0, test.grading, false);
    const size_t faces = whole->mesh->boundary_faces;
    whole->boundary_faces = faces;
    make_medium(&test, whole);
    whole->forcing = (forcing){.medium = &whole->medium,
                               .rules = SEAM_NEW(pool, side_rule, faces),
                               .decay_term = 2 * test.dimension + TERM_DECAY,
                               .value.values = doubles(pool, faces),
                               .inflow.values = doubles(pool, faces)};
    whole->scheme = (scheme){.lumped = test.lumped, .carrying = test.rule};
    whole->extremes.concentration = 1 + test.wave;
    whole->end = test.end;
    whole->state = doubles(pool, whole->mesh->cells + faces);
    assert_ok(unsplit_create(whole, &self->description, &self->scheme, &error));
}

static void close_bench(bench *self)
{
    unsplit_destroy(&self->scheme);
    subdomain_close(&self->whole);
}

static seam_coupling couple(bench *self, size_t steps, const double *ticks, seam_pool *pool)
{
    seam_error error;
    const size_t faces = self->whole.mesh->boundary_faces;
    double *face = doubles(pool, faces);
    double *alpha = doubles(pool, faces);
    for (size_t f = 0; f < faces; f++) {
        face[f] = (double)f;
        alpha[f] = ALPHA;
    }
    const seam_coupling coupling = {.faces = faces,
                                    .face = face,
                                    .conditions = 1U << self->test.condition,
                                    .alpha = alpha,
                                    .length = self->test.end,
                                    .steps = steps,
                                    .accuracy = 1e-7,
                                    .ticks = ticks};
    assert_ok(subdomain_couple(&self->whole, &coupling, &error));
    assert_ok(unsplit_couple(self->scheme, &coupling, &self->plan, &error));
    return coupling;
}

static void give_data(const bench *self, seam_window *window, seam_pool *pool)
{
    const tensor_mesh *mesh = self->whole.mesh;
    const size_t faces = mesh->boundary_faces;
    double *data = doubles(pool, 2 * window->steps * faces);
    double *inflow = doubles(pool, 2 * window->steps * faces);
    for (size_t i = 0; i < 2 * window->steps * faces; i++) {
        const boundary_face *face = &mesh->boundary[i % faces];
        const box patch = box_of_face(mesh, face->cell, face->axis, face->sign);
        const box middle = box_centre(&patch);
        const double *step = window->time + i / faces / 2;
        const double part = i / faces % 2 ? 1 - SEAM_GAUSS_POINT : SEAM_GAUSS_POINT;
        const double time = step[0] + part * (step[1] - step[0]);
        const double flux = face->sign * exact(&self->test, middle.low, time, face->axis);
        inflow[i] = exact(&self->test, middle.low, time, 3);
        data[i] = window->condition == SEAM_DIRICHLET ? inflow[i]
                  : window->condition == SEAM_NEUMANN ? flux
                                                      : ALPHA * inflow[i] - flux;
    }
    window->data = data;
    window->inflow = inflow;
    window->trace = doubles(pool, 2 * window->steps * faces);
    window->outflow = doubles(pool, 2 * window->steps * faces);
}

/* The mass through a face in a step is the step times the mean of its two rows. */
static void add_up(bench *self, const seam_window *window)
{
    const tensor_mesh *mesh = self->whole.mesh;
    const size_t faces = mesh->boundary_faces;
    const double *flux = window->condition == SEAM_NEUMANN ? window->data : window->trace;
    self->entered = window->term[2 * mesh->dimension + TERM_DECAY];
    self->traffic = 1;
    for (size_t i = 0; i < 2 * window->steps * faces; i++) {
        const boundary_face *face = &mesh->boundary[i % faces];
        const double flow = face->sign * self->whole.medium.flows[face->axis][face->face];
        const double *step = window->time + i / faces / 2;
        const double mass =
            (step[1] - step[0]) / 2 *
            (face->area * flux[i] + flow * (flow > 0 ? window->outflow : window->inflow)[i]);
        self->entered -= mass;
        self->traffic += fabs(mass);
    }
}

/* One window to the end. Returns the cells' values, and checks the mass. */
static double *march(bench *self, size_t steps, const double *ticks, seam_pool *pool)
{
    seam_error error;
    const tensor_mesh *mesh = self->whole.mesh;
    const seam_coupling coupling = couple(self, steps, ticks, pool);
    double *time = doubles(pool, steps + 1);
    for (size_t n = 0; n < steps; n++) {
        time[n + 1] = time[n] + (ticks ? ticks[n] : 1);
    }
    for (size_t n = 1; n <= steps; n++) {
        time[n] = time[n] / time[steps] * self->test.end;
    }
    seam_window window = {.coupling = &coupling,
                          .steps = steps,
                          .time = time,
                          .condition = self->test.condition,
                          .term = doubles(pool, 6 + INNER_TERMS)};
    window.flux_field = self->flux_field = doubles(pool, mesh->dimension * mesh->cells);
    give_data(self, &window, pool);
    double *state = self->whole.state;
    memset(state, 0, (mesh->cells + mesh->boundary_faces) * sizeof *state);
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        state[cell] = exact_in(self, cell, 0);
    }
    const double before = dot(mesh->volume, state, mesh->cells);
    for (size_t n = 0; n < steps; n++) {
        assert_ok(unsplit_advance(self->scheme, &window, n, &error));
    }
    add_up(self, &window);
    assert_near(dot(mesh->volume, state, mesh->cells) - before, self->entered,
                1e-13 * self->traffic);
    return memcpy(doubles(pool, mesh->cells), state, mesh->cells * sizeof *state);
}

static double distance(const bench *self, const double *c, const double *other)
{
    const tensor_mesh *mesh = self->whole.mesh;
    double sum = 0;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        const double right = other ? other[cell] : exact_in(self, cell, self->test.end);
        sum += mesh->volume[cell] * fabs(c[cell] - right);
    }
    return sum;
}

static double error_of(trial test, size_t steps)
{
    seam_pool pool = {0};
    bench run;
    open_bench(&run, test);
    const double error = distance(&run, march(&run, steps, NULL, &pool), NULL);
    close_bench(&run);
    seam_pool_release(&pool);
    return error;
}

/* Goes through both dimensions, both elements, both kinds of tensor and the three conditions. */
enum { VARIANTS = 24 };

static trial variant(trial test, size_t index)
{
    test.dimension = 2 + index % 2;
    test.lumped = index / 2 % 2;
    test.correlation = index / 4 % 2 ? 0.4 : 0;
    test.condition = (seam_condition)(index / 8);
    test.grading = index % 3 ? 2 : 1;
    return test;
}

static void check_order_in_time(trial test, size_t steps, const char *scheme_name)
{
    for (size_t index = 0; index < VARIANTS; index++) {
        seam_pool pool = {0};
        bench run;
        open_bench(&run, variant(test, index));
        const double *c[3];
        for (size_t level = 0; level < 3; level++) {
            c[level] = march(&run, steps << level, NULL, &pool);
            assert_string_equal(run.plan.scheme, scheme_name);
        }
        const double order = log2(distance(&run, c[0], c[1]) / distance(&run, c[1], c[2]));
        assert_near(order, 2.4, 0.65);
        close_bench(&run);
        seam_pool_release(&pool);
    }
}

static void diffusion_and_decay_are_second_order_in_time(void **state)
{
    (void)state;
    check_order_in_time((trial){5, .diffusion = 0.3, .decay = 1, .wave = 1, .end = 1}, 8,
                        "diffusion only");
}

static void explicit_advection_is_second_order_in_time(void **state)
{
    (void)state;
    trial test = {5, .diffusion = 0.1, .speed = 0.3, .decay = 1, .wave = 1, .end = 1};
    check_order_in_time(test, 24, "explicit upwind advection");
    test.rule = CARRY_LINEAR;
    check_order_in_time(test, 24, "explicit centred advection");
}

static void implicit_advection_is_second_order_in_time(void **state)
{
    (void)state;
    trial test = {6, .diffusion = 0.01, .speed = 2, .decay = 0.1, .wave = 1, .end = 3};
    check_order_in_time(test, 16, "implicit upwind advection");
}

static void check_order_in_space(trial test, size_t steps)
{
    for (size_t index = 0; index < VARIANTS; index++) {
        trial coarse = variant(test, index);
        coarse.cells = coarse.dimension == 2 ? 12 : 5;
        trial fine = coarse;
        fine.cells *= 2;
        const double order = log2(error_of(coarse, steps) / error_of(fine, 2 * steps));
        assert_near(order, 2.4, 0.75);
    }
}

static void centred_faces_are_second_order_in_space(void **state)
{
    (void)state;
    const trial test = {.diffusion = 0.2, .speed = 1, .rule = CARRY_LINEAR, .wave = 1, .end = 0.3};
    check_order_in_space(test, 4);
}

/* With no diffusion an outlet extrapolates, and with some it sees the value on the face. */
static void limited_faces_are_second_order_in_space_up_to_an_interface(void **state)
{
    (void)state;
    for (size_t index = 0; index < 8; index++) {
        trial test =
            variant((trial){.speed = 1, .rule = CARRY_AUTO, .wave = 1, .end = 0.2}, index % 4);
        test.diffusion = index < 4 ? 0 : 0.01;
        test.condition = SEAM_DIRICHLET;
        for (size_t steps = 2; steps <= 32; steps *= 16) {
            test.cells = test.dimension == 2 ? 12 : 6;
            const double coarse = error_of(test, steps);
            test.cells *= 2;
            assert_near(log2(coarse / error_of(test, 2 * steps)), 2.4, 0.75);
        }
    }
}

static void the_flux_field_is_that_of_the_exact_solution(void **state)
{
    (void)state;
    const trial test = {8,         .diffusion = 0.2, .speed = 1, .rule = CARRY_LINEAR,
                        .wave = 1, .end = 0.3};
    for (size_t index = 0; index < 8; index++) {
        seam_pool pool = {0};
        bench run;
        open_bench(&run, variant(test, index));
        march(&run, 4, NULL, &pool);
        const tensor_mesh *mesh = run.whole.mesh;
        for (size_t i = 0; i < mesh->dimension * mesh->cells; i++) {
            const box extent = box_of_cell(mesh, i % mesh->cells);
            const double flux =
                exact(&run.test, box_centre(&extent).low, test.end, i / mesh->cells);
            assert_near(run.flux_field[i], flux, 0.02 * test.diffusion);
        }
        close_bench(&run);
        seam_pool_release(&pool);
    }
}

static void a_level_stays_level_and_mass_balances_at_any_step(void **state)
{
    (void)state;
    for (size_t index = 0; index / 2 < VARIANTS; index++) {
        trial test = variant((trial){4, .diffusion = 0.1, .rule = CARRY_AUTO}, index / 2);
        test.speed = (double)(index % 2);
        for (test.end = 1e-3; test.end < 1e11; test.end *= 1e4) {
            test.wave = 0;
            assert_near(error_of(test, 2), 0, 1e-14 * (100 + test.end));
            test.wave = 1;
            assert_true(error_of(test, 2) < 1);
        }
    }
}

static void a_loss_beyond_round_off_is_a_fault(void **state)
{
    (void)state;
    seam_error error;
    seam_pool pool = {0};
    bench run;
    open_bench(&run, (trial){6, 2, 1, .diffusion = 1, .lumped = true});
    const cell_graph *graph = unsplit_graph(run.scheme);
    const size_t faces = graph->boundary_faces;
    const graph_stage_problem closed = {graph, .open = SEAM_NEW(&pool, bool, faces), .solves = 1};
    const stage_problem step = {1e3, SEAM_NEW(&pool, seam_condition, faces), doubles(&pool, faces)};
    const stage_fields stage = {noise(&pool, &(uint64_t){1}, graph->cells),
                                .fields = {.c = doubles(&pool, graph->cells),
                                           .flux = doubles(&pool, faces),
                                           .value = doubles(&pool, faces)}};
    stage_method method;
    void *factor = NULL;
    assert_ok(graph_stage_create(&closed, &pool, &method, &error));
    assert_ok(method.operations->factorise(method.self, &step, &factor, &error));
    assert_ok(method.operations->solve(method.self, factor, &stage, &error));
    ((graph_stage *)method.self)->x[0] *= 1 - 1e-4;
    assert_int_equal(system_balance(method.self, factor, &stage, &error), SEAM_DIVERGED);
    method.operations->discard(&factor);
    method.operations->release(method.self);
    close_bench(&run);
    seam_pool_release(&pool);
}

static void an_answer_does_not_depend_on_what_was_solved_before(void **state)
{
    (void)state;
    static const double GRADED[] = {1, 1, 2, 2, 4, 4, 8, 8};
    const trial test = {8,         2,       2, .diffusion = 0.01, .speed = 1, .rule = CARRY_AUTO,
                        .wave = 1, .end = 1};
    seam_pool pool = {0};
    bench run;
    open_bench(&run, test);
    const double *first = march(&run, 8, GRADED, &pool);
    assert_string_equal(run.plan.scheme, "implicit TVD advection");
    assert_near(distance(&run, first, NULL), 0, 5e-3);
    for (size_t steps = 1; steps < 50; steps++) {
        march(&run, steps, NULL, &pool);
    }
    assert_string_equal(run.plan.scheme, "explicit TVD advection");
    assert_memory_equal(march(&run, 8, GRADED, &pool), first, 64 * sizeof *first);
    close_bench(&run);
    seam_pool_release(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(diffusion_and_decay_are_second_order_in_time),
        cmocka_unit_test(explicit_advection_is_second_order_in_time),
        cmocka_unit_test(implicit_advection_is_second_order_in_time),
        cmocka_unit_test(centred_faces_are_second_order_in_space),
        cmocka_unit_test(limited_faces_are_second_order_in_space_up_to_an_interface),
        cmocka_unit_test(the_flux_field_is_that_of_the_exact_solution),
        cmocka_unit_test(a_level_stays_level_and_mass_balances_at_any_step),
        cmocka_unit_test(a_loss_beyond_round_off_is_a_fault),
        cmocka_unit_test(an_answer_does_not_depend_on_what_was_solved_before),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
