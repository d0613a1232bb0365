/* Measures a probe's curve: its peak, and its error in time. */
#include "time/curve.h"

#include <math.h>

/* Lines between the rows may miss by twice as much as the rows themselves. */
static const double CHORD_WEIGHT = 0.5;

static double largest(const double *values, size_t count, size_t stride)
{
    double most = 0;
    for (size_t k = 0; k < count; k++) {
        most = fmax(most, fabs(values[k * stride]));
    }
    return most;
}

double curve_peak(const probe_curve *self)
{
    return self->steps > 0 ? largest(self->value, self->steps + 1, self->stride) : 0;
}

double curve_error(const probe_curve *self)
{
    return self->steps > 0 ? largest(self->error, self->steps / 2 + 1, self->stride) : 0;
}

size_t curve_steps_below(const probe_curve *self, double level)
{
    size_t steps = 0;
    while (steps < self->steps && fabs(self->value[(steps + 1) * self->stride]) < level) {
        steps++;
    }
    return steps;
}

double curve_miss(const probe_curve *self, size_t step)
{
    const double *end = self->value + step * self->stride;
    const double bend = *(end - 2 * self->stride) - 2 * *(end - self->stride) + *end;
    return fmax(fabs(self->error[step / 2 * self->stride]), CHORD_WEIGHT * fabs(bend) / 8);
}

/* Long steps smear a peak, and can lift a faint tail by orders of magnitude. So a value counts only
 * as far as it agrees with that of a second-order scheme with steps twice as long. */
static double trusted(double value, double error)
{
    const double other = value + 3 * error;
    const double low = fmin(fabs(value), fabs(other));
    const double agreement = low / fmax(fabs(value), fabs(other));
    return (value > 0) == (other > 0) && low > 0 ? low * agreement * agreement : 0;
}

/* A curve's mean is nearly right even where the steps miss its shape. */
double curve_least_peak(const probe_curve *self)
{
    double least = 0;
    double sum = 0;
    double error_sum = 0;
    for (size_t step = 2; step <= self->steps; step += 2) {
        const double value = self->value[step * self->stride];
        const double middle = self->value[(step - 1) * self->stride];
        const double error = self->error[step / 2 * self->stride];
        least = fmax(least, trusted(value, error));
        sum += middle + value;
        error_sum += 2 * error + (value - middle) / 3;
    }
    return self->steps > 0 ? fmax(least, trusted(sum, error_sum) / (double)self->steps) : 0;
}
