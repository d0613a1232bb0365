/* The step follows Gustafsson's predictive controller (Hairer and Wanner, Solving Ordinary
 * Differential Equations II, IV.8), with a window in the place of a step. */
#include "time/controller.h"

#include <float.h>
#include <math.h>

/* Rounding a step down to a power of two leaves a margin of its own, so these are bold. */
static const double AIM = 0.9;           /* of the allowed error */
static const double ACCEPTABLE = 2;      /* likewise */
static const double MOST_GROWTH = 8;     /* of a step, from one window to the next */
static const double RESTART_GROWTH = 64; /* of the first step after a break, from one to the next */
static const double MOST_TREND = 2;
/* The most windows for which a step that has failed again and again is not tried. */
static const double MOST_PATIENCE = 32;
static const double BELOW_CEILING = 0.75; /* between that step and the next shorter one */

/* Every new length of window costs factorisations and sweeps, while a long one takes steps that
 * only its hardest part needs. These are the mean steps of a cell: as a rule; in a window longer
 * than the time since the last break, whose start is much harder than its end; and in one with less
 * than SMALL_WORK cells times steps, where messages cost more than solving. Those two are for
 * USUAL_ACCURACY. A tighter one should fill small windows with more steps, not make more of them.
 */
static const double USUAL_STEPS = 32;
static const double YOUNG_STEPS = 12;
static const double SMALL_STEPS = 64;
static const double SMALL_WORK = 2e4;
static const double USUAL_ACCURACY = 1e-3;
static const double FIRST_ORDER_STEPS = 8; /* that count as one, since it takes so many more */
static const double MOST_STEPS = 1024;     /* of one subdomain, unless its program needs more */
static const double PILOT_STEPS = 32;

/* A step must keep a few digits when it is added to the time, or to the place between landings. */
static const double SHORTEST_OF_TIME = 1e-11;
static const double SHORTEST_OF_GAP = 0x1p-48;
enum { MOST_FAILURES = 4 }; /* in a row, of the coupling */

/* Both structs hold doubles alone, and are saved as an array of them. */
typedef struct {
    double step;     /* that it wants next */
    double ideal;    /* that would just have met the aim in the last window; 0 after a break */
    double restart;  /* that it wants after a break */
    double ceiling;  /* a step that failed */
    double waiting;  /* windows until that may be tried again */
    double patience; /* the wait after the next failure */
    double misses;   /* in a row */
} step_history;

typedef struct {
    double time;
    double windows;  /* accepted */
    double from, to; /* the span that the windows are halves of; it ends on a landing */
    double position; /* in that span, from 0 to 1 */
    double last_break, next_break;
    double longest;    /* window; short of DBL_MAX since the coupling failed */
    double far_failed; /* 1 once a pilot to the end has not converged */
    step_history subdomain[];
} history;

struct controller {
    controller_setup setup;
    history *past;
    size_t numbers;        /* in `past` */
    double from, position; /* of the planned window's end, in its span */
    double length;         /* of the last plan */
    size_t failures;       /* of the coupling, in a row */
};

seam_status controller_create(const controller_setup *setup, seam_pool *pool, controller **created,
                              seam_error *error)
{
    const size_t size = sizeof(history) + setup->subdomains * sizeof(step_history);
    controller *self = *created = SEAM_NEW(pool, controller, 1);
    history *past = seam_pool_alloc(pool, 1, size);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (controller){.setup = *setup, .past = past, .numbers = size / sizeof(double)};
    past->position = 1;
    past->longest = DBL_MAX;
    for (size_t s = 0; s < setup->subdomains; s++) {
        double first = fmin(setup->subdomain[s].first, setup->end);
        if (setup->fixed) { /* graded steps start at the window over the cube of their fineness */
            const double length = setup->end / (double)setup->windows;
            first = length / fmax(cbrt(length / first), YOUNG_STEPS);
        }
        past->subdomain[s] = (step_history){.step = first, .restart = first, .patience = 1};
    }
    return SEAM_OK;
}

static double shortest_step(const controller *self)
{
    const history *past = self->past;
    return fmax(SHORTEST_OF_TIME * past->time, SHORTEST_OF_GAP * (past->to - past->time));
}

/* The power of two of steps, at least one pair, that makes each no longer than `step`. */
static double count_for(double length, double step)
{
    return exp2(fmax(ceil(log2(length / step) - 1e-9), 1));
}

static double steps_for(const controller *self, size_t s, double length, double data_step)
{
    const step_limits *limits = &self->setup.subdomain[s];
    const step_history *own = &self->past->subdomain[s];
    double wanted = fmin(own->step, data_step);
    if (own->waiting > 0) {
        wanted = fmin(wanted, BELOW_CEILING * own->ceiling);
    }
    const double steps =
        count_for(length, fmin(fmax(wanted, shortest_step(self)), limits->longest));
    const double cheap = limits->cheap_step > 0 ? count_for(length, limits->cheap_step) : 0;
    /* With a gain that no step could grow by, the cheap step would never be left. */
    const double gain = fmin(limits->cheap_gain, MOST_GROWTH);
    return cheap > steps && cheap < steps * gain ? cheap : steps;
}

static double data_step_in(const controller *self, double start, double end)
{
    const landings *data = &self->setup.landings;
    return data->longest_step(data->context, start, end);
}

static bool is_short_enough(const controller *self, double length)
{
    const double start = self->past->time;
    const double data_step = data_step_in(self, start, fmin(start + length, self->past->to));
    double cells = 0;
    double work = 0;
    double most = 0;
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        const double own = fmax((double)self->setup.subdomain[s].cells, 1);
        const double steps = steps_for(self, s, length, data_step);
        cells += own;
        work += own * steps / (self->setup.subdomain[s].order > 1 ? 1 : FIRST_ORDER_STEPS);
        most = fmax(most, steps);
    }
    const double usual = length > start - self->past->last_break ? YOUNG_STEPS : USUAL_STEPS;
    const double fuller = cbrt(fmax(USUAL_ACCURACY / self->setup.accuracy, 1));
    const bool modest =
        work <= cells * (work <= fuller * SMALL_WORK ? fuller * SMALL_STEPS : usual);
    return modest && most <= MOST_STEPS && length <= self->past->longest;
}

/* Halves `part` of a span until it makes a window. */
static double halve(const controller *self, double span, double part)
{
    while (!is_short_enough(self, part * span) && part * span > 4 * shortest_step(self)) {
        part /= 2;
    }
    return part;
}

/* The largest power of two that a position is a multiple of. */
static double alignment(double position)
{
    double part = 1;
    while (fmod(position, part) != 0) {
        part /= 2;
    }
    return part;
}

static double next_equal_window(const controller_setup *setup, double after)
{
    const double windows = (double)setup->windows;
    const double next = floor(after / setup->end * windows * (1 + SAME_TIME)) + 1;
    return next < windows ? next * setup->end / windows : setup->end;
}

/* Starts on the span to the next landing. */
static void leave_landing(controller *self)
{
    const controller_setup *setup = &self->setup;
    history *past = self->past;
    const double limit = setup->windows ? next_equal_window(setup, past->time) : setup->end;
    const bool broken = past->time >= past->next_break * (1 - SAME_TIME);
    const landing next = landings_next(&setup->landings, past->time, limit);
    past->from = past->time;
    past->to = next.time;
    past->position = 0;
    past->next_break = next.is_break ? next.time : DBL_MAX;
    past->last_break = broken ? past->time : past->last_break;
    for (size_t s = 0; broken && s < setup->subdomains; s++) {
        step_history *own = &past->subdomain[s];
        own->step = fmin(own->step, own->restart);
        own->ideal = 0;
    }
}

static void plan_varying(controller *self, window_plan *plan)
{
    const history *past = self->past;
    if (past->position == 1) {
        leave_landing(self);
    }
    /* Keeping to the halves of the span lets windows no more than double. Where they could grow
     * much faster, what is left of the span becomes a new one. */
    double span = past->to - past->from;
    const double aligned = alignment(past->position);
    double part = halve(self, span, aligned);
    const double rest = past->to - past->time;
    const double fresh = part == aligned && past->position > 0 ? halve(self, rest, 1) : 0;
    const bool anew = fresh * rest > 2.5 * part * span;
    span = anew ? rest : span;
    part = anew ? fresh : part;
    self->from = anew ? past->time : past->from;
    self->position = (anew ? 0 : past->position) + part;

    plan->end = self->position == 1 ? past->to : self->from + self->position * span;
    const bool as_before = fabs(part * span - self->length) <= 4 * DBL_EPSILON * part * past->to;
    plan->length = self->length = as_before ? self->length : part * span;
    const double data_step = data_step_in(self, plan->start, plan->end);
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        plan->steps[s] = (size_t)steps_for(self, s, plan->length, data_step);
    }
}

/* The count that a subdomain's graded steps are refined by. */
static double fineness(const controller *self, size_t s, double length)
{
    const double needed = count_for(length, self->setup.subdomain[s].longest);
    return fmax(fmin(steps_for(self, s, length, INFINITY), MOST_STEPS), needed);
}

static seam_status plan_fixed(controller *self, seam_pool *pool, window_plan *plan,
                              seam_error *error)
{
    const controller_setup *setup = &self->setup;
    const double next = self->past->windows + 1;
    plan->length = setup->end / (double)setup->windows;
    plan->end = next < (double)setup->windows ? next * plan->length : setup->end;
    for (size_t s = 0; s < setup->subdomains; s++) {
        plan->steps[s] = setup->subdomain[s].given;
        if (plan->steps[s] == 0) {
            const graded_window window = {plan->start, plan->length, self->past->last_break,
                                          fineness(self, s, plan->length)};
            SEAM_TRY(graded_steps(&setup->landings, &window, pool, &plan->steps[s], &plan->ticks[s],
                                  error));
        }
    }
    return SEAM_OK;
}

static window_plan empty_plan(const controller *self, seam_pool *pool)
{
    return (window_plan){.start = self->past->time,
                         .steps = SEAM_NEW(pool, size_t, self->setup.subdomains),
                         .ticks = SEAM_NEW(pool, const double *, self->setup.subdomains)};
}

seam_status controller_plan(controller *self, seam_pool *pool, window_plan *plan, seam_error *error)
{
    *plan = empty_plan(self, pool);
    SEAM_TRY(seam_pool_check(pool, error));
    if (self->setup.fixed) {
        SEAM_TRY(plan_fixed(self, pool, plan, error));
    } else {
        plan_varying(self, plan);
    }
    plan->last_break = self->past->last_break;
    return SEAM_OK;
}

bool controller_plan_pilot(const controller *self, bool to_the_end, seam_pool *pool,
                           window_plan *plan)
{
    *plan = empty_plan(self, pool);
    const double near = plan->start + PILOT_STEPS * fmax(plan->start, self->length);
    plan->end = to_the_end ? self->setup.end : near;
    plan->length = plan->end - plan->start;
    const bool apart = 8 * near < self->setup.end;
    bool possible = !pool->failed && (to_the_end ? !apart || self->past->far_failed == 0 : apart);
    for (size_t s = 0; possible && s < self->setup.subdomains; s++) {
        const double steps = count_for(plan->length, self->setup.subdomain[s].longest);
        possible = steps <= MOST_STEPS;
        plan->steps[s] = possible ? (size_t)fmax(steps, PILOT_STEPS) : 0;
    }
    return possible;
}

void controller_pilot_failed(controller *self, const window_plan *plan)
{
    self->past->far_failed = plan->end == self->setup.end ? 1 : self->past->far_failed;
}

static double step_taken(const controller *self, const window_plan *plan, size_t s)
{
    return plan->length /
           (self->setup.fixed ? fineness(self, s, plan->length) : (double)plan->steps[s]);
}

static bool is_at_limit(const controller *self, const window_plan *plan, size_t s)
{
    return self->setup.fixed ? fineness(self, s, plan->length) >= MOST_STEPS
                             : step_taken(self, plan, s) <= 2 * shortest_step(self);
}

static double ideal_step(const controller *self, size_t s, double taken, double excess,
                         double growth)
{
    return taken * fmin(pow(AIM / excess, 1 / self->setup.subdomain[s].order), growth);
}

/* Just after a jump the error does not fall with the step until that resolves the cells beside the
 * jump, so each further miss cuts deeper. */
static void shrink(controller *self, const window_plan *plan, size_t s, double excess)
{
    step_history *own = &self->past->subdomain[s];
    const double taken = step_taken(self, plan, s);
    const double deeper = self->setup.fixed ? 1 : pow(4, own->misses);
    own->misses++;
    own->step =
        fmin(fmax(ideal_step(self, s, taken, excess, MOST_GROWTH), taken / 64), taken / 2) / deeper;
    own->ideal = 0;
    if (own->misses == 1 && plan->start > self->past->last_break) {
        const bool again = taken > BELOW_CEILING * own->ceiling;
        own->ceiling = taken;
        own->waiting = again ? own->patience : 1;
        own->patience = fmin(2 * own->waiting, MOST_PATIENCE);
    }
}

static void grow(controller *self, const window_plan *plan, size_t s, double excess)
{
    step_history *own = &self->past->subdomain[s];
    const double taken = step_taken(self, plan, s);
    const double ideal = ideal_step(self, s, taken, excess, MOST_GROWTH);
    const double trend = own->ideal > 0 ? ideal / own->ideal : 1;
    const bool bounded = ideal == MOST_GROWTH * taken;
    /* A window too short for the step that was wanted says nothing against that step. */
    own->step =
        bounded ? fmax(ideal, own->step)
                : fmin(ideal * fmin(fmax(trend, 1 / MOST_TREND), MOST_TREND), MOST_GROWTH * taken);
    own->ideal = bounded ? 0 : ideal;
    if (plan->start == self->past->last_break) {
        own->restart =
            bounded ? fmax(ideal_step(self, s, taken, excess, RESTART_GROWTH), own->step) : ideal;
    }
    own->misses = 0;
    own->waiting = fmax(own->waiting - 1, 0);
    own->patience = taken >= own->ceiling ? 1 : own->patience;
}

static void move_on(controller *self, const window_plan *plan)
{
    history *past = self->past;
    if (self->setup.fixed) {
        past->last_break =
            landings_last_break(&self->setup.landings, plan->start, plan->end, past->last_break);
    } else {
        past->from = self->from;
        past->position = self->position;
    }
    past->time = plan->end;
    past->windows++;
    past->longest = fmin(past->longest * 1.2, DBL_MAX); /* doubles in four windows */
    self->failures = 0;
}

bool controller_judge(controller *self, const window_plan *plan, const double *excess)
{
    bool missed = false;
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        if (!self->setup.subdomain[s].given && excess[s] > ACCEPTABLE &&
            !is_at_limit(self, plan, s)) {
            shrink(self, plan, s, excess[s]);
            missed = true;
        }
    }
    if (missed) {
        return false;
    }
    for (size_t s = 0; s < self->setup.subdomains; s++) {
        if (!self->setup.subdomain[s].given) {
            grow(self, plan, s, excess[s]);
        }
    }
    move_on(self, plan);
    return true;
}

bool controller_shorten(controller *self, const window_plan *plan)
{
    self->past->longest = plan->length / 4;
    return !self->setup.fixed && ++self->failures < MOST_FAILURES;
}

double *controller_state(controller *self, size_t *count)
{
    *count = self->numbers;
    return (double *)self->past;
}

bool controller_is_sound(const controller *self)
{
    const history *past = self->past;
    const double *number = (const double *)past;
    bool sound = past->position <= 1 && past->longest > 0 &&
                 (past->position == 1 || (past->from <= past->time && past->time < past->to));
    for (size_t i = 0; i < self->numbers; i++) {
        sound &= number[i] >= 0;
    }
    return sound;
}
