/* Decides whether a step is separable, and corrects for the faces that are not. */
#include "diffusion/separable/separable.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "diffusion/conductance.h"
#include "diffusion/separable/box.h"
#include "diffusion/separable/nominal.h"
#include "simd/product.h"

/* A multiple of each boundary face's potential plus a multiple of its data. */
typedef struct {
    double *of_potential; /* [boundary face] */
    double *of_data;
} face_formula;

struct separable_solver {
    const tensor_mesh *mesh;
    double rate; /* capacity per volume over dt; the lines' coefficients are divided by it */
    line_operator lines[3];
    box_solver *box;
    double *feed; /* [boundary face] drive per unit of data */
    face_formula flux;
    face_formula value;
    double *drive; /* [boundary face] */
    double *potential;
    double *line; /* scratch, as long as the longest axis */

    size_t odd_faces;
    size_t *odd_face;
    double *capacitance; /* [odd face][odd face] from a potential to the extra drives */
    double *odd_values;  /* [2][odd face] */
    double *trial;       /* [cell] */
    product_kernel *multiply;
};

static bool same_conductance(double conductance, double other)
{
    return fabs(conductance - other) <= 4e-12 * other;
}

/* The conductance that most of a side's faces have, if one has a majority: Boyer and Moore's vote.
 */
static double common_conductance(const diffusion_problem *problem, size_t side)
{
    const size_t *start = problem->mesh->side_start + side;
    double leader = 0;
    size_t lead = 0;
    for (size_t face = start[0]; face < start[1]; face++) {
        const double conductance = conductance_to_data(problem, face);
        leader = lead == 0 ? conductance : leader;
        lead = same_conductance(conductance, leader) ? lead + 1 : lead - 1;
    }
    return leader;
}

/* Counts the odd faces. Unless they are NULL, also lists them and what each one's conductance
 * lacks. */
static size_t list_odd_faces(const diffusion_problem *problem, size_t *odd_face, double *lack)
{
    const tensor_mesh *mesh = problem->mesh;
    size_t count = 0;
    for (size_t side = 0; side < 2 * mesh->dimension; side++) {
        const double common = common_conductance(problem, side);
        for (size_t face = mesh->side_start[side]; face < mesh->side_start[side + 1]; face++) {
            const double conductance = conductance_to_data(problem, face);
            if (odd_face && !same_conductance(conductance, common)) {
                odd_face[count] = face;
                lack[count] = common - conductance;
            }
            count += !same_conductance(conductance, common);
        }
    }
    return count;
}

separable_estimate separable_survey(const diffusion_problem *problem)
{
    const plane_estimate box = box_survey(problem->mesh);
    const size_t odd_faces = list_odd_faces(problem, NULL, NULL);
    const double square = (double)odd_faces * (double)odd_faces;
    const double cells = (double)problem->mesh->cells;
    return (separable_estimate){
        .odd_faces = odd_faces,
        .cost = (odd_faces > 0 ? 2 : 1) * box.cost + 2 * NOMINAL_STREAM * square + 0.3 * cells,
        .memory = box.memory + 16 * (square + cells) + 100 * (double)problem->mesh->boundary_faces};
}

static void set_face(separable_solver *solver, const diffusion_problem *problem, size_t face)
{
    const double inner = conductance_to_face(problem, face);
    const double conductance = conductance_to_data(problem, face);
    double feed = conductance;
    solver->value.of_data[face] = 1;
    if (problem->condition[face] == SEAM_NEUMANN) {
        feed = -1;
        solver->value.of_potential[face] = 1;
        solver->value.of_data[face] = inner > 0 ? -1 / inner : 0;
    } else if (problem->condition[face] == SEAM_ROBIN) {
        feed = inner / (inner + problem->alpha[face]);
        solver->value.of_potential[face] = feed;
        solver->value.of_data[face] = 1 / (inner + problem->alpha[face]);
    }
    solver->flux.of_potential[face] = conductance;
    solver->flux.of_data[face] = -feed;
    solver->feed[face] = feed / solver->rate;
}

/* The extra drives are `lack` times the true potentials, which are the trial solve's plus the
 * response to those drives. `matrix` is [odd face][odd face] scratch. */
static seam_status solve_capacitance(separable_solver *solver, const double *lack, double *matrix,
                                     lapack_int *pivots, seam_error *error)
{
    const size_t count = solver->odd_faces;
    for (size_t j = 0; j < count; j++) {
        memset(solver->trial, 0, solver->mesh->cells * sizeof *solver->trial);
        solver->drive[solver->odd_face[j]] = 1;
        box_step(solver->box, solver->trial, solver->drive, solver->potential);
        solver->drive[solver->odd_face[j]] = 0;
        for (size_t i = 0; i < count; i++) {
            matrix[j * count + i] =
                (i == j) - lack[i] / solver->rate * solver->potential[solver->odd_face[i]];
        }
        solver->capacitance[j * count + j] = lack[j] / solver->rate;
    }
    const lapack_int size = (lapack_int)count;
    const lapack_int info = LAPACKE_dgesv(LAPACK_COL_MAJOR, size, size, matrix, size, pivots,
                                          solver->capacitance, size);
    return info == 0 ? SEAM_OK
                     : SEAM_FAIL(error, SEAM_FAILED,
                                 "the separable solver's correction is singular (status %d); use "
                                 "linear_solver: cholmod",
                                 (int)info);
}

static seam_status build_capacitance(separable_solver *solver, const diffusion_problem *problem,
                                     seam_pool *pool, seam_error *error)
{
    const size_t count = solver->odd_faces;
    solver->odd_face = SEAM_NEW(pool, size_t, count);
    solver->capacitance = SEAM_NEW(pool, double, count *count);
    solver->odd_values = SEAM_NEW(pool, double, 2 * count);
    solver->trial = SEAM_NEW(pool, double, solver->mesh->cells);
    solver->multiply = SIMD_PICK(multiply_matrices);
    SEAM_TRY(seam_pool_check(pool, error));
    list_odd_faces(problem, solver->odd_face, solver->odd_values);

    seam_pool scratch = {0};
    double *matrix = SEAM_NEW(&scratch, double, count *count);
    lapack_int *pivots = SEAM_NEW(&scratch, lapack_int, count);
    seam_status status = seam_pool_check(&scratch, error);
    if (status == SEAM_OK) {
        status = solve_capacitance(solver, solver->odd_values, matrix, pivots, error);
    }
    seam_pool_release(&scratch);
    return status;
}

seam_status separable_create(const diffusion_problem *problem, seam_pool *pool,
                             separable_solver **solver, seam_error *error)
{
    const tensor_mesh *mesh = problem->mesh;
    const size_t faces = mesh->boundary_faces;
    const double rate = problem->capacity[0] / mesh->volume[0] / problem->dt;
    separable_solver *made = *solver = SEAM_NEW(pool, separable_solver, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *made = (separable_solver){
        .mesh = mesh,
        .rate = rate,
        .feed = SEAM_NEW(pool, double, faces),
        .flux = {SEAM_NEW(pool, double, faces), SEAM_NEW(pool, double, faces)},
        .value = {SEAM_NEW(pool, double, faces), SEAM_NEW(pool, double, faces)},
        .drive = SEAM_NEW(pool, double, faces),
        .potential = SEAM_NEW(pool, double, faces),
        .line = SEAM_NEW(pool, double, mesh->count[0] + mesh->count[1] + mesh->count[2]),
        .odd_faces = list_odd_faces(problem, NULL, NULL),
    };
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t face = 0; face < faces; face++) {
        set_face(made, problem, face);
    }
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const line_shape shape = {
            .count = mesh->count[axis],
            .width = mesh->width[axis],
            .diffusion = problem->diagonal[axis] / rate,
            .lumped = problem->lumped,
            .end_conductance = {common_conductance(problem, 2 * axis) / rate,
                                common_conductance(problem, 2 * axis + 1) / rate}};
        SEAM_TRY(line_build(&shape, pool, &made->lines[axis], error));
    }
    SEAM_TRY(box_create(mesh, made->lines, pool, &made->box, error));
    return made->odd_faces > 0 ? build_capacitance(made, problem, pool, error) : SEAM_OK;
}

static void correct_drives(const separable_solver *solver, const double *c)
{
    const size_t count = solver->odd_faces;
    double *extra = solver->odd_values + count;
    memcpy(solver->trial, c, solver->mesh->cells * sizeof *c);
    box_step(solver->box, solver->trial, solver->drive, solver->potential);
    for (size_t i = 0; i < count; i++) {
        solver->odd_values[i] = solver->potential[solver->odd_face[i]];
    }
    solver->multiply(&(matrix_product){1, count, count, solver->odd_values, count,
                                       solver->capacitance, count, extra, count});
    for (size_t i = 0; i < count; i++) {
        solver->drive[solver->odd_face[i]] += extra[i];
    }
}

/* Along the line of cells that starts at a face on the lower side of an axis. */
static void find_mean_flux(const separable_solver *solver, size_t face,
                           const diffusion_fields *fields)
{
    const tensor_mesh *mesh = solver->mesh;
    const size_t axis = mesh->boundary[face].axis;
    const size_t first = mesh->boundary[face].cell;
    const size_t opposite = face + mesh->side_start[2 * axis + 1] - mesh->side_start[2 * axis];
    const line_operator *line = &solver->lines[axis];
    const size_t last = line->shape.count - 1;
    double *w = solver->line;
    for (size_t i = 0; i <= last; i++) {
        w[i] = fields->c[first + i * mesh->stride[axis]];
    }
    w[0] -= line->lag[0] * solver->drive[face];
    w[last] -= line->lag[last] * solver->drive[opposite];
    line_potential(line, w);

    double *mean = fields->mean_flux + axis * mesh->cells + first;
    double below = -fields->flux[face];
    for (size_t i = 0; i <= last; i++) {
        const double above = i < last ? solver->rate * line->conductance[i + 1] * (w[i] - w[i + 1])
                                      : fields->flux[opposite];
        mean[i * mesh->stride[axis]] = line->shape.diffusion > 0 ? (below + above) / 2 : 0;
        below = above;
    }
}

static void apply(const separable_solver *solver, face_formula formula, const double *data,
                  double *result)
{
    const double *potential = solver->potential;
    const size_t faces = solver->mesh->boundary_faces;
#pragma omp simd
    for (size_t face = 0; face < faces; face++) {
        result[face] =
            formula.of_potential[face] * potential[face] + formula.of_data[face] * data[face];
    }
}

void separable_step(const separable_solver *solver, const diffusion_fields *fields)
{
    const tensor_mesh *mesh = solver->mesh;
    for (size_t face = 0; face < mesh->boundary_faces; face++) {
        solver->drive[face] = solver->feed[face] * fields->data[face];
    }
    if (solver->odd_faces > 0) {
        correct_drives(solver, fields->c);
    }
    box_step(solver->box, fields->c, solver->drive, solver->potential);
    apply(solver, solver->flux, fields->data, fields->flux);
    apply(solver, solver->value, fields->data, fields->value);
    for (size_t face = 0; fields->mean_flux && face < mesh->boundary_faces; face++) {
        if (mesh->boundary[face].sign < 0) {
            find_mean_flux(solver, face, fields);
        }
    }
}
