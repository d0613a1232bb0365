/* Prepares the mass balance of a step. */
#include "diffusion/balance.h"

#include "diffusion/conductance.h"

static double turnover(const diffusion_problem *problem, size_t cell)
{
    const tensor_mesh *mesh = problem->mesh;
    double rate = 0;
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const double width = mesh_width(mesh, cell, axis);
        rate += 4 * problem->diagonal[cell * mesh->dimension + axis] / (width * width);
    }
    return problem->capacity[cell] + problem->dt * mesh->volume[cell] * rate;
}

seam_status balance_create(const diffusion_problem *problem, solve_precision precision,
                           seam_pool *pool, mass_balance *balance, seam_error *error)
{
    const tensor_mesh *mesh = problem->mesh;
    const size_t faces = mesh->boundary_faces;
    *balance = (mass_balance){.cells = mesh->cells,
                              .faces = faces,
                              .dt = problem->dt,
                              .precision = precision,
                              .capacity = SEAM_NEW(pool, double, mesh->cells),
                              .turnover = SEAM_NEW(pool, double, mesh->cells),
                              .exposure = SEAM_NEW(pool, double, faces),
                              .free = SEAM_NEW(pool, double, faces),
                              .conductance = SEAM_NEW(pool, double, faces),
                              .open = SIMD_PICK(balance_open),
                              .close = SIMD_PICK(balance_close)};
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        const bool active = mesh_is_active(mesh, cell);
        balance->capacity[cell] = active ? problem->capacity[cell] : 1;
        balance->turnover[cell] = active ? turnover(problem, cell) : 0;
    }
    for (size_t face = 0; face < faces; face++) {
        balance->exposure[face] = problem->dt * mesh->boundary[face].area;
        balance->conductance[face] = conductance_to_data(problem, face);
        balance->free[face] = problem->condition[face] != SEAM_NEUMANN;
    }
    return SEAM_OK;
}
