/* One suite for every linear solver. */
#include <string.h>

#include "matrices.h"
#include "samples.h"

static const linear_method METHODS[] = {LINEAR_AUTO, LINEAR_UMFPACK};
#define EACH(item, list) (size_t item = 0; item < sizeof list / sizeof *list; item++)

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

static double *solution(sample_matrix *m, const linear_problem *problem, const double *right)
{
    seam_error error;
    linear_solver *solver = NULL;
    linear_factor *factor = NULL;
    const linear_values values = values_of(m);
    double *x = doubles(&m->pool, m->size);
    assert_ok(linear_create(problem, &solver, &error));
    assert_ok(linear_factorise(solver, &values, &factor, &error));
    assert_ok(linear_solve(factor, right, x, &error));
    linear_factor_destroy(&factor);
    linear_destroy(&solver);
    return x;
}

static void recovers_a_known_solution(void **state)
{
    (void)state;
    static const sample_site SITES[] = {
        {{1, 1, 1}, 1, 1, 1, 1, false, false, false},
        {{70, 1, 1}, 10, 3, 100, 1, false, false, false},
        {{24, 66, 1}, 100, 30, 1e6, 1, false, false, false},
        {{31, 17, 1}, 10, 15, 1, 1, true, false, false},
        {{19, 23, 1}, 100, 10, 1e3, 1, false, true, false},
        {{13, 11, 9}, 10, 5, 1e6, 100, false, false, false},
        {{9, 7, 5}, 10, 5, 1e3, 10, false, true, false},
    };
    uint64_t seed = 1;
    for
        EACH(site, SITES)
        {
            sample_matrix m = make_matrix(SITES[site]);
            const double *exact = noise(&m.pool, &seed, m.size);
        for
            EACH(method, METHODS)
            {
                const linear_problem problem = problem_of(&m, METHODS[method]);
                const double *x = solution(&m, &problem, product(&m, exact));
                for (size_t i = 0; i < m.size; i++) {
                    assert_near(x[i], exact[i], 1e-8);
                }
            }
        seam_pool_release(&m.pool);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(recovers_a_known_solution)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
