/* Checks a decay chain without knowing its answer. Three species start alike and get the same data:
 * a parent, its stable daughter, and a stable tracer. Decay only moves mass from the first to the
 * second, so together they must be twice the tracer. */
#include <math.h>

#include "conform/checks.h"
#include "conform/known.h"

enum { PARENT, DAUGHTER, TRACER, SPECIES };

static const char *const CHAIN[] = {
    "species={parent: {decay: 1, daughters: {daughter: 1}}, daughter: {}, tracer: {}}", NULL};

/* Of the parent's distance from the tracer, face by face. It leaves room for a scheme that splits
 * decay from transport; a daughter that is born in the mirrored cells misses by 0.4. */
static const double SPLITTING_ERROR = 0.15;
/* Of the tracer's stored mass. Far below what this decay takes, and far above round-off. */
static const double LEAST_DECAY = 0.01;

typedef struct {
    subject program[SPECIES]; /* they share the first one's process */
    ledger window[SPECIES];
} chain_run;

static seam_status run_chain(const examination *self, test_case *variant, chain_run *run,
                             seam_error *error)
{
    SEAM_TRY(test_case_read(variant, self->request,
                            (case_variant){.offered = self->offer, .settings = CHAIN}, error));
    SEAM_TRY(subject_start(&run->program[PARENT], &variant->recipe, error));
    const case_file *config = variant->config;
    for (size_t k = 0; k < SPECIES; k++, config = config->next) {
        subject *program = &run->program[k];
        *program = (subject){.team = run->program[PARENT].team, .species = k};
        subject_recipe recipe = variant->recipe;
        recipe.setup = test_case_setup(variant, config);
        SEAM_TRY(seam_pool_check(&variant->pool, error));
        SEAM_TRY(subject_describe(program, &recipe, error));
        SEAM_TRY(known_couple(program, variant, error));
    }
    /* Every species is solved before any is committed, as in a run. */
    for (size_t k = 0; k < SPECIES; k++) {
        subject *program = &run->program[k];
        const trial solve =
            subject_prepare(program, subject_condition(program), (pattern){.slope = 2});
        SEAM_TRY(subject_open_ledger(program, solve, &run->window[k], error));
    }
    for (size_t k = 0; k < SPECIES; k++) {
        SEAM_TRY(subject_commit(&run->program[k], (seam_commit_message){0},
                                &run->window[k].committed, error));
    }
    return SEAM_OK;
}

/* The mass that the program's own terms brought in the window. */
static double terms_of(const chain_run *run, size_t species)
{
    const seam_array budget = run->window[species].committed.budget;
    double sum = 0;
    for (size_t term = 0; term < run->program[species].described.subdomain.terms; term++) {
        sum += budget.at[budget.count - 1 - term];
    }
    return sum;
}

static seam_status judge_masses(const examination *self, const chain_run *run, seam_error *error)
{
    for (size_t k = 0; k < SPECIES; k++) {
        if (!check_balance(self, &run->program[k], &run->window[k], error)) {
            return SEAM_FAIL(error, SEAM_LOST,
                             "For species %zu of a chain, %s. Book `ingrowth` and decay under "
                             "terms, and keep each species' data apart.",
                             k + 1, error->text);
        }
    }
    const double stable = run->program[TRACER].mass;
    if (run->program[PARENT].mass > (1 - LEAST_DECAY) * stable) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "A parent that decays keeps a mass of %.4g, and a stable species %.4g. "
                         "Take each species' `decay` from its own setup, and keep it apart.",
                         run->program[PARENT].mass, stable);
    }
    const double lost = terms_of(run, TRACER) - terms_of(run, PARENT);
    const double gained = terms_of(run, DAUGHTER) - terms_of(run, TRACER);
    if (fabs(gained - lost) > self->tolerance * fmax(lost, stable)) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "A parent loses %.7g by decay, and its only daughter gains %.7g. Fill "
                         "`held` with the mass that decay acts on in each step, and add `ingrowth` "
                         "to the source.",
                         lost, gained);
    }
    return SEAM_OK;
}

static seam_status judge_places(const chain_run *run, seam_error *error)
{
    double effect = 0, off = 0;
    for (size_t face = 0; face < run->program[PARENT].coupling.faces; face++) {
        double left[SPECIES];
        for (size_t k = 0; k < SPECIES; k++) {
            left[k] = run->window[k].diffused[face] + run->window[k].advected[face];
        }
        effect = hypot(effect, left[PARENT] - left[TRACER]);
        off = hypot(off, left[PARENT] + left[DAUGHTER] - 2 * left[TRACER]);
    }
    if (off > SPLITTING_ERROR * effect) {
        return SEAM_FAIL(error, SEAM_LOST,
                         "A daughter is not born where and when its parent decays: what leaves by "
                         "the faces is %.0f%% off. `held` and `ingrowth` are [step][cell].",
                         100 * off / effect);
    }
    return SEAM_OK;
}

seam_status check_species(examination *self, seam_error *error)
{
    if (!self->solves_offer) {
        return CHECK_SKIP(self, "it needs the known answer");
    }
    test_case variant = {0};
    chain_run run = {0};
    seam_status status = run_chain(self, &variant, &run, error);
    status = status == SEAM_OK ? judge_masses(self, &run, error) : status;
    status = status == SEAM_OK ? judge_places(&run, error) : status;
    for (size_t k = SPECIES; k-- > 0;) {
        subject_release(&run.program[k]);
    }
    test_case_release(&variant);
    return status;
}
