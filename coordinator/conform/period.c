/* Checks a change of flow: between two windows the program gets a setup whose water runs the other
 * way, and must go on from its concentrations with the new water. */
#include <math.h>

#include "conform/checks.h"
#include "conform/known.h"

static const char *const REVERSED[] = {"materials.ground.velocity.0=-0.5", NULL};

static seam_status turn_flow(const examination *self, test_case *later, subject *program,
                             seam_error *error)
{
    const bool flows = offer_has(self->offer, OFFER_HAS_VELOCITY);
    const case_variant variant = {.offered = self->offer, .settings = flows ? REVERSED : NULL};
    SEAM_TRY(test_case_read(later, self->request, variant, error));
    ledger entry;
    SEAM_TRY(subject_open(program, &self->taken.recipe, error));
    SEAM_TRY(known_couple(program, &self->taken, error));
    SEAM_TRY(known_march(self->offer, program, &self->taken, &entry, error));
    const double mass = program->mass;
    const double flow = program->face[0].flow;

    SEAM_TRY(subject_describe(program, &later->recipe, error));
    if (fabs(program->mass - mass) > self->tolerance * fabs(mass)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "It held a mass of %.7g, and after a new setup with the same porosity it "
                         "describes %.7g. Go on from the `state` that the description comes with.",
                         mass, program->mass);
    }
    SEAM_TRY(known_couple(program, later, error));
    if (flow * program->face[0].flow > 0) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "A new setup turns the velocity round, and it describes the old `flow`. "
                         "Read every setup afresh.");
    }
    SEAM_TRY(known_march(self->offer, program, later, &entry, error));
    if (!check_balance(self, program, &entry, error)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "In the window after a new setup, %s. Build again all that depends on "
                         "the flow.",
                         error->text);
    }
    return SEAM_OK;
}

seam_status check_new_flow(examination *self, seam_error *error)
{
    if (!self->solves_offer) {
        return CHECK_SKIP(self, "it needs the known answer");
    }
    test_case later = {0};
    subject program = {0};
    const seam_status status = turn_flow(self, &later, &program, error);
    subject_release(&program);
    test_case_release(&later);
    return status;
}
