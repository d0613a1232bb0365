/* Builds the operator of a line of cells, and finds its eigenvectors. */
#include "diffusion/separable/line.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "simd/simd.h"

/* Below this the lag could overflow, and has no effect. */
static const double NO_DIFFUSION = 1e-200;

seam_status line_build(const line_shape *shape, seam_pool *pool, line_operator *line,
                       seam_error *error)
{
    const size_t count = shape->count;
    double *conductance = SEAM_NEW(pool, double, count + 1);
    double *lag = SEAM_NEW(pool, double, count);
    double *pivot = SEAM_NEW(pool, double, count);
    SEAM_TRY(seam_pool_check(pool, error));
    conductance[0] = shape->end_conductance[0];
    conductance[count] = shape->end_conductance[1];
    for (size_t i = 1; i < count; i++) {
        conductance[i] = 2 * shape->diffusion / (shape->width[i - 1] + shape->width[i]);
    }
    for (size_t i = 0; i < count; i++) {
        lag[i] = shape->lumped || shape->diffusion < NO_DIFFUSION
                     ? 0
                     : shape->width[i] / 6 / shape->diffusion;
        const double fill =
            i > 0 ? lag[i] * conductance[i] * pivot[i - 1] * lag[i - 1] * conductance[i] : 0;
        pivot[i] = 1 / (1 - lag[i] * (conductance[i] + conductance[i + 1]) - fill);
    }
    *line = (line_operator){*shape, conductance, lag, pivot};
    return SEAM_OK;
}

void line_potential(const line_operator *line, double *x)
{
    const size_t count = line->shape.count;
    x[0] *= line->pivot[0];
    for (size_t i = 1; i < count; i++) {
        x[i] =
            line->pivot[i] * x[i] - line->pivot[i] * line->lag[i] * line->conductance[i] * x[i - 1];
    }
    for (size_t i = count - 1; i > 0; i--) {
        x[i - 1] -= line->pivot[i - 1] * line->lag[i - 1] * line->conductance[i] * x[i];
    }
}

/* The flux up through a face, with no drive. */
static double flux(const line_operator *line, const double *w, size_t face)
{
    return line->conductance[face] *
           ((face > 0 ? w[face - 1] : 0) - (face < line->shape.count ? w[face] : 0));
}

static void respond(const line_operator *line, size_t cell, double *w)
{
    memset(w, 0, line->shape.count * sizeof *w);
    w[cell] = 1;
    line_potential(line, w);
}

/* LAPACK's eigenvalues have errors relative to the largest. The energy of the eigenvector is
 * accurate relative to itself, and it is the small eigenvalues that carry the mass. */
static void finish_mode(const line_operator *line, line_modes *modes, size_t mode, double *w)
{
    const size_t count = line->shape.count;
    double *c = modes->vector + mode * count;
    for (size_t i = 0; i < count; i++) {
        w[i] = c[i] /= sqrt(line->shape.width[i]);
    }
    line_potential(line, w);
    double energy = flux(line, w, count) * w[count - 1];
    for (size_t i = 0; i < count; i++) {
        const double outflow = flux(line, w, i + 1) - flux(line, w, i);
        energy += flux(line, w, i) * ((i > 0 ? w[i - 1] : 0) - w[i]);
        energy -= line->lag[i] * outflow * outflow;
    }
    modes->value[mode] = energy;
    modes->end[0][mode] = w[0];
    modes->end[1][mode] = w[count - 1];
}

seam_status line_diagonalise(const line_operator *line, seam_pool *pool, line_modes *modes,
                             seam_error *error)
{
    const size_t count = line->shape.count;
    const size_t padded = simd_round_up(count);
    *modes = (line_modes){.value = SEAM_NEW(pool, double, padded),
                          .vector = SEAM_NEW(pool, double, count *count),
                          .end = {SEAM_NEW(pool, double, padded), SEAM_NEW(pool, double, padded)}};
    double *w = SEAM_NEW(pool, double, count);
    SEAM_TRY(seam_pool_check(pool, error));

    for (size_t j = 0; j < count; j++) {
        respond(line, j, w);
        for (size_t i = 0; i < count; i++) {
            modes->vector[j * count + i] = (flux(line, w, i + 1) - flux(line, w, i)) /
                                           sqrt(line->shape.width[i] * line->shape.width[j]);
        }
    }
    const lapack_int info = LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', (lapack_int)count,
                                           modes->vector, (lapack_int)count, modes->value);
    if (info != 0) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "LAPACK could not diagonalise an axis of %zu cells (status %d); use "
                         "linear_solver: cholmod",
                         count, (int)info);
    }
    for (size_t mode = 0; mode < count; mode++) {
        finish_mode(line, modes, mode, w);
    }
    for (size_t end = 0; end < 2; end++) {
        const size_t cell = end * (count - 1);
        respond(line, cell, w);
        modes->direct[0][end] = w[0] * line->lag[cell];
        modes->direct[1][end] = w[count - 1] * line->lag[cell];
    }
    return SEAM_OK;
}
