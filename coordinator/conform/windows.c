/* The checks that go from one window to the next. They rest on the mass balance: a window that
 * starts from the wrong state does not balance against the end of the one before. */
#include <math.h>

#include "conform/checks.h"

typedef struct {
    double change, terms, diffused, advected; /* the last three are positive inward */
    double size;                              /* of the largest amount that went into them */
} account;

/* Rows 0 and 1 of a budget are the outputs at the window's two ends, and row 2 is its end. */
static const double *budget_row(const subject *program, const ledger *entry, size_t row)
{
    return entry->committed.budget.at + row * (1 + program->described.subdomain.terms);
}

static account account_of(const subject *program, const ledger *entry)
{
    const double *end = budget_row(program, entry, 2);
    account sums = {.change = end[0] - entry->before,
                    .size = fmax(fabs(end[0]), fabs(entry->before))};
    for (size_t term = 1; term <= program->described.subdomain.terms; term++) {
        sums.terms += end[term];
        sums.size = fmax(sums.size, fabs(end[term]));
    }
    double gross = 0;
    for (size_t k = 0; k < program->coupling.faces; k++) {
        sums.diffused -= entry->diffused[k];
        sums.advected -= entry->advected[k];
        gross += fabs(entry->diffused[k]) + fabs(entry->advected[k]);
    }
    sums.size = fmax(sums.size, gross);
    return sums;
}

bool check_balance(const examination *self, const subject *program, const ledger *entry,
                   seam_error *error)
{
    const account sums = account_of(program, entry);
    const double gained = sums.terms + sums.diffused + sums.advected + entry->correction;
    const double slack = self->tolerance * sums.size;
    const double start = budget_row(program, entry, 0)[0];
    const double end = budget_row(program, entry, 1)[0];
    if (fabs(start - entry->before) > slack) {
        seam_error_set(error, NULL, "the budget starts from a mass of %.9g, where %.9g was stored",
                       start, entry->before);
    } else if (fabs(end - entry->before - sums.change) > slack) {
        seam_error_set(error, NULL,
                       "the budget has a mass of %.9g at the window's end, but %.9g at an output "
                       "of the same time",
                       entry->before + sums.change, end);
    } else if (fabs(sums.change - gained) > slack) {
        seam_error_set(error, NULL,
                       "the stored mass changes by %.9g, but %.9g comes in: %.4g by `trace`, %.4g "
                       "with the water and %.4g by the program's own terms",
                       sums.change, gained, sums.diffused, sums.advected, sums.terms);
    } else {
        return true;
    }
    return false;
}

static trial usual_solve(subject *program)
{
    const pattern outside = {.ripple = 1, .seed = (unsigned)program->window};
    return subject_prepare(program, subject_condition(program), outside);
}

static seam_status march_on(subject *program, ledger *entry, seam_error *error)
{
    return subject_march(program, usual_solve(program), (seam_commit_message){0}, entry, error);
}

static seam_status judge_mass(examination *self, const ledger *entry, seam_error *error)
{
    if (!check_balance(self, &self->first, entry, error)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "In a %s window %s. `trace` and `outflow` must be the values that the "
                         "scheme itself used, and every other way in or out, the faces that are "
                         "not coupled included, needs a term in the budget.",
                         CONDITION_NAMES[entry->solve.request.condition], error->text);
    }
    return SEAM_OK;
}

seam_status check_mass(examination *self, seam_error *error)
{
    return judge_mass(self, &self->opening, error);
}

seam_status check_dirichlet_mass(examination *self, seam_error *error)
{
    subject *program = &self->first;
    ledger entry;
    SEAM_TRY(subject_march(program,
                           subject_prepare(program, SEAM_DIRICHLET, (pattern){.ripple = 1}),
                           (seam_commit_message){0}, &entry, error));
    return judge_mass(self, &entry, error);
}

/* Earlier full solves and a later homogeneous one are there to be forgotten. */
seam_status check_commit(examination *self, seam_error *error)
{
    subject *program = &self->first;
    trial decoy = subject_prepare(program, subject_condition(program), (pattern){.level = 3});
    ledger entry[2];
    SEAM_TRY(subject_solve(program, &decoy, error));
    SEAM_TRY(subject_open_ledger(program, usual_solve(program), &entry[0], error));
    if (subject_can(program, SEAM_CAN_HOMOGENEOUS)) {
        decoy.request.homogeneous = true;
        SEAM_TRY(subject_solve(program, &decoy, error));
    }
    SEAM_TRY(subject_commit(program, (seam_commit_message){0}, &entry[0].committed, error));
    SEAM_TRY(march_on(program, &entry[1], error));
    if (!check_balance(self, program, &entry[0], error) ||
        !check_balance(self, program, &entry[1], error)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "The first window balances, but in a later one %s. At `commit` the end of "
                         "the last full solve, not of a homogeneous one, must become the start of "
                         "the next window, along with whatever is kept outside `state`.",
                         error->text);
    }
    return SEAM_OK;
}

seam_status check_correction(examination *self, seam_error *error)
{
    subject *program = &self->first;
    const seam_description *subdomain = &program->described.subdomain;
    const size_t faces = program->coupling.faces;
    double *mass = SEAM_NEW(&program->pool, double, faces);
    SEAM_TRY(seam_pool_check(&program->pool, error));
    for (size_t k = 0; k < faces; k++) {
        const size_t f = program->face[k].index;
        mass[k] = subdomain->porosity[f] * subdomain->width[f] * program->face[k].shape.area / 4;
    }
    ledger entry[2];
    SEAM_TRY(subject_march(program, usual_solve(program),
                           (seam_commit_message){.correction = {mass, faces}}, &entry[0], error));
    SEAM_TRY(march_on(program, &entry[1], error));
    if (!check_balance(self, program, &entry[0], error) ||
        !check_balance(self, program, &entry[1], error)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "After a correction of %.4g, %s. The mass goes into the cell values at "
                         "the start of `state`, and the next window must go on from those. If the "
                         "program's unknowns are others, drop the ability `correct`.",
                         entry[0].correction, error->text);
    }
    return SEAM_OK;
}

seam_status check_checkpoint(examination *self, seam_error *error)
{
    subject *program = &self->first;
    subject *twin = &self->second;
    ledger saved, unbroken, resumed;
    SEAM_TRY(subject_march(program, usual_solve(program), (seam_commit_message){.checkpoint = true},
                           &saved, error));
    SEAM_TRY(subject_open(twin, &self->taken.recipe, error));
    SEAM_TRY(subject_choose_faces(twin, self->taken.config->end, error));
    SEAM_TRY(subject_couple(twin, 1, error));
    if (twin->coupling.faces != program->coupling.faces ||
        twin->plan.steps != program->plan.steps) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "A second process has other faces or steps than the first. To be "
                         "restored, the program must build the same mesh from the same case.");
    }
    SEAM_TRY(subject_restore(twin, program->window, saved.committed.checkpoint, error));
    SEAM_TRY(march_on(program, &unbroken, error));
    SEAM_TRY(march_on(twin, &resumed, error));
    const bool alike = resumed.solve.reply.outflow.count == unbroken.solve.reply.outflow.count;
    const double off =
        alike ? check_mismatch(program, &resumed.solve, 1, &unbroken.solve, 0, &unbroken.solve) : 1;
    const double lost = fabs(twin->mass - program->mass) / account_of(program, &unbroken).size;
    if (fmax(off, lost) > self->tolerance) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "A new process, restored from the checkpoint, differs by %.2g from the "
                         "first in the next window. The checkpoint must hold all that a window "
                         "starts from: put it in `state`, or drop the ability `checkpoint`.",
                         fmax(off, lost));
    }
    return SEAM_OK;
}
