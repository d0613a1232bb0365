/* Finds the first jump or kink of an expression. */
#include <stdio.h>
#include <stdlib.h>

#include "case/timeline/features.h"

/* An ordinary break takes about 100 enclosures. Enclosures can be too wide to decide anything, as
 * for t - t < 0, so after each round of this many the search settles for a coarser view. */
enum { ROUND = 1000 };
/* After a round it may also stop, once it has cleared this share of the run. */
static const double FAIR_PROGRESS = 1e-3;
/* A break this early in the run is its start. */
static const double START = 1e-18;

typedef struct {
    timed_expression *data;
    double after;
    size_t enclosures;
    double finest; /* a span this short is judged by its two ends */
} break_search;

/* A switch that moves through space has no one time. */
static bool switches_in_time(const timed_expression *data, unsigned k)
{
    const syntax_node *node = &data->tree.node[k];
    const syntax_node *decides = node->op == OP_CHOOSE ? &data->tree.node[node->operand[0]] : node;
    return data->bounds[k].switches && !(decides->variables & extent_axes(&data->whole));
}

static double branch_at(timed_expression *data, unsigned k, double time)
{
    syntax_value(&data->tree, data->peak_at, time);
    const syntax_node *node = &data->tree.node[k];
    const double a = data->tree.node[node->operand[0]].value;
    if (node->op == OP_MIN || node->op == OP_MAX) {
        return a < data->tree.node[node->operand[1]].value;
    }
    if (node->op == OP_ABS || node->op == OP_ATAN2) {
        return a < 0;
    }
    return node->op == OP_CHOOSE ? a != 0 : node->value;
}

static bool may_break(timed_expression *data, double from, double to, bool by_ends)
{
    enclose_span(data, &data->whole, from, to);
    for (unsigned k = SYNTAX_VARIABLES; k < data->tree.nodes; k++) {
        if (switches_in_time(data, k) &&
            (!by_ends || branch_at(data, k, from) != branch_at(data, k, to))) {
            return true;
        }
    }
    return false;
}

static double first_break(break_search *self, double from, double to)
{
    const double duration = interval_width(self->data->whole.along[SYNTAX_TIME]);
    if (++self->enclosures % ROUND == 0) {
        if (from - self->after > FAIR_PROGRESS * duration) {
            return from;
        }
        self->finest = 4 * fmax(self->finest, to - from);
    }
    const double middle = interval_middle((interval){from, to});
    const bool adjacent = middle <= from || middle >= to;
    if (!may_break(self->data, from, to, adjacent || to - from <= self->finest)) {
        return INFINITY;
    }
    if (adjacent) {
        return to;
    }
    const double found = first_break(self, from, middle);
    return isfinite(found) ? found : first_break(self, middle, to);
}

double features_next_break(timed_expression *self, double after, double before)
{
    const double from = fmax(after * (1 + SAME_TIME), START * self->whole.along[SYNTAX_TIME].high);
    break_search search = {.data = self, .after = after};
    const double found = from < before ? first_break(&search, from, before) : INFINITY;
    char digits[32]; /* t > 1000 breaks at 1000, and not at the number after it */
    snprintf(digits, sizeof digits, "%.15g", found);
    return strtod(digits, NULL);
}
