/* Bounds an expression over a box, node by node. */
#include "case/timeline/enclosure.h"

#include <string.h>

/* Halvings in time in search of the peak: they find a pulse of 1e-12 of the run. */
enum { PEAK_HALVINGS = 40 };
static const double SMALLEST_SOURCE = 1e-4; /* of a cell's width, whose peak is found */

static void enclose_node(const syntax_node *node, const node_bounds *all, node_bounds *own)
{
    const interval operand[3] = {all[node->operand[0]].range, all[node->operand[1]].range,
                                 all[node->operand[2]].range};
    own->range = interval_apply(node->op, operand);
    own->switches = interval_switches(node->op, operand, own->range);
    interval_slopes(node->op, operand, own->range, own->slope);
    own->rate = own->drift = 0;
    for (size_t i = 0; i < operand_count(node->op); i++) {
        const node_bounds *from = &all[node->operand[i]];
        own->rate += bound_product(own->slope[i], from->rate);
        const bool jumps = own->switches && own->slope[i] == 0;
        own->drift += bound_product(jumps ? INFINITY : own->slope[i], from->drift);
    }
    own->drift = fmin(own->drift, interval_width(own->range));
}

/* Hands each node's tolerance down to its operands. */
static void find_what_matters(timed_expression *self)
{
    node_bounds *all = self->bounds;
    const double duration = interval_width(self->whole.along[SYNTAX_TIME]);
    all[self->tree.root].tolerance = NEGLIGIBLE_SHARE * self->peak;
    all[self->tree.root].matters = true;
    for (unsigned k = self->tree.nodes; k-- > SYNTAX_VARIABLES;) {
        const syntax_node *node = &self->tree.node[k];
        node_bounds *own = &all[k];
        own->matters &= own->drift > own->tolerance;
        own->switches &= interval_width(own->range) + own->rate * duration > own->tolerance;
        for (size_t i = 0; i < operand_count(node->op); i++) {
            node_bounds *from = &all[node->operand[i]];
            from->matters = own->matters;
            from->tolerance = own->switches ? 0 : INFINITY;
            if (own->slope[i] != 0 && isfinite(own->tolerance)) {
                from->tolerance = own->tolerance / own->slope[i];
            }
        }
    }
}

static void enclose(timed_expression *self, const extent *where)
{
    node_bounds *all = self->bounds;
    all[SYNTAX_TIME].rate = 1;
    all[SYNTAX_TIME].drift = interval_width(where->along[SYNTAX_TIME]);
    for (unsigned k = 0; k < self->tree.nodes; k++) {
        const syntax_node *node = &self->tree.node[k];
        if (node->op == OP_VARIABLE) {
            all[k].range = where->along[k];
        } else if (node->op == OP_NUMBER) {
            all[k].range = (interval){node->value, node->value};
        } else {
            enclose_node(node, all, &all[k]);
        }
    }
    find_what_matters(self);
}

extent enclose_span(timed_expression *self, const extent *place, double from, double to)
{
    extent where = *place;
    where.along[SYNTAX_TIME] = (interval){from, to};
    enclose(self, &where);
    return where;
}

unsigned extent_axes(const extent *where)
{
    unsigned axes = 0;
    for (unsigned axis = 0; axis < 3; axis++) {
        axes |= (unsigned)(interval_width(where->along[axis]) > 0) << axis;
    }
    return axes;
}

typedef double merit(const node_bounds *root);

static double by_drift(const node_bounds *root)
{
    return root->drift;
}

static double by_size(const node_bounds *root)
{
    return interval_most(root->range);
}

/* Keeps the half with the greater merit, and returns that. */
static double keep_better_half(timed_expression *self, extent *where, size_t axis, merit *judge)
{
    extent half[2] = {*where, *where};
    half[0].along[axis].high = half[1].along[axis].low = interval_middle(where->along[axis]);
    double score[2];
    for (size_t i = 0; i < 2; i++) {
        enclose(self, &half[i]);
        score[i] = judge(&self->bounds[self->tree.root]);
    }
    const bool second = score[1] > score[0] || isnan(score[0]);
    *where = half[second];
    return score[second];
}

/* Halves each axis that is wider than so many cells, and says whether there was one. */
static bool narrow_in_space(timed_expression *self, extent *where, double cells, merit *judge)
{
    bool narrowed = false;
    for (size_t axis = 0; axis < 3; axis++) {
        if (interval_width(where->along[axis]) > cells * self->cell[axis]) {
            keep_better_half(self, where, axis, judge);
            narrowed = true;
        }
    }
    return narrowed;
}

extent busiest_point(timed_expression *self, const extent *where)
{
    extent point = *where;
    while (narrow_in_space(self, &point, 1, by_drift)) {
    }
    for (size_t axis = 0; axis < 3; axis++) {
        point.along[axis].low = point.along[axis].high = interval_middle(point.along[axis]);
    }
    return point;
}

static void offer_centre_as_peak(timed_expression *self, const extent *where)
{
    double centre[SYNTAX_VARIABLES];
    for (size_t axis = 0; axis < SYNTAX_VARIABLES; axis++) {
        centre[axis] = interval_middle(where->along[axis]);
    }
    const double size = fabs(syntax_value(&self->tree, centre, centre[SYNTAX_TIME]));
    if (size >= self->peak && isfinite(size)) {
        self->peak = size;
        memcpy(self->peak_at, centre, sizeof centre);
    }
}

/* The search is greedy, since too low a peak only makes less of the data negligible. Values beside
 * a singularity do not count. */
void find_peak(timed_expression *self)
{
    extent where = self->whole;
    offer_centre_as_peak(self, &where);
    for (size_t i = 0; i < PEAK_HALVINGS; i++) {
        narrow_in_space(self, &where, SMALLEST_SOURCE, by_size);
        if (isfinite(keep_better_half(self, &where, SYNTAX_TIME, by_size))) {
            offer_centre_as_peak(self, &where);
        }
    }
}
