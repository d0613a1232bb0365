/* The matrices of an unsplit step on a box of unit cells, for the linear solvers' tests. */
#ifndef SEAM_TESTS_SUBDOMAIN_MATRICES_H
#define SEAM_TESTS_SUBDOMAIN_MATRICES_H

#include <math.h>
#include <stdlib.h>

#include "linear/linear.h"

typedef struct {
    size_t count[3];
    double diffusion;  /* over storage */
    double courant;    /* along x; a third of it along y */
    double contrast;   /* between blocks of three cells a side */
    double anisotropy; /* of the last axis's conductances to the others' */
    bool centred;      /* advection, and not upwind */
    bool faces;        /* are unknowns too, as in hybridised RT0 */
    bool closed;       /* nothing crosses the boundary */
} sample_problem;

enum { LONGEST_ROW = 16 };

typedef struct {
    sample_problem site;
    size_t dimension;
    size_t cells;
    size_t size;
    size_t *start;
    uint32_t *column; /* [unknown][LONGEST_ROW] until compressed, as is `entry` */
    double *entry;
    double *column_sum;
    double *position;
    seam_pool pool;
} sample_matrix;

static inline void add_entry(sample_matrix *m, size_t row, size_t column, double value)
{
    uint32_t *columns = m->column + row * LONGEST_ROW;
    double *entries = m->entry + row * LONGEST_ROW;
    size_t at = 0;
    while (at < m->start[row + 1] && columns[at] < column) {
        at++;
    }
    if (at == m->start[row + 1] || columns[at] != column) {
        for (size_t k = m->start[row + 1]++; k > at; k--) {
            columns[k] = columns[k - 1];
            entries[k] = entries[k - 1];
        }
        columns[at] = (uint32_t)column;
        entries[at] = 0;
    }
    entries[at] += value;
}

/* A flux from `from` to `to` of `rate` times the value of `by`. */
static inline void add_flux(sample_matrix *m, size_t from, size_t to, size_t by, double rate)
{
    add_entry(m, from, by, rate);
    add_entry(m, to, by, -rate);
    add_entry(m, by, from, 0);
    add_entry(m, by, to, 0);
}

static inline void add_loss(sample_matrix *m, size_t unknown, double rate)
{
    add_entry(m, unknown, unknown, rate);
    m->column_sum[unknown] += rate;
}

static inline double sample_diffusion(const sample_matrix *m, const double *at, size_t axis)
{
    uint64_t hash = 0;
    for (size_t a = 0; a < 3; a++) {
        hash = (hash + (uint64_t)(at[a] / 3) + 1) * 6364136223846793005U;
        hash ^= hash >> 29;
    }
    return m->site.diffusion * pow(m->site.contrast, -(double)(hash % 1001) / 1000) *
           (axis + 1 == m->dimension ? m->site.anisotropy : 1);
}

/* RT0 along one axis: the flux out of a face is d (6 c - 4 near - 2 far). */
static inline void add_element(sample_matrix *m, size_t cell, const size_t *face, double d)
{
    for (size_t side = 0; side < 2; side++) {
        add_flux(m, cell, face[side], cell, 6 * d);
        add_flux(m, cell, face[side], face[side], -4 * d);
        add_flux(m, cell, face[side], face[1 - side], -2 * d);
    }
}

static inline void add_axis(sample_matrix *m, size_t axis, size_t stride, size_t first_face)
{
    const sample_problem *site = &m->site;
    const double flow = site->courant * (axis == 0 ? 1 : axis == 1 ? 1.0 / 3 : 0);
    const double downwind = site->centred ? flow / 2 : 0;
    for (size_t cell = 0; cell < m->cells; cell++) {
        const double *at = m->position + 3 * cell;
        const double d = sample_diffusion(m, at, axis);
        const size_t lower = first_face + cell + cell / (stride * site->count[axis]) * stride;
        for (size_t k = 0; site->faces && k < 6; k++) {
            m->position[3 * (lower + k / 3 * stride) + k % 3] = at[k % 3] + (k % 3 != axis ? 0
                                                                             : k < 3       ? -0.5
                                                                                           : 0.5);
        }
        if (site->faces) {
            add_element(m, cell, (size_t[]){lower, lower + stride}, d);
        }
        if ((size_t)at[axis] + 1 == site->count[axis]) {
            add_loss(m, cell, site->closed ? 0 : flow + (axis == 0 ? d : 0));
            continue;
        }
        const size_t next = cell + stride;
        const double conductance =
            site->faces ? 0 : 2 / (1 / d + 1 / sample_diffusion(m, at + 3 * stride, axis));
        add_flux(m, cell, next, cell, conductance + flow - downwind);
        add_flux(m, cell, next, next, downwind - conductance);
    }
}

static inline void compress_rows(sample_matrix *m)
{
    for (size_t row = 0; row < m->size; row++) {
        for (size_t k = 0; k < m->start[row + 1]; k++) {
            m->column[m->start[row] + k] = m->column[row * LONGEST_ROW + k];
            m->entry[m->start[row] + k] = m->entry[row * LONGEST_ROW + k];
        }
        m->start[row + 1] += m->start[row];
    }
}

/* The cells are the first unknowns. Release its pool. */
static inline sample_matrix make_matrix(sample_problem site)
{
    const size_t *count = site.count;
    sample_matrix m = {site, count[2] > 1 ? 3 : 2, .cells = count[0] * count[1] * count[2]};
    size_t first_face[3] = {0};
    m.size = m.cells;
    for (size_t axis = 0; site.faces && axis < m.dimension; axis++) {
        first_face[axis] = m.size;
        m.size += m.cells + m.cells / count[axis];
    }
    m.start = SEAM_NEW(&m.pool, size_t, m.size + 1);
    m.column = SEAM_NEW(&m.pool, uint32_t, m.size * LONGEST_ROW);
    m.entry = SEAM_NEW(&m.pool, double, m.size *LONGEST_ROW);
    m.column_sum = SEAM_NEW(&m.pool, double, m.size);
    m.position = SEAM_NEW(&m.pool, double, 3 * m.size);
    if (m.pool.failed) {
        abort();
    }
    const size_t stride[3] = {1, count[0], count[0] * count[1]};
    for (size_t cell = 0; cell < m.cells; cell++) {
        for (size_t axis = 0; axis < 3; axis++) {
            m.position[3 * cell + axis] = (double)(cell / stride[axis] % count[axis]);
        }
        add_loss(&m, cell, 1);
    }
    for (size_t axis = 0; axis < 3 && axis < m.dimension; axis++) {
        add_axis(&m, axis, stride[axis], first_face[axis]);
    }
    compress_rows(&m);
    return m;
}

static inline linear_problem problem_of(const sample_matrix *m, linear_method method)
{
    return (linear_problem){.pattern = {m->size, m->start, m->column},
                            .position = m->position,
                            .method = method,
                            .solves = 100,
                            .factors = 1};
}

static inline linear_values values_of(const sample_matrix *m)
{
    return (linear_values){m->entry, m->column_sum, NULL};
}

#endif
