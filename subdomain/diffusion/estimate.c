/* The numbers are fitted to seam-bench-kernels, in 2D and 3D. */
#include "diffusion/estimate.h"

#include <math.h>

#include "diffusion/lines/lines.h"
#include "diffusion/sparse/order.h"
#include "linear/nominal.h"

static hybrid_estimate estimate_iterative(const diffusion_problem *problem)
{
    const double cells = (double)problem->mesh->cells;
    const line_survey lines = lines_survey(problem);
    if (lines.applies) {
        const double iterations = 25 + 4 * sqrt(lines.stiffness);
        return (hybrid_estimate){DIFFUSION_LINES, 370 * cells, 500 * cells,
                                 cells * (150 + 4 * iterations)};
    }
    const double dimension = (double)problem->mesh->dimension;
    const double faces = dimension * cells;
    const double branches = (2 * dimension - 1) * faces;
    return (hybrid_estimate){
        DIFFUSION_ITERATIVE, (NOMINAL_BRANCH_BYTES + 30) * branches + 170 * faces,
        NOMINAL_BRANCH_SETUP * branches + 300 * faces, NOMINAL_BRANCH_SOLVE * branches};
}

hybrid_estimate estimate_hybrid(const diffusion_problem *problem, diffusion_method method)
{
    if (method == DIFFUSION_ITERATIVE) {
        return estimate_iterative(problem);
    }
    const tensor_mesh *mesh = problem->mesh;
    const factor_size size = order_size(mesh);
    const double faces = (double)(mesh->dimension * mesh->cells);
    const double matrix = 170 * (double)mesh->dimension * faces;
    if (method == DIFFUSION_UMFPACK) {
        return (hybrid_estimate){method, 28 * size.entries + matrix,
                                 2000 * faces + 60 * size.entries + 0.1 * size.flops,
                                 1.5 * size.entries + faces};
    }
    /* The peak is while factoring, when CHOLMOD's factor and its packed copy are both there. */
    if (method == DIFFUSION_CHOLMOD) {
        return (hybrid_estimate){method, 20 * size.entries + matrix,
                                 1600 * faces + 35 * size.entries + 0.03 * size.flops,
                                 nominal_reading(size.entries) + faces};
    }
    const double analysis = problem->cache ? 0 : 1200 * faces;
    return (hybrid_estimate){method, 24 * size.entries + matrix,
                             analysis + 300 * faces + 6 * size.entries +
                                 2 * NOMINAL_FRONT_FLOP * size.flops,
                             nominal_reading(2.3 * size.entries) + 10 * faces};
}
