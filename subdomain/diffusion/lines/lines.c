/* Sets up the solver by lines, and runs its iteration. */
#include "diffusion/lines/lines.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "diffusion/hybrid/element.h"
#include "diffusion/lines/passes.h"
#include "linear/failure.h"
#include "linear/iterative/krylov.h"
#include "linear/linear.h"

/* What single precision can hold: the range of the conductances, and the terms of a face's balance
 * over its storage. */
static const double WIDEST_RANGE = 1e20;
static const double STIFFEST = 1e4;
/* The residual is replaced once it has fallen by the factor that is still needed, within these
 * bounds. Below the first the recurrence drifts from it. */
static const double LEAST_FALL = 1e-4;
static const double MOST_FALL = 0.3;
enum { MOST_STEPS = 20000 };

/* The matrix is divided by its largest conductance. */
struct line_solver {
    line_arrays arrays;
    double largest;
    double *to_mean;            /* [2][place] turns what its cells send to a face into their mean */
    linear_tolerance tolerance; /* of the correction */
    residual_kernel *find_residual;
    excess_kernel *excess;
    replace_kernel *replace;
    iteration_kernel *iterate;
};

line_survey lines_survey(const diffusion_problem *problem)
{
    const tensor_mesh *mesh = problem->mesh;
    line_survey survey = {.stiffness = 1};
    double smallest = INFINITY;
    double oblique = 0;
    for (size_t cell = 0; mesh->dimension == 3 && cell < mesh->cells; cell++) {
        double conductance[3] = {0};
        for (size_t axis = 0; mesh_is_active(mesh, cell) && axis < 3; axis++) {
            const double own = conductance[axis] = element_conductance(problem, cell, axis);
            survey.largest = fmax(survey.largest, own);
            smallest = own > 0 && own < smallest ? own : smallest;
        }
        const double sideways = conductance[0] + conductance[1];
        if (sideways > 0) {
            const double time = problem->dt / problem->capacity[cell];
            survey.stiffness = fmax(survey.stiffness, 1 + 4 * sideways * time);
            oblique = fmax(oblique, problem->cross ? sqrt(sideways * conductance[2]) * time : 0);
        }
    }
    survey.applies = survey.largest > 0 && survey.largest < WIDEST_RANGE * smallest &&
                     fmax(survey.stiffness, oblique) < STIFFEST;
    return survey;
}

static seam_status allocate(line_solver *self, const tensor_mesh *mesh, seam_pool *pool,
                            seam_error *error)
{
    const face_indexing indexing = index_faces(mesh);
    const size_t n = indexing.places;
    const size_t upper = 4 * indexing.stride[2];
    self->arrays =
        (line_arrays){.indexing = indexing,
                      .layers = mesh->count[2],
                      .robin = SEAM_NEW(pool, robin_term, mesh->side_start[4]),
                      .exact = {SEAM_NEW(pool, double, COEFFICIENTS *n),
                                SEAM_NEW(pool, double, 2 * n), SEAM_NEW(pool, double, 2 * n),
                                SEAM_NEW(pool, double, n), SEAM_NEW(pool, double, upper)},
                      .quick = {SEAM_NEW(pool, float, COEFFICIENTS *n),
                                SEAM_NEW(pool, float, 2 * n), SEAM_NEW(pool, float, 2 * n),
                                SEAM_NEW(pool, float, n), SEAM_NEW(pool, float, upper)},
                      .importance = SEAM_NEW(pool, double, 2 * n),
                      .residual = SEAM_NEW(pool, float, 2 * n),
                      .change = SEAM_NEW(pool, float, 2 * n)};
    self->to_mean = SEAM_NEW(pool, double, 2 * n);
    return seam_pool_check(pool, error);
}

static double *coefficient(const line_solver *self, size_t which)
{
    return self->arrays.exact.coefficient + which * self->arrays.indexing.places;
}

/* Until the lines are factored, the pivots hold the sums of their rows and the ratios their
 * conductances. The scales hold the diagonal. */
static void add_cell(const line_solver *self, const diffusion_problem *problem, size_t cell)
{
    const face_indexing *indexing = &self->arrays.indexing;
    const size_t place = indexing_place(indexing, problem->mesh, cell);
    const rt0_element e = element_of(problem, cell);
    const double factor = 1 / self->largest;
    const double conductances[INVERSE] = {e.mean[0][0], e.mean[0][1], e.mean[1][1], e.mean[0][2],
                                          e.mean[1][2], e.slope[0],   e.slope[1],   e.slope[2]};
    for (size_t which = 0; which < INVERSE; which++) {
        coefficient(self, which)[place] = factor * conductances[which];
    }
    const bool joined = e.slope[0] + e.slope[1] + e.slope[2] > 0;
    coefficient(self, INVERSE)[place] = joined ? e.inverse * self->largest : 0;
    for (size_t side = 0; side < 4; side++) {
        const size_t position = indexing_position(indexing, place, side);
        coefficient(self, SCALE_X)[position] += factor * element_stiffness(&e, side, side);
        self->to_mean[position] += e.slope[side / 2] * e.inverse * e.storage;
        double *importance = &self->arrays.importance[position];
        *importance = fmax(*importance, element_importance(&e, side / 2) + LINEAR_LEAST_IMPORTANCE);
    }
    const double sum =
        factor * e.slope[2] * e.inverse * (e.storage + 2 * (e.slope[0] + e.slope[1]));
    coefficient(self, LINE_PIVOT)[place] += sum;
    coefficient(self, LINE_PIVOT)[place + indexing->stride[2]] += sum;
    coefficient(self, LINE_RATIO)[place] = factor * e.mean[2][2] - sum / 2;
}

static void add_robin(line_solver *self, const diffusion_problem *problem, size_t index)
{
    line_arrays *a = &self->arrays;
    const boundary_face *face = &problem->mesh->boundary[index];
    const size_t place = indexing_place(&a->indexing, problem->mesh, face->cell);
    const robin_term term = {indexing_position(&a->indexing, place, side_of(face)),
                             problem->alpha[index] * face->area / self->largest};
    if (face->axis == 2) {
        coefficient(self, LINE_PIVOT)[term.position - 2 * a->indexing.places] += term.conductance;
    } else {
        coefficient(self, SCALE_X)[term.position] += term.conductance;
        a->robin[a->robins++] = term;
    }
}

/* Each pivot is built from its row's sum, which takes no subtraction where the layers are thin. */
static void factor_lines(const line_solver *self, const bool *unknown)
{
    const face_indexing *indexing = &self->arrays.indexing;
    double *pivot = coefficient(self, LINE_PIVOT);
    double *ratio = coefficient(self, LINE_RATIO);
    for (size_t p = 0; p < indexing->places; p++) {
        const double sum = pivot[p];
        const double conductance = ratio[p];
        pivot[p] = unknown[p] ? 1 / (sum + conductance) : 0;
        ratio[p] = conductance * pivot[p];
        if (conductance != 0) {
            pivot[p + indexing->stride[2]] += unknown[p] ? sum * ratio[p] : conductance;
        }
    }
}

static void fill(line_solver *self, const diffusion_problem *problem, const bool *unknown)
{
    const tensor_mesh *mesh = problem->mesh;
    const size_t n = self->arrays.indexing.places;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        if (mesh_is_active(mesh, cell)) {
            add_cell(self, problem, cell);
        }
    }
    for (size_t index = 0; index < mesh->boundary_faces; index++) {
        if (problem->condition[index] == SEAM_ROBIN) {
            add_robin(self, problem, index);
        }
    }
    factor_lines(self, unknown + 2 * n);
    double *scale = coefficient(self, SCALE_X);
    for (size_t p = 0; p < 2 * n; p++) {
        scale[p] = unknown[p] ? 1 / scale[p] : 0;
        self->to_mean[p] = unknown[p] && self->to_mean[p] > 0 ? 1 / self->to_mean[p] : 0;
    }
    for (size_t i = 0; i < COEFFICIENTS * n; i++) {
        self->arrays.quick.coefficient[i] = (float)self->arrays.exact.coefficient[i];
    }
}

seam_status lines_create(const diffusion_problem *problem, const bool *unknown, seam_pool *pool,
                         line_solver **solver, seam_error *error)
{
    const line_survey survey = lines_survey(problem);
    line_solver *self = *solver = SEAM_NEW(pool, line_solver, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (line_solver){.largest = survey.largest,
                          .tolerance = linear_tolerance_for(problem->tolerance),
                          .find_residual = SIMD_PICK(lines_find_residual),
                          .excess = SIMD_PICK(lines_excess),
                          .replace = SIMD_PICK(lines_replace),
                          .iterate = SIMD_PICK(lines_iterate)};
    /* The error exceeds the correction by about the root of the condition number. */
    self->tolerance.peak = fmax(self->tolerance.peak / sqrt(survey.stiffness), 1e-14);
    self->tolerance.local /= sqrt(survey.stiffness);
    SEAM_TRY(allocate(self, problem->mesh, pool, error));
    fill(self, problem, unknown);
    return SEAM_OK;
}

void lines_guess(const line_solver *solver, const double *faces)
{
    for (size_t p = 0; p < 2 * solver->arrays.indexing.places; p++) {
        solver->arrays.exact.faces[p] = solver->to_mean[p] * faces[p];
    }
}

/* Between replacements the vectors are in units of the largest correction at the last one. */
static bool iterate(const line_solver *self, const double *right)
{
    const line_arrays *a = &self->arrays;
    double unit = 0;
    double before = INFINITY; /* the energy that the last direction was made from */
    double energy = 0;
    memset(a->quick.faces, 0, 2 * a->indexing.places * sizeof(float));
    for (size_t steps = 0; steps < MOST_STEPS;) {
        const line_progress now = self->find_residual(a, right, unit);
        if (now.largest == 0 || !isfinite(now.energy)) {
            return now.energy == 0;
        }
        const double fall = now.peak > 0 ? 1 / self->excess(a, self->tolerance, now.peak) : 0;
        const bool drifted = now.energy > 4 * energy * unit * unit;
        if (fall >= 1 ||
            (drifted && krylov_is_round_off(now.largest, a->exact.faces, 2 * a->indexing.places))) {
            return true;
        }
        /* The direction stays in the old unit, and is dropped if the recurrence had drifted. */
        double kept = drifted ? 0 : now.energy / (before * unit * now.largest);
        unit = now.largest;
        energy = now.energy / (unit * unit);
        const double goal = energy * pow(fmax(LEAST_FALL, fmin(fall / 2, MOST_FALL)), 2);
        self->replace(a, unit);
        do {
            before = energy;
            energy = self->iterate(a, before, kept);
            kept = energy / before;
        } while (++steps < MOST_STEPS && energy > goal);
    }
    return false;
}

static void rescale(double *to, const double *from, double factor, size_t size)
{
    for (size_t p = 0; p < size; p++) {
        to[p] = factor * from[p];
    }
}

seam_status lines_solve(const line_solver *solver, double *faces, seam_error *error)
{
    const line_arrays *a = &solver->arrays;
    const size_t n = a->indexing.places;
    const double load = krylov_unit(faces, 3 * n);
    const double unit = load / solver->largest;
    if (unit < DBL_MIN) {
        memset(faces, 0, 3 * n * sizeof *faces);
        return SEAM_OK;
    }
    rescale(faces, faces, 1 / load, 3 * n);
    rescale(a->exact.faces, a->exact.faces, 1 / unit, 2 * n);
    if (!iterate(solver, faces)) {
        return linear_not_converged(error);
    }
    rescale(faces, a->exact.faces, unit, 2 * n);
    rescale(faces + 2 * n, a->exact.vertical, unit, n);
    return SEAM_OK;
}
