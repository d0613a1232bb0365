/* Projects values in time from the plan's steps onto the trial's, which are twice or half as long.
 */
#include "library/session.h"

static const double SQRT_3 = 1.7320508075688772;

/* The L2 projection of a pair of steps onto one, for a column of `stride`. Each step's linear
 * function is its mean, and that less and plus `rise` at the two Gauss points. */
static void join_linear(const double *pair, size_t stride, double *joined)
{
    const double first = (pair[0] + pair[stride]) / 2;
    const double second = (pair[2 * stride] + pair[3 * stride]) / 2;
    const double rise = SQRT_3 / 4 * (second - first) +
                        (pair[stride] - pair[0] + pair[3 * stride] - pair[2 * stride]) / 8;
    joined[0] = (first + second) / 2 - rise;
    joined[stride] = (first + second) / 2 + rise;
}

static void halve_linear(const double *step, size_t stride, double *halves)
{
    const double mean = (step[0] + step[stride]) / 2;
    const double rise = (step[stride] - step[0]) / 2;
    const double offset[4] = {-SQRT_3 - 1, -SQRT_3 + 1, SQRT_3 - 1, SQRT_3 + 1};
    for (size_t row = 0; row < 4; row++) {
        halves[row * stride] = mean + rise * offset[row] / 2;
    }
}

seam_array seam_session_project(const seam_session *self, seam_array given, size_t columns,
                                double *to)
{
    const bool finer = self->trial.steps > self->own.steps;
    const size_t count = finer ? 2 * given.count : given.count / 2;
    const size_t block = (self->linear_traces ? 2 : 1) * columns; /* of the coarser of the two */
    for (size_t at = 0; at < (finer ? given.count : count); at += block) {
        for (size_t k = 0; k < columns; k++) {
            const double *from = given.at + (finer ? at : 2 * at) + k;
            double *target = to + (finer ? 2 * at : at) + k;
            if (self->linear_traces) {
                (finer ? halve_linear : join_linear)(from, columns, target);
            } else if (finer) {
                target[0] = target[columns] = from[0];
            } else {
                target[0] = (from[0] + from[columns]) / 2;
            }
        }
    }
    return (seam_array){to, count};
}
