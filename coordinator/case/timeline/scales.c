/* Finds the longest step that notices an expression's smooth features.
 *
 * Sums and products make no feature narrower than their operands have. Features come from functions
 * such as sin, exp and 1/u, so each of those limits how far its argument may move in a step. */
#include "case/timeline/features.h"

/* Spans examined in one search. A pulse takes about 100, and a season 30. */
enum { MAX_SPANS = 1000, MAX_POINTS = 100 };
/* A span that can shorten the step only to this share of it is not searched. */
static const double NEAR_ENOUGH = 0.7;
/* A front that moves through space takes at least this many steps to cross the data's place. */
static const double STEPS_TO_CROSS = 4;
/* Three Gauss points notice any polynomial up to about this degree. */
static const double TAME_DEGREE = 8;

typedef struct {
    timed_expression *data;
    size_t spans, points;
    double finest;
    double step; /* the shortest so far */
} scale_search;

/* The step in which an argument moves by `allowed`; infinity if it moves less in the whole span. */
static double step_for(double allowed, double drift, double rate)
{
    return drift > allowed ? allowed / rate : INFINITY;
}

/* How far an exponent may move. This gives a Gaussian steps of its own width, in its tails too. A
 * pulse that is faint only by a factor in front may hold much mass, so that does not count. */
static double exponent_allowance(const node_bounds *own)
{
    const double size = interval_most(own->range);
    const double faintness = log(own->tolerance / NEGLIGIBLE_SHARE / size);
    const double depth = fmax(-log(size), log(interval_least(own->range)));
    return 2 * sqrt(1 + fmax(0, fmin(faintness, depth)));
}

/* a^b is exp(b ln a). */
static double step_for_power(const node_bounds *own, const node_bounds *a, const node_bounds *b)
{
    const bool tame = b->range.low >= 0 && b->range.high <= TAME_DEGREE;
    const double least = interval_least(a->range);
    const double by_a = tame ? 0 : interval_most(b->range) / least;
    const double by_b = interval_most((interval){log(least), log(interval_most(a->range))});
    return step_for(exponent_allowance(own),
                    bound_product(by_a, a->drift) + bound_product(by_b, b->drift),
                    bound_product(by_a, a->rate) + bound_product(by_b, b->rate));
}

static double step_for_node(const timed_expression *data, unsigned k)
{
    const syntax_node *node = &data->tree.node[k];
    const node_bounds *own = &data->bounds[k];
    const node_bounds *a = &data->bounds[node->operand[0]];
    const node_bounds *b = &data->bounds[node->operand[1]];
    /* clang-format off */
    switch (own->matters ? node->op : OP_NUMBER) {
    case OP_SIN: case OP_COS: case OP_TAN:
        return step_for(M_PI_2, a->drift, a->rate);
    case OP_EXP: case OP_SINH: case OP_COSH:
        return step_for(exponent_allowance(own), a->drift, a->rate);
    case OP_TANH: case OP_ATAN: case OP_ERF: case OP_ERFC:
        return step_for(fmax(M_PI_2, interval_least(a->range) / 2), a->drift, a->rate);
    case OP_DIVIDE:
        return step_for(2 * interval_least(b->range), b->drift, b->rate);
    case OP_POWER:
        return step_for_power(own, a, b);
    default:
        return INFINITY;
    }
    /* clang-format on */
}

/* A step that serves, as last enclosed, all nodes that do not depend on these axes. */
static double safe_step(const timed_expression *data, unsigned axes)
{
    double step = INFINITY;
    for (unsigned k = SYNTAX_VARIABLES; k < data->tree.nodes; k++) {
        if (!data->bounds[k].singular && !(data->tree.node[k].variables & axes)) {
            step = fmin(step, step_for_node(data, k));
        }
    }
    return step;
}

/* Enclosures are too wide where an argument mixes space and time, as in exp(-(x - t)^2), so such
 * nodes are judged at the point that changes most. */
static double step_in_span(scale_search *self, double from, double to)
{
    timed_expression *data = self->data;
    const extent where = enclose_span(data, &data->whole, from, to);
    const double step = safe_step(data, extent_axes(&where));
    if (safe_step(data, 0) >= fmin(step, self->step) || ++self->points > MAX_POINTS) {
        return step;
    }
    const extent point = busiest_point(data, &where);
    enclose_span(data, &point, from, to);
    return fmin(step, safe_step(data, 0));
}

static void search_smooth(scale_search *self, double from, double to)
{
    const double safe = step_in_span(self, from, to);
    const double half = (to - from) / 2;
    if (safe >= NEAR_ENOUGH * self->step) {
        return;
    }
    if (safe >= half || half <= self->finest || ++self->spans > MAX_SPANS) {
        self->step = fmin(self->step, safe > self->finest ? safe : half);
        return;
    }
    self->step = fmin(self->step, half);
    search_smooth(self, from, from + half);
    search_smooth(self, from + half, to);
}

/* The step that the fronts need, as last enclosed; infinity if there are none. */
static double step_for_fronts(const timed_expression *data)
{
    double step = INFINITY;
    for (unsigned k = SYNTAX_VARIABLES; k < data->tree.nodes; k++) {
        const syntax_node *node = &data->tree.node[k];
        if (!data->bounds[k].switches || node->op == OP_CHOOSE ||
            !(node->variables & extent_axes(&data->whole))) {
            continue;
        }
        double width = 0;
        double rate = 0;
        for (size_t i = 0; i < operand_count(node->op); i++) {
            width += interval_width(data->bounds[node->operand[i]].range);
            rate += data->bounds[node->operand[i]].rate;
        }
        step = width > 0 && isfinite(rate) ? fmin(step, width / rate / STEPS_TO_CROSS) : step;
    }
    return step;
}

/* Looks for an instant at which a front, as of x < t, is inside the data's place. */
static double search_fronts(scale_search *self, double from, double to)
{
    timed_expression *data = self->data;
    enclose_span(data, &data->whole, from, to);
    if (isinf(step_for_fronts(data)) || to - from <= self->finest || ++self->spans > MAX_SPANS) {
        return INFINITY;
    }
    const double middle = interval_middle((interval){from, to});
    enclose_span(data, &data->whole, middle, middle);
    double step = step_for_fronts(data);
    step = isinf(step) ? search_fronts(self, from, middle) : step;
    return isinf(step) ? search_fronts(self, middle, to) : step;
}

/* Flags the nodes that no step would serve beside `time`, as 1/sqrt(t) beside 0. */
static void flag_singular(timed_expression *data, double time, double finest)
{
    enclose_span(data, &data->whole, fmax(0, time - finest), time + finest);
    for (unsigned k = SYNTAX_VARIABLES; k < data->tree.nodes; k++) {
        data->bounds[k].singular |= step_for_node(data, k) < finest;
    }
}

double features_longest_step(timed_expression *self, double from, double to)
{
    const double finest = SAME_TIME * to;
    if (to - from <= 2 * finest) {
        return INFINITY;
    }
    for (unsigned k = 0; k < self->tree.nodes; k++) {
        self->bounds[k].singular = false;
    }
    flag_singular(self, from, finest);
    flag_singular(self, to, finest);
    /* The breaks at the ends are known only to round-off, and are kept outside. */
    from += SAME_TIME * from;
    to -= finest;
    scale_search search = {.data = self, .finest = finest, .step = INFINITY};
    search_smooth(&search, from, to);
    search.spans = 0;
    return fmin(search.step, search_fronts(&search, from, to));
}
