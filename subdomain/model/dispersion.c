/* The tensor has the flow as one axis, and a level line across the flow as another. Each
 * dispersivity goes from its value for level flow to that for vertical flow with the square of the
 * sine of the dip, as in MODFLOW 6. With three values that is Burnett and Frind's tensor (1987),
 * and with two it is Bear's. */
#include "model/dispersion.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* In the order of the case's list: along level flow, across it and level, across it and upright,
 * along vertical flow, and across that. */
enum { ALONG, ACROSS, UPRIGHT, ALONG_VERTICAL, ACROSS_VERTICAL, DISPERSIVITIES };

/* Of the tensor's trace. Less is the noise of a flow that runs along the grid. */
static const double NOTABLE_TURN = 1e-3;

static void disperse(const double own[DISPERSIVITIES], size_t dimension, const double *u,
                     double *diagonal, double *cross)
{
    const double rise = dimension == 3 ? u[2] : 0;
    const double speed = hypot(hypot(u[0], u[1]), rise);
    if (speed == 0) {
        return;
    }
    const double dip = (rise / speed) * (rise / speed);
    const double longitudinal = own[ALONG] + dip * (own[ALONG_VERTICAL] - own[ALONG]);
    const double transverse = own[UPRIGHT] + dip * (own[ACROSS_VERTICAL] - own[UPRIGHT]);
    for (size_t axis = 0; axis < dimension; axis++) {
        const double along = (u[axis] / speed) * (u[axis] / speed);
        diagonal[axis] += speed * (longitudinal * along + transverse * fmax(0, 1 - along));
    }
    for (size_t pair = 0; pair < tensor_pairs(dimension); pair++) {
        cross[pair] += (longitudinal - transverse) * u[TENSOR_PAIR[pair][0]] *
                       (u[TENSOR_PAIR[pair][1]] / speed);
    }
    const double level = (own[ACROSS] - own[UPRIGHT]) / speed;
    diagonal[0] = fmax(diagonal[0] + level * u[1] * u[1], 0);
    diagonal[1] = fmax(diagonal[1] + level * u[0] * u[0], 0);
    cross[0] -= level * u[0] * u[1];
}

/* `values` is [dispersivity][cell], and 0 on entry. */
static seam_status read_all(const material_map *materials, double *values, seam_error *error)
{
    static const size_t DEFAULT[DISPERSIVITIES] = {
        [UPRIGHT] = ACROSS, [ALONG_VERTICAL] = ALONG, [ACROSS_VERTICAL] = UPRIGHT};
    const size_t cells = materials->cells;
    for (size_t k = 0; k < DISPERSIVITIES; k++) {
        char path[32];
        snprintf(path, sizeof path, "dispersivity.%zu", k);
        if (k >= UPRIGHT) {
            memcpy(values + k * cells, values + DEFAULT[k] * cells, cells * sizeof *values);
        }
        SEAM_TRY(materials_scalar(materials, path, BOUND_NOT_NEGATIVE, values + k * cells, error));
    }
    return SEAM_OK;
}

seam_status dispersion_add(const material_map *materials, const double *velocity,
                           cell_tensor *tensor, seam_error *error)
{
    const size_t cells = materials->cells;
    const size_t dimension = materials->dimension;
    const layered_grid *grid = materials->input->grid;
    seam_pool scratch = {0};
    double *values = SEAM_NEW(&scratch, double, DISPERSIVITIES *cells);
    const seam_status status =
        values ? read_all(materials, values, error) : seam_pool_check(&scratch, error);
    for (size_t cell = 0; values && status == SEAM_OK && cell < cells; cell++) {
        double own[DISPERSIVITIES];
        for (size_t k = 0; k < DISPERSIVITIES; k++) {
            own[k] = values[k * cells + cell];
        }
        double u[3] = {0};
        memcpy(u, &velocity[cell * dimension], dimension * sizeof *u);
        u[1] = grid && grid->mirrored ? fabs(u[1]) : u[1];
        disperse(own, dimension, u, &tensor->diagonal[cell * dimension],
                 &tensor->cross[cell * tensor_pairs(dimension)]);
    }
    seam_pool_release(&scratch);
    return status;
}

bool dispersion_is_mirrored(const layered_grid *grid, const cell_tensor *tensor)
{
    for (size_t cell = 0; grid && grid->mirrored && tensor->cross && cell < grid->cells; cell++) {
        const double *diagonal = &tensor->diagonal[3 * cell];
        const double turned = fabs(tensor->cross[3 * cell]) + fabs(tensor->cross[3 * cell + 2]);
        if (grid->velocity[3 * cell + 1] < 0 &&
            turned > NOTABLE_TURN * (diagonal[0] + diagonal[1] + diagonal[2])) {
            return true;
        }
    }
    return false;
}
