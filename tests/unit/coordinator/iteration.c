/* The iterations, on small operators. */
#include "iteration/iteration.h"

#include <stdlib.h>
#include <string.h>

#include "iteration/predictor.h"
#include "iteration/vector.h"
#include "unit/check.h"

enum { N = 48 };

/* x = N x + b, with a count of the sweeps that it has cost. */
typedef struct {
    double matrix[N][N];
    double b[N];
    double blur; /* the relative error of products, whatever accuracy they promise */
    double preview_cost, preview_error;
    size_t sweeps, true_residuals;
    double last[N]; /* the x of the last sweep, if that took a residual */
    unsigned short seed[3];
    seam_pool pool;
} model;

static void multiply(const model *self, const double *x, double *image)
{
    for (size_t i = 0; i < N; i++) {
        image[i] = x[i];
        for (size_t j = 0; j < N; j++) {
            image[i] -= self->matrix[i][j] * x[j];
        }
    }
}

static seam_status residual(void *context, double *x, double accuracy, double *r, seam_error *error)
{
    (void)error;
    model *self = context;
    multiply(self, x, r);
    for (size_t i = 0; i < N; i++) {
        r[i] = self->b[i] * (1 + (accuracy > 0) * self->preview_error) - r[i];
    }
    memcpy(self->last, x, sizeof self->last);
    self->last[0] = accuracy > 0 ? NAN : self->last[0];
    self->true_residuals += accuracy == 0;
    self->sweeps++;
    return SEAM_OK;
}

static seam_status apply(void *context, double *z, double accuracy, double *image,
                         seam_error *error)
{
    (void)error;
    model *self = context;
    multiply(self, z, image);
    for (size_t i = 0; i < N; i++) {
        image[i] *= 1 + (accuracy + self->blur) * (2 * erand48(self->seed) - 1);
    }
    self->last[0] = NAN;
    self->sweeps++;
    return SEAM_OK;
}

static residual_size measure(void *listener, const double *x, const double *r, bool swept)
{
    (void)swept;
    const model *self = listener;
    const double norm = vector_norm(N, r);
    const double relative = norm / fmax(vector_norm(N, x), norm);
    return (residual_size){norm, relative, relative, vector_norm(N, self->b)};
}

/* Its eigenvalues fill a disc of about that radius. */
static model *random_model(double radius)
{
    model *self = test_calloc(1, sizeof *self);
    for (size_t i = 0; i < N; i++) {
        self->b[i] = erand48(self->seed);
        for (size_t j = 0; j < N; j++) {
            self->matrix[i][j] = radius * sqrt(3.0 / N) * (2 * erand48(self->seed) - 1);
        }
    }
    return self;
}

static void discard(model *self)
{
    seam_pool_release(&self->pool);
    test_free(self);
}

static iteration *solver_for(model *self, iteration_options options)
{
    seam_error error;
    const iteration_operator system = {.size = N,
                                       .context = self,
                                       .residual = residual,
                                       .preview_cost = self->preview_cost,
                                       .apply = apply};
    options.room = options.room ? options.room : 100;
    options.listener = self;
    options.measure = measure;
    iteration *solver = NULL;
    assert_ok(iteration_create(&system, &options, &self->pool, &solver, &error));
    return solver;
}

static iteration_reason solve(iteration *solver, double *x, double tolerance, size_t most)
{
    seam_error error;
    iteration_outcome outcome;
    assert_ok(iteration_solve(solver, tolerance, most, x, &outcome, &error));
    return outcome.reason;
}

/* Returns the sweeps that it took. */
static size_t assert_solves(model *self, iteration *solver, double *x, double tolerance)
{
    self->sweeps = 0;
    assert_int_equal(solve(solver, x, tolerance, 300), ITERATION_CONVERGED);
    assert_memory_equal(self->last, x, sizeof self->last);
    double image[N];
    multiply(self, x, image);
    double miss = 0;
    double size = 0;
    for (size_t i = 0; i < N; i++) {
        miss = hypot(miss, image[i] - self->b[i]);
        size = hypot(size, x[i]);
    }
    assert_near(miss, 0, 1.1 * tolerance * size);
    return self->sweeps;
}

static void every_method_ends_on_a_sweep_that_meets_the_tolerance(void **state)
{
    (void)state;
    size_t sweeps[3];
    for (iteration_method method = ITERATE_GCR; method <= ITERATE_JACOBI; method++) {
        model *self = random_model(0.5);
        double x[N] = {0};
        iteration *solver = solver_for(self, (iteration_options){.method = method});
        sweeps[method] = assert_solves(self, solver, x, 1e-11);
        assert_int_equal(assert_solves(self, solver, x, 1e-11), 1);
        discard(self);
    }
    assert_true(sweeps[ITERATE_GCR] <= sweeps[ITERATE_JACOBI]);
    assert_true(sweeps[ITERATE_ANDERSON] <= sweeps[ITERATE_JACOBI]);
}

static void gcr_solves_what_jacobi_cannot(void **state)
{
    (void)state;
    model *self = random_model(2);
    double x[N] = {0};
    assert_solves(self, solver_for(self, (iteration_options){0}), x, 1e-9);
    memset(x, 0, sizeof x);
    assert_int_equal(
        solve(solver_for(self, (iteration_options){.method = ITERATE_JACOBI}), x, 1e-9, 300),
        ITERATION_DIVERGED);
    discard(self);
}

static void gcr_passes_through_complete_stagnation(void **state)
{
    (void)state;
    model *self = random_model(0);
    memset(self->b, 0, sizeof self->b);
    self->b[0] = 1;
    for (size_t i = 0; i < N; i++) { /* A is a cyclic shift */
        self->matrix[i][i] = 1;
        self->matrix[(i + 1) % N][i] = -1;
    }
    double x[N] = {0};
    iteration *solver = solver_for(self, (iteration_options){0});
    assert_in_range(assert_solves(self, solver, x, 1e-12), N, N + 3);
    discard(self);
}

static void gcr_restarts_when_its_room_is_full(void **state)
{
    (void)state;
    model *self = random_model(0.7);
    double x[N] = {0};
    assert_solves(self, solver_for(self, (iteration_options){.room = 6}), x, 1e-10);
    discard(self);
}

static void products_worse_than_promised_cost_sweeps_but_not_accuracy(void **state)
{
    (void)state;
    model *self = random_model(0.6);
    self->blur = 1e-3;
    double x[N] = {0};
    assert_solves(self, solver_for(self, (iteration_options){0}), x, 1e-10);
    discard(self);
}

/* Returns the true residuals that the last of some solves took. */
static size_t true_residuals_with_previews(double preview_error)
{
    model *self = random_model(0.3);
    self->preview_cost = 0.2;
    self->preview_error = preview_error;
    iteration *solver = solver_for(self, (iteration_options){0});
    for (size_t k = 0; k < 3; k++) {
        double x[N] = {0};
        self->true_residuals = 0;
        assert_solves(self, solver, x, 1e-8);
    }
    const size_t count = self->true_residuals;
    discard(self);
    return count;
}

static void a_preview_saves_a_true_residual_and_a_wrong_one_costs_no_accuracy(void **state)
{
    (void)state;
    assert_int_equal(true_residuals_with_previews(0), 1);
    assert_int_equal(true_residuals_with_previews(1e-3), 2);
}

static void the_reason_for_stopping_short_is_given(void **state)
{
    (void)state;
    model *self = random_model(0.6);
    double x[N] = {0};
    assert_int_equal(solve(solver_for(self, (iteration_options){0}), x, 1e-9, 3),
                     ITERATION_EXHAUSTED);
    assert_int_equal(solve(solver_for(self, (iteration_options){0}), x, 1e-20, 300),
                     ITERATION_STALLED);
    discard(self);
}

/* Nearly dependent right-hand sides, then a steady state, then a sudden change. */
static void kept_directions_stay_sound_over_hundreds_of_solves(void **state)
{
    (void)state;
    model *self = random_model(0.6);
    iteration *solver = solver_for(self, (iteration_options){.keep = 16});
    double x[N] = {0};
    size_t sweeps[600];
    for (size_t k = 0; k < 600; k++) {
        const double time = fmin((double)k, 300) / 100;
        for (size_t i = 0; i < N; i++) {
            self->b[i] =
                2 + sin(time * (1 + (double)i / N)) + (k >= 400 && i % 5 == 0 ? (double)k : 0);
        }
        sweeps[k] = assert_solves(self, solver, x, 1e-8);
    }
    assert_true(sweeps[0] > 20);
    assert_true(sweeps[250] < sweeps[0] / 3);
    assert_int_equal(sweeps[399], 1);
    assert_true(sweeps[599] <= 3);
    discard(self);
}

static void the_predictor_continues_a_cubic_and_recovers_from_a_jump(void **state)
{
    (void)state;
    seam_error error;
    seam_pool pool = {0};
    predictor history;
    assert_ok(predictor_create(1, &pool, &history, &error));
    double value = 0;
    for (int k = 0; k < 10; k++) {
        value = k * k * k + 1000;
        predictor_advance(&history, &value);
    }
    assert_near(value, 2000, 0);
    value = 1e6;
    predictor_advance(&history, &value);
    for (int k = 0; k < 2; k++) {
        value = 1e6;
        predictor_advance(&history, &value);
        assert_near(value, 1e6, 0);
    }
    seam_pool_release(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_ends_on_a_sweep_that_meets_the_tolerance),
        cmocka_unit_test(gcr_solves_what_jacobi_cannot),
        cmocka_unit_test(gcr_passes_through_complete_stagnation),
        cmocka_unit_test(gcr_restarts_when_its_room_is_full),
        cmocka_unit_test(products_worse_than_promised_cost_sweeps_but_not_accuracy),
        cmocka_unit_test(a_preview_saves_a_true_residual_and_a_wrong_one_costs_no_accuracy),
        cmocka_unit_test(the_reason_for_stopping_short_is_given),
        cmocka_unit_test(kept_directions_stay_sound_over_hundreds_of_solves),
        cmocka_unit_test(the_predictor_continues_a_cubic_and_recovers_from_a_jump),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
