/* Chooses the scheme of each face, and lays the faces out for the loops. */
#include "advection/graph/carrier.h"

/* Cell Peclet numbers. Above the first, the centred scheme's dispersion error may be over 1% of the
 * peak of a plume whose standard deviation is 7 cells. Above the second, too little diffuses
 * through an interface for the coupling to settle the value on it. */
static const double CENTRED_PECLET = 0.6;
static const double SEEN_PECLET = 100;
/* Of the water that leaves a cell. Less than this enters by round-off, as on a water divide, and
 * its sign must not choose the stencil. */
static const double TRICKLE = 1e-6;
/* Likewise, for a face between two cells that can be left out altogether. Their random signs would
 * break every run. */
static const double ROUND_OFF = 1e-12;
/* Of the diffusion against the flow, what the linear scheme may cancel. With all of it, a value on
 * an outlet would let in only round-off, which error control would then try to follow. */
static const double MOST_CANCELLED = 0.999;
/* Entering water is half as far away as a cell would be, so a straight line needs a reach of 1.
 * This leaves room for curvature, and is the most under which a deferred correction contracts. */
static const double INLET_REACH = 1.5;

/* A face, seen from the side that water leaves. */
typedef struct {
    const graph_face *face;
    size_t side;
} passage;

static passage passage_at(const cell_graph *graph, size_t index)
{
    return (passage){&graph->face[index], graph->face[index].flow < 0};
}

static uint32_t node_before(passage way)
{
    return way.face->node[way.side];
}

/* The face at the far end of the cell before `way`, seen from beyond it. It has no face if there is
 * neither a cell nor entering water to take a slope from. */
static passage passage_behind(const cell_graph *graph, passage way)
{
    const uint32_t index = way.face->opposite[way.side];
    if (index == GRAPH_NONE) {
        return (passage){0};
    }
    const graph_face *face = &graph->face[index];
    const bool dry =
        index < graph->boundary_faces && !(-face->flow > TRICKLE * fabs(way.face->flow));
    return dry ? (passage){0} : (passage){face, 1 - graph_side(face, node_before(way))};
}

static double span_of(passage way)
{
    return way.face->distance[0] + way.face->distance[1];
}

static double peclet_of(passage way)
{
    return 2 * fabs(way.face->flow) / way.face->conductance[way.side];
}

static double share_of(const carrier_problem *problem, passage way)
{
    return problem->rule == CARRY_UPWIND ? 0 : fmin(1, MOST_CANCELLED * 2 / peclet_of(way));
}

static double largest_flow(const cell_graph *graph, size_t cell)
{
    double largest = 0;
    for (size_t i = graph->start[cell]; i < graph->start[cell + 1]; i++) {
        largest = greater(largest, fabs(graph->face[graph->face_of[i]].flow));
    }
    return largest;
}

static bool is_still(const cell_graph *graph, const graph_face *face)
{
    return fabs(face->flow) <= ROUND_OFF * largest_flow(graph, face->node[0]) &&
           fabs(face->flow) <= ROUND_OFF * largest_flow(graph, face->node[1]);
}

/* The face behind `way` if that is to be limited, or else none. */
static passage limited_from(const carrier_problem *problem, passage way)
{
    const cell_graph *graph = problem->graph;
    const bool coarse = problem->rule == CARRY_AUTO && peclet_of(way) > CENTRED_PECLET &&
                        fabs(way.face->flow) > TRICKLE * largest_flow(graph, node_before(way));
    return coarse || problem->rule == CARRY_TVD ? passage_behind(graph, way) : (passage){0};
}

/* From the parabola through the means of three cells in a row, at the face between the last two.
 * Entering water stands for a first cell of no width. `h2` is half the width of the last. */
static limiter_weights weights_of(passage behind, passage way, double h2)
{
    const double h0 = behind.face->distance[behind.side];
    const double h1 = way.face->distance[way.side];
    return (limiter_weights){.into = h1 * h2 / ((h0 + h1) * (h0 + h1 + h2)),
                             .across = h1 * (h0 + h1) / ((h1 + h2) * (h0 + h1 + h2)),
                             .reach = h0 > 0 ? 1 : INLET_REACH};
}

static void extend_runs(face_runs *inner, face_run next, bool limited)
{
    if (inner->runs > (limited ? 0 : inner->limited_runs)) {
        face_run *last = &inner->run[inner->runs - 1];
        if (last->count < LONGEST_RUN && next.up == last->up + last->count &&
            next.down == last->down + last->count &&
            (!limited || next.behind == last->behind + last->count)) {
            last->count++;
            return;
        }
    }
    inner->run[inner->runs++] = next;
    inner->limited_runs += limited;
}

/* Where the cells do not lie in a row, puts a blend in the place of the one behind. */
static void blend_behind(carrier *self, passage way, face_run *run, limiter_weights *weights)
{
    const cell_graph *graph = self->problem.graph;
    blend *next = &self->blend[self->blends];
    if (graph->in_rows || !blend_find(graph, way.face, way.side, next)) {
        return;
    }
    const passage mirrored = {way.face, 1 - way.side};
    *weights = weights_of(mirrored, way, way.face->distance[mirrored.side]);
    weights->reach = fmin(1, INLET_REACH / (next->weight[0] + next->weight[1]));
    run->behind = (uint32_t)(graph_nodes(graph) + self->blends++);
}

static void add_inner(const carrier_problem *problem, passage behind, passage way, carrier *self)
{
    const bool limited = behind.face != NULL;
    const cell_graph *graph = problem->graph;
    const graph_face *face = way.face;
    face_runs *inner = &self->inner;
    const size_t f = inner->faces++;
    const double both = face->conductance[0] + face->conductance[1];
    face_run run = {
        .up = node_before(way), .down = face->node[1 - way.side], .count = 1, .first = (uint32_t)f};
    inner->flow[f] = fabs(face->flow);
    inner->weight[f] =
        both > 0 ? share_of(problem, way) * face->conductance[1 - way.side] / both : 0;
    self->centred |= !limited && inner->weight[f] > 0;
    if (limited) {
        limiter_weights weights = weights_of(behind, way, face->distance[1 - way.side]);
        run.behind = node_before(behind);
        blend_behind(self, way, &run, &weights);
        inner->into[f] = weights.into;
        inner->across[f] = weights.across;
        inner->reach[f] = weights.reach;
        self->flushing[f] = inner->flow[f] / graph->capacity[run.up];
        inner->limited_faces++;
    }
    extend_runs(inner, run, limited);
}

static void list_inner(const carrier_problem *problem, bool limited, carrier *self)
{
    const cell_graph *graph = problem->graph;
    for (size_t index = graph->boundary_faces; index < graph->faces; index++) {
        const passage way = passage_at(graph, index);
        const passage behind = limited_from(problem, way);
        if ((behind.face != NULL) == limited && !is_still(graph, way.face)) {
            add_inner(problem, behind, way, self);
        }
    }
}

/* The cell beyond the face is taken to be as wide as the one before it. */
static void limit_outlet(const cell_graph *graph, passage behind, passage way, bool coupled,
                         carrier_outlet *outlet)
{
    const passage further = passage_behind(graph, behind);
    const double width = 2 * way.face->distance[0];
    outlet->behind[0] = node_before(behind);
    outlet->limiter = weights_of(behind, way, width / 2);
    if (coupled && peclet_of(way) <= SEEN_PECLET) {
        outlet->kind = OUTLET_SEEN;
    } else if (further.face && outlet->share < 1) {
        const double onward = (span_of(behind) + width) / (span_of(behind) + span_of(further));
        outlet->kind = coupled ? OUTLET_EXTRAPOLATED : OUTLET_OUTER;
        outlet->behind[1] = node_before(further);
        outlet->predictor[0] = width * (1 + onward) / span_of(behind);
        outlet->predictor[1] = -width * onward / span_of(further);
    }
}

void carrier_bound(carrier *self, const bool *coupled)
{
    const carrier_problem *problem = &self->problem;
    const cell_graph *graph = problem->graph;
    for (uint32_t f = 0; f < graph->boundary_faces; f++) {
        const passage way = passage_at(graph, f);
        const double flow = way.face->flow;
        if (flow < 0) {
            self->inlet[self->inlets++] = f;
        } else if (flow > 0) {
            carrier_outlet *outlet = &self->outlet[self->outlets];
            *outlet = (carrier_outlet){
                .face = f, .cell = node_before(way), .flow = flow, .share = share_of(problem, way)};
            const passage behind = limited_from(problem, way);
            if (behind.face) {
                limit_outlet(graph, behind, way, coupled[f], outlet);
            }
            self->limited |= outlet->kind != OUTLET_LINEAR;
            self->flushing[self->inner.limited_faces + self->outlets++] =
                flow / graph->capacity[outlet->cell];
        }
    }
    self->remainders = self->inner.limited_faces + self->outlets;
}

seam_status carrier_create(const carrier_problem *problem, seam_pool *pool, carrier *self,
                           seam_error *error)
{
    const cell_graph *graph = problem->graph;
    const size_t inner = graph->faces - graph->boundary_faces;
    const size_t limited = problem->rule >= CARRY_AUTO ? inner : 0;
    *self = (carrier){
        .problem = *problem,
        .inner = {.run = SEAM_NEW(pool, face_run, inner),
                  .flow = SEAM_NEW(pool, double, inner),
                  .weight = SEAM_NEW(pool, double, inner),
                  .into = SEAM_NEW(pool, double, limited),
                  .across = SEAM_NEW(pool, double, limited),
                  .reach = SEAM_NEW(pool, double, limited)},
        .blend = SEAM_NEW(pool, blend, graph->in_rows ? 0 : limited),
        .inlet = SEAM_NEW(pool, uint32_t, graph->boundary_faces),
        .outlet = SEAM_NEW(pool, carrier_outlet, graph->boundary_faces),
        .flushing = SEAM_NEW(pool, double, limited + graph->boundary_faces),
        .carry = SIMD_PICK(runs_carry),
        .find_remainder = SIMD_PICK(runs_remainder),
        .spread = SIMD_PICK(runs_spread),
    };
    SEAM_TRY(seam_pool_check(pool, error));
    list_inner(problem, true, self);
    list_inner(problem, false, self);
    self->limited = self->inner.limited_faces > 0;
    self->extended =
        SEAM_NEW(pool, double, self->blends > 0 ? graph_nodes(graph) + self->blends : 0);
    return seam_pool_check(pool, error);
}
