#include "diffusion/diffusion.h"

#include "diffusion/balance.h"
#include "diffusion/hybrid/hybrid.h"
#include "diffusion/link.h"
#include "diffusion/separable/separable.h"

struct diffusion_solver {
    mass_balance balance;
    open_kernel *open;
    close_kernel *close;
    separable_solver *separable; /* or else the next two */
    hybrid_system system;
    hybrid_solver *hybrid;
    seam_pool pool;
};

static seam_status build_balance(diffusion_solver *solver, const diffusion_problem *problem,
                                 seam_error *error)
{
    const tensor_mesh *mesh = problem->mesh;
    const size_t faces = mesh->boundary_faces;
    const mass_balance balance = {.cells = mesh->cells,
                                  .faces = faces,
                                  .dt = problem->dt,
                                  .capacity = SEAM_NEW(&solver->pool, double, mesh->cells),
                                  .exposure = SEAM_NEW(&solver->pool, double, faces),
                                  .free = SEAM_NEW(&solver->pool, double, faces),
                                  .link = SEAM_NEW(&solver->pool, double, faces)};
    SEAM_TRY(seam_pool_check(&solver->pool, error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        balance.capacity[cell] = mesh_is_active(mesh, cell) ? problem->capacity[cell] : 1;
    }
    for (size_t face = 0; face < faces; face++) {
        balance.exposure[face] = problem->dt * mesh->boundary[face].area;
        balance.link[face] = link_to_data(problem, face);
        balance.free[face] = problem->condition[face] != SEAM_NEUMANN;
    }
    solver->balance = balance;
    solver->open = SIMD_PICK(balance_open);
    solver->close = SIMD_PICK(balance_close);
    return SEAM_OK;
}

static seam_status build(diffusion_solver *solver, const diffusion_problem *problem,
                         seam_error *error)
{
    diffusion_plan plan;
    SEAM_TRY(diffusion_choose(problem, &plan, error));
    SEAM_TRY(build_balance(solver, problem, error));
    if (plan.method == DIFFUSION_SEPARABLE) {
        return separable_create(problem, &solver->pool, &solver->separable, error);
    }
    factor_method *factorise =
        plan.method == DIFFUSION_UMFPACK ? factor_by_umfpack : factor_by_cholmod;
    SEAM_TRY(system_build(problem, factorise, &solver->pool, &solver->system, error));
    return hybrid_create(problem, &solver->system, &solver->pool, &solver->hybrid, error);
}

seam_status diffusion_create(const diffusion_problem *problem, diffusion_solver **solver,
                             seam_error *error)
{
    seam_pool pool = {0};
    *solver = SEAM_NEW(&pool, diffusion_solver, 1);
    SEAM_TRY(seam_pool_check(&pool, error));
    (*solver)->pool = pool;
    const uint64_t mode = simd_flush_subnormals();
    const seam_status status = build(*solver, problem, error);
    simd_restore(mode);
    if (status != SEAM_OK) {
        diffusion_destroy(solver);
    }
    return status;
}

void diffusion_destroy(diffusion_solver **solver)
{
    if (*solver) {
        system_release(&(*solver)->system);
        seam_pool pool = (*solver)->pool;
        seam_pool_release(&pool);
        *solver = NULL;
    }
}

void diffusion_step(diffusion_solver *solver, const diffusion_fields *fields)
{
    const uint64_t mode = simd_flush_subnormals();
    const double mass = solver->open(&solver->balance, fields);
    if (solver->separable) {
        separable_step(solver->separable, fields);
    } else {
        hybrid_step(solver->hybrid, fields);
    }
    solver->close(&solver->balance, fields, mass);
    simd_restore(mode);
}
