/* The step controller, on errors that follow a known law. No process takes part. */
#include "time/controller.h"

#include <string.h>

#include "unit/check.h"

enum { SUBDOMAINS = 2, MOST_WINDOWS = 4000 };

typedef struct {
    double end;
    size_t outputs, breaks;
    const double *output, *broken;
    double pulse; /* the time of one that is a thousandth wide; or 0 */
    size_t windows;
    step_limits limits[SUBDOMAINS];
    /* The step that just meets the accuracy is this share of the time since the last break, and at
     * least a thousandth of it. */
    double share[SUBDOMAINS];

    seam_pool pool;
    controller *steps;
    size_t accepted, rejected;
    double taken[SUBDOMAINS];
    window_plan plan[MOST_WINDOWS];
} trial;

static double next_break(void *context, double after)
{
    const trial *self = context;
    for (size_t k = 0; k < self->breaks; k++) {
        if (self->broken[k] > after) {
            return self->broken[k];
        }
    }
    return INFINITY;
}

static double longest_step(void *context, double from, double to)
{
    const trial *self = context;
    return self->pulse > 0 && from < self->pulse + 3e-3 && to > self->pulse - 3e-3 ? 1e-3
                                                                                   : INFINITY;
}

static trial *start(const trial *given)
{
    seam_error error;
    seam_pool pool = {0};
    trial *self = SEAM_NEW(&pool, trial, 1);
    assert_ok(seam_pool_check(&pool, &error));
    memcpy(self, given, sizeof *self);
    self->pool = pool;
    bool fixed = false;
    for (size_t s = 0; s < SUBDOMAINS; s++) {
        step_limits *limits = &self->limits[s];
        limits->cells = 10000;
        limits->order = 2;
        limits->first = 1;
        limits->longest = limits->longest > 0 ? limits->longest : INFINITY;
        fixed |= limits->given > 0;
    }
    const controller_setup setup = {self->end,
                                    1e-3,
                                    self->windows,
                                    fixed,
                                    {self->outputs, self->output, self, next_break, longest_step},
                                    SUBDOMAINS,
                                    self->limits};
    assert_ok(controller_create(&setup, &self->pool, &self->steps, &error));
    return self;
}

static void finish(trial *self)
{
    seam_pool pool = self->pool;
    seam_pool_release(&pool);
}

static double age_at(const trial *self, double start, double time)
{
    double last = 0;
    for (size_t k = 0; k < self->breaks && self->broken[k] <= start; k++) {
        last = self->broken[k];
    }
    return time - last;
}

/* Returns whether the run has ended. */
static bool advance(trial *self)
{
    seam_error error;
    for (;; self->rejected++) {
        assert_true(self->accepted < MOST_WINDOWS && self->rejected < MOST_WINDOWS);
        window_plan *plan = &self->plan[self->accepted];
        assert_ok(controller_plan(self->steps, &self->pool, plan, &error));
        double excess[SUBDOMAINS];
        for (size_t s = 0; s < SUBDOMAINS; s++) {
            const double ideal =
                self->share[s] * fmax(age_at(self, plan->start, plan->start), 1e-3);
            excess[s] = pow(plan->length / (double)plan->steps[s] / ideal, 2);
        }
        if (controller_judge(self->steps, plan, excess)) {
            for (size_t s = 0; s < SUBDOMAINS; s++) {
                self->taken[s] += (double)plan->steps[s];
            }
            self->accepted++;
            return plan->end == self->end;
        }
    }
}

static trial *run(const trial *given)
{
    trial *self = start(given);
    while (!advance(self)) {
    }
    return self;
}

static bool lands_on(const trial *self, double time)
{
    for (size_t w = 0; w < self->accepted; w++) {
        if (self->plan[w].end == time) {
            return true;
        }
    }
    return false;
}

static void steps_grow_with_time_and_each_subdomain_takes_its_own(void **state)
{
    (void)state;
    trial *self = run(&(trial){.end = 1e6, .share = {0.05, 0.4}});
    /* Steps of exactly the ideal length would number ln(1e9) / share. */
    assert_in_range(self->taken[0], 0.8 * 20.7 / 0.05, 2.5 * 20.7 / 0.05);
    assert_true(self->taken[1] < self->taken[0] / 4);
    assert_in_range(self->rejected, 1, 8);
    for (size_t w = 1; w < self->accepted; w++) {
        assert_near(self->plan[w].start, self->plan[w - 1].end, 0);
    }
    finish(self);
}

static void windows_land_on_outputs_breaks_and_equal_windows(void **state)
{
    (void)state;
    static const double output[] = {0, 0.7, 33.3, 100}, broken[] = {3, 33.3 + 1e-14, 71.25};
    trial *self = run(&(trial){.end = 100,
                               .outputs = 4,
                               .output = output,
                               .breaks = 3,
                               .broken = broken,
                               .windows = 4,
                               .share = {0.1, 0.1}});
    const double wanted[] = {0.7, 3, 25, 33.3, 50, 71.25, 75};
    for (size_t k = 0; k < sizeof wanted / sizeof *wanted; k++) {
        assert_true(lands_on(self, wanted[k]));
    }
    assert_false(lands_on(self, broken[1]));
    finish(self);
}

static void a_later_break_starts_with_the_step_that_the_first_needed(void **state)
{
    (void)state;
    double broken[20];
    for (size_t k = 0; k < 20; k++) {
        broken[k] = (double)(k + 1) * 10;
    }
    trial *self = run(&(trial){.end = 210, .breaks = 20, .broken = broken, .share = {0.2, 0.2}});
    assert_true(self->rejected < 10);
    finish(self);
}

static void steps_see_a_narrow_pulse_and_grow_again_after_it(void **state)
{
    (void)state;
    trial *self = run(&(trial){.end = 1000, .pulse = 617.3, .share = {0.2, 0.2}});
    for (size_t w = 0; w < self->accepted; w++) {
        const window_plan *plan = &self->plan[w];
        assert_true(plan->length / (double)plan->steps[0] <=
                    longest_step(self, plan->start, plan->end));
    }
    assert_true(self->taken[0] < 600);
    finish(self);
}

static void a_stable_step_is_never_passed_and_a_cheap_one_is_kept_to_while_it_pays(void **state)
{
    (void)state;
    trial *self = run(&(trial){.end = 1000,
                               .limits = {{.longest = 3}, {.cheap_step = 0.1, .cheap_gain = 50}},
                               .share = {0.2, 0.2}});
    double longest = 0;
    for (size_t w = 0; w < self->accepted; w++) {
        const window_plan *plan = &self->plan[w];
        const double step = plan->length / (double)plan->steps[1];
        assert_true(plan->length / (double)plan->steps[0] <= 3);
        assert_false(step > 0.1 && step < 0.25);
        longest = fmax(longest, step);
    }
    assert_true(longest > 3);
    finish(self);
}

static void a_restored_controller_plans_as_the_unbroken_one(void **state)
{
    (void)state;
    static const double broken[] = {2, 50};
    const trial given = {.end = 400, .breaks = 2, .broken = broken, .share = {0.07, 0.3}};
    trial *whole = run(&given);
    for (size_t stop = 1; stop < whole->accepted; stop += 5) {
        trial *before = start(&given);
        trial *after = start(&given);
        while (before->accepted < stop) {
            advance(before);
        }
        size_t count = 0;
        const double *saved = controller_state(before->steps, &count);
        double *restored = controller_state(after->steps, &count);
        memcpy(restored, saved, count * sizeof *saved);
        assert_true(controller_is_sound(after->steps));
        while (!advance(after)) {
        }
        assert_int_equal(stop + after->accepted, whole->accepted);
        assert_near(before->taken[0] + after->taken[0], whole->taken[0], 0);
        finish(before);
        finish(after);
    }
    finish(whole);
}

static void a_failed_coupling_gets_a_few_shorter_windows(void **state)
{
    (void)state;
    seam_error error;
    trial *self = start(&(trial){.end = 8, .share = {1, 1}});
    window_plan plan;
    double length = INFINITY;
    size_t tries = 0;
    do {
        assert_ok(controller_plan(self->steps, &self->pool, &plan, &error));
        assert_true(plan.length <= length / 4);
        length = plan.length;
        tries++;
    } while (controller_shorten(self->steps, &plan) && tries < 100);
    assert_in_range(tries, 2, 6);
    finish(self);
}

static void
beside_given_steps_the_automatic_ones_are_graded_and_land_inside_the_window(void **state)
{
    (void)state;
    static const double output[] = {0, 10.1, 1000}, broken[] = {3};
    seam_error error;
    trial *self = start(&(trial){.end = 1000,
                                 .outputs = 3,
                                 .output = output,
                                 .breaks = 1,
                                 .broken = broken,
                                 .windows = 5,
                                 .limits = {{.given = 7}}});
    window_plan plan;
    assert_ok(controller_plan(self->steps, &self->pool, &plan, &error));
    assert_near(plan.end, 200, 0);
    assert_int_equal(plan.steps[0], 7);
    assert_null(plan.ticks[0]);
    const double *ticks = plan.ticks[1];
    double total = 0;
    for (size_t step = 0; step < plan.steps[1]; step++) {
        assert_near(ticks[step], ticks[step ^ 1], 0);
        total += ticks[step];
    }
    size_t landed = 0;
    double time = 0;
    for (size_t step = 0; step + 1 < plan.steps[1]; step++) {
        time += 200 * ticks[step] / total;
        if (fabs(time - 3) < 2e-6 || fabs(time - 10.1) < 2e-6) {
            landed++;
            assert_true(time > 4 || ticks[step + 1] < 1e-2 * ticks[plan.steps[1] - 3]);
        }
    }
    assert_int_equal(landed, 2);
    finish(self);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_grow_with_time_and_each_subdomain_takes_its_own),
        cmocka_unit_test(windows_land_on_outputs_breaks_and_equal_windows),
        cmocka_unit_test(a_later_break_starts_with_the_step_that_the_first_needed),
        cmocka_unit_test(steps_see_a_narrow_pulse_and_grow_again_after_it),
        cmocka_unit_test(a_stable_step_is_never_passed_and_a_cheap_one_is_kept_to_while_it_pays),
        cmocka_unit_test(a_restored_controller_plans_as_the_unbroken_one),
        cmocka_unit_test(a_failed_coupling_gets_a_few_shorter_windows),
        cmocka_unit_test(
            beside_given_steps_the_automatic_ones_are_graded_and_land_inside_the_window),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
