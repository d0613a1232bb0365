/* The breaks and the smooth features of a case's data in time. */
#include "case/timeline.h"

#include "core/tree.h"
#include "support/expression.h"
#include "unit/coordinator/case_folder.h"

static const double END = 1e6;

static timeline *timeline_with(workspace *self, const char *lines)
{
    const char *text = seam_pool_format(
        &self->pool,
        "time: {end: 1e6}\nmaterials: {sand: {porosity: 0.3}}\nsubdomains:\n"
        "  all: {x: {from: 0, to: 100, cells: 200}, y: {from: 0, to: 10, cells: 10}}\n%s\n",
        lines);
    timeline *created = NULL;
    seam_error error;
    assert_ok(timeline_create(accepted(self, text, NULL), &self->pool, &created, &error));
    return created;
}

static timeline *timeline_of(workspace *self, const char *source)
{
    return timeline_with(self, seam_pool_format(&self->pool, "source: %s", source));
}

enum { MOST_BREAKS = 6 };

/* A 0 ends the list. */
static void assert_breaks(timeline *data, const char *name, const double expected[MOST_BREAKS])
{
    double time = 0;
    for (size_t i = 0; i < MOST_BREAKS && expected[i] != 0; i++) {
        time = timeline_next_break(data, time);
        if (time != expected[i] && !(fabs(time - expected[i]) < 1e-13 * time)) {
            fail_msg("%s breaks at %.17g, not at %.17g", name, time, expected[i]);
        }
    }
}

static void jumps_and_kinks_are_found_in_order(void **state)
{
    static const struct {
        const char *source;
        double breaks[MOST_BREAKS];
    } CASES[] = {
        {"'t > 1000 && t < 1000.5 ? 1 : 0'", {1000, 1000.5, INFINITY}},
        {"'abs(t-500) < 0.01 ? 1 : 0'", {499.99, 500.01, INFINITY}},
        {"'t - 365*floor(t/365) < 1 ? 1 : 0'", {1, 365, 366, 730, 731}},
        {"'max(0, 1 - abs(t-7e5)/2)'", {699998, 7e5, 700002, INFINITY}},
        {"'1 + 1e-9*max(t, 5)'", {5, INFINITY}},
        {"'t < 5 ? t : 5'", {5, INFINITY}},
        {"'x < 10 && t >= 1/3 ? y : 0'", {1.0 / 3, INFINITY}},
        {"'max(0, sin(t))'", {M_PI, 2 * M_PI, 3 * M_PI}},
        {"'t > 0 ? sign(3 - t) : 0'", {3, INFINITY}},
        {"'t < 10 ? 1 : t < 20 ? 1 : 0'", {20, INFINITY}},
        {"'x < 0.1*t ? 1 : 0'", {INFINITY}},
        {"'t*t - 2*t + 1.000001 < 0 || t > 9e5'", {9e5}},
        {"'1 + sin(2*pi*t/365)'", {INFINITY}},
        {"{times: [0, 3, 4, 8, 2e6], values: [1, 1, 2, 0, 5]}", {4, 8, INFINITY}},
        {"{times: [1, 2, 3, 5], values: [0, 1, 2, 2], interpolation: linear}", {1, 3, INFINITY}},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        assert_breaks(timeline_of(*state, CASES[i].source), CASES[i].source, CASES[i].breaks);
    }
}

static void breaks_end_where_the_data_has_faded(void **state)
{
    timeline *data = timeline_of(*state, "exp(-t)*(sin(t) > 0)");
    assert_near(timeline_next_break(data, 20), 7 * M_PI, 1e-12);
    assert_true(isinf(timeline_next_break(data, 40)));
}

static void a_condition_that_bounds_cannot_decide_still_lets_time_pass(void **state)
{
    assert_true(timeline_next_break(timeline_of(*state, "t - t < 0"), 0) > END / 1000);
}

static void a_front_breaks_where_it_reaches_a_side(void **state)
{
    assert_breaks(timeline_with(*state, "boundary: {side: xmax, value: x < 0.1*t}"), "the side",
                  (const double[MOST_BREAKS]){1000, INFINITY});
}

static void steps_fit_the_features_and_relax_away_from_them(void **state)
{
    static const struct {
        const char *source;
        double from, to, least, most;
    } CASES[] = {
        {"exp(-((t-5e4)/0.1)^2)", 0, END, 0.05, 0.2},
        {"exp(-((t-5e4)/0.1)^2)", 0, 49999, INFINITY, INFINITY},
        {"exp(-((t-5e4)/0.1)^2)", 50001, END, INFINITY, INFINITY},
        {"t/1e6 + 1e-3*exp(-((t-5e4)/0.1)^2)", 0, END, 0.05, 0.2},
        {"exp(-(x-50)^2 - ((t-5e4)/0.1)^2)", 0, END, 0.05, 0.2},
        {"exp(-((x - (t-7e5))/2)^2)", 0, END, 1, 4},
        {"1/(1 + ((t-5e4)/0.1)^2)", 0, END, 0.05, 0.3},
        {"1/(1 + ((t-5e4)/0.1)^2)", 6e4, END, 3e3, 2e4},
        {"1/(1 + exp((t-500)/0.1))", 0, END, 0.05, 0.5},
        {"tanh((t-500)/0.1)", 0, END, 0.05, 0.3},
        {"100*exp(-t/2)", 0, END, 2, 6},
        {"100*exp(-t/2)", 60, END, INFINITY, INFINITY},
        {"2^(-t/30)", 0, END, 30, 130},
        {"1 + sin(2*pi*t/365)", 0, END, 60, 130},
        {"1 + 1e-3*cos(x - 2*pi*t/365)", 5e5, END, 60, 130},
        {"1/sqrt(t)", 0, 1, INFINITY, INFINITY},
        {"sqrt(t) + t^3", 0, END, INFINITY, INFINITY},
        {"exp(-sqrt(t))", 0, END, 1, 8},
        {"1/sqrt(t) + exp(-((t-5)/0.1)^2)", 0, END, 0.02, 0.2},
        {"exp(-1/t)/t^1.5", 0, END, 5e-4, 0.5},
        {"erfc(x/(2*sqrt(t)))", 0, 1, 0.005, INFINITY},
        {"'t > 1/3 ? 1/sqrt(t - 1/3) : 0'", 0.333333333333333, 1, INFINITY, INFINITY},
        {"'x < 0.1*t ? 1 : 0'", 0, END, 100, 500},
        {"'abs(x - (t-7e5)) < 1'", 0, END, 10, 50},
        {"'x < 0.1*t ? 1 : 0'", 1001, END, INFINITY, INFINITY},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        const double step =
            timeline_longest_step(timeline_of(*state, CASES[i].source), CASES[i].from, CASES[i].to);
        if (!(step >= CASES[i].least && step <= CASES[i].most)) {
            fail_msg("%s from %g gets a step of %g", CASES[i].source, CASES[i].from, step);
        }
    }
}

static double draw(unsigned short seed[3], double low, double high)
{
    return low * pow(high / low, erand48(seed));
}

/* By three Gauss points in steps of half the longest, as step doubling takes them. */
static double integral_by_timeline(timeline *data, expression *formula)
{
    const double offset = sqrt(0.15);
    double sum = 0;
    double from = 0;
    double step = END;
    while (from < END) {
        double to = fmin(timeline_next_break(data, from), fmin(from + 4 * step, END));
        while (timeline_longest_step(data, from, to) < 2 * (to - from)) {
            to = from + (to - from) / 2;
        }
        for (int k = -1; k <= 1; k++) {
            const double time = from + (0.5 + k * offset) * (to - from);
            sum += (to - from) * (k ? 5 : 8) / 18 * expression_value(formula, (double[3]){0}, time);
        }
        step = to - from;
        from = to;
    }
    return sum;
}

static void steps_that_follow_it_get_the_mass_of_random_pulses(void **state)
{
    static const struct {
        const char *format;
        double mass; /* at unit width */
    } SHAPES[] = {
        {"exp(-((t-%.17g)/%.17g)^2)", 1.7724538509}, {"(abs(t-%.17g) < %.17g)", 2},
        {"max(0, 1-abs((t-%.17g)/%.17g))", 1},       {"1/cosh((t-%.17g)/%.17g)^2", 2},
        {"(1+((t-%.17g)/%.17g)^2)^-2", M_PI_2},      {"2^-abs((t-%.17g)/%.17g)", 2 / M_LN2},
        {"erfc(abs(t-%.17g)/%.17g)", M_2_SQRTPI}};
    workspace *self = *state;
    unsigned short seed[3] = {11, 12, 13};
    for (size_t trial = 0; trial < 10; trial++) {
        const char *text = "0";
        double mass = 0;
        for (size_t k = 0; k < 3; k++) {
            const size_t shape = (size_t)nrand48(seed) % COUNT(SHAPES);
            const double centre = draw(seed, 1, END / 2);
            const double width = centre * draw(seed, 1e-7, 1e-2);
            const char *pulse = seam_pool_format(&self->pool, SHAPES[shape].format, centre, width);
            text = seam_pool_format(&self->pool, "%s + %s/%.17g", text, pulse, width);
            mass += SHAPES[shape].mass;
        }
        expression *formula = NULL;
        seam_error error;
        assert_ok(expression_create(text, EXPRESSION_T, NULL, &formula, &error));
        const double found = integral_by_timeline(timeline_of(self, text), formula);
        expression_destroy(&formula);
        if (fabs(found - mass) > 0.01 * mass) {
            fail_msg("%s has a mass of %g, and not %g", text, mass, found);
        }
    }
}

static void given_steps_are_warned_of_only_when_they_miss(void **state)
{
    static const struct {
        const char *source;
        double step;
        const char *words;
    } CASES[] = {
        {"'t > 1000 && t < 1003 ? 1 : 0'", 100, "case.yaml:5: source: steps of 100 sample"},
        {"exp(-((t-5e4)/0.1)^2)", 100, "misplace 100% of"},
        {"100*exp(-t/2)", 100, "misplace 100% of"},
        {"1 + sin(2*pi*t/365)", 1000, "misplace"},
        {"'t - 365*floor(t/365) < 1 ? 1 : 0'", 10, "misplace"},
        {"'t - 365*floor(t/365) < 1 ? 1 : 0'", 1, NULL},
        {"'t < 1000 ? 1 : 0'", 100, NULL},
        {"'t < 10030 ? 1 : 0'", 100, NULL},
        {"1 + sin(2*pi*t/365)", 10, NULL},
        {"1/sqrt(t)", 100, NULL},
        {"'x < 0.1*t ? 1 : 0'", 100, NULL},
        {"{times: [1000, 1003], values: [1, 0]}", 100, NULL},
    };
    workspace *self = *state;
    for (size_t i = 0; i < COUNT(CASES); i++) {
        const char *words =
            timeline_unresolved(timeline_of(self, CASES[i].source), CASES[i].step, 1, &self->pool);
        if (CASES[i].words ? !words || !strstr(words, CASES[i].words) : words != NULL) {
            fail_msg("%s gets \"%s\"", CASES[i].source, words ? words : "no warning");
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(jumps_and_kinks_are_found_in_order),
        IN_FOLDER(breaks_end_where_the_data_has_faded),
        IN_FOLDER(a_condition_that_bounds_cannot_decide_still_lets_time_pass),
        IN_FOLDER(a_front_breaks_where_it_reaches_a_side),
        IN_FOLDER(steps_fit_the_features_and_relax_away_from_them),
        IN_FOLDER(steps_that_follow_it_get_the_mass_of_random_pulses),
        IN_FOLDER(given_steps_are_warned_of_only_when_they_miss),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
