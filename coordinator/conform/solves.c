/* The checks that compare one solve of a window with another. */
#include <math.h>

#include "conform/checks.h"

const char *const CONDITION_NAMES[3] = {"robin", "dirichlet", "neumann"};

static const pattern ONE = {.ripple = 1, .seed = 1};
static const pattern OTHER = {.level = 0.5, .ripple = 2, .seed = 2};

/* `least` keeps round-off in an answer of zero from counting. */
static double mismatch(seam_array found, double a, seam_array x, double b, seam_array y,
                       double least)
{
    double worst = 0;
    double size = least;
    for (size_t i = 0; i < found.count; i++) {
        worst = fmax(worst, fabs(found.at[i] - a * x.at[i] - b * y.at[i]));
        size = fmax(fmax(size, fabs(found.at[i])), fmax(fabs(a * x.at[i]), fabs(b * y.at[i])));
    }
    return worst / size;
}

double check_mismatch(const subject *program, const trial *found, double a, const trial *x,
                      double b, const trial *y)
{
    const double least = 1e-4;
    const double unit = found->request.condition == SEAM_NEUMANN ? 1 : program->face[0].conductance;
    return fmax(mismatch(found->reply.trace, a, x->reply.trace, b, y->reply.trace, least * unit),
                mismatch(found->reply.outflow, a, x->reply.outflow, b, y->reply.outflow, least));
}

static double distance(const subject *program, const trial *one, const trial *other)
{
    return check_mismatch(program, one, 1, other, 0, other);
}

static seam_status solve(subject *program, seam_condition condition, pattern outside,
                         bool homogeneous, trial *attempt, seam_error *error)
{
    *attempt = subject_prepare(program, condition, outside);
    attempt->request.homogeneous = homogeneous;
    return subject_solve(program, attempt, error);
}

static seam_status for_each_condition(examination *self,
                                      seam_status (*check)(examination *, seam_condition,
                                                           seam_error *),
                                      seam_error *error)
{
    for (seam_condition condition = SEAM_ROBIN; condition <= SEAM_NEUMANN; condition++) {
        if (subject_can(&self->first, 1U << condition)) {
            SEAM_TRY(check(self, condition, error));
        }
    }
    return SEAM_OK;
}

/* The team checks every reply's shapes, so it is enough to ask for each kind. */
static seam_status shapes_under(examination *self, seam_condition condition, seam_error *error)
{
    trial attempt = subject_prepare(&self->first, condition, ONE);
    if (self->first.described.subdomain.volume) {
        attempt.request.measure = SEAM_MEASURE_NORMS;
    }
    return subject_solve(&self->first, &attempt, error);
}

/* Window 0 gets one solve alone, so that no other fault spoils its mass balance. */
seam_status check_shapes(examination *self, seam_error *error)
{
    subject *program = &self->first;
    const pattern uneven = {.ripple = 1, .seed = 1, .slope = 4}; /* for check_output */
    trial opening = subject_prepare(program, subject_condition(program), uneven);
    const seam_description *subdomain = &program->described.subdomain;
    if (subdomain->volume && (double)subdomain->cells * (double)program->plan.steps < 1e6) {
        opening.request.measure = SEAM_MEASURE_HISTORY; /* only while that is small */
    }
    SEAM_TRY(subject_march(program, opening, (seam_commit_message){0}, &self->opening, error));
    return for_each_condition(self, shapes_under, error);
}

static seam_status repeatable_under(examination *self, seam_condition condition, seam_error *error)
{
    subject *program = &self->first;
    trial first, between, again;
    SEAM_TRY(solve(program, condition, ONE, false, &first, error));
    SEAM_TRY(solve(program, condition, OTHER, false, &between, error));
    if (subject_can(program, SEAM_CAN_HOMOGENEOUS)) {
        SEAM_TRY(solve(program, condition, OTHER, true, &between, error));
    }
    SEAM_TRY(solve(program, condition, ONE, false, &again, error));
    const double off = distance(program, &again, &first);
    if (off > self->tolerance) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "Two equal %s solves, with others between them, differ by %.2g of their "
                         "size. Every solve must begin from the window's start: keep all that "
                         "changes with time in `state`, or reset it yourself before each solve.",
                         CONDITION_NAMES[condition], off);
    }
    return SEAM_OK;
}

seam_status check_repeatable(examination *self, seam_error *error)
{
    return for_each_condition(self, repeatable_under, error);
}

/* The mixture has data of both signs, as the directions of GMRES do. */
static seam_status linear_under(examination *self, seam_condition condition, seam_error *error)
{
    subject *program = &self->first;
    const double a = 3, b = 1 - a;
    const pattern flat = {.level = 0.75};
    const pattern mixture = {.level = b * flat.level, .ripple = a * ONE.ripple, .seed = ONE.seed};
    trial x, y, mixed;
    SEAM_TRY(solve(program, condition, ONE, false, &x, error));
    SEAM_TRY(solve(program, condition, flat, false, &y, error));
    SEAM_TRY(solve(program, condition, mixture, false, &mixed, error));
    const double off = check_mismatch(program, &mixed, a, &x, b, &y);
    if (off > self->tolerance) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "Under %s, the answer to the data 3A - 2B differs by %.2g from 3 times "
                         "the answer to A less 2 times that to B. GMRES needs them equal. Look for "
                         "a limiter, clipping of negative values, coefficients that depend on c or "
                         "a loose inner solver; or declare the ability `nonlinear`.",
                         CONDITION_NAMES[condition], off);
    }
    return SEAM_OK;
}

seam_status check_linearity(examination *self, seam_error *error)
{
    if (subject_can(&self->first, SEAM_IS_NONLINEAR)) {
        return CHECK_SKIP(self, "it declares itself nonlinear");
    }
    return for_each_condition(self, linear_under, error);
}

static seam_status homogeneous_under(examination *self, seam_condition condition, seam_error *error)
{
    subject *program = &self->first;
    trial full, sources, bare;
    SEAM_TRY(solve(program, condition, ONE, false, &full, error));
    SEAM_TRY(solve(program, condition, (pattern){0}, false, &sources, error));
    SEAM_TRY(solve(program, condition, ONE, true, &bare, error));
    const double off = check_mismatch(program, &bare, 1, &full, -1, &sources);
    if (off > self->tolerance) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "A homogeneous %s solve differs by %.2g from the full solve less one with "
                         "zero data. It must start from zero, with no sources and with zero on the "
                         "faces that are not coupled. If the program cannot switch those off, drop "
                         "the ability `homogeneous`.",
                         CONDITION_NAMES[condition], off);
    }
    return SEAM_OK;
}

seam_status check_homogeneous(examination *self, seam_error *error)
{
    if (subject_can(&self->first, SEAM_IS_NONLINEAR)) {
        return CHECK_SKIP(self, "a nonlinear program's need only be approximate");
    }
    return for_each_condition(self, homogeneous_under, error);
}

/* The very same request means something else once alpha has changed. */
seam_status check_new_alpha(examination *self, seam_error *error)
{
    subject *program = &self->first;
    bool diffuses = false;
    for (size_t k = 0; k < program->coupling.faces; k++) {
        diffuses |= program->face[k].diffusion > 0;
    }
    if (!diffuses) {
        return CHECK_SKIP(self, "it has no diffusion");
    }
    trial before;
    SEAM_TRY(solve(program, SEAM_ROBIN, ONE, false, &before, error));
    trial changed = before;
    trial back = before;
    SEAM_TRY(subject_couple(program, 3, error));
    SEAM_TRY(subject_solve(program, &changed, error));
    SEAM_TRY(subject_couple(program, 1, error));
    SEAM_TRY(subject_solve(program, &back, error));
    const bool ignored = distance(program, &changed, &before) <= self->tolerance;
    if (ignored || distance(program, &back, &before) > self->tolerance) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "%s. `couple` comes again whenever alpha changes: rebuild what depends on "
                         "alpha, such as a factored matrix, and leave the state alone.",
                         ignored ? "The answer stays the same when alpha is tripled"
                                 : "The answer does not come back when alpha is changed and then "
                                   "put back");
    }
    return SEAM_OK;
}
