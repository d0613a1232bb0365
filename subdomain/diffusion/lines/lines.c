/* Sets up the solver by lines, and runs its iteration. */
#include "diffusion/lines/lines.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "diffusion/hybrid/element.h"
#include "diffusion/lines/passes.h"
#include "diffusion/sparse/order.h"
#include "linear/failure.h"
#include "linear/iterative/krylov.h"

/* The residual is replaced once it has fallen by the factor that is still needed, within these
 * bounds. Below the first the recurrence drifts from it. */
static const double LEAST_FALL = 2e-5;
static const double MOST_FALL = 0.3;
/* A direction that is not conjugate would stall the iteration, and is dropped. That is so after a
 * step that leaves less than the first share of the energy, since it foresees little but round-off;
 * and where two products that should be equal differ by the second. */
static const double LEAST_FORESEEN = 1e-4;
static const double ASKEW = 0.1;
enum { MOST_STEPS = 20000 };

/* The arrays are as in line_arrays. A position is 0 where there is no unknown. */
struct line_solver {
    line_arrays arrays;
    size_t size; /* of those for the faces across the lines */
    size_t positions;
    uint32_t *position;
    uint32_t *position_along;
    double *to_mean;            /* turns what its cells send to a face into their mean */
    linear_tolerance tolerance; /* of the correction */
    residual_kernel *find_residual;
    excess_kernel *excess;
    replace_kernel *replace;
    iteration_kernel *iterate;
};

static seam_status allocate(line_solver *self, seam_pool *pool, seam_error *error)
{
    line_arrays *a = &self->arrays;
    const line_nodes *nodes = &a->matrix.nodes;
    self->size = nodes->across * nodes->count;
    const size_t room = self->size + nodes_margin(nodes, nodes->across) + SIMD_LANES;
    double **doubles[] = {&a->right, &a->x, &a->lack, &a->scale, &a->importance, &self->to_mean};
    for (size_t i = 0; i < sizeof doubles / sizeof *doubles; i++) {
        *doubles[i] = SEAM_NEW(pool, double, room);
    }
    float **singles[] = {&a->single_scale, &a->residual, &a->direction, &a->image, &a->change};
    for (size_t i = 0; i < sizeof singles / sizeof *singles; i++) {
        *singles[i] = SEAM_NEW(pool, float, room);
    }
    a->right_along = SEAM_NEW(pool, double, nodes->count);
    a->along = SEAM_NEW(pool, double, nodes->count);
    a->coefficient = line_matrix_single(&a->matrix, pool);
    a->line = SEAM_NEW(pool, float, (nodes->depth * SIMD_LANES));
    self->position = SEAM_NEW(pool, uint32_t, self->size);
    self->position_along = SEAM_NEW(pool, uint32_t, nodes->count);
    return seam_pool_check(pool, error);
}

static void add_cell(const line_solver *self, const diffusion_problem *problem,
                     const face_indexing *faces, size_t cell)
{
    const line_arrays *a = &self->arrays;
    const line_nodes *nodes = &a->matrix.nodes;
    const cell_nodes at = nodes_of_cell(nodes, problem->mesh, cell);
    const size_t place = indexing_place(faces, problem->mesh, cell);
    const rt0_element e = element_of(problem, cell);
    for (size_t side = 0; side < 2 * e.dimension; side++) {
        const double scale = a->matrix.scale[nodes_face(nodes, &at, side)];
        const size_t axis = nodes_axis(nodes, side / 2);
        const size_t node = side % 2 ? at.upper[axis] : at.own;
        const uint32_t position = scale > 0 ? (uint32_t)indexing_position(faces, place, side) : 0;
        if (axis == ALONG_LINE) {
            self->position_along[node] = position;
            continue;
        }
        const size_t p = nodes_index(node, nodes->across, axis);
        self->position[p] = position;
        self->to_mean[p] += scale > 0 ? e.slope[side / 2] * e.inverse * e.storage : 0;
        a->scale[p] = scale;
        a->single_scale[p] = (float)scale;
        a->importance[p] =
            greater(a->importance[p], element_importance(&e, side / 2) + LINEAR_LEAST_IMPORTANCE);
    }
}

seam_status lines_create(const diffusion_problem *problem, seam_pool *pool, line_solver **solver,
                         seam_error *error)
{
    const tensor_mesh *mesh = problem->mesh;
    const face_indexing faces = index_faces(mesh);
    line_solver *self = *solver = SEAM_NEW(pool, line_solver, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (line_solver){.positions = mesh->dimension * faces.places,
                          .find_residual = SIMD_PICK(lines_find_residual),
                          .excess = SIMD_PICK(lines_excess),
                          .replace = SIMD_PICK(lines_replace),
                          .iterate = SIMD_PICK(lines_iterate)};
    SEAM_TRY(line_matrix_create(problem, pool, &self->arrays.matrix, error));
    self->tolerance = lines_tolerance(problem, self->arrays.matrix.survey.stiffness);
    SEAM_TRY(allocate(self, pool, error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        if (mesh_is_active(mesh, cell)) {
            add_cell(self, problem, &faces, cell);
        }
    }
    for (size_t p = 0; p < self->size; p++) {
        self->to_mean[p] = self->to_mean[p] > 0 ? 1 / self->to_mean[p] : 0;
    }
    return SEAM_OK;
}

void lines_guess(const line_solver *solver, const double *faces)
{
    for (size_t p = 0; p < solver->size; p++) {
        solver->arrays.x[p] = solver->to_mean[p] * faces[solver->position[p]];
    }
}

/* The state of conjugate gradients. Its vectors are in units of the largest correction at the last
 * replacement. */
typedef struct {
    size_t steps;
    double unit;
    double length; /* along the direction, yet to be gone */
    double before; /* the energy that the direction was made from */
    double energy; /* after that length */
    bool conjugate;
} recurrence;

/* The next energy is foreseen from this step's products, so that a step takes one pass. Its length
 * is from an exact line search, which cannot raise the error whatever the direction. */
static void descend(const line_solver *self, recurrence *state, double kept, double goal)
{
    state->length = 0;
    do {
        const line_products sum = self->iterate(&self->arrays, (float)state->length, (float)kept);
        const double length = state->length =
            sum.direction_image > 0 ? sum.direction_residual / sum.direction_image : 0;
        state->before = sum.residual_residual;
        state->energy =
            state->before - length * (2 * sum.residual_image - length * sum.image_image);
        state->conjugate = state->energy > LEAST_FORESEEN * state->before &&
                           fabs(sum.direction_residual - state->before) < ASKEW * state->before;
        kept = state->conjugate ? state->energy / state->before : 0;
    } while (++state->steps < MOST_STEPS && state->energy > goal);
}

/* The faces along the lines pass their round-off to those across, which may hold nothing else. */
static bool is_round_off(const line_solver *self, double correction)
{
    const line_arrays *a = &self->arrays;
    return krylov_is_round_off(correction, a->x, self->size) ||
           krylov_is_round_off(correction, a->along, a->matrix.nodes.count);
}

static bool iterate(const line_solver *self)
{
    const line_arrays *a = &self->arrays;
    recurrence state = {.before = INFINITY};
    memset(a->direction, 0, self->size * sizeof *a->direction);
    memset(a->change, 0, self->size * sizeof *a->change);
    while (state.steps < MOST_STEPS) {
        const line_progress now = self->find_residual(a, state.unit, state.length);
        if (now.largest == 0 || !isfinite(now.energy)) {
            return now.energy == 0;
        }
        const double fall = now.peak > 0 ? 1 / self->excess(a, self->tolerance, now.peak) : 0;
        const bool drifted = now.energy > 4 * state.energy * state.unit * state.unit;
        if (fall >= 1 || (drifted && is_round_off(self, now.largest))) {
            return true;
        }
        /* The direction stays in the old unit, and is dropped if the recurrence had drifted. */
        const double kept = drifted || !state.conjugate
                                ? 0
                                : now.energy / (state.before * state.unit * now.largest);
        const double aim = fmax(LEAST_FALL, fmin(fall / 2, MOST_FALL));
        state.unit = now.largest;
        self->replace(a, state.unit);
        descend(self, &state, kept, now.energy / (state.unit * state.unit) * aim * aim);
    }
    return false;
}

static void gather(double *to, const double *faces, const uint32_t *position, double factor,
                   size_t count)
{
    for (size_t p = 0; p < count; p++) {
        to[p] = factor * faces[position[p]];
    }
}

static void scatter(double *faces, const double *from, const uint32_t *position, double factor,
                    size_t count)
{
    for (size_t p = 0; p < count; p++) {
        faces[position[p]] = factor * from[p];
    }
}

seam_status lines_solve(const line_solver *solver, double *faces, seam_error *error)
{
    const line_arrays *a = &solver->arrays;
    const size_t nodes = a->matrix.nodes.count;
    faces[0] = 0;
    const double load = krylov_unit(faces, solver->positions);
    const double unit = load / a->matrix.survey.largest;
    if (unit < DBL_MIN) {
        memset(faces, 0, solver->positions * sizeof *faces);
        return SEAM_OK;
    }
    gather(a->right, faces, solver->position, 1 / load, solver->size);
    gather(a->right_along, faces, solver->position_along, 1 / load, nodes);
    for (size_t p = 0; p < solver->size; p++) {
        a->x[p] *= 1 / unit;
    }
    if (!iterate(solver)) {
        return linear_not_converged(error);
    }
    scatter(faces, a->x, solver->position, unit, solver->size);
    scatter(faces, a->along, solver->position_along, unit, nodes);
    return SEAM_OK;
}
