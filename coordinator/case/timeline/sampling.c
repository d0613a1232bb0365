/* Measures what equal steps miss of an expression. */
#include "case/timeline/sampling.h"

#include "case/timeline/features.h"

/* Spans that one measurement integrates, which takes about a tenth of a second. */
enum { MAX_SPANS = 2000 };

typedef struct {
    timed_expression data;
    double step;
    size_t spans;
    sampling_error sum;
} measurement;

static double value_at(measurement *self, double time)
{
    const double value = syntax_value(&self->data.tree, self->data.peak_at, time);
    return isfinite(value) ? value : 0;
}

/* By three Gauss points. Adds to the total, and returns the signed integral. */
static double integrate_tame(measurement *self, double from, double to)
{
    static const double NODE[3] = {0.11270166537925831, 0.5, 0.88729833462074169};
    static const double WEIGHT[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    double integral = 0;
    for (size_t i = 0; i < 3; i++) {
        const double part = WEIGHT[i] * (to - from) * value_at(self, from + NODE[i] * (to - from));
        integral += part;
        self->sum.total += fabs(part);
    }
    self->sum.until = to;
    return integral;
}

/* Stops short, at `sum.until`, when it runs out of spans. */
static double integrate(measurement *self, double from, double to)
{
    double integral = 0;
    while (from < to && ++self->spans <= MAX_SPANS) {
        double stop = fmin(to, features_next_break(&self->data, from, to));
        while (features_longest_step(&self->data, from, stop) < (stop - from) / 2) {
            stop = from + (stop - from) / 2;
        }
        integral += integrate_tame(self, from, stop);
        from = stop;
    }
    return integral;
}

static void measure_steps(measurement *self, double first, double count)
{
    enum { RESOLVED_PARTS = 16 }; /* enough for a total that is only a yardstick */
    const double from = first * self->step;
    const double to = (first + count) * self->step;
    if (++self->spans > MAX_SPANS) {
        return;
    }
    if (!(features_next_break(&self->data, from, to) < to * (1 - SAME_TIME)) &&
        features_longest_step(&self->data, from, to) >= self->step) {
        for (size_t i = 0; i < RESOLVED_PARTS; i++) {
            const double part = (to - from) / RESOLVED_PARTS;
            integrate_tame(self, from + (double)i * part, from + (double)(i + 1) * part);
        }
    } else if (count > 1) {
        measure_steps(self, first, floor(count / 2));
        measure_steps(self, first + floor(count / 2), ceil(count / 2));
    } else {
        const double exact = integrate(self, from, to);
        const double sampled = (self->sum.until - from) * value_at(self, (from + to) / 2);
        self->sum.misplaced += fabs(exact - sampled);
    }
}

sampling_error sampling_measure(const timed_expression *data, double step)
{
    measurement self = {.data = *data, .step = step};
    for (size_t axis = 0; axis < 3; axis++) {
        self.data.whole.along[axis] = (interval){data->peak_at[axis], data->peak_at[axis]};
    }
    measure_steps(&self, 0, fmax(1, round(data->whole.along[SYNTAX_TIME].high / step)));
    return self.sum;
}
