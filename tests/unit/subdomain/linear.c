/* One suite for every linear solver. */
#include <string.h>

#include "matrices.h"
#include "samples.h"

static const linear_method METHODS[] = {LINEAR_DIRECT, LINEAR_ITERATIVE, LINEAR_UMFPACK};
#define COUNT(list) (sizeof(list) / sizeof *(list))

static double *product(sample_matrix *m, const double *x)
{
    double *y = doubles(&m->pool, m->size);
    for (size_t row = 0; row < m->size; row++) {
        long double sum = 0;
        for (size_t k = m->start[row]; k < m->start[row + 1]; k++) {
            sum += (long double)m->entry[k] * x[m->column[k]];
        }
        y[row] = (double)sum;
    }
    return y;
}

static double *solution(sample_matrix *m, const linear_problem *problem, linear_values values,
                        const double *right)
{
    seam_error error;
    linear_solver *solver = NULL;
    linear_factor *factor = NULL;
    double *x = doubles(&m->pool, m->size);
    assert_ok(linear_create(problem, &solver, &error));
    assert_ok(linear_factorise(solver, &values, &factor, &error));
    assert_ok(linear_solve(factor, right, x, &error));
    linear_factor_destroy(&factor);
    linear_destroy(&solver);
    return x;
}

static double *solve_by(sample_matrix *m, linear_method method, const double *right)
{
    const linear_problem problem = problem_of(m, method);
    return solution(m, &problem, values_of(m), right);
}

/* With positions that are exact, scattered or absent, and with or without the columns' sums. */
static void recovers_a_known_solution(void **state)
{
    (void)state;
    static const sample_problem SITES[] = {
        {{1, 1, 1}, 1, 1, 1, 1, false, false, false},
        {{70, 1, 1}, 10, 3, 100, 1, false, false, false},
        {{24, 33, 1}, 100, 30, 1e6, 1, false, false, false},
        {{31, 17, 1}, 10, 100, 1, 1, true, false, false},
        {{19, 13, 1}, 100, 10, 1e3, 1, false, true, false},
        {{13, 11, 6}, 10, 5, 1e6, 100, false, false, false},
        {{7, 6, 5}, 10, 5, 1e3, 10, false, true, false},
    };
    uint64_t seed = 1;
    for (size_t turn = 0; turn < 3 * COUNT(SITES); turn++) {
        const size_t round = turn / COUNT(SITES);
        use_instruction_set(round);
        sample_matrix m = make_matrix(SITES[turn % COUNT(SITES)]);
        const double *exact = noise(&m.pool, &seed, m.size);
        for (size_t i = 0; round == 1 && i < 3 * m.size; i++) {
            m.position[i] += between(&seed, 0, 0.4);
        }
        for (size_t method = 0; method < COUNT(METHODS); method++) {
            linear_problem problem = problem_of(&m, METHODS[method]);
            problem.position = round == 2 ? NULL : m.position;
            problem.tolerance = 1e-12;
            const linear_values values = {m.entry, turn % 2 ? NULL : m.column_sum, NULL};
            const double *x = solution(&m, &problem, values, product(&m, exact));
            for (size_t i = 0; i < m.size; i++) {
                assert_near(x[i], exact[i], 1e-9);
            }
        }
        seam_pool_release(&m.pool);
    }
    use_instruction_set(0);
}

/* The storage is the columns' sum, which the diagonal holds to only six digits. */
static void a_stiff_closed_box_keeps_its_mass(void **state)
{
    (void)state;
    static const sample_problem SITES[] = {{{40, 30, 1}, 1e10, 0, 1e9, 1, false, false, true},
                                           {{12, 10, 8}, 1e6, 0, 1e6, 1e4, false, false, true},
                                           {{20, 15, 1}, 1e10, 0, 1e6, 1, false, true, true}};
    for (size_t site = 0; site < COUNT(SITES); site++) {
        sample_matrix m = make_matrix(SITES[site]);
        double *right = doubles(&m.pool, m.size);
        right[7] = 1;
        assert_near(dot(m.column_sum, solve_by(&m, LINEAR_DIRECT, right), m.size), 1, 1e-13);
        assert_near(dot(m.column_sum, solve_by(&m, LINEAR_ITERATIVE, right), m.size), 1, 1e-8);
        seam_pool_release(&m.pool);
    }
}

/* Upstream of a source in a uniform row, each value is the same share of the next. */
static void faint_values_follow_the_exact_solution(void **state)
{
    (void)state;
    static const double NUMBERS[] = {1, 1e10};
    for (size_t turn = 0; turn < COUNT(NUMBERS) * COUNT(METHODS); turn++) {
        const double d = NUMBERS[turn / COUNT(METHODS)];
        const linear_method method = METHODS[turn % COUNT(METHODS)];
        sample_matrix m =
            make_matrix((sample_problem){{200, 1, 1}, d, d, 1, 1, false, false, false});
        double *right = doubles(&m.pool, m.size);
        right[150] = 1;
        const double *x = solve_by(&m, method, right);
        const double middle = m.entry[m.start[100] + 1] / d;
        const double share = (middle - sqrt(middle * middle - 8)) / 4;
        for (size_t i = 50; i < 150; i++) {
            const double exact = x[150] * pow(share, (double)(150 - i));
            assert_near(x[i], exact, 1e-9 * exact + (method == LINEAR_ITERATIVE) * 1e-14 * x[150]);
        }
        seam_pool_release(&m.pool);
    }
}

static void the_iterative_solver_keeps_faint_values_at_any_scale(void **state)
{
    (void)state;
    static const sample_problem SITES[] = {{{60, 40, 1}, 1, 0, 1, 1, false, false, false},
                                           {{60, 40, 1}, 1e9, 1e10, 1, 1, false, false, false},
                                           {{60, 40, 1}, 1e4, 1e4, 1e9, 1, false, false, false},
                                           {{40, 9, 6}, 1, 1, 1e6, 1e6, false, false, false}};
    for (size_t turn = 0; turn < 2 * COUNT(SITES); turn++) {
        sample_matrix m = make_matrix(SITES[turn / 2]);
        double *right = doubles(&m.pool, m.size);
        right[m.size / 2 + 30] = turn % 2 ? 1e-250 : 1;
        const double *exact = solve_by(&m, LINEAR_DIRECT, right);
        const double *x = solve_by(&m, LINEAR_ITERATIVE, right);
        const double peak = largest(exact, m.size);
        size_t faint = 0;
        for (size_t i = 0; i < m.size; i++) {
            faint += exact[i] < 1e-12 * peak;
            assert_near(x[i], exact[i], fmin(1e-8 * peak, 1e-3 * exact[i] + 2e-14 * peak));
        }
        assert_true(faint > 0);
        seam_pool_release(&m.pool);
    }
}

static void factors_live_side_by_side_and_take_new_values(void **state)
{
    (void)state;
    seam_error error;
    uint64_t seed = 2;
    sample_matrix m[2] = {
        make_matrix((sample_problem){{14, 9, 1}, 1, 0, 10, 1, false, true, false}),
        make_matrix((sample_problem){{14, 9, 1}, 1e5, 9, 10, 1, false, true, false})};
    const linear_values values[2] = {values_of(&m[0]), values_of(&m[1])};
    const double *right = noise(&m->pool, &seed, m->size);
    for (size_t method = 0; method < COUNT(METHODS); method++) {
        const linear_problem problem = problem_of(m, METHODS[method]);
        linear_solver *solver = NULL;
        linear_factor *factor[2] = {NULL, NULL};
        assert_ok(linear_create(&problem, &solver, &error));
        for (size_t swap = 0; swap < 2; swap++) {
            assert_ok(linear_factorise(solver, &values[0], &factor[swap], &error));
            assert_ok(linear_factorise(solver, &values[1], &factor[1 - swap], &error));
            for (size_t i = 0; i < 2; i++) {
                double *x = doubles(&m->pool, m->size);
                assert_ok(linear_solve(factor[i ^ swap], right, x, &error));
                assert_memory_equal(x, solve_by(&m[i], METHODS[method], right),
                                    m->size * sizeof *x);
            }
        }
        linear_factor_destroy(&factor[0]);
        linear_factor_destroy(&factor[1]);
        linear_destroy(&solver);
    }
    seam_pool_release(&m[0].pool);
    seam_pool_release(&m[1].pool);
}

static seam_status attempt(sample_matrix *m, linear_method method, seam_error *error)
{
    const linear_problem problem = problem_of(m, method);
    const linear_values values = values_of(m);
    linear_solver *solver = NULL;
    linear_factor *factor = NULL;
    seam_status status = linear_create(&problem, &solver, error);
    status = status ? status : linear_factorise(solver, &values, &factor, error);
    double *right = doubles(&m->pool, m->size);
    right[0] = 1;
    status = status ? status : linear_solve(factor, right, doubles(&m->pool, m->size), error);
    linear_factor_destroy(&factor);
    linear_destroy(&solver);
    return status;
}

static void a_singular_matrix_fails(void **state)
{
    (void)state;
    sample_matrix m = make_matrix((sample_problem){{2, 1, 1}, 1, 0, 1, 1, false, false, true});
    m.entry[0] = m.entry[3] = 1;
    m.column_sum[0] = m.column_sum[1] = 0;
    for (size_t method = 0; method < COUNT(METHODS); method++) {
        seam_error error;
        assert_int_equal(attempt(&m, METHODS[method], &error), SEAM_DIVERGED);
    }
    seam_pool_release(&m.pool);
}

static linear_method chosen(sample_matrix *m, const linear_problem *problem)
{
    seam_error error;
    const linear_values values = values_of(m);
    linear_solver *solver = NULL;
    linear_factor *factor = NULL;
    assert_ok(linear_create(problem, &solver, &error));
    assert_ok(linear_factorise(solver, &values, &factor, &error));
    const linear_method method = linear_method_of_factor(factor);
    linear_factor_destroy(&factor);
    linear_destroy(&solver);
    return method;
}

static void auto_weighs_stiffness_cost_and_memory(void **state)
{
    (void)state;
    sample_matrix stiff =
        make_matrix((sample_problem){{20, 20, 20}, 1e4, 1, 1, 1, false, false, false});
    sample_matrix mild =
        make_matrix((sample_problem){{20, 20, 20}, 1e-3, 0, 1, 1, false, false, false});
    linear_problem problem = problem_of(&stiff, LINEAR_AUTO);
    seam_error error;
    linear_solver *solver = NULL;
    problem.memory = 1;
    assert_ok(linear_create(&problem, &solver, &error));
    assert_string_equal(linear_plan_of(solver)->reason,
                        "iterative: a direct solver would need too much memory");
    linear_destroy(&solver);
    problem.memory = 0;
    problem.solves = 20;
    assert_int_equal(chosen(&stiff, &problem), LINEAR_DIRECT);
    assert_int_equal(chosen(&mild, &problem), LINEAR_ITERATIVE);
    problem.memory = 1;
    assert_int_equal(chosen(&stiff, &problem), LINEAR_ITERATIVE);
    problem.memory = 0;
    problem.solves = 1;
    assert_int_equal(chosen(&stiff, &problem), LINEAR_ITERATIVE);
    seam_pool_release(&stiff.pool);
    seam_pool_release(&mild.pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recovers_a_known_solution),
        cmocka_unit_test(a_stiff_closed_box_keeps_its_mass),
        cmocka_unit_test(faint_values_follow_the_exact_solution),
        cmocka_unit_test(the_iterative_solver_keeps_faint_values_at_any_scale),
        cmocka_unit_test(factors_live_side_by_side_and_take_new_values),
        cmocka_unit_test(a_singular_matrix_fails),
        cmocka_unit_test(auto_weighs_stiffness_cost_and_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
