/* Takes a diffusion step by solving for the values on the faces. */
#include "diffusion/hybrid/hybrid.h"

#include "diffusion/hybrid/cells.h"
#include "diffusion/hybrid/element.h"

/* How a boundary face's flux is found. */
typedef enum {
    FLUX_GIVEN,      /* Neumann */
    FLUX_TO_CELL,    /* Neumann with no diffusion across the face: the cell itself gives it up */
    FLUX_FROM_ROBIN, /* alpha times the value, less the data */
    FLUX_FROM_ELEMENT
} flux_rule;

typedef struct {
    flux_rule rule;
    size_t cell;
    size_t place;
    size_t position;
    double weight;      /* by rule: unused, of the data in c, alpha, of c */
    double coupling[6]; /* of the values on the cell's faces */
} face_recipe;

struct hybrid_solver {
    const hybrid_system *system;
    hybrid_cells cells;
    cells_kernel *to_faces;
    cells_kernel *from_faces;
    face_recipe *recipe; /* [boundary face] */
    bool feeds_cells;    /* some face is FLUX_TO_CELL */
    double *mean;        /* [cell][axis][axis] the mean flux that a unit rise gives */
};

static void set_cell(hybrid_solver *solver, const diffusion_problem *problem, size_t cell)
{
    const hybrid_cells *cells = &solver->cells;
    const size_t dimension = problem->mesh->dimension;
    const size_t place = indexing_place(&cells->indexing, problem->mesh, cell);
    const rt0_element element = element_of(problem, cell);
    cells->retained[place] = element.storage * element.inverse;
    cells->inverse[place] = element.inverse;
    for (size_t a = 0; a < dimension; a++) {
        cells->slope[a][place] = element.slope[a];
        const double area = mesh_area(problem->mesh, cell, a);
        for (size_t b = 0; b < dimension; b++) {
            solver->mean[(cell * dimension + a) * dimension + b] = -element.mean[a][b] / area;
        }
    }
}

static face_recipe recipe_for(const face_indexing *indexing, const diffusion_problem *problem,
                              size_t index)
{
    const boundary_face *face = &problem->mesh->boundary[index];
    const size_t side = side_of(face);
    const rt0_element element = element_of(problem, face->cell);
    const double conductance = element.slope[face->axis] / face->area;
    face_recipe recipe = {.cell = face->cell,
                          .place = indexing_place(indexing, problem->mesh, face->cell)};
    recipe.position = indexing_position(indexing, recipe.place, side);
    if (problem->condition[index] == SEAM_NEUMANN) {
        recipe.rule = conductance > 0 ? FLUX_GIVEN : FLUX_TO_CELL;
        recipe.weight = -face->area / element.storage;
    } else if (problem->condition[index] == SEAM_ROBIN && problem->alpha[index] < conductance) {
        /* Both rules hold on a Robin face. The one with smaller terms loses fewer digits. */
        recipe.rule = FLUX_FROM_ROBIN;
        recipe.weight = problem->alpha[index];
    } else {
        recipe.rule = FLUX_FROM_ELEMENT;
        recipe.weight = conductance;
        for (size_t other = 0; other < 2 * indexing->dimension; other++) {
            recipe.coupling[other] = element_coupling(&element, side, other) / face->area;
        }
    }
    return recipe;
}

seam_status hybrid_create(const diffusion_problem *problem, const hybrid_system *system,
                          seam_pool *pool, hybrid_solver **solver, seam_error *error)
{
    const tensor_mesh *mesh = problem->mesh;
    const size_t places = system->indexing.places;
    hybrid_solver *made = *solver = SEAM_NEW(pool, hybrid_solver, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *made = (hybrid_solver){
        .system = system,
        .cells = {.mesh = mesh,
                  .indexing = system->indexing,
                  .retained = SEAM_NEW(pool, double, places),
                  .inverse = SEAM_NEW(pool, double, places),
                  .alone = SEAM_NEW(pool, double, places)},
        .to_faces = SIMD_PICK(cells_to_faces),
        .from_faces = SIMD_PICK(cells_from_faces),
        .recipe = SEAM_NEW(pool, face_recipe, mesh->boundary_faces),
        .mean = SEAM_NEW(pool, double, mesh->cells * mesh->dimension * mesh->dimension),
    };
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        made->cells.slope[axis] = SEAM_NEW(pool, double, places);
    }
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        if (mesh_is_active(mesh, cell)) {
            set_cell(made, problem, cell);
        }
    }
    for (size_t index = 0; index < mesh->boundary_faces; index++) {
        made->recipe[index] = recipe_for(&system->indexing, problem, index);
        made->feeds_cells |= made->recipe[index].rule == FLUX_TO_CELL;
    }
    return SEAM_OK;
}

static void find_boundary(const hybrid_solver *solver, const diffusion_fields *fields)
{
    const face_indexing indexing = solver->cells.indexing;
    const double *faces = solver->system->faces;
    for (size_t index = 0; index < solver->cells.mesh->boundary_faces; index++) {
        const face_recipe *recipe = &solver->recipe[index];
        const double value =
            recipe->rule == FLUX_TO_CELL ? fields->c[recipe->cell] : faces[recipe->position];
        double flux = fields->data[index];
        if (recipe->rule == FLUX_FROM_ROBIN) {
            flux = recipe->weight * value - flux;
        } else if (recipe->rule == FLUX_FROM_ELEMENT) {
            flux = recipe->weight * fields->c[recipe->cell];
            for (size_t axis = 0; axis < indexing.dimension; axis++) {
                const double *lower = faces + indexing_position(&indexing, recipe->place, 2 * axis);
                flux += recipe->coupling[2 * axis] * lower[0] +
                        recipe->coupling[2 * axis + 1] * lower[indexing.stride[axis]];
            }
        }
        fields->value[index] = value;
        fields->flux[index] = flux;
    }
}

static void find_mean_flux(const hybrid_solver *solver, double *mean_flux)
{
    const tensor_mesh *mesh = solver->cells.mesh;
    const face_indexing *indexing = &solver->cells.indexing;
    const double *mean = solver->mean;
    for (size_t row = 0; row < mesh->cells; row += mesh->count[0]) {
        const size_t first = indexing_place(indexing, mesh, row);
        for (size_t i = 0; i < mesh->count[0]; i++) {
            for (size_t a = 0; a < mesh->dimension; a++) {
                double sum = 0;
                for (size_t b = 0; b < mesh->dimension; b++) {
                    const double *lower =
                        solver->system->faces + indexing_position(indexing, first + i, 2 * b);
                    sum += *mean++ * (lower[indexing->stride[b]] - lower[0]);
                }
                mean_flux[a * mesh->cells + row + i] = sum;
            }
        }
    }
}

seam_status hybrid_step(const hybrid_solver *solver, const diffusion_fields *fields,
                        seam_error *error)
{
    for (size_t index = 0; solver->feeds_cells && index < solver->cells.mesh->boundary_faces;
         index++) {
        const face_recipe *recipe = &solver->recipe[index];
        if (recipe->rule == FLUX_TO_CELL) {
            fields->c[recipe->cell] += recipe->weight * fields->data[index];
        }
    }
    solver->to_faces(&solver->cells, fields->c, solver->system->faces);
    SEAM_TRY(system_solve(solver->system, fields->data, error));
    solver->from_faces(&solver->cells, fields->c, solver->system->faces);
    find_boundary(solver, fields);
    if (fields->mean_flux) {
        find_mean_flux(solver, fields->mean_flux);
    }
    return SEAM_OK;
}
