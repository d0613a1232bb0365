/* Computes the concentration that water carries through each face. */
#include "advection/graph/carrier.h"

#include <string.h>

/* With no cell downstream to bound it, the value is kept from crossing 0 or the ceiling, and from
 * leaping where the cells upstream are level. */
static double extrapolated_rise(const carrier *self, const carrier_outlet *outlet, const double *c)
{
    const double own = c[outlet->cell];
    const double into = own - c[outlet->behind[0]];
    const double before = c[outlet->behind[0]] - c[outlet->behind[1]];
    const double across = outlet->predictor[0] * into + outlet->predictor[1] * before;
    const double most = 2 * fabs(before);
    const double high = lesser(most, fabs(self->problem.ceiling - own));
    const double low = -lesser(most, fabs(own));
    return greater(low, lesser(high, limited_rise(outlet->limiter, into, across)));
}

/* The face's value is taken to be half way to the cell beyond. Where that cell diffuses far better
 * it is nearly all the way, so the value must be kept from crossing 0 here too. */
static double seen_rise(const carrier_outlet *outlet, const double *c, double to_face)
{
    const double own = c[outlet->cell];
    const double rise = limited_rise(outlet->limiter, own - c[outlet->behind[0]], 2 * to_face);
    return greater(rise, -fabs(own));
}

/* At an outer face, the linear scheme's share stands for the layer in which the concentration
 * meets the boundary condition. Only the rest is the slope's to give. */
static double outlet_remainder(const carrier *self, const carrier_outlet *outlet, const double *c)
{
    const double rise = c[self->problem.graph->cells + outlet->face];
    switch (outlet->kind) {
    case OUTLET_SEEN:
        return seen_rise(outlet, c, rise) - outlet->share * rise;
    case OUTLET_EXTRAPOLATED:
        return extrapolated_rise(self, outlet, c) - outlet->share * rise;
    case OUTLET_OUTER:
        return (1 - outlet->share) * extrapolated_rise(self, outlet, c);
    default:
        return 0;
    }
}

static const double *with_blends(const carrier *self, const double *c)
{
    const size_t nodes = graph_nodes(self->problem.graph);
    if (self->blends == 0) {
        return c;
    }
    memcpy(self->extended, c, nodes * sizeof *c);
    for (size_t i = 0; i < self->blends; i++) {
        self->extended[nodes + i] = blend_value(&self->blend[i], c);
    }
    return self->extended;
}

void carrier_enter(const carrier *self, const double *c, double *rate)
{
    for (size_t i = 0; i < self->inlets; i++) {
        const graph_face *face = &self->problem.graph->face[self->inlet[i]];
        rate[face->node[0]] -= face->flow * c[face->node[1]];
    }
}

void carrier_move(const carrier *self, const double *c, bool limited, double *rate, double *leaving)
{
    self->carry(&self->inner, limited ? with_blends(self, c) : c, limited, rate);
    carrier_leaving(self, c, NULL, leaving);
    for (size_t i = 0; i < self->outlets; i++) {
        const carrier_outlet *outlet = &self->outlet[i];
        leaving[i] += limited ? outlet_remainder(self, outlet, c) : 0;
        rate[outlet->cell] -= outlet->flow * leaving[i];
    }
}

void carrier_remainder(const carrier *self, const double *c, double *remainder)
{
    self->find_remainder(&self->inner, with_blends(self, c), remainder);
    for (size_t i = 0; i < self->outlets; i++) {
        remainder[self->inner.limited_faces + i] = outlet_remainder(self, &self->outlet[i], c);
    }
}

void carrier_spread(const carrier *self, const double *remainder, double *rate)
{
    self->spread(&self->inner, remainder, rate);
    for (size_t i = 0; i < self->outlets; i++) {
        const carrier_outlet *outlet = &self->outlet[i];
        rate[outlet->cell] -= outlet->flow * remainder[self->inner.limited_faces + i];
    }
}

void carrier_leaving(const carrier *self, const double *c, const double *remainder, double *leaving)
{
    for (size_t i = 0; i < self->outlets; i++) {
        const carrier_outlet *outlet = &self->outlet[i];
        leaving[i] = c[outlet->cell] +
                     outlet->share * c[self->problem.graph->cells + outlet->face] +
                     (remainder ? remainder[self->inner.limited_faces + i] : 0);
    }
}
