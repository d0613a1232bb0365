/* The guess is a weighted sum of backward differences. Weights of 1 on the first p of them give the
 * polynomial of degree p - 1. The weights are fitted on a sample of the entries. */
#include "iteration/predictor.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "core/pool.h"
#include "iteration/vector.h"

enum { SAMPLES = 2048 };
/* Weights far above 1 come from a sudden change, which is no guide to what follows. */
static const double HEAVIEST = 4;

seam_status predictor_create(size_t size, seam_pool *pool, predictor *self, seam_error *error)
{
    *self = (predictor){
        .size = size,
        .difference = SEAM_NEW(pool, double, ((size < SAMPLES ? size : SAMPLES) * PREDICTOR_DEPTH)),
        .past = seam_pool_reserve(pool, size * PREDICTOR_DEPTH, sizeof(double)),
        .sample = seam_pool_reserve(pool, (size_t)SAMPLES * (PREDICTOR_DEPTH + 2), sizeof(double))};
    return seam_pool_check(pool, error);
}

static size_t known(const predictor *self)
{
    return self->seen < PREDICTOR_DEPTH ? self->seen : PREDICTOR_DEPTH;
}

static size_t place(const predictor *self, size_t age)
{
    return (self->seen - 1 - age) % PREDICTOR_DEPTH;
}

static double *column(const predictor *self, size_t index)
{
    return self->sample + index * SAMPLES;
}

/* Fills a column for each known difference, and the next with the newest vector, which then goes
 * into the differences. The golden ratio spreads the entries evenly, whatever the period of the
 * vector's rows. */
static size_t take_sample(predictor *self, const double *newest)
{
    const size_t rows = self->size < SAMPLES ? self->size : SAMPLES;
    const size_t count = known(self);
    const double stride = (double)self->size / (double)rows;
    for (size_t row = 0; row < rows; row++) {
        const double golden = 0.6180339887 * (double)row;
        const size_t i = (size_t)(stride * ((double)row + (golden - floor(golden))));
        double change = column(self, count)[row] = newest[i];
        for (size_t k = 0; k < PREDICTOR_DEPTH; k++) {
            double *stored = &self->difference[row * PREDICTOR_DEPTH + k];
            const double before = *stored;
            if (k < count) {
                column(self, k)[row] = before;
            }
            *stored = change;
            change -= before;
        }
    }
    return rows;
}

static void fit_polynomial(const predictor *self, size_t rows, double weight[PREDICTOR_DEPTH])
{
    const size_t count = known(self);
    double *miss = memcpy(column(self, count + 1), column(self, count), rows * sizeof *miss);
    double least = vector_norm(rows, miss);
    size_t terms = 0;
    for (size_t k = 0; k < count; k++) {
        vector_add(rows, miss, -1, column(self, k));
        const double next = vector_norm(rows, miss);
        terms = next < least ? k + 1 : terms;
        least = fmin(least, next);
    }
    for (size_t k = 0; k < PREDICTOR_DEPTH; k++) {
        weight[k] = k < terms;
    }
}

/* Least squares. Leaves the weights alone if there is too little to go by, or the fit is wild. */
static void fit_freely(const predictor *self, size_t rows, double weight[PREDICTOR_DEPTH])
{
    if (known(self) < PREDICTOR_DEPTH || rows / 4 < PREDICTOR_DEPTH) {
        return;
    }
    double scale[PREDICTOR_DEPTH];
    for (size_t k = 0; k < PREDICTOR_DEPTH; k++) {
        const double length = vector_norm(rows, column(self, k));
        scale[k] = isnormal(length) ? 1 / length : 0;
        vector_scale(rows, column(self, k), scale[k]);
    }
    double *answer = column(self, PREDICTOR_DEPTH);
    lapack_int pivot[PREDICTOR_DEPTH] = {0};
    lapack_int rank = 0;
    bool tame = LAPACKE_dgelsy(LAPACK_COL_MAJOR, (int)rows, PREDICTOR_DEPTH, 1, self->sample,
                               SAMPLES, answer, SAMPLES, pivot, 1e-10, &rank) == 0;
    for (size_t k = 0; k < PREDICTOR_DEPTH; k++) {
        tame &= fabs(answer[k] * scale[k]) < HEAVIEST;
    }
    for (size_t k = 0; tame && k < PREDICTOR_DEPTH; k++) {
        weight[k] = answer[k] * scale[k];
    }
}

void predictor_advance(predictor *self, double *vector)
{
    if (self->size == 0) {
        return;
    }
    double weight[PREDICTOR_DEPTH];
    const size_t rows = take_sample(self, vector);
    fit_polynomial(self, rows, weight);
    fit_freely(self, rows, weight);
    self->seen++;
    memcpy(self->past + place(self, 0) * self->size, vector, self->size * sizeof *vector);

    /* The k-th difference has the binomial coefficients, with alternating signs. */
    double coefficient[PREDICTOR_DEPTH] = {0};
    for (size_t k = 0; k < known(self); k++) {
        double binomial = 1;
        for (size_t age = 0; age <= k; age++) {
            coefficient[place(self, age)] += weight[k] * binomial;
            binomial *= -(double)(k - age) / (double)(age + 1);
        }
    }
    cblas_dgemv(CblasColMajor, CblasNoTrans, (int)self->size, (int)known(self), 1, self->past,
                (int)self->size, coefficient, 1, 0, vector, 1);
}
