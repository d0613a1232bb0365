/* With a diagonal D, RT0's mass matrix is tridiagonal along each line of faces, so the flows that
 * heads drive cost one sweep of each axis. The resulting operator on cells is within a factor of 3
 * of the two-point one, whose network preconditions it. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "diffusion/steady/correction.h"
#include "linear/iterative/krylov.h"
#include "linear/iterative/multigrid.h"

/* Of the error in one correction's heads. */
static const double REDUCTION = 1e-6;
enum { MOST_STEPS = 60 };

struct iterative_correction {
    steady_state *state;
    const tensor_mesh *mesh;
    /* [axis][face]: the mass matrix's L D L', with 0 where the flow is given or there is no cell.
     */
    double *pivot[3]; /* inverse */
    double *ratio[3]; /* to the next face */
    double *flows[3]; /* scratch */
    multigrid *grid;
    double *right; /* [cell] */
    double *head;
    double *correction;
    double *work; /* [CONJUGATE_GRADIENT_VECTORS][cell] */
};

/* From the cell's lower face to its upper. */
static double resistance(const diffusion_problem *problem, size_t cell, size_t axis)
{
    const tensor_mesh *mesh = problem->mesh;
    return mesh_width(mesh, cell, axis) / mesh_area(mesh, cell, axis) /
           problem->diagonal[cell * mesh->dimension + axis];
}

/* The mass matrix's entry between the cell's two faces. */
static double coupling(const diffusion_problem *problem, size_t cell, size_t axis)
{
    return problem->lumped ? 0 : resistance(problem, cell, axis) / 6;
}

static void factor_lines(const iterative_correction *self, size_t axis)
{
    const diffusion_problem *problem = &self->state->problem;
    const tensor_mesh *mesh = self->mesh;
    const size_t stride = mesh->stride[axis];
    double *pivot = self->pivot[axis];
    double *ratio = self->ratio[axis];
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        if (mesh_is_active(mesh, cell)) {
            const size_t face = mesh_lower_face(mesh, cell, axis);
            ratio[face] = coupling(problem, cell, axis);
            pivot[face + stride] = resistance(problem, cell, axis) / 2 - ratio[face];
            pivot[face] += pivot[face + stride];
        }
    }
    for (size_t i = mesh->side_start[2 * axis]; i < mesh->side_start[2 * axis + 2]; i++) {
        pivot[mesh->boundary[i].face] *= problem->condition[i] == SEAM_DIRICHLET;
    }
    for (size_t face = 0; face < mesh->faces[axis]; face++) {
        const double entry = ratio[face];
        pivot[face] = pivot[face] > 0 ? 1 / pivot[face] : 0;
        ratio[face] *= pivot[face];
        if (entry > 0 && pivot[face + stride] > 0) {
            pivot[face + stride] -= entry * ratio[face];
        }
    }
}

static seam_status join_cells(const iterative_correction *self, seam_pool *pool, network *branches,
                              seam_error *error)
{
    const diffusion_problem *problem = &self->state->problem;
    const tensor_mesh *mesh = self->mesh;
    SEAM_TRY(
        network_allocate(mesh->cells, mesh->dimension * mesh->cells, true, pool, branches, error));
    uint32_t count = 0;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        for (size_t axis = mesh->dimension; mesh_is_active(mesh, cell) && axis-- > 0;) {
            const size_t other = mesh_neighbour(mesh, cell, axis, -1);
            if (other != MESH_NONE) {
                branches->other[count] = (uint32_t)other;
                branches->later[count++] =
                    2 / (resistance(problem, cell, axis) + resistance(problem, other, axis));
            }
        }
        branches->start[cell + 1] = count;
    }
    for (size_t i = 0; i < mesh->boundary_faces; i++) {
        const boundary_face *face = &mesh->boundary[i];
        if (problem->condition[i] == SEAM_DIRICHLET) {
            branches->ground[face->cell] += 2 / resistance(problem, face->cell, face->axis);
        }
    }
    return SEAM_OK;
}

seam_status iterative_create(steady_state *state, seam_pool *pool, iterative_correction **self,
                             seam_error *error)
{
    const tensor_mesh *mesh = state->problem.mesh;
    iterative_correction *made = *self = SEAM_NEW(pool, iterative_correction, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *made = (iterative_correction){
        .state = state,
        .mesh = mesh,
        .right = SEAM_NEW(pool, double, mesh->cells),
        .head = SEAM_NEW(pool, double, mesh->cells),
        .correction = SEAM_NEW(pool, double, mesh->cells),
        .work = SEAM_NEW(pool, double, mesh->cells *CONJUGATE_GRADIENT_VECTORS)};
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        made->pivot[axis] = SEAM_NEW(pool, double, mesh->faces[axis]);
        made->ratio[axis] = SEAM_NEW(pool, double, mesh->faces[axis]);
        made->flows[axis] = SEAM_NEW(pool, double, mesh->faces[axis]);
        SEAM_TRY(seam_pool_check(pool, error));
        factor_lines(made, axis);
    }
    network branches;
    SEAM_TRY(join_cells(made, pool, &branches, error));
    return multigrid_create(&branches, pool, &made->grid, error);
}

/* The fall in head across each face, with 0 beyond the boundary. A layer is the cells that differ
 * only along this axis and the ones before it. */
static void find_falls(const tensor_mesh *mesh, size_t axis, const double *head, double *fall)
{
    const size_t stride = mesh->stride[axis];
    const size_t layer = stride * mesh->count[axis];
    for (const double *end = head + mesh->cells; head < end;
         head += layer, fall += layer + stride) {
        for (size_t i = 0; i < stride; i++) {
            fall[i] = -head[i];
            fall[layer + i] = head[layer - stride + i];
        }
        for (size_t i = stride; i < layer; i++) {
            fall[i] = head[i - stride] - head[i];
        }
    }
}

static void add_boundary(const iterative_correction *self, size_t axis, double *fall)
{
    const steady_state *state = self->state;
    const tensor_mesh *mesh = self->mesh;
    for (size_t i = mesh->side_start[2 * axis]; i < mesh->side_start[2 * axis + 2]; i++) {
        const boundary_face *face = &mesh->boundary[i];
        if (state->problem.condition[i] == SEAM_DIRICHLET) {
            fall[face->face] -= face->sign * state->data[i];
        } else {
            const size_t stride = mesh->stride[axis];
            fall[face->sign < 0 ? face->face + stride : face->face - stride] -=
                coupling(&state->problem, face->cell, axis) * face->sign * face->area *
                state->data[i];
        }
    }
}

/* Lines follow each other in the arrays with a ratio of 0 between them. */
static void solve_lines(const iterative_correction *self, size_t axis, double *x)
{
    const size_t stride = self->mesh->stride[axis];
    const size_t faces = self->mesh->faces[axis];
    const double *pivot = self->pivot[axis];
    const double *ratio = self->ratio[axis];
    for (size_t face = stride; face < faces; face++) {
        x[face] -= ratio[face - stride] * x[face - stride];
    }
    for (size_t face = faces; face-- > 0;) {
        x[face] =
            pivot[face] * x[face] - (face + stride < faces ? ratio[face] * x[face + stride] : 0);
    }
}

/* The flows that heads drive, with the boundary data or with none. */
static void find_flows(const iterative_correction *self, const double *head, bool with_data,
                       double *const *flows)
{
    for (size_t axis = 0; axis < self->mesh->dimension; axis++) {
        find_falls(self->mesh, axis, head, flows[axis]);
        if (with_data) {
            add_boundary(self, axis, flows[axis]);
        }
        solve_lines(self, axis, flows[axis]);
    }
    if (with_data) {
        steady_impose(self->state, flows);
    }
}

static void apply(void *context, const double *head, double *outflow)
{
    const iterative_correction *self = context;
    const tensor_mesh *mesh = self->mesh;
    find_flows(self, head, false, self->flows);
    memset(outflow, 0, mesh->cells * sizeof *outflow);
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const size_t stride = mesh->stride[axis];
        const size_t layer = stride * mesh->count[axis];
        const double *flow = self->flows[axis];
        for (size_t first = 0; first < mesh->cells; first += layer, flow += layer + stride) {
            for (size_t i = 0; i < layer; i++) {
                outflow[first + i] += flow[i + stride] - flow[i];
            }
        }
    }
}

static void precondition(void *context, const double *residual, double *correction)
{
    multigrid_cycle(((const iterative_correction *)context)->grid, residual, correction);
}

static bool converged(void *context, const double *head, const double *correction)
{
    const size_t cells = ((const iterative_correction *)context)->mesh->cells;
    return krylov_largest(correction, cells) <= REDUCTION * krylov_largest(head, cells);
}

void iterative_correct(iterative_correction *self)
{
    const steady_state *state = self->state;
    const tensor_mesh *mesh = self->mesh;
    const bool first = state->corrections == 0;
    if (first) {
        find_flows(self, state->c, true, state->flows);
    }
    /* The round-off of fast water would hide the errors of slow water, so it is left alone. */
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        double gross = 0;
        const double net = mesh_is_active(mesh, cell) ? steady_residual(state, cell, &gross) : 0;
        self->right[cell] = fabs(net) > 2 * DBL_EPSILON * gross ? net : 0;
    }
    const krylov_problem problem = {mesh->cells, self, apply, precondition, converged, self->work};
    memset(self->head, 0, mesh->cells * sizeof *self->head);
    precondition(self, self->right, self->correction);
    conjugate_gradients(&problem, self->head, self->right, self->correction, MOST_STEPS);
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        state->c[cell] += self->head[cell];
    }
    /* The flows of a head of 0 are far from the true ones: adding to them would cost digits. */
    find_flows(self, self->head, first, first ? state->flows : self->flows);
    for (size_t axis = 0; !first && axis < mesh->dimension; axis++) {
        for (size_t face = 0; face < mesh->faces[axis]; face++) {
            state->flows[axis][face] += self->flows[axis][face];
        }
    }
}
