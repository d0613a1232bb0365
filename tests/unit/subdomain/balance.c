/* What a diffusion step may put down to round-off, and what it may not. */
#include "diffusion/balance.h"
#include "unit/subdomain/trial.h"

static const solve_precision ROUND_OFF = {1e-13, 0};

/* Takes `share` out of every other cell, in place of a solve in a closed box. */
static seam_status close_after_losing(trial *t, solve_precision precision, double share,
                                      diffusion_fields *fields, seam_error *error)
{
    trial_set_all_faces(t, SEAM_NEUMANN, 0);
    t->source = NULL;
    *fields = trial_fields(t);
    mass_balance balance;
    SEAM_TRY(balance_create(&t->problem, precision, &t->pool, &balance, error));
    const mass_total before = balance.open(&balance, fields);
    for (size_t cell = 0; cell < t->mesh->cells; cell += 2) {
        fields->c[cell] *= 1 - share;
    }
    return balance.close(&balance, fields, before, error);
}

static void a_loss_beyond_the_precision_fails(void **state)
{
    (void)state;
    static const struct {
        double dt;
        solve_precision precision;
        double share;
        seam_status status;
    } CASES[] = {{1e-3, {1e-13, 1e-13}, 0.01, SEAM_DIVERGED},
                 {1e-3, {1e-13, 0}, 1e-9, SEAM_DIVERGED},
                 {1e-3, {1e-13, 0}, -1e-9, SEAM_DIVERGED},
                 {1e-3, {1e-13, 0}, 1e-14, SEAM_OK},
                 {1e-3, {1e-8, 0}, 1e-9, SEAM_OK},
                 {1e4, {1e-13, 0}, 1e-9, SEAM_OK},
                 {1e4, {1e-13, 0}, 0.01, SEAM_DIVERGED}};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        uint64_t seed = 1;
        trial t = trial_begin(sample_mesh(20, 10, 0, 1, false), &seed);
        t.problem.dt = CASES[i].dt;
        seam_error error = {0};
        diffusion_fields fields;
        assert_int_equal(
            close_after_losing(&t, CASES[i].precision, CASES[i].share, &fields, &error),
            CASES[i].status);
        assert_true(CASES[i].status == SEAM_OK || strstr(error.text, "explains only"));
        trial_end(&t);
    }
}

static void returned_mass_leaves_faint_cells_faint(void **state)
{
    (void)state;
    uint64_t seed = 2;
    trial t = trial_begin(sample_mesh(60, 2, 0, 1, false), &seed);
    t.problem.dt = 1e4;
    for (size_t cell = 0; cell < t.mesh->cells; cell++) {
        t.start[cell] = cell < 100 ? pow(10, -(double)cell) : 0;
    }
    seam_error error;
    diffusion_fields fields;
    assert_ok(close_after_losing(&t, ROUND_OFF, 1e-8, &fields, &error));
    const double mass = dot(t.capacity, t.start, t.mesh->cells);
    assert_near(dot(t.capacity, fields.c, t.mesh->cells), mass, 1e-15 * mass);
    for (size_t cell = 0; cell < t.mesh->cells; cell++) {
        assert_near(fields.c[cell], t.start[cell], 1e-8 * t.start[cell]);
    }
    trial_end(&t);
}

/* Any contrast, grading, step, conditions and scale of the values, down to underflow. */
static void no_sound_step_fails(void **state)
{
    (void)state;
    static const diffusion_method METHODS[] = {DIFFUSION_AUTO, DIFFUSION_CHOLMOD,
                                               DIFFUSION_ITERATIVE};
    uint64_t seed = 3;
    for (size_t turn = 0; turn < 150; turn++) {
        const diffusion_method method = METHODS[turn % 3];
        const bool constant = turn % 2;
        trial t = trial_begin(sample_mesh(1 + pick(&seed, 70), 1 + pick(&seed, 12),
                                          turn % 5 ? 0 : 3, pow(10, between(&seed, 0, 3)), false),
                              &seed);
        const size_t dimension = t.mesh->dimension;
        const double scale = pick(&seed, 4) ? 1 : pow(10, between(&seed, -310, -280));
        const bool spike = pick(&seed, 2);
        t.problem.dt = pow(10, between(&seed, -8, method == DIFFUSION_ITERATIVE ? -3 : 4));
        t.source = NULL;
        for (size_t cell = 0; cell < t.mesh->cells; cell++) {
            t.start[cell] = scale * (spike ? cell == 0 : t.start[cell] - 0.5);
            const double contrast = constant ? 1 : pow(10, between(&seed, -9, 0));
            for (size_t axis = 0; axis < dimension; axis++) {
                t.diagonal[cell * dimension + axis] *= contrast;
            }
            t.cross[cell * (2 * dimension - 3)] =
                constant ? 0
                         : sqrt(t.diagonal[cell * dimension] * t.diagonal[cell * dimension + 1]) *
                               between(&seed, -1, 1);
        }
        for (size_t face = 0; face < t.mesh->boundary_faces; face++) {
            t.data[face] *= turn % 7 > 1 ? 0 : scale;
            t.condition[face] =
                pick(&seed, 30) ? t.condition[face] : (seam_condition)pick(&seed, 3);
        }
        assert_true(isfinite(largest(trial_run(&t, method, 3).c, t.mesh->cells)));
        trial_end(&t);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loss_beyond_the_precision_fails),
        cmocka_unit_test(returned_mass_leaves_faint_cells_faint),
        cmocka_unit_test(no_sound_step_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
