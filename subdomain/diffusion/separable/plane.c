#include "diffusion/separable/plane.h"

#include <math.h>
#include <string.h>

#include "diffusion/separable/nominal.h"
#include "diffusion/separable/strip.h"
#include "simd/product.h"

/* Strips of a uniform mesh differ only by the round-off in its edges, and share their matrices. */
static const double SAME_WIDTH = 1e-12;

/* At an end that is a joint, `modes` is scaled by the end's link. The end's drive is then the
 * joint's value, and its potential the flux out but for the link times that value. */
typedef struct {
    size_t first; /* column */
    size_t count;
    size_t padded;
    double end_link[2];
    line_modes modes;
    double *forward; /* [column][padded] */
    double *shift;   /* [layer][padded] */
    double *pivot;   /* [layer][row][padded] */
    double *old;     /* [row + 2][padded] */
} plane_strip;

struct plane_solver {
    size_t columns;
    size_t rows;
    size_t layers;
    line_operator down;
    strip_row *row;
    size_t strips;
    plane_strip *strip;
    double *fresh; /* [row + 2][widest padded] */

    /* With more than one strip: */
    double *to_modes;    /* [row][mode] of the eigenvectors down the rows, in panels */
    double *from_modes;  /* [mode][row], in panels */
    double *joint_pivot; /* [layer][joint][mode] */
    double *joint_ratio;
    double *joint;       /* [joint][row] */
    double *joint_modes; /* [joint][mode] */
    double *spare;       /* [3][row]: zeros, and room for potentials that go nowhere else */

    product_kernel *multiply;
    strip_kernel *solve_strip;
    joints_kernel *solve_joints;
};

static plane_estimate estimate(size_t columns, size_t rows, size_t layers, size_t width)
{
    const size_t strips = (columns + width - 1) / width;
    const double joints = (double)(strips - 1);
    const double down = (double)rows;
    const double across = (double)(width < columns ? width : columns);
    const double cells = (double)simd_round_up(columns) * down;
    const double square = strips > 1 ? down * down : 0;
    const double setup = NOMINAL_DIAGONALISE * (square * down + across * across * across);
    return (plane_estimate){
        .strip_width = width,
        .cost = cells * (2 * across * NOMINAL_MULTIPLY + (strips > 1 ? 2 : 1) * NOMINAL_SOLVE) +
                2 * square * (joints * NOMINAL_MULTIPLY + NOMINAL_STREAM) + 100 * (double)strips +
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
            (strip_row){.below = (j > 0 ? down->link[j] : 1) / width,
                        .above = (j + 1 < solver->rows ? down->link[j + 1] : 1) / width,
                        .softening = width * down->lag[j],
                        .link = down->link[j],
                        .lag = down->lag[j]};
    }
}

/* Each pivot is built from its excess over the entry to its right, which takes no subtraction where
 * the step is long. `passed` is [padded] scratch. */
static void set_pivots(const plane_solver *solver, const plane_strip *strip, size_t layer,
                       double *passed)
{
    const double *shift = strip->shift + layer * strip->padded;
    double *pivot = strip->pivot + layer * solver->rows * strip->padded;
    for (size_t j = 0; j < solver->rows; j++, pivot += strip->padded) {
        const double below = solver->down.link[j] / solver->down.shape.width[j];
        const double above = solver->down.link[j + 1] / solver->down.shape.width[j];
        for (size_t k = 0; k < strip->padded; k++) {
            const double firmness = 1 - shift[k] * solver->row[j].softening;
            const double excess = shift[k] + firmness * below * (j > 0 ? passed[k] : 1);
            pivot[k] = 1 / (excess + firmness * above);
            passed[k] = excess * pivot[k];
        }
    }
}

static void scale_end(plane_strip *strip, size_t end)
{
    for (size_t k = 0; k < strip->count; k++) {
        strip->modes.end[end][k] *= strip->end_link[end];
    }
    for (size_t other = 0; other < 2; other++) {
        strip->modes.direct[end][other] *= strip->end_link[end];
        strip->modes.direct[other][end] *= strip->end_link[end];
    }
}

static seam_status build_strip(plane_solver *solver, plane_strip *strip, line_shape shape,
                               const double *shift, seam_pool *pool, seam_error *error)
{
    const bool joined[2] = {strip->first > 0, strip->first + strip->count < solver->columns};
    shape.width += strip->first;
    shape.count = strip->count;
    for (size_t end = 0; end < 2; end++) {
        if (joined[end]) {
            shape.end_link[end] = 2 * shape.diffusion / shape.width[end * (shape.count - 1)];
        }
        strip->end_link[end] = shape.end_link[end];
    }
    line_operator line;
    SEAM_TRY(line_build(&shape, pool, &line, error));
    SEAM_TRY(line_diagonalise(&line, pool, &strip->modes, error));
    strip->forward = SEAM_NEW(pool, double, strip->count * strip->padded);
    strip->shift = SEAM_NEW(pool, double, solver->layers * strip->padded);
    strip->pivot = SEAM_NEW(pool, double, solver->layers * solver->rows * strip->padded);
    SEAM_TRY(seam_pool_check(pool, error));

    for (size_t end = 0; end < 2; end++) {
        if (joined[end]) {
            scale_end(strip, end);
        }
    }
    for (size_t i = 0; i < strip->count; i++) {
        for (size_t k = 0; k < strip->count; k++) {
            strip->forward[i * strip->padded + k] =
                shape.width[i] * strip->modes.vector[k * strip->count + i];
        }
    }
    for (size_t layer = 0; layer < solver->layers; layer++) {
        for (size_t k = 0; k < strip->padded; k++) {
            strip->shift[layer * strip->padded + k] = shift[layer] + strip->modes.value[k];
        }
        set_pivots(solver, strip, layer, solver->fresh);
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

static seam_status build_strips(plane_solver *solver, const line_shape *across, size_t width,
                                const double *shift, seam_pool *pool, seam_error *error)
{
    const plane_strip *model = NULL;
    for (size_t s = 0; s < solver->strips; s++) {
        plane_strip *strip = &solver->strip[s];
        const size_t first = s * width;
        const bool last = s + 1 == solver->strips;
        if (model && !last &&
            same_widths(across->width + first, across->width + model->first, width)) {
            *strip = *model;
            strip->first = first;
        } else {
            const size_t count = last ? solver->columns - first : width;
            *strip = (plane_strip){.first = first, .count = count, .padded = simd_round_up(count)};
            SEAM_TRY(build_strip(solver, strip, *across, shift, pool, error));
            model = s > 0 ? strip : NULL;
        }
        strip->old = SEAM_NEW(pool, double, (solver->rows + 2) * strip->padded);
    }
    return seam_pool_check(pool, error);
}

/* The flux into a strip at one end for a unit value at another, in a mode down the rows. */
static double strip_stiffness(const plane_strip *strip, size_t end, size_t other, size_t layer,
                              double value)
{
    const double *shift = strip->shift + layer * strip->padded;
    double sum = (end == other ? strip->end_link[end] : 0) + strip->modes.direct[end][other];
    for (size_t k = 0; k < strip->count; k++) {
        sum -= strip->modes.end[end][k] * strip->modes.end[other][k] / (shift[k] + value);
    }
    return sum;
}

static void factor_joints(const plane_solver *solver, size_t layer, size_t mode, double value)
{
    double fill = 0;
    for (size_t joint = 0; joint + 1 < solver->strips; joint++) {
        const plane_strip *left = &solver->strip[joint];
        const double diagonal = strip_stiffness(left, 1, 1, layer, value) +
                                strip_stiffness(left + 1, 0, 0, layer, value) - fill;
        const double right = strip_stiffness(left + 1, 0, 1, layer, value);
        const size_t at = (layer * (solver->strips - 1) + joint) * solver->rows + mode;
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
        solver->multiply(&(matrix_product){solver->strips - 1, size, columns, from, size,
                                           panels + first * size, PANEL, to + first, size});
    }
}

static seam_status build_joints(plane_solver *solver, seam_pool *pool, seam_pool *scratch,
                                seam_error *error)
{
    const size_t rows = solver->rows;
    const size_t values = (solver->strips - 1) * rows;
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
    const size_t width = plane_survey(columns, rows, layers).strip_width;
    const size_t strips = (columns + width - 1) / width;
    plane_solver *made = *solver = SEAM_NEW(pool, plane_solver, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *made = (plane_solver){.columns = columns,
                           .rows = rows,
                           .layers = layers,
                           .down = *down,
                           .row = SEAM_NEW(pool, strip_row, rows),
                           .strips = strips,
                           .strip = SEAM_NEW(pool, plane_strip, strips),
                           .fresh = SEAM_NEW(pool, double, (rows + 2) * width),
                           .multiply = SIMD_PICK(multiply_matrices),
                           .solve_strip = SIMD_PICK(strip_solve),
                           .solve_joints = SIMD_PICK(strip_solve_joints)};
    SEAM_TRY(seam_pool_check(pool, error));
    set_rows(made);
    SEAM_TRY(build_strips(made, &across->shape, width, shift, pool, error));
    seam_pool scratch = {0};
    const seam_status status = strips > 1 ? build_joints(made, pool, &scratch, error) : SEAM_OK;
    seam_pool_release(&scratch);
    return status;
}

static void to_modes(const plane_solver *solver, const plane_strip *strip, const double *c,
                     const double *drive)
{
    const size_t padded = strip->padded;
    solver->multiply(&(matrix_product){solver->rows, strip->count, padded, c + strip->first,
                                       solver->columns, strip->forward, padded, strip->old + padded,
                                       padded});
    solver->multiply(&(matrix_product){
        2, strip->count, padded, drive + 2 * solver->rows + strip->first, solver->columns,
        strip->forward, padded, strip->old, (solver->rows + 1) * padded});
}

static void from_modes(const plane_solver *solver, const plane_strip *strip, double *c,
                       double *potential)
{
    const size_t count = strip->count;
    solver->multiply(&(matrix_product){solver->rows, count, count, solver->fresh + strip->padded,
                                       strip->padded, strip->modes.vector, count, c + strip->first,
                                       solver->columns});
    solver->multiply(&(matrix_product){
        2, count, count, solver->fresh, (solver->rows + 1) * strip->padded, strip->modes.vector,
        count, potential + 2 * solver->rows + strip->first, solver->columns});
}

static void solve_strip(const plane_solver *solver, const plane_strip *strip, size_t layer,
                        strip_fields fields)
{
    strip_system system = {.rows = solver->rows,
                           .modes = strip->padded,
                           .row = solver->row,
                           .end_link = {solver->down.link[0], solver->down.link[solver->rows]},
                           .shift = strip->shift + layer * strip->padded,
                           .pivot = strip->pivot + layer * solver->rows * strip->padded,
                           .end = {strip->modes.end[0], strip->modes.end[1]}};
    memcpy(system.direct, strip->modes.direct, sizeof system.direct);
    fields.old = strip->old;
    fields.fresh = solver->fresh;
    solver->solve_strip(&system, &fields);
}

/* Solves each strip with its joints at 0. The values that cancel the resulting jumps in flux are
 * the joints' true ones. */
static void find_joints(const plane_solver *solver, size_t layer, const double *c,
                        const double *drive)
{
    const size_t rows = solver->rows;
    const size_t joints = solver->strips - 1;
    const double *zero = solver->spare;
    double *lower = solver->spare + rows;
    for (size_t s = 0; s <= joints; s++) {
        to_modes(solver, &solver->strip[s], c, drive);
        solve_strip(
            solver, &solver->strip[s], layer,
            (strip_fields){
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
    const size_t last = solver->strips - 1;
    if (last == 0) {
        to_modes(solver, solver->strip, c, drive);
    } else {
        find_joints(solver, layer, c, drive);
    }
    for (size_t s = 0; s <= last; s++) {
        strip_fields fields = {.drive = {s == 0 ? drive : solver->joint + (s - 1) * rows,
                                         s == last ? drive + rows : solver->joint + s * rows}};
        if (s == 0 || s == last) {
            fields.potential[0] = s == 0 ? potential : solver->spare + rows;
            fields.potential[1] = s == last ? potential + rows : solver->spare + rows;
        }
        solve_strip(solver, &solver->strip[s], layer, fields);
        from_modes(solver, &solver->strip[s], c, potential);
    }
}
