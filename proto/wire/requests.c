/* The coordinator's half of wire/conversation.h. */
#include <stdlib.h>
#include <string.h>

#include "core/pool.h"
#include "wire/codec.h"
#include "wire/conversation.h"
#include "wire/schema.h"
#include "wire/shape.h"

static seam_status expect_abilities(const seam_conversation *self, unsigned needed,
                                    seam_error *error)
{
    const unsigned lacking = needed & ~self->abilities;
    if (lacking) {
        return SEAM_FAIL(error, SEAM_FAILED, "the ability \"%s\" is used, but was not declared",
                         seam_ability_names[__builtin_ctz(lacking)]);
    }
    return SEAM_OK;
}

static seam_status ask_setup(seam_conversation *self, const seam_tree *tree, seam_error *error)
{
    const double dimension = seam_tree_number(seam_tree_get(tree, "dimension"), 0);
    if (dimension != 2 && dimension != 3) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"case\" needs a \"dimension\" of 2 or 3");
    }
    self->dimension = (size_t)dimension;
    self->probes = seam_tree_count(seam_tree_get(tree, "probes"));
    return SEAM_OK;
}

static seam_status ask_flow(seam_conversation *self, const seam_tree *tree, seam_error *error)
{
    SEAM_TRY(ask_setup(self, tree, error));
    const seam_tree *boxes = seam_tree_get(tree, "subdomains");
    self->boxes = seam_tree_count(boxes);
    self->box_cells = seam_pool_alloc(&self->pool, self->boxes, sizeof *self->box_cells);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t box = 0; box < self->boxes; box++) {
        const seam_tree *axes = seam_tree_get(seam_tree_at(boxes, box), "edges");
        self->box_cells[box][2] = 1;
        for (size_t axis = 0; axis < self->dimension; axis++) {
            size_t count;
            const double *edges = seam_tree_array(seam_tree_at(axes, axis), &count);
            if (count < 2) {
                return SEAM_FAIL(error, SEAM_FAILED, "subdomain %zu has no \"edges\" along %c", box,
                                 "xyz"[axis]);
            }
            SEAM_TRY(seam_expect_ascending("edges", edges, count, error));
            self->box_cells[box][axis] = count - 1;
        }
    }
    return SEAM_OK;
}

/* Under error control the time grid and the accuracy may change too. */
static bool may_follow(const seam_conversation *self, const seam_coupling *next)
{
    const seam_coupling *last = &self->coupling;
    const bool same_grid =
        next->length == last->length && (next->steps == last->steps || next->steps == self->steps);
    return next->faces == last->faces && next->conditions == last->conditions &&
           next->windows == last->windows && (next->accuracy > 0) == (last->accuracy > 0) &&
           (same_grid || next->accuracy > 0) &&
           (next->faces == 0 || memcmp(next->face, last->face, next->faces * sizeof(double)) == 0);
}

/* The estimate of the error joins each pair of steps into one. */
static seam_status check_pairs(const seam_coupling *coupling, seam_error *error)
{
    const size_t ticks = coupling->ticks ? coupling->steps : 0;
    SEAM_TRY(seam_expect_whole("ticks", coupling->ticks, ticks, 1, SEAM_MAX_COUNT, error));
    bool paired = coupling->steps % 2 == 0;
    for (size_t step = 0; paired && step < ticks; step += 2) {
        paired = coupling->ticks[step] == coupling->ticks[step + 1];
    }
    return paired ? SEAM_OK
                  : SEAM_FAIL(error, SEAM_FAILED, "with \"accuracy\", steps come in equal pairs");
}

static seam_status check_grid(const seam_conversation *self, const seam_coupling *coupling,
                              seam_error *error)
{
    const bool controlled = coupling->accuracy > 0;
    if ((coupling->windows == 0 && !controlled) || coupling->steps == 0 ||
        !(coupling->length > 0)) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "\"windows\", \"length\" and \"steps\" must all be above 0");
    }
    if (coupling->steps > SEAM_MAX_SLOTS) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "a window would have %zu steps, and the limit is %d; use more windows",
                         coupling->steps, SEAM_MAX_SLOTS);
    }
    if (!controlled) {
        return coupling->ticks ? SEAM_FAIL(error, SEAM_FAILED, "\"ticks\" needs \"accuracy\"")
                               : SEAM_OK;
    }
    SEAM_TRY(expect_abilities(self, SEAM_CAN_VARY_STEPS, error));
    return check_pairs(coupling, error);
}

static void keep_faces(seam_conversation *self, const seam_coupling *coupling)
{
    self->coupling = *coupling;
    self->coupling.alpha = self->coupling.ticks = NULL;
    self->coupling.face =
        seam_pool_copy(&self->pool, coupling->face, coupling->faces * sizeof(double));
    self->entering = self->leaving = 0;
    for (size_t i = 0; self->flow && i < coupling->faces; i++) {
        self->entering += self->flow[(size_t)coupling->face[i]] < 0;
        self->leaving += self->flow[(size_t)coupling->face[i]] > 0;
    }
}

seam_status seam_conversation_keep_steps(seam_conversation *self, size_t steps, const double *ticks,
                                         seam_error *error)
{
    seam_pool_release(&self->grid_pool);
    self->steps = steps;
    self->ticks = ticks ? seam_pool_copy(&self->grid_pool, ticks, steps * sizeof *ticks) : NULL;
    return seam_pool_check(&self->grid_pool, error);
}

static seam_status ask_couple(seam_conversation *self, const seam_coupling *coupling,
                              seam_error *error)
{
    const size_t faces = coupling->faces;
    SEAM_TRY(seam_expect_whole("face", coupling->face, faces, 0, (double)self->faces - 1, error));
    SEAM_TRY(seam_expect_ascending("face", coupling->face, faces, error));
    SEAM_TRY(expect_abilities(self, faces > 0 ? coupling->conditions : 0, error));
    if (coupling->conditions & SEAM_CAN_ROBIN) {
        SEAM_TRY(seam_expect_sign("alpha", coupling->alpha, faces, SEAM_POSITIVE, error));
    }
    SEAM_TRY(check_grid(self, coupling, error));
    if (self->stage == SEAM_STAGE_DESCRIBED) {
        keep_faces(self, coupling);
    } else if (!may_follow(self, coupling)) {
        return SEAM_FAIL(error, SEAM_FAILED, "only \"alpha\"%s may differ from the first one",
                         self->coupling.accuracy > 0 ? " and the time grid" : "");
    }
    if (coupling->accuracy > 0) {
        self->coupling.length = coupling->length;
        SEAM_TRY(seam_conversation_keep_steps(self, coupling->steps, coupling->ticks, error));
    }
    return seam_pool_check(&self->pool, error);
}

static seam_status check_outputs(const seam_conversation *self, const seam_solve_message *solve,
                                 seam_error *error)
{
    const seam_array outputs = solve->outputs;
    const double length = self->coupling.length;
    const double before =
        self->coupling.accuracy > 0 ? solve->start / length : (double)self->window;
    SEAM_TRY(seam_expect_ascending("outputs", outputs.at, outputs.count, error));
    for (size_t i = 0; i < outputs.count; i++) {
        const double part = outputs.at[i] / length - before;
        const double rounding = 1e-6 + 1e-9 * before;
        if (!(part >= -rounding && part <= 1 + rounding)) {
            return SEAM_FAIL(error, SEAM_FAILED, "\"outputs\" has %.15g, outside window %zu",
                             outputs.at[i], self->window);
        }
    }
    return SEAM_OK;
}

/* Refuses before the work is done, and before the subdomain reserves the memory. */
static seam_status check_commit_fits(const seam_conversation *self, seam_error *error)
{
    const double steps = (double)self->steps;
    const double snapshots =
        (double)self->outputs + (self->history ? steps * (double)(1 + self->dimension) : 0);
    const double values = snapshots * (double)self->cells + (steps + 1) * (double)self->claimed +
                          (double)(self->outputs + 1) * (double)(self->terms + 1);
    if (values * sizeof(double) > SEAM_MAX_BYTES) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "one subdomain's results for one window would be %.3g GB, and the limit "
                         "is %g; use more windows or fewer output times",
                         values * sizeof(double) / 1e9, SEAM_MAX_BYTES / 1e9);
    }
    return SEAM_OK;
}

static seam_status ask_solve(seam_conversation *self, const seam_solve_message *solve,
                             seam_error *error)
{
    const size_t faces = self->coupling.faces;
    const bool beyond = !(self->coupling.accuracy > 0) && solve->window >= self->coupling.windows;
    if (solve->window != self->window || beyond) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"window\" is %zu, but the run is at %zu of %zu",
                         solve->window, self->window, self->coupling.windows);
    }
    if (faces > 0 && !(self->coupling.conditions >> solve->condition & 1)) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"condition\" is %s, which \"couple\" did not list",
                         seam_ability_names[solve->condition]);
    }
    SEAM_TRY(expect_abilities(self, solve->homogeneous ? SEAM_CAN_HOMOGENEOUS : 0, error));
    SEAM_TRY(seam_expect_sign("accuracy", &solve->accuracy, 1, SEAM_NOT_NEGATIVE, error));
    if (solve->measure != SEAM_MEASURE_NOTHING && !self->has_volume) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"measure\" needs \"volume\" in the description");
    }
    SEAM_TRY(seam_expect_count("data", "[step][coupled face]", solve->data.count,
                               seam_product(self->rows, faces, 1), error));
    SEAM_TRY(seam_expect_count("inflow", "[step][slot][coupled face with flow < 0]",
                               solve->inflow.count,
                               seam_product(self->steps, self->slots, self->entering), error));
    SEAM_TRY(seam_expect_sign("start", &solve->start, 1, SEAM_NOT_NEGATIVE, error));
    SEAM_TRY(check_outputs(self, solve, error));
    self->full = !solve->homogeneous && !(self->previews && solve->accuracy > 0);
    self->norms = solve->measure == SEAM_MEASURE_NORMS;
    if (self->full) {
        self->outputs = solve->outputs.count;
        self->history = solve->measure == SEAM_MEASURE_HISTORY;
    }
    return check_commit_fits(self, error);
}

static seam_status ask_commit(seam_conversation *self, const seam_commit_message *commit,
                              seam_error *error)
{
    if (commit->correction.count > 0) {
        SEAM_TRY(expect_abilities(self, SEAM_CAN_CORRECT, error));
        SEAM_TRY(seam_expect_count("correction", "[coupled face]", commit->correction.count,
                                   self->coupling.faces, error));
    }
    if (commit->bounds.count > 0) {
        SEAM_TRY(expect_abilities(self, SEAM_CAN_CORRECT, error));
        SEAM_TRY(seam_expect_count("bounds", "[lowest, highest]", commit->bounds.count, 2, error));
    }
    self->checkpoint = commit->checkpoint;
    return expect_abilities(self, commit->checkpoint ? SEAM_CAN_CHECKPOINT : 0, error);
}

static seam_status ask_restore(seam_conversation *self, const seam_restore_message *restore,
                               seam_error *error)
{
    SEAM_TRY(expect_abilities(self, SEAM_CAN_CHECKPOINT, error));
    if (!(self->coupling.accuracy > 0) && restore->window > self->coupling.windows) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"window\" is %zu, but the run has only %zu",
                         restore->window, self->coupling.windows);
    }
    self->window = restore->window;
    return SEAM_OK;
}

static bool in_turn(const seam_conversation *self, seam_message_type type)
{
    const seam_stage stage = self->stage;
    const bool coupled = stage == SEAM_STAGE_READY || stage == SEAM_STAGE_SOLVED;
    switch (type) {
    case SEAM_SETUP:
        return stage == SEAM_STAGE_NEW ||
               (stage == SEAM_STAGE_READY && self->abilities & SEAM_CAN_CHANGE_FLOW);
    case SEAM_FLOW:
        return stage == SEAM_STAGE_NEW;
    case SEAM_COUPLE:
        return coupled || stage == SEAM_STAGE_DESCRIBED;
    case SEAM_SOLVE:
    case SEAM_RESTORE:
        return coupled;
    case SEAM_ESTIMATE:
    case SEAM_COMMIT:
        return stage == SEAM_STAGE_SOLVED;
    default:
        return false;
    }
}

static seam_status ask(seam_conversation *self, const seam_message *request, seam_error *error)
{
    switch (request->type) {
    case SEAM_SETUP:
        return ask_setup(self, request->setup.tree, error);
    case SEAM_FLOW:
        return ask_flow(self, request->setup.tree, error);
    case SEAM_COUPLE:
        return ask_couple(self, &request->couple, error);
    case SEAM_SOLVE:
        return ask_solve(self, &request->solve, error);
    case SEAM_ESTIMATE:
        return self->coupling.accuracy > 0
                   ? SEAM_OK
                   : SEAM_FAIL(error, SEAM_FAILED, "it needs \"accuracy\" in \"couple\"");
    case SEAM_COMMIT:
        return ask_commit(self, &request->commit, error);
    default:
        return ask_restore(self, &request->restore, error);
    }
}

static seam_status turn_to(seam_conversation *self, size_t species, seam_error *error)
{
    size_t known = self->known > 0 ? self->known : 1;
    seam_conversation *waiting = self->waiting;
    if (species > known || !(self->abilities & SEAM_CAN_CARRY_SPECIES)) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"species\" %zu is out of turn", species);
    }
    if (species == known) {
        waiting = realloc(waiting, ++known * sizeof *waiting);
        if (!waiting) {
            return SEAM_FAIL(error, SEAM_FAILED, "out of memory");
        }
        waiting[species] = (seam_conversation){.species = species};
    }
    const size_t sequence = self->sequence;
    waiting[self->species] = *self;
    *self = waiting[species];
    self->sequence = sequence;
    self->known = known;
    self->waiting = waiting;
    return SEAM_OK;
}

seam_status seam_conversation_ask(seam_conversation *self, const seam_message *request,
                                  seam_error *error)
{
    if (!self->open && request->species != self->species) {
        SEAM_TRY(turn_to(self, request->species, error));
    }
    if (self->open || !in_turn(self, request->type)) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"%s\" is out of turn",
                         seam_schemas[request->type].name);
    }
    if (request->sequence != self->sequence + 1) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "in \"%s\", \"sequence\" is %zu, but the next one is %zu",
                         seam_schemas[request->type].name, request->sequence, self->sequence + 1);
    }
    SEAM_TRY(seam_blame_message(request->type, ask(self, request, error), error));
    self->sequence = request->sequence;
    self->asked = request->type;
    self->open = true;
    return SEAM_OK;
}

static void release_pools(seam_conversation *self)
{
    seam_pool_release(&self->grid_pool);
    seam_pool_release(&self->pool);
}

void seam_conversation_release(seam_conversation *self)
{
    for (size_t species = 0; species < self->known; species++) {
        if (species != self->species) {
            release_pools(&self->waiting[species]);
        }
    }
    free(self->waiting);
    release_pools(self);
    *self = (seam_conversation){0};
}
