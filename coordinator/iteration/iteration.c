/* The three methods are one loop. It takes a true residual, removes from it what the known
 * directions explain, and steps along the rest. Jacobi knows no directions. Anderson learns one
 * from each step. GMRES, in its conjugate residual form, first adds directions by products with A
 * until that last step should be enough. */
#include "iteration/iteration.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "iteration/subspace.h"
#include "iteration/vector.h"

static const double ROUND_OFF = 45 * DBL_EPSILON;
/* Unknowns smaller than this share of the peak are judged against that share. */
static const double FAINTEST = 1e-6;
/* A residual that stops falling below this share of the peak is round-off. */
static const double NOISE = 1e-10;
static const double STAGNANT = 0.9;    /* a residual that keeps this share has not moved */
static const double USEFUL_GAIN = 0.7; /* the step x + r is worth a sweep below this */
static const double LONGEST_STRIDE = 1e3;
static const double BLOW_UP = 1e10;
enum { MOST_STALLS = 4 };

struct iteration {
    iteration_operator system;
    iteration_options options;
    subspace *known;
    double *residual, *step, *image; /* [size] */
    double accuracy;                 /* of products; 0 once rough ones have misled the iteration */
    double gain;                     /* by how much x + r has lately cut the residual; else 1 */

    /* Of the solve under way. */
    iteration_outcome outcome;
    double tolerance;
    double norm, scale, peak;
    double first_size, first_norm, least_norm;
    bool unaided;  /* the next direction goes without the preconditioner */
    double stride; /* of the next step */
    size_t stalls;
};

seam_status iteration_create(const iteration_operator *system, const iteration_options *options,
                             seam_pool *pool, iteration **created, seam_error *error)
{
    iteration *self = SEAM_NEW(pool, iteration, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (iteration){.system = *system,
                        .options = *options,
                        .residual = SEAM_NEW(pool, double, system->size),
                        .step = SEAM_NEW(pool, double, system->size),
                        .image = SEAM_NEW(pool, double, system->size),
                        .gain = 1};
    *created = self;
    const size_t room = options->method == ITERATE_JACOBI ? 0 : options->room;
    return subspace_create(system->size, room, pool, &self->known, error);
}

static void report(iteration *self)
{
    self->outcome.residual = self->norm == 0 ? 0 : self->norm / self->scale;
    if (self->options.progress) {
        self->options.progress(self->options.listener, self->outcome.residual);
    }
}

static seam_status show(iteration *self, const double *x, bool *done, seam_error *error)
{
    if (self->options.watch) {
        self->outcome.reason = ITERATION_ENDED;
        return self->options.watch(self->options.listener, x, done, error);
    }
    return SEAM_OK;
}

static void distrust(iteration *self)
{
    subspace_shrink(self->known, 0);
    self->accuracy = 0;
}

/* Weighs a true residual, and says whether the solve is over. */
static bool judge(iteration *self, const double *x)
{
    const double tolerance = self->tolerance;
    const double size = vector_norm(self->system.size, x);
    if (self->outcome.iterations == 0) {
        self->first_size = size;
        self->first_norm = self->norm;
    }
    const double faintest = fmax(FAINTEST, fmin(1, ROUND_OFF / tolerance));
    self->scale = fmax(fmax(size, self->first_size), fmax(self->norm, faintest * self->peak));
    const bool stuck = self->norm > STAGNANT * self->least_norm;
    const bool noise = stuck && self->norm <= NOISE * fmax(self->peak, size);
    self->least_norm = fmin(self->least_norm, self->norm);
    if (noise) {
        self->scale = fmax(self->scale, self->peak);
    }
    if (self->options.unseen && self->norm > 0 && self->norm <= tolerance * self->scale) {
        const double allowed = fmax(tolerance, noise ? 100 * NOISE : NOISE);
        const double excess = self->options.unseen(self->options.listener) / (allowed * self->peak);
        if (excess > 1 && isfinite(excess)) {
            self->scale = self->norm / (tolerance * excess);
        }
    }
    self->stalls += noise;
    report(self);

    if (!isfinite(self->norm) || self->norm > BLOW_UP * fmax(self->first_norm, self->first_size)) {
        self->outcome.reason = ITERATION_DIVERGED;
    } else if (self->norm <= tolerance * self->scale) {
        self->outcome.reason = ITERATION_CONVERGED;
    } else if (self->outcome.iterations >= self->options.max_iterations) {
        self->outcome.reason = ITERATION_EXHAUSTED;
    } else if (self->stalls >= MOST_STALLS && !self->options.watch) {
        self->outcome.reason = ITERATION_STALLED;
    } else {
        if (stuck && self->options.method == ITERATE_GMRES) {
            distrust(self); /* the directions promised more */
        }
        return false;
    }
    return true;
}

static seam_status precondition(iteration *self, const double *vector, seam_error *error)
{
    if (self->system.precondition && !self->unaided) {
        return self->system.precondition(self->system.context, vector, self->step, error);
    }
    memcpy(self->step, vector, self->system.size * sizeof *vector);
    return SEAM_OK;
}

static void note_gain(iteration *self, double gain)
{
    if (self->system.contracts && isfinite(gain)) {
        self->gain = self->gain < 1 ? sqrt(self->gain * fmax(gain, 1e-3)) : fmax(gain, 1e-3);
    }
}

/* Adds the pair in `step` and `image`. No correction may be pending if the space is full. */
static bool learn(iteration *self, double error)
{
    if (subspace_count(self->known) == self->options.room) {
        const bool linear = self->options.method == ITERATE_GMRES || self->options.keep > 0;
        subspace_shrink(self->known, linear ? self->options.room / 2 : 0);
    }
    return subspace_add(self->known, self->step, self->image, error);
}

static bool steps_pay(const iteration *self)
{
    return self->options.method != ITERATE_GMRES || self->gain < USEFUL_GAIN;
}

/* A guess that only just misses needs no directions. */
static bool step_suffices(const iteration *self)
{
    return self->options.method == ITERATE_GMRES && steps_pay(self) &&
           self->norm * self->gain < 0.7 * self->tolerance * self->scale;
}

/* Adds directions until the residual is small enough for the last step to finish the job. */
static seam_status expand(iteration *self, double *x, bool *done, seam_error *error)
{
    const double tolerance = self->tolerance;
    const double reachable = ROUND_OFF * self->norm;
    bool stagnant = false;
    self->norm = vector_norm(self->system.size, self->residual);
    while (!*done && self->norm > reachable &&
           self->outcome.iterations + steps_pay(self) < self->options.max_iterations &&
           self->norm * (steps_pay(self) ? self->gain : 1.1) > tolerance * self->scale) {
        /* Where the residual has not moved, Arnoldi's next vector is new and the residual not. */
        SEAM_TRY(precondition(
            self, stagnant && !self->unaided ? subspace_newest_image(self->known) : self->residual,
            error));
        const double length = vector_norm(self->system.size, self->step);
        SEAM_TRY(self->system.apply(self->system.context, self->step, self->accuracy, self->image,
                                    error));
        self->outcome.iterations++;
        const double image_length = vector_norm(self->system.size, self->image);
        if (self->system.contracts) {
            const double cosine =
                vector_dot(self->system.size, self->step, self->image) / length / length;
            note_gain(self, sqrt(fmax(1 - 2 * cosine + pow(image_length / length, 2), 0)));
        }
        if (subspace_count(self->known) == self->options.room) {
            subspace_correct(self->known, x);
        }
        const double uncertainty = fmax(self->accuracy, ROUND_OFF) * image_length;
        if (!learn(self, uncertainty)) {
            subspace_correct(self->known, x);
            distrust(self);
            if (!learn(self, uncertainty)) {
                break;
            }
        }
        subspace_reduce(self->known, subspace_count(self->known) - 1, self->residual);
        const double before = self->norm;
        self->norm = vector_norm(self->system.size, self->residual);
        stagnant = self->norm > STAGNANT * before;
        /* A preconditioner may all but miss some modes. The method is flexible, so it can take
         * turns with none. */
        self->unaided ^= stagnant && self->system.precondition;
        report(self);
        if (self->options.watch) {
            subspace_correct(self->known, x);
            SEAM_TRY(show(self, x, done, error));
        }
    }
    return SEAM_OK;
}

/* Takes the residual of `x`. After a step, the change in the residual is that step's image. */
static seam_status evaluate(iteration *self, const double *x, bool stepped, seam_error *error)
{
    const double before = self->norm;
    if (stepped) {
        double *expected = self->residual;
        self->residual = self->image;
        self->image = expected;
    }
    SEAM_TRY(self->system.residual(self->system.context, x, self->residual, &self->peak, error));
    self->norm = vector_norm(self->system.size, self->residual);
    if (stepped) {
        note_gain(self, self->norm / before);
    }
    /* The last step of a GMRES solve is mostly noise, and not worth the passes over memory. */
    const bool last =
        self->options.method == ITERATE_GMRES && self->norm <= self->tolerance * self->scale;
    if (stepped && !last && self->options.method != ITERATE_JACOBI) {
        vector_add(self->system.size, self->image, -1, self->residual);
        const double uncertainty = ROUND_OFF * self->scale + subspace_doubt(self->known);
        const bool learnt = learn(self, uncertainty);
        /* Anderson would now repeat its step. A longer one may stand clear of the round-off. */
        self->stride = learnt || self->options.method == ITERATE_GMRES ? 1 : 30 * self->stride;
        self->unaided ^= !learnt && self->system.precondition;
        if (self->stride > LONGEST_STRIDE) {
            subspace_shrink(self->known, 0);
            self->stride = 1;
        }
    }
    return SEAM_OK;
}

static seam_status iterate(iteration *self, double *x, seam_error *error)
{
    bool done = false;
    for (bool stepped = false; !done;) {
        SEAM_TRY(evaluate(self, x, stepped, error));
        if (judge(self, x)) {
            break;
        }
        const size_t before = self->outcome.iterations;
        if (!step_suffices(self)) {
            subspace_reduce(self->known, 0, self->residual);
            if (self->options.method == ITERATE_GMRES) {
                SEAM_TRY(expand(self, x, &done, error));
            }
        }
        subspace_correct(self->known, x);
        stepped =
            !done && steps_pay(self) && self->outcome.iterations < self->options.max_iterations;
        self->outcome.iterations += stepped || self->outcome.iterations == before;
        if (stepped) {
            SEAM_TRY(precondition(self, self->residual, error));
            if (self->stride > 1) {
                vector_scale(self->system.size, self->step, self->stride);
            }
            vector_add(self->system.size, x, 1, self->step);
            SEAM_TRY(show(self, x, &done, error));
        }
    }
    return SEAM_OK;
}

seam_status iteration_solve(iteration *self, double tolerance, double *x,
                            iteration_outcome *outcome, seam_error *error)
{
    const size_t keep = self->options.keep;
    if (tolerance != self->tolerance) {
        self->tolerance = tolerance;
        self->accuracy = tolerance >= 1e-11 ? fmin(tolerance, 1e-6) / 2 : 0;
    }
    subspace_settle(self->known);
    if (subspace_count(self->known) > keep + keep / 2) {
        subspace_shrink(self->known, keep);
    }
    self->outcome = (iteration_outcome){0};
    self->least_norm = INFINITY;
    self->stride = 1;
    self->unaided = false;
    self->stalls = 0;
    SEAM_TRY(iterate(self, x, error));
    *outcome = self->outcome;
    return SEAM_OK;
}

void iteration_polish(iteration *self, double *x)
{
    if (self->gain < USEFUL_GAIN) {
        vector_add(self->system.size, x, 1, self->residual);
    }
}
