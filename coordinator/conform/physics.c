/* Offers each piece of physics that a case can ask for, and requires its effect or a rejection.
 *
 * The effect is the change in one window's masses when the piece is added to the case. Most of a
 * scheme's own error drops out of that change, so it can be compared with the built-in solver's. */
#include <math.h>
#include <string.h>

#include "conform/checks.h"
#include "conform/known.h"
#include "core/tree.h"

/* Of the built-in solver's effect. A piece that is ignored misses by 1, and every example passes.
 */
static const double EFFECT_ERROR = 0.3;
/* A mass. Below this the piece does nothing here, as dispersivity does without a velocity. */
static const double NO_EFFECT = 0.01;

#define GROUND "materials.ground."
#define FLOW                                                                                       \
    GROUND "velocity=null", GROUND "conductivity=1",                                               \
        "flow.boundary=[{side: xmin, head: 0}, {side: xmax, head: 1.5}]"

static const struct {
    const char *name;
    const char *setting[6];
    size_t dimension; /* if it needs one */
    unsigned ability; /* without which Seam never sends it */
    bool with_last;   /* it adds to the piece before */
} PIECES[] = {
    {.name = "retardation", .setting = {GROUND "retardation=3"}},
    {.name = "decay", .setting = {GROUND "decay=2"}},
    {.name = "half_life", .setting = {GROUND "half_life=0.3"}},
    {.name = "dispersivity", .setting = {GROUND "dispersivity=[3, 1]"}},
    {.name = "diffusion by axis", .setting = {GROUND "diffusion=[0.8, 0.2]"}, .dimension = 2},
    {.name = "diffusion by axis", .setting = {GROUND "diffusion=[0.8, 0.2, 2]"}, .dimension = 3},
    {.name = "a diffusion tensor",
     .setting = {GROUND "diffusion=[[0.8, 0.5], [0.5, 0.8]]"},
     .dimension = 2},
    {.name = "a velocity along y", .setting = {GROUND "velocity=[0.3, -0.6]"}, .dimension = 2},
    {.name = "a porosity field", .setting = {GROUND "porosity=0.2+x/2"}},
    {.name = "an initial field", .setting = {"initial=4*x"}},
    {.name = "a source that varies", .setting = {"source=6*x*(1+t/4)"}},
    {.name = "a source table", .setting = {"source={times: [0, 0.5], values: [0, 8]}"}},
    {.name = "a material's source", .setting = {GROUND "source=4"}},
    {.name = "a boundary value", .setting = {"boundary=[{side: all, value: 5}]"}},
    {.name = "a point source",
     .setting = {"sources=[{at: [0.7, 0.45], rate: 4}]"},
     .dimension = 2,
     .ability = SEAM_CAN_PLACE_SOURCES},
    {.name = "fixed cells",
     .setting = {"fixed=[{x: [0.5, 1], y: [0.2, 0.6], concentration: 6}]"},
     .ability = SEAM_CAN_PLACE_SOURCES},
    {.name = "still water", .setting = {GROUND "velocity=null"}},
    {.name = "zones",
     .setting = {GROUND "velocity=null", "materials.clay={porosity: 0.1, diffusion: 0.1}",
                 "zones=[{material: ground}, {material: clay, x: [0.75, 1.5]}]"},
     .with_last = true},
    {.name = "flow", .setting = {FLOW}},
    {.name = "wells",
     .setting = {FLOW, "wells=[{at: [0.7, 0.45], rate: 0.5, concentration: 10}]"},
     .dimension = 2,
     .with_last = true},
};

/* The mass that leaves by each side of the box, and then the mass that is stored. */
enum { MASSES = 7 };
typedef struct {
    double program[MASSES], built_in[MASSES];
} masses;

static seam_status weigh(const examination *self, const test_case *variant, subject_recipe recipe,
                         subject *program, double *mass, seam_error *error)
{
    ledger entry;
    SEAM_TRY(subject_open(program, &recipe, error));
    SEAM_TRY(known_couple(program, variant, error));
    memset(mass, 0, MASSES * sizeof *mass);
    while (program->start < 1 - 1e-9) {
        SEAM_TRY(known_march(self->offer, program, variant, &entry, error));
        for (size_t k = 0; k < program->coupling.faces; k++) {
            const int side = test_case_side(variant, &program->face[k]);
            mass[side < 0 ? 0 : side] += entry.diffused[k] + entry.advected[k];
        }
    }
    mass[MASSES - 1] = program->mass;
    return SEAM_OK;
}

static const seam_tree *without_options(const seam_tree *setup, seam_pool *pool)
{
    seam_tree *copy = seam_tree_copy(pool, setup);
    seam_tree *given = (seam_tree *)seam_tree_get(copy, "subdomain");
    seam_tree *plain = seam_tree_new(pool, SEAM_MAP);
    for (size_t i = 0; i < seam_tree_count(given); i++) {
        if (strcmp(given->children[i]->key, "options") != 0) {
            seam_tree_add(pool, plain, given->children[i]->key, given->children[i]);
        }
    }
    seam_tree_put(pool, copy, "subdomain", plain);
    return copy;
}

/* The built-in solver is held to the program's condition and windows. */
static seam_status weigh_both(const examination *self, const test_case *variant, masses *found,
                              seam_error *error)
{
    static const char *const BUILT_IN[] = {"seam-subdomain", NULL};
    subject program = {0}, built_in = {0};
    seam_status status = weigh(self, variant, variant->recipe, &program, found->program, error);
    subject_recipe recipe = variant->recipe;
    recipe.member = (team_member){.name = "reference", .command = BUILT_IN, .built_in = true};
    recipe.like = &program;
    recipe.setup = without_options(recipe.setup, &built_in.pool);
    if (status == SEAM_OK) {
        status = weigh(self, variant, recipe, &built_in, found->built_in, error);
    }
    subject_release(&program);
    subject_release(&built_in);
    return status;
}

/* SEAM_BAD_INPUT means that the piece was rejected. */
static seam_status weigh_with(const examination *self, const char *const *settings, masses *found,
                              seam_error *error)
{
    test_case variant = {0};
    seam_status status =
        test_case_read(&variant, self->request,
                       (case_variant){.offered = self->offer, .settings = settings}, error);
    if (status == SEAM_OK) {
        status = weigh_both(self, &variant, found, error);
    }
    test_case_release(&variant);
    return status;
}

static seam_status judge_effect(size_t piece, const masses *before, const masses *after,
                                seam_error *error)
{
    double found = 0, wanted = 0, off = 0;
    for (size_t i = 0; i < MASSES; i++) {
        const double own = after->program[i] - before->program[i];
        const double reference = after->built_in[i] - before->built_in[i];
        found = hypot(found, own);
        wanted = hypot(wanted, reference);
        off = hypot(off, own - reference);
    }
    if (off <= fmax(EFFECT_ERROR * wanted, NO_EFFECT)) {
        return SEAM_OK;
    }
    seam_error_set(error, NULL, "It accepts %s, but %s. The case was given:", PIECES[piece].name,
                   found < NO_EFFECT ? "its answer stays the same"
                                     : "its answer does not change as the built-in solver's does");
    for (const char *const *setting = PIECES[piece].setting; *setting; setting++) {
        seam_error_set(error, NULL, "%s\n    %s", error->text, *setting);
    }
    return SEAM_FAIL(error, SEAM_LOST,
                     "%s\nThe masses that leave and stay should change by %.3g, and are %.3g from "
                     "that. Give the key its meaning, or reject it.",
                     error->text, wanted, off);
}

seam_status check_other_physics(examination *self, seam_error *error)
{
    if (!self->solves_offer) {
        return CHECK_SKIP(self, "it needs the known answer");
    }
    masses plain, last = {0}, next;
    SEAM_TRY(weigh_with(self, NULL, &plain, error));
    size_t taken = 0, offered = 0;
    bool took_last = false;
    for (size_t i = 0; i < sizeof PIECES / sizeof *PIECES; i++) {
        if (PIECES[i].dimension && PIECES[i].dimension != self->taken.config->dimension) {
            continue;
        }
        const bool pointless = (PIECES[i].with_last && !took_last) ||
                               (PIECES[i].ability && !subject_can(&self->first, PIECES[i].ability));
        const seam_status status =
            pointless ? SEAM_BAD_INPUT : weigh_with(self, PIECES[i].setting, &next, error);
        took_last = status == SEAM_OK;
        if (status != SEAM_OK && status != SEAM_BAD_INPUT) {
            return SEAM_FAIL(error, status, "When it is offered %s, %s", PIECES[i].name,
                             error->text);
        }
        if (took_last) {
            SEAM_TRY(judge_effect(i, PIECES[i].with_last ? &last : &plain, &next, error));
            last = next;
        }
        taken += took_last;
        offered++;
    }
    return CHECK_REMARK(self, "it takes %zu of %zu pieces, and rejects any other", taken, offered);
}
