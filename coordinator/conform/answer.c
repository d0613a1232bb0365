/* Checks that a program solves the offered case: its description against the case's numbers, and
 * its answer against conform/known.h. */
#include <math.h>
#include <string.h>

#include "conform/checks.h"
#include "conform/known.h"

/* Of the solution's slope along x. Upwinding on the offered mesh takes about a third of it. */
static const double FLUX_ERROR = 0.07;
/* Over the run: six times the offered case's, so that the error of splitting leaves room. */
enum { FINE_STEPS = 480 };
/* In the difference between two probes: the slope times a cell and a half. */
static const double PROBE_ERROR = 0.2;

static const char *const SIDES[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
static const char OWN_PHYSICS[] = "A program must use or reject every key that it is sent. If it "
                                  "adds physics of its own, check it with --case.";

bool check_keeps_offer(const examination *self)
{
    static const char *const harmless[] = {"subdomains.", "scheme",  "linear_solver",
                                           "coupling",    "network", "output"};
    const case_subdomain *box = self->taken.played;
    const case_request *config = &self->request->config;
    bool kept = self->offered && box->cells[0] && box->edges[0][0] == 0 && box->edges[1][0] == 0 &&
                box->edges[0][box->cells[0]] == OFFER_LENGTH && box->edges[1][box->cells[1]] == 1;
    for (size_t i = 0; kept && i < config->overrides; i++) {
        kept = false;
        for (size_t k = 0; k < sizeof harmless / sizeof *harmless; k++) {
            kept |= strncmp(config->override[i], harmless[k], strlen(harmless[k])) == 0;
        }
    }
    return kept;
}

static bool differs(double found, double wanted)
{
    return fabs(found - wanted) > 1e-6;
}

/* A program with one coefficient wrong has made a mistake. One with both has its own. */
static const char *what_it_brings(const examination *self)
{
    const subject *program = &self->first;
    for (size_t k = 0; k < program->coupling.faces; k++) {
        const subject_face *face = &program->face[k];
        if (test_case_side(&self->taken, face) < 0) {
            return "it brings its own domain";
        }
        if (differs(face->diffusion, OFFER_DIFFUSION) &&
            differs(program->described.subdomain.porosity[face->index], OFFER_POROSITY)) {
            return "it brings its own coefficients, and ignores the case's";
        }
    }
    return NULL;
}

static seam_status misdescribed(const char *what, double found, double wanted, seam_error *error)
{
    return SEAM_FAIL(error, SEAM_LOST, "It describes %s of %.6g, where the case has %.6g. %s", what,
                     found, wanted, OWN_PHYSICS);
}

static seam_status check_coefficients(const examination *self, seam_error *error)
{
    const subject *program = &self->first;
    const double velocity = offer_has(self->offer, OFFER_HAS_VELOCITY) * OFFER_VELOCITY;
    double volume = 0;
    for (size_t k = 0; k < program->coupling.faces; k++) {
        const subject_face *face = &program->face[k];
        const int side = test_case_side(&self->taken, face);
        const double porosity = program->described.subdomain.porosity[face->index];
        const double outward = side == 0 ? -velocity : side == 1 ? velocity : 0;
        if (differs(porosity, OFFER_POROSITY)) {
            return misdescribed("a porosity", porosity, OFFER_POROSITY, error);
        }
        if (differs(face->diffusion, OFFER_DIFFUSION)) {
            return misdescribed("a diffusion", face->diffusion, OFFER_DIFFUSION, error);
        }
        if (differs(face->flow / face->shape.area, outward)) {
            return misdescribed("an outward velocity", face->flow / face->shape.area, outward,
                                error);
        }
        volume += side == 1 ? OFFER_LENGTH * face->shape.area : 0;
    }
    const double mass = OFFER_POROSITY * OFFER_INITIAL * volume;
    return differs(program->described.mass, mass)
               ? misdescribed("an initial mass", program->described.mass, mass, error)
               : SEAM_OK;
}

static seam_status compare_fluxes(const examination *self, const subject *program,
                                  const ledger *entry, seam_error *error)
{
    double mass[6] = {0}, area[6] = {0};
    for (size_t k = 0; k < program->coupling.faces; k++) {
        const int side = test_case_side(&self->taken, &program->face[k]);
        mass[side < 0 ? 0 : side] += entry->diffused[k];
        area[side < 0 ? 0 : side] += program->face[k].shape.area;
    }
    /* A split scheme advects values that are up to a step old. */
    const double origin[3] = {0};
    const double step = program->coupling.length / (double)program->plan.steps;
    const double allowed =
        FLUX_ERROR * OFFER_DIFFUSION + OFFER_VELOCITY * known_value(self->offer, origin, step);
    for (int side = 0; side < 6; side++) {
        const double found =
            area[side] > 0 ? mass[side] / area[side] / program->coupling.length : 0;
        const double wanted = area[side] > 0 ? known_flux(self->offer, side) : 0;
        if (fabs(found - wanted) > allowed) {
            return SEAM_FAIL(error, SEAM_LOST,
                             "Given the values of an exact solution that rises steadily in time, "
                             "its mean r.n on %s is %.3g, and should be %.3g. Look at how it takes "
                             "the source, the flux on ymin, the velocity, the porosity and the "
                             "diffusion. %s",
                             SIDES[side], found, wanted, OWN_PHYSICS);
        }
    }
    return SEAM_OK;
}

/* By differences, since the level depends on where in a step a scheme takes its data to stand. */
static seam_status compare_probes(const examination *self, const subject *program,
                                  const ledger *entry, seam_error *error)
{
    const case_file *config = self->taken.config;
    const seam_array probes = entry->committed.probes;
    if (probes.count != config->probes * (program->plan.steps + 1) ||
        program->described.subdomain.cells == 1) {
        return SEAM_OK;
    }
    const double *last = probes.at + probes.count - 2;
    const case_probe *probe = config->probe + config->probes - 2;
    const double wanted =
        known_value(self->offer, probe[1].at, 0) - known_value(self->offer, probe[0].at, 0);
    if (fabs(last[1] - last[0] - wanted) > PROBE_ERROR) {
        return SEAM_FAIL(
            error, SEAM_LOST,
            "Its traces are those of the exact solution, but its probe at %s less "
            "that at %s is %.3g, and should be %.3g. Cells are numbered with x fastest.",
            place_of(probe[1].at, config->dimension).text,
            place_of(probe[0].at, config->dimension).text, last[1] - last[0], wanted);
    }
    return SEAM_OK;
}

static seam_status follow_solution(const examination *self, test_case *fine, subject *program,
                                   seam_error *error)
{
    ledger entry;
    SEAM_TRY(test_case_read(fine, self->request,
                            (case_variant){.offered = self->offer, .steps = FINE_STEPS}, error));
    SEAM_TRY(subject_open(program, &fine->recipe, error));
    SEAM_TRY(known_couple(program, fine, error));
    /* A window is a unit of time, unless the program's steps make it shorter. */
    for (size_t windows = 0; windows < 2 || program->start < 2; windows++) {
        SEAM_TRY(known_march(self->offer, program, fine, &entry, error));
    }
    SEAM_TRY(compare_fluxes(self, program, &entry, error));
    return compare_probes(self, program, &entry, error);
}

seam_status check_known_answer(examination *self, seam_error *error)
{
    if (!check_keeps_offer(self)) {
        return CHECK_SKIP(self, "none is known for this case");
    }
    if (what_it_brings(self)) {
        return CHECK_SKIP(self, what_it_brings(self));
    }
    SEAM_TRY(check_coefficients(self, error));
    subject program = {0};
    test_case fine = {0};
    const seam_status status = follow_solution(self, &fine, &program, error);
    subject_release(&program);
    test_case_release(&fine);
    self->solves_offer = status == SEAM_OK;
    return status;
}
