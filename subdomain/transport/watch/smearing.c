/* Estimates the smearing of a plume. */
#include "transport/watch/smearing.h"

/* Cells whose faces are looked at. The sampling error is small beside that of the estimate. */
static const double SAMPLES = 256;
/* Fitted to exact pulses and fronts in one and two dimensions, whose errors they then give to
 * within a factor of 2. A limited scheme mixed faster while the plume was narrower, and a front has
 * less error than a pulse for the same mixing. */
static const double YOUTH = 0.5;
static const double UPWIND_FACTOR = 2.2;
static const double LIMITED_FACTOR = 4;
static const double FRONT_FACTOR = 0.25;
/* A centred face does not mix but skews, which counts as this much of its slope times its bend. */
static const double SKEW = 0.1;

/* Rates at which half of capacity times c squared is lost in a cell. */
typedef struct {
    double physical;
    double numerical;
} mixing;

static double slope_at(const graph_face *face, const double *c)
{
    return (c[face->node[1]] - c[face->node[0]]) / (face->distance[0] + face->distance[1]);
}

/* At a face by which water leaves the cell. */
static double scheme_mixing(carrier_rule rule, const graph_face *face, const graph_face *behind,
                            const double *c)
{
    const double half = face->distance[0];
    const double across = 2 * half * slope_at(face, c);
    const double into = -2 * half * slope_at(behind, c);
    const double bend = across - into;
    double rate = across * across / 2;
    if (rule == CARRY_LINEAR) {
        const double share = fmin(1, face->conductance[0] / face->flow);
        rate = (1 - share) * rate + share * SKEW * fabs(across * bend);
    } else if (rule != CARRY_UPWIND) {
        const limiter_weights even = {1.0 / 6, 1.0 / 3, 1};
        rate =
            across * (even.into * into + even.across * across - limited_rise(even, into, across));
    }
    return face->flow * (rate + bend * bend / 12);
}

/* What the tensor's cross terms add to the mixing. `moment` is the volume times the gradient. */
static double cross_mixing(const smearing_problem *problem, size_t cell, const double moment[3])
{
    if (!problem->medium->diffusion.cross) {
        return 0;
    }
    const size_t pairs = tensor_pairs(problem->description->dimension);
    const double *cross = &problem->medium->diffusion.cross[cell * pairs];
    const double upright =
        pairs > 1 ? moment[2] * (cross[1] * moment[0] + cross[2] * moment[1]) : 0;
    return 2 * (cross[0] * moment[0] * moment[1] + upright) / problem->description->volume[cell];
}

static mixing mixing_in(const smearing_problem *problem, size_t cell, const double *c)
{
    const size_t cells = problem->description->cells;
    graph_face face[GRAPH_MOST_FACES];
    const size_t count = problem->cells.faces_of(problem->cells.source, cell, face);
    mixing rate = {0};
    double carried = 0;
    double moment[3] = {0};
    for (const graph_face *own = face; own < face + count; own++) {
        if (own->node[1] >= cells) {
            continue;
        }
        const double rise = c[own->node[1]] - c[cell];
        rate.physical += graph_conductance(own) * rise * rise / 2;
        for (size_t axis = 0; axis < 3; axis++) {
            moment[axis] += own->area * own->centre[axis] * slope_at(own, c);
        }
        if (own->flow > 0 && own->opposite[0] != GRAPH_NONE &&
            face[own->opposite[0]].node[1] < cells) {
            rate.numerical += scheme_mixing(problem->rule, own, &face[own->opposite[0]], c);
            carried += own->flow * 2 * own->distance[0] * slope_at(own, c);
        }
    }
    const double sharpening =
        problem->euler_step / 2 * carried * carried / problem->description->capacity[cell];
    rate.physical = fmax(rate.physical + cross_mixing(problem, cell, moment), 0);
    rate.numerical = fmax(rate.numerical - sharpening, 0);
    return rate;
}

static double error_in(const smearing_problem *problem, size_t cell, const double *c, double age)
{
    const mixing rate = mixing_in(problem, cell, c);
    const double held = problem->description->capacity[cell] * c[cell] * c[cell];
    return rate.numerical > 0
               ? rate.numerical * age / (held + YOUTH * (rate.numerical + rate.physical) * age)
               : 0;
}

/* The mass of `c`, or else of its change from `earlier`, with every cell counted as positive. */
static double amount_in(const seam_description *whole, size_t cell, const double *c,
                        const double *earlier)
{
    return whole->capacity[cell] * fabs(c[cell] - (earlier ? earlier[cell] : 0));
}

static double amount_of(const seam_description *whole, const double *c, const double *earlier)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t cell = 0; cell < whole->cells; cell++) {
        sum += amount_in(whole, cell, c, earlier);
    }
    return sum;
}

/* The mean over an amount, sampled at even intervals of it. */
static double mean_error(const smearing_problem *problem, const double *c, const double *earlier,
                         double amount, double age)
{
    const double interval = amount / SAMPLES;
    double gathered = interval / 2;
    double sum = 0;
    for (size_t cell = 0; interval > 0 && cell < problem->description->cells; cell++) {
        gathered += amount_in(problem->description, cell, c, earlier);
        if (gathered >= interval) {
            const double samples = floor(gathered / interval);
            gathered -= samples * interval;
            sum += samples * error_in(problem, cell, c, age);
        }
    }
    return sum / SAMPLES;
}

/* Mass per time that water carries, in and out. */
typedef struct {
    double way[2];
} traffic;

static void add_traffic(traffic *self, double outflow, double c)
{
    self->way[outflow > 0] += fabs(outflow * c);
}

static double turnover_of(traffic self)
{
    return fmax(self.way[0], self.way[1]);
}

typedef struct {
    traffic outer; /* by the wells and the outer boundary */
    traffic coupled;
    double edge; /* the largest value in a cell where water crosses an interface */
} exchange;

static exchange exchange_of(const smearing_problem *problem, const double *c)
{
    const seam_description *whole = problem->description;
    const well_shares *wells = &problem->medium->wells;
    exchange found = {0};
    for (size_t f = 0; f < whole->faces; f++) {
        const double own = c[(size_t)whole->cell[f]];
        add_traffic(problem->coupled[f] ? &found.coupled : &found.outer, whole->flow[f], own);
        found.edge =
            problem->coupled[f] && whole->flow[f] != 0 ? fmax(found.edge, own) : found.edge;
    }
    for (size_t i = 0; i < wells->count; i++) {
        add_traffic(&found.outer, -wells->rate[i], c[wells->cell[i]]);
    }
    return found;
}

/* A plume that is renewed is no older than its mass over its turnover. What crosses an interface
 * renews it only as far as it is steady: the rest is a pulse or a front, as old as the run. If such
 * a one is highest on the interface, its peak may be elsewhere, and as high as the data. */
double smearing_of(const smearing_problem *problem, const smearing_moment *now)
{
    const double mass = amount_of(problem->description, now->c, NULL);
    const double change = amount_of(problem->description, now->c, now->earlier);
    const exchange passing = exchange_of(problem, now->c);
    const double crossing = turnover_of(passing.coupled);
    const double moving = fmin(1, change / now->step / crossing);
    const double age =
        fmin(now->time, mass / (turnover_of(passing.outer) + (1 - moving) * crossing));
    const double plume = mean_error(problem, now->c, NULL, mass, age);
    const double front = mean_error(problem, now->c, now->earlier, change, age) * FRONT_FACTOR *
                         fmin(1, change / now->step * age / mass);
    const double excess =
        fmax(plume, front) * (problem->rule >= CARRY_AUTO ? LIMITED_FACTOR : UPWIND_FACTOR);
    const double of_data = problem->data > 0 ? fmin(1, now->high / problem->data) : 0;
    const double weight = passing.edge < now->high ? 1 : 1 - moving * (1 - of_data);
    return weight * excess / (1 + excess);
}
