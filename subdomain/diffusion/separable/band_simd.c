/* The solves along a band's lines, for each instruction set. */
#include "diffusion/separable/band.h"
#include "simd/vector.h"

/* Vectors of modes that go down the rows together, so that each hides the others' latency. */
#define GROUP ((size_t)4)

SIMD_INLINE void eliminate(const band_system *s, const band_fields *f, size_t first, size_t vectors)
{
    vector shift[GROUP];
    vector lower[GROUP];
    vector upper[GROUP];
    vector before[GROUP];
    SIMD_UNROLL
    for (size_t v = 0; v < vectors; v++) {
        shift[v] = vector_load(s->shift + first + v * WIDTH);
        lower[v] = vector_load(s->end[0] + first + v * WIDTH);
        upper[v] = vector_load(s->end[1] + first + v * WIDTH);
        before[v] = vector_load(f->old + first + v * WIDTH);
    }
    for (size_t j = 0, at = first; j < s->rows; j++, at += s->modes) {
        const band_row row = s->row[j];
        const double drive[2] = {f->drive[0][j], f->drive[1][j]};
        SIMD_UNROLL
        for (size_t v = 0; v < vectors; v++) {
            const size_t here = at + s->modes + v * WIDTH;
            const vector pivot = vector_load(s->pivot + at + v * WIDTH);
            const vector old =
                vector_load(f->old + here) + drive[0] * lower[v] + drive[1] * upper[v];
            const vector below = row.below * (1 - row.softening * shift[v]);
            before[v] = (pivot * below) * before[v] + pivot * old;
            vector_store(f->fresh + here, before[v]);
        }
    }
}

/* Row j's c needs the flux below it, and so is stored once row j - 1 is known. */
SIMD_INLINE void substitute(const band_system *s, const band_fields *f, size_t first,
                            size_t vectors)
{
    vector shift[GROUP];
    vector w[GROUP];
    vector upward[GROUP]; /* the flux through the face above w's row */
    size_t at = first + s->rows * s->modes;
    const band_row *row = s->row + s->rows - 1;
    SIMD_UNROLL
    for (size_t v = 0; v < vectors; v++) {
        const size_t here = at + v * WIDTH;
        const vector drive = vector_load(f->old + here + s->modes);
        shift[v] = vector_load(s->shift + first + v * WIDTH);
        const vector above = row->above * (1 - row->softening * shift[v]);
        w[v] =
            vector_load(f->fresh + here) + vector_load(s->pivot + here - s->modes) * above * drive;
        upward[v] = s->end_conductance[1] * w[v] - drive;
        vector_store(f->fresh + here + s->modes, w[v]);
    }
    for (; row > s->row; row--, at -= s->modes) {
        const band_row current = row[0];
        const band_row next = row[-1];
        SIMD_UNROLL
        for (size_t v = 0; v < vectors; v++) {
            const size_t here = at + v * WIDTH;
            const vector above = next.above * (1 - next.softening * shift[v]);
            const vector lower = vector_load(f->fresh + here - s->modes) +
                                 (vector_load(s->pivot + here - 2 * s->modes) * above) * w[v];
            const vector flux = current.conductance * (lower - w[v]);
            vector_store(f->fresh + here, w[v] - current.lag * (upward[v] - flux));
            w[v] = lower;
            upward[v] = flux;
        }
    }
    SIMD_UNROLL
    for (size_t v = 0; v < vectors; v++) {
        const size_t rim = first + v * WIDTH;
        const vector flux = vector_load(f->old + rim) - s->end_conductance[0] * w[v];
        vector_store(f->fresh + rim + s->modes, w[v] - row->lag * (upward[v] - flux));
        vector_store(f->fresh + rim, w[v]);
    }
}

SIMD_INLINE size_t solve_group(const band_system *s, const band_fields *f, size_t first,
                               size_t vectors)
{
    eliminate(s, f, first, vectors);
    substitute(s, f, first, vectors);
    return vectors * WIDTH;
}

static void find_potentials(const band_system *system, const band_fields *fields)
{
    const band_system s = *system;
    const band_fields f = *fields;
    for (size_t j = 0; j < s.rows; j++) {
        const double *c = f.fresh + (j + 1) * s.modes;
        vector lower = {0};
        vector upper = {0};
        for (size_t k = 0; k < s.modes; k += WIDTH) {
            lower += vector_load(c + k) * vector_load(s.end[0] + k);
            upper += vector_load(c + k) * vector_load(s.end[1] + k);
        }
        f.potential[0][j] = vector_sum(lower);
        f.potential[1][j] = vector_sum(upper);
    }
    for (size_t end = 0; end < 2; end++) {
#pragma omp simd
        for (size_t j = 0; j < s.rows; j++) {
            f.potential[end][j] -=
                s.direct[end][0] * f.drive[0][j] + s.direct[end][1] * f.drive[1][j];
        }
    }
}

void SIMD(band_solve)(const band_system *system, const band_fields *fields)
{
    const band_system s = *system;
    const band_fields f = *fields;
    for (size_t first = 0; first < s.modes;) {
        const size_t left = (s.modes - first) / WIDTH;
        if (left == 1) {
            first += solve_group(&s, &f, first, 1);
        } else if (left == 2) {
            first += solve_group(&s, &f, first, 2);
        } else if (left % 4 != 0 || VECTOR_BYTES < 64) {
            first += solve_group(&s, &f, first, 3);
        } else {
            first += solve_group(&s, &f, first, 4);
        }
    }
    if (f.potential[0]) {
        find_potentials(system, fields);
    }
}

void SIMD(band_solve_joints)(size_t rows, size_t columns, const double *pivot, const double *ratio,
                             double *x)
{
    const size_t last = (rows - 1) * columns;
    for (size_t at = 0; at < last; at += columns) {
#pragma omp simd
        for (size_t i = at; i < at + columns; i++) {
            x[i + columns] -= ratio[i] * x[i];
        }
    }
#pragma omp simd
    for (size_t i = last; i < last + columns; i++) {
        x[i] *= pivot[i];
    }
    for (size_t at = last; at > 0; at -= columns) {
#pragma omp simd
        for (size_t i = at - columns; i < at; i++) {
            x[i] = pivot[i] * x[i] - ratio[i] * x[i + columns];
        }
    }
}
