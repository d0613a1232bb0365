/* Finds a case that the program takes, and goes through the checks in order. */
#include "conform/conform.h"

#include "conform/checks.h"
#include "wire/schema.h"

static seam_status check_description(examination *self, seam_error *error)
{
    subject *program = &self->first;
    if (!subject_can(program, SEAM_CAN_ROBIN | SEAM_CAN_DIRICHLET)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "`abilities` has neither `robin`, which Schwarz needs, nor `dirichlet`, "
                         "which Schur needs. Offer one of them.");
    }
    if (program->described.subdomain.faces == 0) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "It has no `faces`, so it can touch no neighbour. Describe those of the "
                         "whole boundary.");
    }
    SEAM_TRY(subject_choose_faces(program, self->taken.config->end, error));
    SEAM_TRY(subject_couple(program, 1, error));
    size_t used = (size_t)snprintf(self->remark, sizeof self->remark, "%zu faces",
                                   program->described.subdomain.faces);
    for (unsigned bit = 0; seam_ability_names[bit]; bit++) {
        if (subject_can(program, 1U << bit)) {
            used += (size_t)snprintf(self->remark + used, sizeof self->remark - used, ", %s",
                                     seam_ability_names[bit]);
        }
    }
    return SEAM_OK;
}

static seam_status check_stop(examination *self, seam_error *error)
{
    if (team_dismiss(self->first.team, false, error) != SEAM_OK) {
        return SEAM_FAIL(error, SEAM_LOST, "On `stop` a program must exit with status 0, but %s",
                         error->text);
    }
    return SEAM_OK;
}

static seam_status check_abandoned(examination *self, seam_error *error)
{
    if (!self->second.team || self->second.broken) {
        subject_release(&self->second);
        SEAM_TRY(subject_start(&self->second, &self->taken.recipe, error));
    }
    if (team_dismiss(self->second.team, true, error) != SEAM_OK) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "A program must watch its socket's monitor and exit when it is "
                         "disconnected, or a killed run leaves it behind. Here %s",
                         error->text);
    }
    return SEAM_OK;
}

typedef enum {
    DESCRIPTION,
    SHAPES,
    REPEATABLE,
    LINEARITY,
    HOMOGENEOUS,
    SIGNS,
    NEW_ALPHA,
    MASS,
    COMMIT,
    DIRICHLET_MASS,
    CORRECTION,
    CHECKPOINT,
    OUTPUT,
    KNOWN_ANSWER,
    PHYSICS,
    SPECIES,
    NEW_FLOW,
    ORDER,
    UNEQUAL_STEPS,
    STOP,
    ABANDONED,
    CHECKS
} check_name;

static const struct {
    const char *name;
    seam_status (*run)(examination *self, seam_error *error);
    unsigned after;   /* bits of the checks whose failure would make this one fail too */
    unsigned ability; /* that it tests, if any */
} TABLE[CHECKS] = {
    [DESCRIPTION] = {"description", check_description, 0, 0},
    [SHAPES] = {"array shapes", check_shapes, 1 << DESCRIPTION, 0},
    [REPEATABLE] = {"repeatable solves", check_repeatable, 1 << SHAPES, 0},
    [LINEARITY] = {"linearity", check_linearity, 1 << REPEATABLE, 0},
    [HOMOGENEOUS] = {"homogeneous solves", check_homogeneous, 1 << LINEARITY, SEAM_CAN_HOMOGENEOUS},
    [SIGNS] = {"signs", check_signs, 1 << LINEARITY, 0},
    [NEW_ALPHA] = {"new alpha", check_new_alpha, 1 << REPEATABLE, SEAM_CAN_ROBIN},
    [MASS] = {"mass balance", check_mass, 1 << SHAPES, 0},
    [COMMIT] = {"commit", check_commit, 1 << MASS | 1 << REPEATABLE, 0},
    [DIRICHLET_MASS] = {"dirichlet balance", check_dirichlet_mass, 1 << COMMIT, SEAM_CAN_DIRICHLET},
    [CORRECTION] = {"correction", check_correction, 1 << COMMIT, SEAM_CAN_CORRECT},
    [CHECKPOINT] = {"checkpoint", check_checkpoint, 1 << COMMIT, SEAM_CAN_CHECKPOINT},
    [OUTPUT] = {"probes and fields", check_output, 1 << SHAPES, 0},
    [KNOWN_ANSWER] = {"known answer", check_known_answer, 1 << SIGNS | 1 << COMMIT | 1 << OUTPUT,
                      0},
    [PHYSICS] = {"other physics", check_other_physics, 1 << KNOWN_ANSWER, 0},
    [SPECIES] = {"species", check_species, 1 << PHYSICS, SEAM_CAN_CARRY_SPECIES},
    [NEW_FLOW] = {"new flow", check_new_flow, 1 << KNOWN_ANSWER, SEAM_CAN_CHANGE_FLOW},
    [ORDER] = {"order in time", check_order, 1 << COMMIT | 1 << NEW_ALPHA, 0},
    [UNEQUAL_STEPS] = {"unequal steps", check_unequal_steps, 1 << ORDER, 0},
    [STOP] = {"shutdown", check_stop, 0, 0},
    [ABANDONED] = {"lost coordinator", check_abandoned, 0, 0},
};

/* Tells the listener. Only an interruption is passed on. */
static seam_status announce(const examination *self, const char *name, seam_status status,
                            seam_error *error)
{
    const conform_request *request = self->request;
    if (status == SEAM_INTERRUPTED || (request->interrupt && *request->interrupt)) {
        return SEAM_FAIL(error, SEAM_INTERRUPTED, "interrupted");
    }
    if (status == SEAM_OK) {
        request->report(request->listener, name, self->skipped ? CONFORM_SKIPPED : CONFORM_PASSED,
                        self->remark);
    } else {
        request->report(request->listener, name, CONFORM_FAILED, error->text);
    }
    *error = (seam_error){0};
    return SEAM_OK;
}

static seam_status run_checks(examination *self, seam_error *error)
{
    unsigned spoiled = 0;
    for (check_name check = 0; check < CHECKS; check++) {
        self->skipped = false;
        self->remark[0] = '\0';
        seam_status status;
        if (self->first.broken || TABLE[check].after & spoiled) {
            spoiled |= 1U << check;
            status = CHECK_SKIP(self, "until the failure above is mended");
        } else if (TABLE[check].ability && !subject_can(&self->first, TABLE[check].ability)) {
            status = CHECK_SKIP(self, "not among its abilities");
        } else {
            status = TABLE[check].run(self, error);
            spoiled |= (unsigned)(status != SEAM_OK) << check;
        }
        SEAM_TRY(announce(self, TABLE[check].name, status, error));
    }
    return SEAM_OK;
}

static void release(examination *self)
{
    subject_release(&self->first);
    subject_release(&self->second);
    test_case_release(&self->taken);
}

/* Starts the program on the user's case, or on the first offer that it does not reject. `*greeting`
 * is how that start went; only the user's mistakes fail this function. */
static seam_status find_case(examination *self, seam_status *greeting, seam_error *error)
{
    seam_error plainest = {0}; /* its objection to the plainest case in 2D */
    while (true) {
        SEAM_TRY(test_case_read(&self->taken, self->request, (case_variant){.offered = self->offer},
                                error));
        *greeting = subject_open(&self->first, &self->taken.recipe, error);
        if (*greeting != SEAM_BAD_INPUT) {
            return SEAM_OK;
        }
        if (!self->offered) {
            case_locate(self->taken.config, self->taken.played, error);
            return SEAM_BAD_INPUT;
        }
        plainest = self->offer.in_3d ? plainest : *error;
        if (!offer_next(&self->offer, error->key)) {
            return SEAM_REJECT(error, NULL,
                               "the program rejects even the plainest case: %s%s%s\nAdd what it "
                               "needs with --set subdomains.tested.KEY=VALUE, or give it a case of "
                               "its own with --case",
                               plainest.key, plainest.key[0] ? ": " : "", plainest.text);
        }
        release(self);
        *error = (seam_error){0};
    }
}

static seam_status examine(examination *self, seam_error *error)
{
    seam_status greeting = SEAM_OK;
    SEAM_TRY(find_case(self, &greeting, error));
    self->tolerance = self->taken.config->coupling.tolerance;
    if (self->offered) {
        offer_words(self->offer, self->remark, sizeof self->remark);
    }
    SEAM_TRY(announce(self, "handshake", greeting, error));
    return run_checks(self, error);
}

seam_status conform_run(const conform_request *request, seam_error *error)
{
    examination self = {.request = request, .offered = !request->config.path};
    const seam_status status = examine(&self, error);
    release(&self);
    return status;
}
