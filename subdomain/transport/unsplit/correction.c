#include "transport/unsplit/correction.h"

/* Of the accuracy in time: what a face's value may be off by, against the values beside it. */
static const double TOLERANCE = 0.1;
/* Of the largest concentration: values below this are held to its tolerance. */
static const double FAINT = 0.01;
static const double MOST_ITERATIONS = 16;
/* An iteration that takes more than this many steps to gain a factor e is given up. */
static const double PATIENCE = 4;
/* Where a step flushes a cell many times, the limited scheme's Jacobian is between 0 and 2 times
 * the matrix. Taking two thirds of each change damps the upper end. */
static const double DAMPING = 1.0 / 3;

correction correction_make(const carrier *water, seam_pool *pool)
{
    return (correction){.water = water,
                        .remainder = SEAM_NEW(pool, double, water->remainders),
                        .wanted = SEAM_NEW(pool, double, water->remainders)};
}

void correction_start(correction *self, const double *c, double step, double accuracy)
{
    carrier_remainder(self->water, c, self->remainder);
    self->step = step;
    self->tolerance = TOLERANCE * accuracy;
    self->allowance = MOST_ITERATIONS + 1;
}

static double largest_size(const double *values, size_t count)
{
    double largest = 0;
#pragma omp simd reduction(max : largest)
    for (size_t i = 0; i < count; i++) {
        largest = greater(largest, fabs(values[i]));
    }
    return largest;
}

/* The most by which a face's value is off, over the concentration beside it. */
static double defect(const correction *self, const double *c)
{
    const carrier *water = self->water;
    const face_runs *inner = &water->inner;
    const double floor = FAINT * largest_size(c, water->problem.graph->cells);
    double worst = 0;
    if (floor == 0) {
        return 0;
    }
    for (const face_run *run = inner->run; run < inner->run + inner->limited_runs; run++) {
        const double *wanted = self->wanted + run->first;
        const double *used = self->remainder + run->first;
        const double *up = c + run->up;
#pragma omp simd reduction(max : worst)
        for (size_t i = 0; i < run->count; i++) {
            worst = greater(worst, fabs(wanted[i] - used[i]) / (fabs(up[i]) + floor));
        }
    }
    for (size_t i = 0; i < water->outlets; i++) {
        const size_t at = inner->limited_faces + i;
        worst = greater(worst, fabs(self->wanted[at] - self->remainder[at]) /
                                   (fabs(c[water->outlet[i].cell]) + floor));
    }
    return worst;
}

bool correction_improve(correction *self, const double *c)
{
    const carrier *water = self->water;
    if (self->allowance <= 1) {
        return false;
    }
    carrier_remainder(water, c, self->wanted);
    const double excess = defect(self, c) / self->tolerance;
    if (!(excess > 1)) {
        return false;
    }
    self->allowance = fmin(self->allowance - 1, PATIENCE * log(excess));
    const double part = fmin(self->allowance, 1);
#pragma omp simd
    for (size_t i = 0; i < water->remainders; i++) {
        const double flushes = self->step * water->flushing[i];
        self->remainder[i] +=
            part * (1 - DAMPING * flushes / (1 + flushes)) * (self->wanted[i] - self->remainder[i]);
    }
    return true;
}
