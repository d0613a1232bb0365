/* Lays graded steps through a fixed window. */
#include "time/graded.h"

#include <math.h>

/* The window in pairs of ticks. It leaves a time_grid room for 32 slots a step. */
static const double PAIRS = 0x1p26;
static const double MOST_STEPS = 1e7;

typedef struct {
    const graded_window *window;
    double reached;    /* in pairs of ticks, as are the next two */
    double last_break; /* below 0 if it came before the window */
    double first;      /* the first pair's length */
    bool equal;
    size_t steps;
    double *ticks; /* NULL while counting */
} walk;

static double in_pairs(const graded_window *window, double time)
{
    return round((time - window->start) / window->length * PAIRS);
}

static void walk_to(walk *self, double end, double data_step)
{
    const double fineness = self->window->fineness;
    const double longest = fmin(1 / fineness, data_step / self->window->length);
    while (self->reached < end && (double)self->steps <= MOST_STEPS) {
        const double age = (self->reached - self->last_break) / PAIRS;
        const double step = fmin(longest, fmax(2 * age, 1 / (fineness * fineness)) / fineness);
        const double pair = fmin(exp2(fmax(floor(log2(2 * step * PAIRS)), 0)), end - self->reached);
        if (self->ticks) {
            self->ticks[self->steps] = self->ticks[self->steps + 1] = pair;
        }
        self->first = self->steps == 0 ? pair : self->first;
        self->equal &= pair == self->first;
        self->steps += 2;
        self->reached += pair;
    }
}

static walk walk_window(const landings *stops, const graded_window *window, double *ticks)
{
    walk self = {.window = window,
                 .last_break = in_pairs(window, window->last_break),
                 .equal = true,
                 .ticks = ticks};
    const double end = window->start + window->length;
    for (double time = window->start; time < end && (double)self.steps <= MOST_STEPS;) {
        const landing next = landings_next(stops, time, end);
        walk_to(&self, in_pairs(window, next.time),
                stops->longest_step(stops->context, time, next.time));
        self.last_break = next.is_break ? self.reached : self.last_break;
        time = next.time;
    }
    return self;
}

seam_status graded_steps(const landings *stops, const graded_window *window, seam_pool *pool,
                         size_t *steps, const double **ticks, seam_error *error)
{
    const walk counted = walk_window(stops, window, NULL);
    if ((double)counted.steps > MOST_STEPS) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "following the data from time %g to %g would take over %g steps in one "
                         "window; leave every subdomain's steps at auto, or take more windows",
                         window->start, window->start + window->length, MOST_STEPS);
    }
    double *room = counted.equal ? NULL : SEAM_NEW(pool, double, counted.steps);
    if (room) {
        walk_window(stops, window, room);
    }
    *steps = counted.steps;
    *ticks = room;
    return seam_pool_check(pool, error);
}
