/* The steady problem, by iterative refinement of the flows.
 *
 * Where the conductivity is 1e9 times that next door, the heads differ only in their last digits,
 * and so flows cannot be had from one solve. The flows are therefore kept, and each solve adds a
 * correction to them from a head that is itself only a correction. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "diffusion/hybrid/element.h"
#include "diffusion/hybrid/system.h"

enum { MOST_SOLVES = 20 };
/* Factor entries above which CHOLMOD takes over, as it needs less time and memory. */
static const double LARGE_FILL = 2e7;
/* A cell may fail to balance by `share` of its flows. Stagnant water has only round-off for flows,
 * so `floor` times the largest flow of the first solve is added to them. */
typedef struct {
    double share;
    double floor;
} tolerance;

static const tolerance GOAL = {8 * DBL_EPSILON, 1e-24};
static const tolerance LEAST = {1e-12, 1e-12};

typedef struct {
    diffusion_problem problem;
    hybrid_system system;
    const double *source;
    double *data;    /* [boundary face] of the next correction */
    double *outflow; /* [cell][side] */
    double *c;
    double *const *flows;
    double scale; /* the largest flow of the first solve */
} refinement;

static double missing_source(const refinement *r, size_t cell, size_t sides)
{
    double missing = r->source ? r->source[cell] : 0;
    for (size_t side = 0; side < sides; side++) {
        missing -= r->outflow[cell * sides + side];
    }
    return missing;
}

static void load_cell(const refinement *r, size_t cell)
{
    const size_t sides = 2 * r->problem.mesh->dimension;
    const size_t place = layout_place(&r->system.layout, r->problem.mesh, cell);
    const rt0_element element = element_of(&r->problem, cell);
    const double alone = element.inverse * missing_source(r, cell, sides);
    for (size_t side = 0; side < sides; side++) {
        r->system.faces[layout_position(&r->system.layout, place, side)] +=
            r->outflow[cell * sides + side] + element.slope[side / 2] * alone;
    }
}

/* Heads are taken relative to one face, so that their common digits cancel exactly. */
static void correct_cell(const refinement *r, size_t cell)
{
    const size_t sides = 2 * r->problem.mesh->dimension;
    const size_t place = layout_place(&r->system.layout, r->problem.mesh, cell);
    const rt0_element element = element_of(&r->problem, cell);
    const double datum = r->system.faces[place];
    double value[6] = {0};
    double gain = missing_source(r, cell, sides);
    for (size_t side = 0; side < sides; side++) {
        value[side] = r->system.faces[layout_position(&r->system.layout, place, side)] - datum;
        gain += element.slope[side / 2] * value[side];
    }
    const double head = element.inverse * gain;
    r->c[cell] += datum + head;
    for (size_t side = 0; side < sides; side++) {
        double flow = element.slope[side / 2] * head;
        for (size_t other = 0; other < sides; other++) {
            flow += element_coupling(&element, side, other) * value[other];
        }
        r->outflow[cell * sides + side] += flow;
    }
}

/* An inner face takes the flow of the cell below it. */
static void publish_cell(const refinement *r, size_t cell)
{
    const tensor_mesh *mesh = r->problem.mesh;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const double *outflow = r->outflow + 2 * (cell * mesh->dimension + axis);
        double *lower = r->flows[axis] + mesh_lower_face(mesh, cell, axis);
        lower[mesh->stride[axis]] = outflow[1];
        if (mesh_neighbour(mesh, cell, axis, -1) == MESH_NONE) {
            lower[0] = -outflow[0];
        }
    }
}

static void for_each_cell(const refinement *r, void (*visit)(const refinement *, size_t))
{
    for (size_t cell = 0; cell < r->problem.mesh->cells; cell++) {
        if (mesh_is_active(r->problem.mesh, cell)) {
            visit(r, cell);
        }
    }
}

/* The largest imbalance of a cell over its tolerance. */
static double imbalance(const refinement *r, tolerance allowed)
{
    const tensor_mesh *mesh = r->problem.mesh;
    double worst = 0;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        if (!mesh_is_active(mesh, cell)) {
            continue;
        }
        double net = r->source ? r->source[cell] : 0;
        double gross = fabs(net) + allowed.floor * r->scale + DBL_MIN;
        for (size_t axis = 0; axis < mesh->dimension; axis++) {
            const double *lower = r->flows[axis] + mesh_lower_face(mesh, cell, axis);
            net += lower[0] - lower[mesh->stride[axis]];
            gross += fabs(lower[0]) + fabs(lower[mesh->stride[axis]]);
        }
        worst = isfinite(gross) ? fmax(worst, fabs(net) / gross) : INFINITY;
    }
    return worst / allowed.share;
}

static void correct(refinement *r)
{
    const tensor_mesh *mesh = r->problem.mesh;
    memset(r->system.faces, 0, mesh->dimension * r->system.layout.places * sizeof(double));
    for_each_cell(r, load_cell);
    system_solve(&r->system, r->data);
    for_each_cell(r, correct_cell);
    for_each_cell(r, publish_cell);
    for (size_t index = 0; index < mesh->boundary_faces; index++) {
        const boundary_face *face = &mesh->boundary[index];
        if (r->problem.condition[index] == SEAM_NEUMANN) {
            r->flows[face->axis][face->face] = face->sign * face->area * r->data[index];
        } else {
            r->data[index] = 0;
        }
    }
}

/* Starts from the middle of the given heads, so that the first solve has only their differences. */
static void start(refinement *r, const double *data)
{
    const tensor_mesh *mesh = r->problem.mesh;
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t index = 0; index < mesh->boundary_faces; index++) {
        if (r->problem.condition[index] == SEAM_DIRICHLET) {
            low = fmin(low, data[index]);
            high = fmax(high, data[index]);
        }
    }
    const double middle = (low + high) / 2;
    for (size_t index = 0; index < mesh->boundary_faces; index++) {
        r->data[index] = data[index] - (r->problem.condition[index] == SEAM_DIRICHLET ? middle : 0);
    }
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        r->c[cell] = mesh_is_active(mesh, cell) ? middle : 0;
    }
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        memset(r->flows[axis], 0, mesh->faces[axis] * sizeof(double));
    }
}

static seam_status refine(refinement *r, const double *data, seam_pool *pool, seam_error *error)
{
    const tensor_mesh *mesh = r->problem.mesh;
    const diffusion_method method = r->problem.method;
    const bool cholmod = method == DIFFUSION_CHOLMOD ||
                         (method != DIFFUSION_UMFPACK && order_fill(mesh) > LARGE_FILL);
    SEAM_TRY(system_build(&r->problem, cholmod ? factor_by_cholmod_unpacked : factor_by_umfpack,
                          pool, &r->system, error));
    r->data = SEAM_NEW(pool, double, mesh->boundary_faces);
    r->outflow = SEAM_NEW(pool, double, 2 * mesh->dimension * mesh->cells);
    SEAM_TRY(seam_pool_check(pool, error));

    start(r, data);
    correct(r);
    for (size_t i = 0; i < 2 * mesh->dimension * mesh->cells; i++) {
        r->scale = fmax(r->scale, fabs(r->outflow[i]));
    }
    for (size_t solves = 1; solves < MOST_SOLVES && imbalance(r, GOAL) > 1; solves++) {
        correct(r);
    }
    const double worst = imbalance(r, LEAST);
    if (worst > 1) {
        return SEAM_FAIL(
            error, SEAM_DIVERGED,
            "after %d refinements a cell's water still fails to balance by %.2g of its "
            "flow; make the contrast between conductivities smaller",
            MOST_SOLVES, worst * LEAST.share);
    }
    return SEAM_OK;
}

seam_status diffusion_steady(const diffusion_problem *problem, const double *source,
                             const double *data, double *c, double *const *flows, seam_error *error)
{
    seam_pool pool = {0};
    refinement r = {.problem = *problem, .source = source, .c = c, .flows = flows};
    r.problem.capacity = NULL;
    const seam_status status = refine(&r, data, &pool, error);
    system_release(&r.system);
    seam_pool_release(&pool);
    return status;
}
