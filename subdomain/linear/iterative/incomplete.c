/* Computes and applies the incomplete factors. */
#include "linear/iterative/incomplete.h"

#include <math.h>

/* Of the diagonal. A smaller pivot is round-off, or a breakdown, and the diagonal stands in. */
static const double LEAST_PIVOT = 1e-14;

void incomplete_factor(const network *net, double relaxation, double *inverse, double *work)
{
    double *onward = work; /* the sum of a node's weights towards later nodes */
    for (size_t node = 0; node < net->nodes; node++) {
        onward[node] = 0;
        for (size_t branch = net->start[node]; branch < net->start[node + 1]; branch++) {
            onward[net->other[branch]] += net->earlier[branch];
        }
    }
    for (size_t node = 0; node < net->nodes; node++) {
        double diagonal = net->ground[node] + onward[node];
        double fill = 0;
        for (size_t branch = net->start[node]; branch < net->start[node + 1]; branch++) {
            const uint32_t other = net->other[branch];
            const double back = net->earlier[branch];
            diagonal += net->later[branch];
            fill +=
                net->later[branch] * inverse[other] * (back + relaxation * (onward[other] - back));
        }
        const double pivot = diagonal - fill > LEAST_PIVOT * diagonal ? diagonal - fill : diagonal;
        inverse[node] = pivot > 0 ? 1 / pivot : 0;
    }
}

/* The forward sweep leaves D y in place of y, which the backward one wants. */
void incomplete_solve(const network *net, const double *inverse, const double *right, double *x)
{
    const network n = *net;
    size_t branch = 0;
    for (size_t node = 0; node < n.nodes; node++) {
        double sum = right[node];
        for (const size_t end = n.start[node + 1]; branch < end; branch++) {
            sum += n.later[branch] * inverse[n.other[branch]] * x[n.other[branch]];
        }
        x[node] = sum;
    }
    for (size_t node = n.nodes; node-- > 0;) {
        const double own = x[node] *= inverse[node];
        for (const size_t end = n.start[node]; branch > end;) {
            branch--;
            x[n.other[branch]] += n.earlier[branch] * own;
        }
    }
}
