/* Finds a case that the program takes, and goes through the checks in order. */
#include "conform/conform.h"

#include <string.h>

#include "conform/cases.h"
#include "conform/checks.h"
#include "core/tree.h"
#include "simulation/simulation.h"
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
    SEAM_TRY(subject_couple(program, self->config->end, 1, error));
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
        SEAM_TRY(subject_start(&self->second, &self->recipe, error));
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
    [STOP] = {"shutdown", check_stop, 0, 0},
    [ABANDONED] = {"lost coordinator", check_abandoned, 0, 0},
};

/* Tells the listener. Only an interruption is passed on. */
static seam_status announce(const conform_request *request, const examination *self,
                            const char *name, seam_status status, seam_error *error)
{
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

static seam_status run_checks(const conform_request *request, examination *self, seam_error *error)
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
        SEAM_TRY(announce(request, self, TABLE[check].name, status, error));
    }
    return SEAM_OK;
}

static seam_status find_subdomain(const case_file *config, const char *name, size_t *index,
                                  seam_error *error)
{
    for (*index = 0; *index < config->subdomains; ++*index) {
        if (name ? strcmp(config->subdomain[*index].name, name) == 0 : config->subdomains == 1) {
            return SEAM_OK;
        }
    }
    return SEAM_REJECT(error, NULL, "%s%s%s; name one with --subdomain, such as %s",
                       name ? "the case has no subdomain \"" : "the case has several subdomains",
                       name ? name : "", name ? "\"" : "", config->subdomain[0].name);
}

/* One attempt at a case, and what it needs to keep. */
typedef struct {
    case_file *config;
    const case_subdomain *played;
    examination examination;
    seam_pool pool;
} sitting;

static seam_status prepare(const conform_request *request, offer offered, sitting *self,
                           seam_error *error)
{
    const bool own = request->config.path != NULL;
    SEAM_TRY(own ? case_read(&request->config, &self->config, error)
                 : offer_read(offered, &request->config, &self->config, error));
    size_t index = 0;
    SEAM_TRY(find_subdomain(self->config, request->subdomain, &index, error));
    self->played = &self->config->subdomain[index];
    const team_options options = {.folder = own ? self->config->folder : NULL,
                                  .timeout = self->config->timeout,
                                  .interrupt = request->interrupt};
    const seam_tree *flows = NULL;
    SEAM_TRY(simulation_flows(self->config, options, &self->pool, &flows, error));
    self->config->subdomain[index].command = request->command;
    const seam_tree *setup = simulation_setup(self->config, flows, index, &self->pool);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    self->examination = (examination){
        .recipe = {{.name = self->played->name, .command = request->command}, options, setup},
        .config = self->config,
        .offered = !own,
        .tolerance = self->config->coupling.tolerance};
    return SEAM_OK;
}

static void release(sitting *self)
{
    subject_release(&self->examination.first);
    subject_release(&self->examination.second);
    seam_pool_release(&self->pool);
    case_destroy(&self->config);
    *self = (sitting){0};
}

static seam_status sit(const conform_request *request, sitting *self, seam_error *error)
{
    examination *exam = &self->examination;
    offer offered = {0};
    seam_error plainest = {0}; /* its objection to the plainest case in 2D */
    seam_status status;
    while (true) {
        SEAM_TRY(prepare(request, offered, self, error));
        status = subject_start(&exam->first, &exam->recipe, error);
        if (status != SEAM_OK) {
            break;
        }
        status = subject_describe(&exam->first, &exam->recipe, error);
        if (status != SEAM_BAD_INPUT) {
            break;
        }
        if (!exam->offered) {
            case_locate(self->config, self->played, error);
            return status;
        }
        plainest = offered.in_3d ? plainest : *error;
        if (!offer_next(&offered, error->key)) {
            return SEAM_REJECT(error, NULL,
                               "the program rejects even the plainest case: %s%s%s\nAdd what it "
                               "needs with --set subdomains.tested.KEY=VALUE, or give it a case of "
                               "its own with --case",
                               plainest.key, plainest.key[0] ? ": " : "", plainest.text);
        }
        release(self);
        *error = (seam_error){0};
    }
    if (exam->offered) {
        offer_words(offered, exam->remark, sizeof exam->remark);
    }
    SEAM_TRY(announce(request, exam, "handshake", status, error));
    return run_checks(request, exam, error);
}

seam_status conform_run(const conform_request *request, seam_error *error)
{
    sitting self = {0};
    const seam_status status = sit(request, &self, error);
    release(&self);
    return status;
}
