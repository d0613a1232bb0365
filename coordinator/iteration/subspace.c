/* Adds directions to the subspace, and projects residuals on it. */
#include "iteration/subspace.h"

#include <cblas.h>
#include <lapacke.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "core/pool.h"
#include "iteration/vector.h"

/* The largest relative error that what is new in a pair may have. */
static const double WORST_ERROR = 1e-3;
/* How much a right-hand side counts, against the one after it. */
static const double FADING = 0.8;
/* What being new is worth, against serving one right-hand side in full. */
static const double NOVELTY = 1e-6;
enum { BLOCK = 256 }; /* entries of each vector that a change of basis takes at a time */

struct subspace {
    size_t size, room, count;
    double *direction; /* [room][size] */
    double *image;     /* [room][size] */
    double *served;    /* [room] the coefficients of the corrections for this right-hand side */
    double *use;       /* [room][room] the fading sum of served served' */
    double *vector;    /* [room] scratch */
    double *basis;     /* [room][room] scratch */
    double *block;     /* [room][BLOCK] scratch */
};

seam_status subspace_create(size_t size, size_t room, seam_pool *pool, subspace **created,
                            seam_error *error)
{
    if (size > INT_MAX) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "a window has %zu interface unknowns, over the limit of %d; use more "
                         "windows",
                         size, INT_MAX);
    }
    subspace *self = SEAM_NEW(pool, subspace, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (subspace){.size = size,
                       .room = room,
                       .direction = seam_pool_reserve(pool, size * room, sizeof(double)),
                       .image = seam_pool_reserve(pool, size * room, sizeof(double)),
                       .served = SEAM_NEW(pool, double, room),
                       .use = seam_pool_reserve(pool, room * room, sizeof(double)),
                       .vector = SEAM_NEW(pool, double, room),
                       .basis = seam_pool_reserve(pool, room * room, sizeof(double)),
                       .block = seam_pool_reserve(pool, room * BLOCK, sizeof(double))};
    *created = self;
    return seam_pool_check(pool, error);
}

size_t subspace_count(const subspace *self)
{
    return self->count;
}

const double *subspace_newest_image(const subspace *self)
{
    return self->image + (self->count - 1) * self->size;
}

/* target += factor * (the combination of `count` rows with these coefficients) */
static void combine(const double *rows, size_t size, size_t count, const double *coefficient,
                    double factor, double *target)
{
    if (count > 0) {
        cblas_dgemv(CblasColMajor, CblasNoTrans, (int)size, (int)count, factor, rows, (int)size,
                    coefficient, 1, 1, target, 1);
    }
}

/* One round of classical Gram-Schmidt. Leaves the coefficients in self->vector, from `first`. */
static void take_out(subspace *self, size_t first, double *target)
{
    if (first < self->count) {
        const double *rows = self->image + first * self->size;
        cblas_dgemv(CblasColMajor, CblasTrans, (int)self->size, (int)(self->count - first), 1, rows,
                    (int)self->size, target, 1, 0, self->vector + first, 1);
        combine(rows, self->size, self->count - first, self->vector + first, -1, target);
    }
}

bool subspace_add(subspace *self, const double *direction, const double *image, double error)
{
    const size_t size = self->size;
    const size_t at = self->count;
    double *u = memcpy(self->direction + at * self->size, direction, self->size * sizeof *u);
    double *c = memcpy(self->image + at * self->size, image, self->size * sizeof *c);
    double length = vector_norm(size, c);
    if (!(error < WORST_ERROR * length)) {
        return false;
    }
    /* A second round restores orthogonality when the first cancels much. */
    double before = INFINITY;
    for (size_t round = 0; round < 2 && length < 0.3 * before; round++) {
        take_out(self, 0, c);
        combine(self->direction, self->size, at, self->vector, -1, u);
        before = length;
        length = vector_norm(size, c);
    }
    if (!(error < WORST_ERROR * length) || !isfinite(1 / length)) {
        return false;
    }
    vector_scale(size, u, 1 / length);
    vector_scale(size, c, 1 / length);
    self->served[at] = 0;
    for (size_t k = 0; k < at; k++) {
        self->use[at * self->room + k] = self->use[k * self->room + at] = 0;
    }
    self->use[at * self->room + at] = NOVELTY;
    self->count++;
    return true;
}

void subspace_reduce(subspace *self, size_t first, double *residual, double *x)
{
    take_out(self, first, residual);
    combine(self->direction + first * self->size, self->size, self->count - first,
            self->vector + first, 1, x);
    for (size_t k = first; k < self->count; k++) {
        self->served[k] += self->vector[k];
    }
}

/* Remembers which directions served this right-hand side, and lets older uses fade. */
static void settle(subspace *self)
{
    const double length = vector_norm(self->count, self->served);
    for (size_t i = 0; length > 0 && i < self->count; i++) {
        for (size_t j = 0; j < self->count; j++) {
            double *use = &self->use[i * self->room + j];
            *use = FADING * *use + (self->served[i] / length) * (self->served[j] / length);
        }
    }
    memset(self->served, 0, self->count * sizeof *self->served);
}

/* Replaces the rows by `count` combinations of them, in place. */
static void change_basis(subspace *self, double *rows, size_t size, const double *combination,
                         size_t count)
{
    for (size_t start = 0; start < size; start += BLOCK) {
        const size_t width = size - start < BLOCK ? size - start : BLOCK;
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, (int)width, (int)count,
                    (int)self->count, 1, rows + start, (int)size, combination, (int)self->room, 0,
                    self->block, BLOCK);
        for (size_t k = 0; k < count; k++) {
            memcpy(rows + k * size + start, self->block + k * BLOCK, width * sizeof *rows);
        }
    }
}

/* The leading eigenvectors of `use` are the principal components of the recent right-hand sides. */
void subspace_shrink(subspace *self, size_t count)
{
    if (count >= self->count) {
        return;
    }
    const size_t room = self->room;
    const size_t dropped = self->count - count;
    if (count > 0) {
        settle(self);
        memcpy(self->basis, self->use, self->count * room * sizeof *self->use);
    }
    if (count == 0 || LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', (int)self->count, self->basis,
                                    (int)room, self->vector) != 0) {
        self->count = 0;
        return;
    }
    const double *kept = self->basis + dropped * room;
    change_basis(self, self->direction, self->size, kept, count);
    change_basis(self, self->image, self->size, kept, count);
    for (size_t i = 0; i < count; i++) {
        memset(self->use + i * room, 0, count * sizeof *self->use);
        self->use[i * room + i] = self->vector[dropped + i];
    }
    self->count = count;
}

void subspace_recycle(subspace *self, size_t keep)
{
    settle(self);
    if (self->count > keep + keep / 2) {
        subspace_shrink(self, keep);
    }
}
