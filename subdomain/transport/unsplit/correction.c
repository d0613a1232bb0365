/* Iterates a stage on the limiter's correction. */
#include "transport/unsplit/correction.h"

#include "transport/unsplit/secants.h"

/* Of the accuracy in time: what a face's value may be off by, against the value upstream of it. The
 * step controller allows a window about a sixteenth of the accuracy, and must not see this. A
 * guess that is off by more than this share of its values shows a step too long to be accepted, and
 * its defect need only fall by the accuracy. */
static const double TOLERANCE = 0.02;
/* Of the largest concentration: fainter values are held to this one's tolerance. They are nearly as
 * right as the rest all the same, since the iteration contracts everywhere at once. */
static const double FAINT = 1e-4;
static const double LEAST_SIZE = 1e-100; /* so that weighted products do not overflow */
static const double MOST_ITERATIONS = 40;
/* An iteration that takes more than this many steps to gain a factor e is given up. */
static const double PATIENCE = 8;
/* Where a step flushes a cell many times, the limited scheme's Jacobian is from 0.2 to 2 times the
 * matrix. Leaving out this much of each change damps the upper end. */
static const double DAMPING = 1.0 / 3;

struct correction {
    const carrier *water;
    secants history; /* of the remainder */
    double step;
    double accuracy;
    double tolerance;
    double
        *relaxation;  /* [remainder] the share of its defect that an iteration takes, for `step` */
    double allowance; /* iterations that are left; need not be whole */
};

seam_status correction_create(const carrier *water, seam_pool *pool, correction **created,
                              seam_error *error)
{
    *created = SEAM_NEW(pool, correction, 1);
    if (*created) {
        **created = (correction){.water = water,
                                 .history = secants_make(water->remainders, pool),
                                 .relaxation = SEAM_NEW(pool, double, water->remainders)};
    }
    return seam_pool_check(pool, error);
}

void correction_forget(correction *self)
{
    self->history.problems = self->history.iterations = 0;
}

const double *correction_start(correction *self, const double *c, double step, double accuracy)
{
    carrier_remainder(self->water, c, self->history.now.point);
    for (size_t i = 0; step != self->step && i < self->history.size; i++) {
        const double flushes = step * self->water->flushing[i];
        self->relaxation[i] = 1 - DAMPING * flushes / (1 + flushes);
    }
    self->step = step;
    self->accuracy = accuracy;
    self->allowance = MOST_ITERATIONS + 1;
    return self->history.now.point;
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

/* A face's defect is weighed against the concentration upstream of it. */
static void weigh(const correction *self, const double *c)
{
    const carrier *water = self->water;
    const face_runs *inner = &water->inner;
    const double floor = FAINT * largest_size(c, water->problem.graph->cells) + LEAST_SIZE;
    for (const face_run *run = inner->run; run < inner->run + inner->limited_runs; run++) {
        double *weight = self->history.weight + run->first;
        const double *up = c + run->up;
#pragma omp simd
        for (size_t i = 0; i < run->count; i++) {
            weight[i] = 1 / (fabs(up[i]) + floor);
        }
    }
    for (size_t i = 0; i < water->outlets; i++) {
        self->history.weight[inner->limited_faces + i] =
            1 / (fabs(c[water->outlet[i].cell]) + floor);
    }
}

/* Returns the largest, weighted. */
static double find_defect(const correction *self, const double *c)
{
    const iterate now = self->history.now;
    double worst = 0;
    carrier_remainder(self->water, c, now.defect);
#pragma omp simd reduction(max : worst)
    for (size_t i = 0; i < self->history.size; i++) {
        now.defect[i] -= now.point[i];
        worst = greater(worst, fabs(now.defect[i]) * self->history.weight[i]);
    }
    return worst;
}

bool correction_improve(correction *self, const double *c)
{
    if (self->history.iterations == 0) {
        weigh(self, c);
    }
    const double defect = find_defect(self, c);
    if (self->history.iterations == 0) {
        self->tolerance = self->accuracy * fmin(fmax(defect, TOLERANCE), 1);
        self->history.noise = self->tolerance / 10;
    }
    self->allowance = fmin(self->allowance - 1, PATIENCE * log(defect / self->tolerance));
    if (self->allowance <= 0) {
        secants_finish(&self->history);
        return false;
    }
    const double part = fmin(self->allowance, 1);
    const iterate now = self->history.now;
    secants_extrapolate(&self->history, part);
#pragma omp simd
    for (size_t i = 0; i < self->history.size; i++) {
        now.point[i] += part * self->relaxation[i] * now.defect[i];
    }
    return true;
}
