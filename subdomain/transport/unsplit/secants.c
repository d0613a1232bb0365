/* Keeps the secants, and fits a defect by them. */
#include "transport/unsplit/secants.h"

#include <string.h>

/* Added to the diagonal of the normal equations, as a share of it, so that secants which nearly
 * repeat each other get no large weights. */
static const double RIDGE = 1e-6;

/* The secants that are in use. */
typedef struct {
    size_t count;
    size_t index[SECANTS];
} selection;

static iterate new_iterate(seam_pool *pool, size_t size)
{
    return (iterate){SEAM_NEW(pool, double, size), SEAM_NEW(pool, double, size)};
}

secants secants_make(size_t size, seam_pool *pool)
{
    secants self = {.size = size,
                    .weight = SEAM_NEW(pool, double, size),
                    .now = new_iterate(pool, size),
                    .first = new_iterate(pool, size),
                    .last = new_iterate(pool, size),
                    .weighed = SEAM_NEW(pool, double, size),
                    .dot = SIMD_PICK(sums_dot),
                    .combine = SIMD_PICK(sums_combine)};
    for (size_t index = 0; index < SECANTS; index++) {
        self.secant[index] = new_iterate(pool, size);
    }
    return self;
}

/* The weighted products of a defect with those of the first `count` secants in use. */
static void multiply(const secants *self, const double *defect, const selection *used, size_t count,
                     double product[SECANTS])
{
#pragma omp simd
    for (size_t i = 0; i < self->size; i++) {
        self->weighed[i] = self->weight[i] * self->weight[i] * defect[i];
    }
    for (size_t k = 0; k < count; k++) {
        product[k] = self->dot(self->weighed, self->secant[used->index[k]].defect, self->size);
    }
}

static void copy_now(const secants *self, iterate to)
{
    memcpy(to.point, self->now.point, self->size * sizeof(double));
    memcpy(to.defect, self->now.defect, self->size * sizeof(double));
}

static void keep_secant(const secants *self, iterate from, size_t index)
{
    const iterate to = self->secant[index];
#pragma omp simd
    for (size_t i = 0; i < self->size; i++) {
        to.point[i] = self->now.point[i] - from.point[i];
        to.defect[i] = self->now.defect[i] - from.defect[i];
    }
}

static selection select_secants(const secants *self)
{
    selection used = {0};
    for (size_t k = 0; k < RECYCLED_SECANTS && k < self->problems; k++) {
        used.index[used.count++] = k;
    }
    for (size_t k = 0; k < RECENT_SECANTS && k < self->iterations; k++) {
        used.index[used.count++] = RECYCLED_SECANTS + k;
    }
    return used;
}

static void keep_products(secants *self, size_t own, const selection *used, size_t count)
{
    double product[SECANTS];
    multiply(self, self->secant[own].defect, used, count, product);
    for (size_t k = 0; k < count; k++) {
        self->product[own][used->index[k]] = self->product[used->index[k]][own] = product[k];
    }
}

/* The shares of the secants that leave the least defect. */
static void fit(const secants *self, const selection *used, double share[SECANTS])
{
    const size_t count = used->count;
    double matrix[SECANTS][SECANTS];
    multiply(self, self->now.defect, used, count, share);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            matrix[i][j] = self->product[used->index[i]][used->index[j]];
        }
        matrix[i][i] += RIDGE * matrix[i][i] + self->noise * self->noise;
    }
    for (size_t k = 0; k < count; k++) {
        for (size_t i = k + 1; i < count; i++) {
            const double factor = matrix[i][k] / matrix[k][k];
            share[i] -= factor * share[k];
            for (size_t j = k + 1; j < count; j++) {
                matrix[i][j] -= factor * matrix[k][j];
            }
        }
    }
    for (size_t k = count; k-- > 0;) {
        for (size_t j = k + 1; j < count; j++) {
            share[k] -= matrix[k][j] * share[j];
        }
        share[k] /= matrix[k][k];
    }
}

static void take_away(const secants *self, const selection *used, const double *share, double part)
{
    const double *points[SECANTS];
    const double *defects[SECANTS];
    double whole[SECANTS];
    double partial[SECANTS];
    for (size_t k = 0; k < used->count; k++) {
        points[k] = self->secant[used->index[k]].point;
        defects[k] = self->secant[used->index[k]].defect;
        whole[k] = -share[k];
        partial[k] = -part * share[k];
    }
    self->combine(self->now.point, used->count, points, partial, self->size);
    self->combine(self->now.defect, used->count, defects, whole, self->size);
}

void secants_extrapolate(secants *self, double part)
{
    const selection used = select_secants(self);
    if (self->iterations == 0) {
        copy_now(self, self->first);
        for (size_t k = 0; k < used.count; k++) {
            keep_products(self, used.index[k], &used, k + 1);
        }
    } else {
        const size_t newest = RECYCLED_SECANTS + (self->iterations - 1) % RECENT_SECANTS;
        keep_secant(self, self->last, newest);
        keep_products(self, newest, &used, used.count);
    }
    double share[SECANTS];
    fit(self, &used, share);
    copy_now(self, self->last);
    take_away(self, &used, share, part);
    self->iterations++;
}

void secants_finish(secants *self)
{
    keep_secant(self, self->iterations > 0 ? self->first : self->now,
                self->problems++ % RECYCLED_SECANTS);
    self->iterations = 0;
}
