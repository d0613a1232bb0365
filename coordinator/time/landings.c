/* Finds the next time that a step must end on. */
#include "time/landings.h"

#include <math.h>

#include "core/sort.h"

size_t landings_outputs_until(const landings *self, double time)
{
    return seam_count_up_to(self->output, self->outputs, time * (1 + SAME_TIME));
}

static double break_after(const landings *self, double time)
{
    return self->next_break(self->context, time * (1 + SAME_TIME));
}

/* Of two that are the same time but for round-off, the limit is taken, and then the output. */
landing landings_next(const landings *self, double after, double limit)
{
    const size_t passed = landings_outputs_until(self, after);
    const double output = passed < self->outputs ? self->output[passed] : INFINITY;
    const double planned = output * (1 + SAME_TIME) < limit ? output : limit;
    const double broken = break_after(self, after);
    return broken * (1 + SAME_TIME) < planned
               ? (landing){broken, true}
               : (landing){planned, broken <= planned * (1 + SAME_TIME)};
}

double landings_last_break(const landings *self, double from, double to, double fallback)
{
    double last = fallback;
    double next = break_after(self, from);
    while (next <= to * (1 + SAME_TIME)) {
        last = fmin(next, to);
        next = break_after(self, next);
    }
    return last;
}
