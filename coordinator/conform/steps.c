/* Checks a program that claims to take any steps, in a new process that is told to control its
 * error. The data is constant in time, so that all the error is the program's own. */
#include <math.h>

#include "conform/checks.h"

enum { LEVELS = 4, FEWEST_STEPS = 8 }; /* each level has twice the steps of the one before */
/* In the times that a boundary cell takes to even out: long enough for a jump in the data to be
 * smooth at the window's end, and too short for a steady state. */
static const double WINDOW_LENGTH = 16;
/* In an observed order: halfway to the next whole one. */
static const double ORDER_ERROR = 0.5;
static const pattern OUTSIDE = {.level = 1, .slope = 1};

static double window_length(const subject *program, double end)
{
    const seam_description *given = &program->described.subdomain;
    double rate = 0;
    for (size_t k = 0; k < program->coupling.faces; k++) {
        const subject_face *face = &program->face[k];
        const double width = given->width[face->index];
        rate = fmax(rate, (fabs(face->flow) / face->shape.area + face->diffusion / width) /
                              (given->porosity[face->index] * width));
    }
    return fmin(WINDOW_LENGTH / rate, end / SUBJECT_WINDOWS);
}

/* So many that the estimate's longer steps are stable, and of the same scheme at every level. */
static size_t fewest_steps(const subject *program)
{
    const seam_description *given = &program->described.subdomain;
    const double longest = fmin(given->stable_step > 0 ? given->stable_step : INFINITY,
                                given->cheap_step > 0 ? given->cheap_step : INFINITY);
    const double pairs = ceil(program->coupling.length / longest * (1 + 1e-9));
    return (size_t)fmin(fmax(2 * pairs, FEWEST_STEPS), 1e5);
}

static seam_status solve_with(subject *program, size_t steps, const double *ticks, ledger *entry,
                              seam_error *error)
{
    program->coupling.steps = steps;
    program->coupling.ticks = ticks;
    SEAM_TRY(subject_couple(program, 1, error));
    return subject_open_ledger(
        program, subject_prepare(program, subject_condition(program), OUTSIDE), entry, error);
}

/* Runs `check` on a new process under error control. A program may declare the ability only when
 * its steps are automatic, or may reject those. */
static seam_status under_control(examination *self,
                                 seam_status (*check)(examination *, subject *, seam_error *),
                                 seam_error *error)
{
    test_case variant = {0};
    subject program = {0};
    seam_status status =
        test_case_read(&variant, self->request,
                       (case_variant){.offered = self->offer, .steps = AUTOMATIC_STEPS}, error);
    if (status == SEAM_OK) {
        status = subject_open(&program, &variant.recipe, error);
    }
    if (status == SEAM_BAD_INPUT ||
        (status == SEAM_OK && !subject_can(&program, SEAM_CAN_VARY_STEPS))) {
        status = CHECK_SKIP(self, "not among its abilities");
    } else if (status == SEAM_OK) {
        status = subject_choose_faces(&program, variant.config->end, error);
    }
    if (status == SEAM_OK && !self->skipped) {
        program.coupling.windows = 0;
        program.coupling.accuracy = variant.config->accuracy;
        program.coupling.length = window_length(&program, variant.config->end);
        status = check(self, &program, error);
    }
    subject_release(&program);
    test_case_release(&variant);
    return status;
}

static seam_status judge_order(examination *self, const subject *program, const double *estimate,
                               seam_error *error)
{
    const double claimed = fmax((double)program->described.subdomain.order, 1);
    const double coarser = log2(estimate[LEVELS - 3] / estimate[LEVELS - 2]);
    const double finer = log2(estimate[LEVELS - 2] / estimate[LEVELS - 1]);
    if (!(fmax(coarser, finer) >= ORDER_ERROR)) {
        return SEAM_FAIL(
            error, SEAM_LOST,
            "Its estimated error does not fall as its steps are halved: %.3g, %.3g, "
            "%.3g. Take every step from `time`, in each solve. The estimate solves "
            "again with other steps and no `couple` between, so a factored matrix must "
            "follow the step's length.",
            estimate[LEVELS - 3], estimate[LEVELS - 2], estimate[LEVELS - 1]);
    }
    /* A limiter costs some order where it acts. */
    const bool nonlinear = program->plan.nonlinear || subject_can(program, SEAM_IS_NONLINEAR);
    if (fmax(coarser, finer) < claimed - ORDER_ERROR * (nonlinear ? 1.5 : 1) ||
        fmin(coarser, finer) > claimed + ORDER_ERROR) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "It gives its `order` as %g, but halving its steps shows %.2f and then "
                         "%.2f. Its error would be misjudged; give the order that it has.",
                         claimed, coarser, finer);
    }
    return CHECK_REMARK(self, "%g, measured as %.2f", claimed, finer);
}

static seam_status measure_order(examination *self, subject *program, seam_error *error)
{
    const size_t fewest = fewest_steps(program);
    double estimate[LEVELS];
    seam_estimated_message reply;
    for (size_t level = 0; level < LEVELS; level++) {
        ledger entry;
        SEAM_TRY(solve_with(program, fewest << level, NULL, &entry, error));
        SEAM_TRY(subject_estimate(program, &reply, error));
        estimate[level] = reply.mass_error;
    }
    if (estimate[0] <= 1e-12 * reply.mass) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "Its answer is the same with %zu steps as with half as many, so its error "
                         "would be taken for zero. Take exactly the steps in `time`, with none of "
                         "its own inside them; `stable_step` tells Seam how long they may be.",
                         fewest);
    }
    return judge_order(self, program, estimate, error);
}

seam_status check_order(examination *self, seam_error *error)
{
    return under_control(self, measure_order, error);
}

static double distance(const subject *program, const ledger *one, const ledger *other)
{
    double sum = 0;
    for (size_t k = 0; k < program->coupling.faces; k++) {
        sum += fabs(one->diffused[k] + one->advected[k] - other->diffused[k] - other->advected[k]);
    }
    return sum;
}

static seam_status blame_steps(seam_error *error)
{
    return SEAM_FAIL(error, SEAM_LOST,
                     "With steps of three lengths in a window, %s. Take each step's length from "
                     "`time`, and rebuild whatever depends on it, such as a factored matrix.",
                     error->text);
}

static seam_status march_unequally(const examination *self, subject *program, size_t steps,
                                   ledger *entry, seam_error *error)
{
    static const double PAIRS[] = {1, 2, 4, 1};
    double *ticks = SEAM_NEW(&program->pool, double, steps);
    for (size_t step = 0; ticks && step < steps; step++) {
        ticks[step] = PAIRS[step / 2 % 4];
    }
    SEAM_TRY(solve_with(program, steps, ticks, entry, error));
    SEAM_TRY(subject_commit(program, (seam_commit_message){0}, &entry->committed, error));
    return check_balance(self, program, entry, error) ? SEAM_OK : blame_steps(error);
}

/* Unequal steps, none longer than `fewest` equal ones, should do no worse than those. A second
 * window has another length. */
static seam_status try_unequal_steps(examination *self, subject *program, seam_error *error)
{
    const size_t fewest = fewest_steps(program);
    const size_t steps = 8 * ((fewest + 3) / 4);
    ledger coarse, fine, unequal;
    SEAM_TRY(solve_with(program, fewest, NULL, &coarse, error));
    SEAM_TRY(solve_with(program, 8 * fewest, NULL, &fine, error));
    SEAM_TRY(march_unequally(self, program, steps, &unequal, error));
    const double off = distance(program, &unequal, &fine);
    const double usual = distance(program, &coarse, &fine);
    if (off > 2 * usual) {
        seam_error_set(
            error, NULL,
            "the mass through its faces is off by %.3g, against %.3g with fewer, equal ones", off,
            usual);
        return blame_steps(error);
    }
    program->coupling.length /= 3;
    return march_unequally(self, program, steps, &unequal, error);
}

seam_status check_unequal_steps(examination *self, seam_error *error)
{
    return under_control(self, try_unequal_steps, error);
}
