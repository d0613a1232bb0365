/* Solves the separable step on a rectangle. */
#include "diffusion/separable/plane.h"

#include <math.h>
#include <string.h>

#include "diffusion/separable/band.h"
#include "diffusion/separable/nominal.h"
#include "simd/product.h"

/* Bands of a uniform mesh differ only by the round-off in its edges, and share their matrices. */
static const double SAME_WIDTH = 1e-12;

/* At an end that is a joint, `modes` is scaled by the end's conductance. The end's drive is then
 * the joint's value, and its potential the flux out but for the conductance times that value. */
typedef struct {
    size_t first; /* column */
    size_t count;
    size_t padded;
    double end_conductance[2];
    line_modes modes;
    double *forward; /* [column][padded] */
    double *shift;   /* [layer][padded] */
    double *pivot;   /* [layer][row][padded] */
    double *old;     /* [row + 2][padded] */
} plane_band;

struct plane_solver {
    size_t columns;
    size_t rows;
    size_t layers;
    line_operator down;
    band_row *row;
    size_t bands;
    plane_band *band;
    double *fresh; /* [row + 2][widest padded] */

    /* With more than one band: */
    double *to_modes;    /* [row][mode] of the eigenvectors down the rows, in panels */
    double *from_modes;  /* [mode][row], in panels */
    double *joint_pivot; /* [layer][joint][mode] */
    double *joint_ratio;
    double *joint;       /* [joint][row] */
    double *joint_modes; /* [joint][mode] */
    double *spare;       /* [3][row]: zeros, and room for potentials that go nowhere else */

    product_kernel *multiply;
    band_kernel *solve_band;
    joints_kernel *solve_joints;
};

static plane_estimate estimate(size_t columns, size_t rows, size_t layers, size_t width)
{
    const size_t bands = (columns + width - 1) / width;
    const double joints = (double)(bands - 1);
    const double down = (double)rows;
    const double across = (double)(width < columns ? width : columns);
    const double cells = (double)simd_round_up(columns) * down;
    const double square = bands > 1 ? down * down : 0;
    const double setup = NOMINAL_DIAGONALISE * (square * down + across * across * across);
    return (plane_estimate){
        .band_width = width,
        .cost = cells * (2 * across * NOMINAL_MULTIPLY + (bands > 1 ? 2 : 1) * NOMINAL_SOLVE) +
                2 * square * (joints * NOMINAL_MULTIPLY + NOMINAL_STREAM) + 100 * (double)bands +
                setup / NOMINAL_STEPS / (double)layers,
        .memory = 8 * (cells * (double)(layers + 2) + 4 * (square + across * (double)columns))};
}

plane_estimate plane_survey(size_t columns, size_t rows, size_t layers)
{
    plane_estimate best = estimate(columns, rows, layers, simd_round_up(columns));
    for (size_t width = 2 * SIMD_LANES; width < columns && width < 1000; width += SIMD_LANES) {
        const plane_estimate other = estimate(columns, rows, layers, width);
        best = other.cost < best.cost ? other : best;
    }
    return best;
}

static void set_rows(plane_solver *solver)
{
    const line_operator *down = &solver->down;
    for (size_t j = 0; j < solver->rows; j++) {
        const double width = down->shape.width[j];
        solver->row[j] =
            (band_row){.below = (j > 0 ? down->conductance[j] : 1) / width,
                       .above = (j + 1 < solver->rows ? down->conductance[j + 1] : 1) / width,
                       .softening = width * down->lag[j],
                       .conductance = down->conductance[j],
                       .lag = down->lag[j]};
    }
}

/* Each pivot is built from its excess over the entry to its right, which takes no subtraction where
 * the step is long. `passed` is [padded] scratch. */
static void set_pivots(const plane_solver *solver, const plane_band *band, size_t layer,
                       double *passed)
{
    const double *shift = band->shift + layer * band->padded;
    double *pivot = band->pivot + layer * solver->rows * band->padded;
    for (size_t j = 0; j < solver->rows; j++, pivot += band->padded) {
        const double below = solver->down.conductance[j] / solver->down.shape.width[j];
        const double above = solver->down.conductance[j + 1] / solver->down.shape.width[j];
        for (size_t k = 0; k < band->padded; k++) {
            const double flux_weight = 1 - shift[k] * solver->row[j].softening;
            const double excess = shift[k] + flux_weight * below * (j > 0 ? passed[k] : 1);
            pivot[k] = 1 / (excess + flux_weight * above);
            passed[k] = excess * pivot[k];
        }
    }
}

static void scale_end(plane_band *band, size_t end)
{
    for (size_t k = 0; k < band->count; k++) {
        band->modes.end[end][k] *= band->end_conductance[end];
    }
    for (size_t other = 0; other < 2; other++) {
        band->modes.direct[end][other] *= band->end_conductance[end];
        band->modes.direct[other][end] *= band->end_conductance[end];
    }
}

static seam_status build_band(plane_solver *solver, plane_band *band, line_shape shape,
                              const double *shift, seam_pool *pool, seam_error *error)
{
    const bool joined[2] = {band->first > 0, band->first + band->count < solver->columns};
    shape.width += band->first;
    shape.count = band->count;
    for (size_t end = 0; end < 2; end++) {
        if (joined[end]) {
            shape.end_conductance[end] = 2 * shape.diffusion / shape.width[end * (shape.count - 1)];
        }
        band->end_conductance[end] = shape.end_conductance[end];
    }
    line_operator line;
    SEAM_TRY(line_build(&shape, pool, &line, error));
    SEAM_TRY(line_diagonalise(&line, pool, &band->modes, error));
    band->forward = SEAM_NEW(pool, double, band->count * band->padded);
    band->shift = SEAM_NEW(pool, double, solver->layers * band->padded);
    band->pivot = SEAM_NEW(pool, double, solver->layers * solver->rows * band->padded);
    SEAM_TRY(seam_pool_check(pool, error));

    for (size_t end = 0; end < 2; end++) {
        if (joined[end]) {
            scale_end(band, end);
        }
    }
    for (size_t i = 0; i < band->count; i++) {
        for (size_t k = 0; k < band->count; k++) {
            band->forward[i * band->padded + k] =
                shape.width[i] * band->modes.vector[k * band->count + i];
        }
    }
    for (size_t layer = 0; layer < solver->layers; layer++) {
        for (size_t k = 0; k < band->padded; k++) {
            band->shift[layer * band->padded + k] = shift[layer] + band->modes.value[k];
        }
        set_pivots(solver, band, layer, solver->fresh);
    }
    return SEAM_OK;
}

static bool same_widths(const double *width, const double *other, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (fabs(width[i] - other[i]) > SAME_WIDTH * width[i]) {
            return false;
        }
    }
    return true;
}

static seam_status build_bands(plane_solver *solver, const line_shape *across, size_t width,
                               const double *shift, seam_pool *pool, seam_error *error)
{
    const plane_band *model = NULL;
    for (size_t s = 0; s < solver->bands; s++) {
        plane_band *band = &solver->band[s];
        const size_t first = s * width;
        const bool last = s + 1 == solver->bands;
        if (model && !last &&
            same_widths(across->width + first, across->width + model->first, width)) {
            *band = *model;
            band->first = first;
        } else {
            const size_t count = last ? solver->columns - first : width;
            *band = (plane_band){.first = first, .count = count, .padded = simd_round_up(count)};
            SEAM_TRY(build_band(solver, band, *across, shift, pool, error));
            model = s > 0 ? band : NULL;
        }
        band->old = SEAM_NEW(pool, double, (solver->rows + 2) * band->padded);
    }
    return seam_pool_check(pool, error);
}

/* The flux into a band at one end for a unit value at another, in a mode down the rows. */
static double band_stiffness(const plane_band *band, size_t end, size_t other, size_t layer,
                             double value)
{
    const double *shift = band->shift + layer * band->padded;
    double sum = (end == other ? band->end_conductance[end] : 0) + band->modes.direct[end][other];
    for (size_t k = 0; k < band->count; k++) {
        sum -= band->modes.end[end][k] * band->modes.end[other][k] / (shift[k] + value);
    }
    return sum;
}

static void factor_joints(const plane_solver *solver, size_t layer, size_t mode, double value)
{
    double fill = 0;
    for (size_t joint = 0; joint + 1 < solver->bands; joint++) {
        const plane_band *left = &solver->band[joint];
        const double diagonal = band_stiffness(left, 1, 1, layer, value) +
                                band_stiffness(left + 1, 0, 0, layer, value) - fill;
        const double right = band_stiffness(left + 1, 0, 1, layer, value);
        const size_t at = (layer * (solver->bands - 1) + joint) * solver->rows + mode;
        solver->joint_pivot[at] = diagonal > 0 ? 1 / diagonal : 0; /* 0 without diffusion along x */
        solver->joint_ratio[at] = right * solver->joint_pivot[at];
        fill = right * solver->joint_ratio[at];
    }
}

/* A square matrix that is too big for the cache is kept as panels of this many columns, one after
 * the other, so that a product reads it in order. */
static const size_t PANEL = 3 * SIMD_LANES;

static size_t in_panels(size_t size, size_t row, size_t column)
{
    return (column / PANEL * size + row) * PANEL + column % PANEL;
}

static void transform_joints(const plane_solver *solver, const double *from, const double *panels,
                             double *to)
{
    const size_t size = solver->rows;
    for (size_t first = 0; first < size; first += PANEL) {
        const size_t columns = size - first < PANEL ? size - first : PANEL;
        solver->multiply(&(matrix_product){solver->bands - 1, size, columns, from, size,
                                           panels + first * size, PANEL, to + first, size});
    }
}

static seam_status build_joints(plane_solver *solver, seam_pool *pool, seam_pool *scratch,
                                seam_error *error)
{
    const size_t rows = solver->rows;
    const size_t values = (solver->bands - 1) * rows;
    line_modes modes;
    SEAM_TRY(line_diagonalise(&solver->down, scratch, &modes, error));
    solver->to_modes = SEAM_NEW(pool, double, rows *(rows + PANEL));
    solver->from_modes = SEAM_NEW(pool, double, rows *(rows + PANEL));
    solver->joint_pivot = SEAM_NEW(pool, double, solver->layers *values);
    solver->joint_ratio = SEAM_NEW(pool, double, solver->layers *values);
    solver->joint = SEAM_NEW(pool, double, values);
    solver->joint_modes = SEAM_NEW(pool, double, values);
    solver->spare = SEAM_NEW(pool, double, 3 * rows);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t mode = 0; mode < rows; mode++) {
        for (size_t j = 0; j < rows; j++) {
            const double entry = modes.vector[mode * rows + j];
            solver->from_modes[in_panels(rows, mode, j)] = entry;
            solver->to_modes[in_panels(rows, j, mode)] = solver->down.shape.width[j] * entry;
        }
        for (size_t layer = 0; layer < solver->layers; layer++) {
            factor_joints(solver, layer, mode, modes.value[mode]);
        }
    }
    return SEAM_OK;
}

seam_status plane_create(const line_operator *across, const line_operator *down, size_t layers,
                         const double *shift, seam_pool *pool, plane_solver **solver,
                         seam_error *error)
{
    const size_t columns = across->shape.count;
    const size_t rows = down->shape.count;
    const size_t width = plane_survey(columns, rows, layers).band_width;
    const size_t bands = (columns + width - 1) / width;
    plane_solver *made = *solver = SEAM_NEW(pool, plane_solver, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *made = (plane_solver){.columns = columns,
                           .rows = rows,
                           .layers = layers,
                           .down = *down,
                           .row = SEAM_NEW(pool, band_row, rows),
                           .bands = bands,
                           .band = SEAM_NEW(pool, plane_band, bands),
                           .fresh = SEAM_NEW(pool, double, (rows + 2) * width),
                           .multiply = SIMD_PICK(multiply_matrices),
                           .solve_band = SIMD_PICK(band_solve),
                           .solve_joints = SIMD_PICK(band_solve_joints)};
    SEAM_TRY(seam_pool_check(pool, error));
    set_rows(made);
    SEAM_TRY(build_bands(made, &across->shape, width, shift, pool, error));
    seam_pool scratch = {0};
    const seam_status status = bands > 1 ? build_joints(made, pool, &scratch, error) : SEAM_OK;
    seam_pool_release(&scratch);
    return status;
}

static void to_modes(const plane_solver *solver, const plane_band *band, const double *c,
                     const double *drive)
{
    const size_t padded = band->padded;
    solver->multiply(&(matrix_product){solver->rows, band->count, padded, c + band->first,
                                       solver->columns, band->forward, padded, band->old + padded,
                                       padded});
    solver->multiply(&(matrix_product){
        2, band->count, padded, drive + 2 * solver->rows + band->first, solver->columns,
        band->forward, padded, band->old, (solver->rows + 1) * padded});
}

static void from_modes(const plane_solver *solver, const plane_band *band, double *c,
                       double *potential)
{
    const size_t count = band->count;
    solver->multiply(&(matrix_product){solver->rows, count, count, solver->fresh + band->padded,
                                       band->padded, band->modes.vector, count, c + band->first,
                                       solver->columns});
    solver->multiply(&(matrix_product){
        2, count, count, solver->fresh, (solver->rows + 1) * band->padded, band->modes.vector,
        count, potential + 2 * solver->rows + band->first, solver->columns});
}

static void solve_band(const plane_solver *solver, const plane_band *band, size_t layer,
                       band_fields fields)
{
    band_system system = {
        .rows = solver->rows,
        .modes = band->padded,
        .row = solver->row,
        .end_conductance = {solver->down.conductance[0], solver->down.conductance[solver->rows]},
        .shift = band->shift + layer * band->padded,
        .pivot = band->pivot + layer * solver->rows * band->padded,
        .end = {band->modes.end[0], band->modes.end[1]}};
    memcpy(system.direct, band->modes.direct, sizeof system.direct);
    fields.old = band->old;
    fields.fresh = solver->fresh;
    solver->solve_band(&system, &fields);
}

/* Solves each band with its joints at 0. The values that cancel the resulting jumps in flux are
 * the joints' true ones. */
static void find_joints(const plane_solver *solver, size_t layer, const double *c,
                        const double *drive)
{
    const size_t rows = solver->rows;
    const size_t joints = solver->bands - 1;
    const double *zero = solver->spare;
    double *lower = solver->spare + rows;
    for (size_t s = 0; s <= joints; s++) {
        to_modes(solver, &solver->band[s], c, drive);
        solve_band(
            solver, &solver->band[s], layer,
            (band_fields){
                .drive = {s == 0 ? drive : zero, s == joints ? drive + rows : zero},
                .potential = {lower, s == joints ? lower + rows : solver->joint + s * rows}});
        for (size_t j = 0; s > 0 && j < rows; j++) {
            solver->joint[(s - 1) * rows + j] += lower[j];
        }
    }
    const size_t at = layer * joints * rows;
    transform_joints(solver, solver->joint, solver->to_modes, solver->joint_modes);
    solver->solve_joints(joints, rows, solver->joint_pivot + at, solver->joint_ratio + at,
                         solver->joint_modes);
    transform_joints(solver, solver->joint_modes, solver->from_modes, solver->joint);
}

void plane_step(const plane_solver *solver, size_t layer, double *c, const double *drive,
                double *potential)
{
    const size_t rows = solver->rows;
    const size_t last = solver->bands - 1;
    if (last == 0) {
        to_modes(solver, solver->band, c, drive);
    } else {
        find_joints(solver, layer, c, drive);
    }
    for (size_t s = 0; s <= last; s++) {
        band_fields fields = {.drive = {s == 0 ? drive : solver->joint + (s - 1) * rows,
                                        s == last ? drive + rows : solver->joint + s * rows}};
        if (s == 0 || s == last) {
            fields.potential[0] = s == 0 ? potential : solver->spare + rows;
            fields.potential[1] = s == last ? potential + rows : solver->spare + rows;
        }
        solve_band(solver, &solver->band[s], layer, fields);
        from_modes(solver, &solver->band[s], c, potential);
    }
}
