/* Solves the separable step on a box, plane by plane. */
#include "diffusion/separable/box.h"

#include <string.h>

#include "diffusion/separable/nominal.h"
#include "simd/product.h"

struct box_solver {
    const tensor_mesh *mesh;
    plane_solver *plane;

    /* In 3D. The `deep` axis has one layer for each cell, or for each mode. */
    size_t deep;
    size_t down; /* the planes' second axis */
    size_t layers;
    size_t rim; /* boundary faces around one layer */
    double direct[2][2];
    double *forward;   /* [mode][layer + 2], the last two for the drives at the two ends */
    double *backward;  /* [layer + 2][mode], likewise for the potentials */
    size_t *rim_face;  /* [layer][rim] */
    double *rim_cells; /* [layer][rim] */
    double *rim_drive; /* [mode][rim] */
    double *rim_potential;
    double *sheet; /* [layer + 2][x]: one row of every layer */
    double *modes; /* [mode][down][x] */
    product_kernel *multiply;
};

static size_t deep_axis(const tensor_mesh *mesh)
{
    return mesh->dimension == 3 && mesh->count[1] < mesh->count[2] ? 1 : 2;
}

plane_estimate box_survey(const tensor_mesh *mesh)
{
    const size_t deep = deep_axis(mesh);
    const double layers = (double)mesh->count[deep];
    plane_estimate estimate =
        plane_survey(mesh->count[0], mesh->count[3 - deep], mesh->count[deep]);
    estimate.cost *= layers;
    if (mesh->dimension == 3) {
        estimate.cost += (double)mesh->cells * (2 * layers * NOMINAL_MULTIPLY + 0.5);
        estimate.memory += 8 * (double)mesh->cells;
    }
    return estimate;
}

/* A side's faces are in the order of their cells. */
static void set_rim(box_solver *solver)
{
    const tensor_mesh *mesh = solver->mesh;
    const size_t columns = mesh->count[0];
    const size_t rows = mesh->count[solver->down];
    size_t *face = solver->rim_face;
    for (size_t layer = 0; layer < solver->layers; layer++) {
        for (size_t end = 0; end < 2; end++) {
            for (size_t j = 0; j < rows; j++) {
                *face++ = mesh->side_start[end] +
                          (solver->deep == 2 ? layer * rows + j : j * solver->layers + layer);
            }
        }
        for (size_t end = 0; end < 2; end++) {
            for (size_t i = 0; i < columns; i++) {
                *face++ = mesh->side_start[2 * solver->down + end] + layer * columns + i;
            }
        }
    }
}

static seam_status build_stack(box_solver *solver, const line_operator *lines, seam_pool *pool,
                               seam_error *error)
{
    const tensor_mesh *mesh = solver->mesh;
    const size_t layers = solver->layers;
    const size_t rim = solver->rim = 2 * (mesh->count[0] + mesh->count[solver->down]);
    line_modes modes;
    SEAM_TRY(line_diagonalise(&lines[solver->deep], pool, &modes, error));
    solver->forward = SEAM_NEW(pool, double, layers *(layers + 2));
    solver->backward = SEAM_NEW(pool, double, layers *(layers + 2));
    solver->rim_face = SEAM_NEW(pool, size_t, layers * rim);
    solver->rim_cells = SEAM_NEW(pool, double, layers *rim);
    solver->rim_drive = SEAM_NEW(pool, double, layers *rim);
    solver->rim_potential = SEAM_NEW(pool, double, layers *rim);
    solver->sheet = SEAM_NEW(pool, double, (layers + 2) * mesh->count[0]);
    solver->modes = SEAM_NEW(pool, double, mesh->cells);
    SEAM_TRY(seam_pool_check(pool, error));

    set_rim(solver);
    memcpy(solver->direct, modes.direct, sizeof solver->direct);
    for (size_t mode = 0; mode < layers; mode++) {
        for (size_t i = 0; i < layers + 2; i++) {
            const double entry =
                i < layers ? modes.vector[mode * layers + i] : modes.end[i - layers][mode];
            solver->backward[i * layers + mode] = entry;
            solver->forward[mode * (layers + 2) + i] =
                entry * (i < layers ? mesh->width[solver->deep][i] : 1);
        }
        modes.value[mode] += 1;
    }
    return plane_create(&lines[0], &lines[solver->down], layers, modes.value, pool, &solver->plane,
                        error);
}

seam_status box_create(const tensor_mesh *mesh, const line_operator *lines, seam_pool *pool,
                       box_solver **solver, seam_error *error)
{
    const size_t deep = deep_axis(mesh);
    box_solver *made = *solver = SEAM_NEW(pool, box_solver, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *made = (box_solver){.mesh = mesh,
                         .deep = deep,
                         .down = 3 - deep,
                         .layers = mesh->count[deep],
                         .multiply = SIMD_PICK(multiply_matrices)};
    const double shift = 1;
    return mesh->dimension == 3
               ? build_stack(made, lines, pool, error)
               : plane_create(&lines[0], &lines[1], 1, &shift, pool, &made->plane, error);
}

static void to_modes(const box_solver *solver, const double *c, const double *drive)
{
    const tensor_mesh *mesh = solver->mesh;
    const size_t layers = solver->layers;
    const size_t columns = mesh->count[0];
    const size_t *ends = mesh->side_start + 2 * solver->deep;
    for (size_t j = 0; j < mesh->count[solver->down]; j++) {
        for (size_t i = 0; i < layers + 2; i++) {
            const double *row =
                i < layers ? c + i * mesh->stride[solver->deep] + j * mesh->stride[solver->down]
                           : drive + ends[i - layers] + j * columns;
            memcpy(solver->sheet + i * columns, row, columns * sizeof *row);
        }
        solver->multiply(&(matrix_product){layers, layers + 2, columns, solver->forward, layers + 2,
                                           solver->sheet, columns, solver->modes + j * columns,
                                           mesh->cells / layers});
    }
    for (size_t i = 0; i < layers * solver->rim; i++) {
        solver->rim_cells[i] = drive[solver->rim_face[i]];
    }
    solver->multiply(&(matrix_product){layers, layers, solver->rim, solver->forward, layers + 2,
                                       solver->rim_cells, solver->rim, solver->rim_drive,
                                       solver->rim});
}

static void from_modes(const box_solver *solver, double *c, const double *drive, double *potential)
{
    const tensor_mesh *mesh = solver->mesh;
    const size_t layers = solver->layers;
    const size_t columns = mesh->count[0];
    const size_t area = mesh->cells / layers;
    const size_t ends = mesh->side_start[2 * solver->deep];
    for (size_t j = 0; j < mesh->count[solver->down]; j++) {
        for (size_t mode = 0; mode < layers; mode++) {
            memcpy(solver->sheet + mode * columns, solver->modes + mode * area + j * columns,
                   columns * sizeof *c);
        }
        solver->multiply(&(matrix_product){
            layers, layers, columns, solver->backward, layers, solver->sheet, columns,
            c + j * mesh->stride[solver->down], mesh->stride[solver->deep]});
        solver->multiply(&(matrix_product){2, layers, columns, solver->backward + layers * layers,
                                           layers, solver->sheet, columns,
                                           potential + ends + j * columns, area});
    }
    for (size_t end = 0; end < 2; end++) {
        const double *direct = solver->direct[end];
        for (size_t i = ends; i < ends + area; i++) {
            potential[i + end * area] -= direct[0] * drive[i] + direct[1] * drive[i + area];
        }
    }
    solver->multiply(&(matrix_product){layers, layers, solver->rim, solver->backward, layers,
                                       solver->rim_potential, solver->rim, solver->rim_cells,
                                       solver->rim});
    for (size_t i = 0; i < layers * solver->rim; i++) {
        potential[solver->rim_face[i]] = solver->rim_cells[i];
    }
}

void box_step(const box_solver *solver, double *c, const double *drive, double *potential)
{
    if (solver->mesh->dimension == 2) {
        plane_step(solver->plane, 0, c, drive, potential);
        return;
    }
    const size_t area = solver->mesh->cells / solver->layers;
    to_modes(solver, c, drive);
    for (size_t mode = 0; mode < solver->layers; mode++) {
        plane_step(solver->plane, mode, solver->modes + mode * area,
                   solver->rim_drive + mode * solver->rim,
                   solver->rim_potential + mode * solver->rim);
    }
    from_modes(solver, c, drive, potential);
}
