/* The subdomain's half of wire/conversation.h. */
#include "core/pool.h"
#include "wire/bounds.h"
#include "wire/codec.h"
#include "wire/conversation.h"
#include "wire/description.h"
#include "wire/schema.h"
#include "wire/shape.h"

static seam_status answer_setup(seam_conversation *self, const seam_description_message *reply,
                                seam_error *error)
{
    const seam_description *subdomain = &reply->subdomain;
    const seam_array holds = reply->holds;
    const seam_array active = reply->active;
    SEAM_TRY(seam_description_check(subdomain, self->dimension, error));
    if (holds.count > 0) {
        SEAM_TRY(seam_expect_count("holds", "[probe]", holds.count, self->probes, error));
        SEAM_TRY(seam_expect_sign("holds", holds.at, holds.count, SEAM_NOT_NEGATIVE, error));
    }
    if (active.count > 0) {
        SEAM_TRY(seam_expect_count("active", "[cell]", active.count, subdomain->cells, error));
        SEAM_TRY(seam_expect_whole("active", active.at, active.count, 0, 1, error));
    }
    size_t claimed = 0;
    for (size_t probe = 0; probe < holds.count; probe++) {
        claimed += holds.at[probe] > 0;
    }
    if (self->stage != SEAM_STAGE_NEW &&
        (subdomain->faces != self->faces || subdomain->cells != self->cells ||
         subdomain->terms != self->terms || claimed != self->claimed)) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "\"faces\", \"cells\", \"term_names\" and \"holds\" must be as they were "
                         "the first time");
    }
    seam_pool_release(&self->pool);
    self->flow = NULL;
    self->claimed = claimed;
    self->abilities = subdomain->abilities;
    self->faces = subdomain->faces;
    self->cells = subdomain->cells;
    self->terms = subdomain->terms;
    self->has_volume = subdomain->volume != NULL;
    if (subdomain->flow) {
        self->flow = seam_pool_copy(&self->pool, subdomain->flow, self->faces * sizeof(double));
    }
    self->stage = SEAM_STAGE_DESCRIBED;
    return seam_pool_check(&self->pool, error);
}

static seam_status check_box_array(const char *key, const char *shape, const seam_tree *node,
                                   const size_t counts[3], seam_error *error)
{
    size_t count;
    const double *values = seam_tree_array(node, &count);
    SEAM_TRY(
        seam_expect_count(key, shape, count, seam_product(counts[0], counts[1], counts[2]), error));
    return seam_expect_finite(key, values, count, error);
}

static seam_status answer_flow(seam_conversation *self, const seam_tree *boxes, seam_error *error)
{
    SEAM_TRY(
        seam_expect_count("subdomains", "[subdomain]", seam_tree_count(boxes), self->boxes, error));
    for (size_t box = 0; box < self->boxes; box++) {
        const size_t *cells = self->box_cells[box];
        const seam_tree *flows = seam_tree_get(seam_tree_at(boxes, box), "flows");
        SEAM_TRY(
            seam_expect_count("flows", "[axis]", seam_tree_count(flows), self->dimension, error));
        for (size_t axis = 0; axis < self->dimension; axis++) {
            const size_t faces[3] = {cells[0] + (axis == 0), cells[1] + (axis == 1),
                                     cells[2] + (axis == 2)};
            SEAM_TRY(check_box_array("flows", "[face]", seam_tree_at(flows, axis), faces, error));
        }
        SEAM_TRY(check_box_array("head", "[cell]", seam_tree_get(seam_tree_at(boxes, box), "head"),
                                 cells, error));
    }
    self->stage = SEAM_STAGE_OVER;
    return SEAM_OK;
}

static bool same_steps(const seam_conversation *self, const seam_plan *plan)
{
    bool same = plan->steps == self->steps;
    for (size_t step = 0; same && step < plan->steps && (plan->ticks || self->ticks); step++) {
        same = plan->ticks && self->ticks && plan->ticks[step] == self->ticks[step];
    }
    return same;
}

static seam_status check_controlled(const seam_conversation *self, const seam_plan *plan,
                                    seam_error *error)
{
    if (!same_steps(self, plan)) {
        return SEAM_FAIL(
            error, SEAM_FAILED,
            "under error control, \"steps\" and \"ticks\" must be those of \"couple\"; "
            "give \"stable_step\" in the description to limit them");
    }
    if (plan->linear_traces && plan->slots != 2) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"slots\" is %zu, and \"linear_traces\" needs 2",
                         plan->slots);
    }
    return SEAM_OK;
}

static seam_status answer_couple(seam_conversation *self, const seam_plan *plan, seam_error *error)
{
    if (plan->steps == 0 || plan->slots == 0) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"steps\" and \"slots\" must be above 0");
    }
    const size_t slots = seam_product(plan->steps, plan->slots, 1);
    const size_t traces = seam_product(slots, self->coupling.faces, sizeof(double));
    if (slots > SEAM_MAX_SLOTS || traces > SEAM_MAX_BYTES) {
        return SEAM_FAIL(error, SEAM_BAD_INPUT,
                         "a window of %zu steps, each with %zu slots on %zu coupled faces, is "
                         "beyond the limits of %d slots and %g GB; use more windows",
                         plan->steps, plan->slots, self->coupling.faces, SEAM_MAX_SLOTS,
                         SEAM_MAX_BYTES / 1e9);
    }
    SEAM_TRY(seam_expect_whole("ticks", plan->ticks, plan->ticks ? plan->steps : 0, 1,
                               SEAM_MAX_COUNT, error));
    self->previews = plan->preview_cost > 0;
    if (self->coupling.accuracy > 0) {
        SEAM_TRY(check_controlled(self, plan, error));
    } else if (plan->linear_traces) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"linear_traces\" needs \"accuracy\" in \"couple\"");
    } else if (self->stage != SEAM_STAGE_DESCRIBED) {
        return same_steps(self, plan) && plan->slots == self->slots
                   ? SEAM_OK
                   : SEAM_FAIL(error, SEAM_FAILED,
                               "\"steps\", \"ticks\" and \"slots\" must be as they were the "
                               "first time");
    }
    self->slots = plan->slots;
    self->rows = plan->steps * (plan->linear_traces ? 2 : 1);
    self->stage = SEAM_STAGE_READY;
    return seam_conversation_keep_steps(self, plan->steps, plan->ticks, error);
}

static seam_status check_bounds(seam_array bounds, seam_error *error)
{
    SEAM_TRY(seam_expect_count("bounds", "[lowest, highest, mass, capacity]", bounds.count,
                               SEAM_BOUNDS_COLUMNS, error));
    return bounds.at[SEAM_LOWEST] <= bounds.at[SEAM_HIGHEST] && bounds.at[SEAM_CAPACITY] > 0
               ? SEAM_OK
               : SEAM_FAIL(error, SEAM_FAILED,
                           "\"bounds\" runs from %g to %g with a capacity of %g; it must not fall, "
                           "and the capacity must be above 0",
                           bounds.at[SEAM_LOWEST], bounds.at[SEAM_HIGHEST],
                           bounds.at[SEAM_CAPACITY]);
}

static seam_status answer_solve(seam_conversation *self, const seam_solved_message *solved,
                                seam_error *error)
{
    SEAM_TRY(seam_expect_count("trace", "[step][coupled face]", solved->trace.count,
                               self->rows * self->coupling.faces, error));
    SEAM_TRY(seam_expect_count("outflow", "[step][slot][coupled face with flow > 0]",
                               solved->outflow.count, self->steps * self->slots * self->leaving,
                               error));
    if (self->norms || solved->norms.count > 0) {
        SEAM_TRY(seam_expect_count("norms", "[c, r]", solved->norms.count, 2, error));
        SEAM_TRY(seam_expect_sign("norms", solved->norms.at, 2, SEAM_NOT_NEGATIVE, error));
    }
    SEAM_TRY(seam_expect_sign("peak", &solved->peak, 1, SEAM_NOT_NEGATIVE, error));
    SEAM_TRY(seam_expect_sign("seconds", &solved->seconds, 1, SEAM_NOT_NEGATIVE, error));
    SEAM_TRY(solved->bounds.count > 0 ? check_bounds(solved->bounds, error) : SEAM_OK);
    if (self->full) {
        self->stage = SEAM_STAGE_SOLVED;
    }
    return SEAM_OK;
}

static seam_status check_classes(const char *key, seam_array classes, seam_error *error)
{
    SEAM_TRY(seam_expect_count(key, "[class][size, error]", classes.count,
                               classes.count - classes.count % SEAM_SIZE_COLUMNS, error));
    return seam_expect_sign(key, classes.at, classes.count, SEAM_NOT_NEGATIVE, error);
}

static seam_status answer_estimate(const seam_conversation *self,
                                   const seam_estimated_message *estimated, seam_error *error)
{
    SEAM_TRY(check_classes("cells", estimated->cells, error));
    SEAM_TRY(check_classes("interface", estimated->interface, error));
    SEAM_TRY(seam_expect_count("probes", "[steps + 1][probe that it claimed]",
                               estimated->probes.count, (self->steps + 1) * self->claimed, error));
    SEAM_TRY(seam_expect_count("probe_errors", "[steps / 2 + 1][probe that it claimed]",
                               estimated->probe_errors.count, (self->steps / 2 + 1) * self->claimed,
                               error));
    SEAM_TRY(seam_expect_sign("max", &estimated->max, 1, SEAM_NOT_NEGATIVE, error));
    SEAM_TRY(seam_expect_sign("mass", &estimated->mass, 1, SEAM_NOT_NEGATIVE, error));
    return seam_expect_sign("mass_error", &estimated->mass_error, 1, SEAM_NOT_NEGATIVE, error);
}

static seam_status answer_commit(seam_conversation *self, const seam_committed_message *committed,
                                 seam_error *error)
{
    SEAM_TRY(seam_expect_count("budget", "[output + 1][1 + term]", committed->budget.count,
                               (self->outputs + 1) * (1 + self->terms), error));
    SEAM_TRY(seam_expect_count("probes", "[steps + 1][probe that it claimed]",
                               committed->probes.count, (self->steps + 1) * self->claimed, error));
    SEAM_TRY(seam_expect_count("fields", "[output][cell]", committed->fields.count,
                               self->outputs * self->cells, error));
    if (committed->terms.count > 0) {
        SEAM_TRY(seam_expect_count("terms", "[step][term]", committed->terms.count,
                                   self->steps * self->terms, error));
    }
    if (self->history) {
        SEAM_TRY(seam_expect_count("history", "[step][1 + dimension][cell]",
                                   committed->history.count,
                                   self->steps * (1 + self->dimension) * self->cells, error));
    }
    if (committed->min > committed->max) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"min\" is %g, above the \"max\" of %g",
                         committed->min, committed->max);
    }
    if (self->checkpoint && !committed->checkpoint.at) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"checkpoint\" was asked for, but is missing");
    }
    self->window++;
    self->stage = SEAM_STAGE_READY;
    return SEAM_OK;
}

static seam_status answer(seam_conversation *self, const seam_message *reply, seam_error *error)
{
    switch (reply->type) {
    case SEAM_DESCRIPTION:
        return answer_setup(self, &reply->description, error);
    case SEAM_FLOWS:
        return answer_flow(self, reply->flows.subdomains, error);
    case SEAM_READY:
        return answer_couple(self, &reply->ready, error);
    case SEAM_SOLVED:
        return answer_solve(self, &reply->solved, error);
    case SEAM_ESTIMATED:
        return answer_estimate(self, &reply->estimated, error);
    case SEAM_COMMITTED:
        return answer_commit(self, &reply->committed, error);
    case SEAM_RESTORED:
        self->stage = SEAM_STAGE_READY;
        return SEAM_OK;
    default:
        return SEAM_OK;
    }
}

seam_status seam_conversation_answer(seam_conversation *self, const seam_message *reply,
                                     seam_error *error)
{
    static const seam_message_type answer_to[SEAM_MESSAGE_TYPES] = {
        [SEAM_SETUP] = SEAM_DESCRIPTION, [SEAM_FLOW] = SEAM_FLOWS,
        [SEAM_COUPLE] = SEAM_READY,      [SEAM_SOLVE] = SEAM_SOLVED,
        [SEAM_COMMIT] = SEAM_COMMITTED,  [SEAM_RESTORE] = SEAM_RESTORED,
        [SEAM_ESTIMATE] = SEAM_ESTIMATED};
    const char *name = seam_schemas[reply->type].name;
    if (!self->open) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"%s\" with \"sequence\" %zu answers no open request",
                         name, reply->sequence);
    }
    self->open = false;
    if (reply->sequence != self->sequence) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "in \"%s\", \"sequence\" is %zu, but the open request's is %zu", name,
                         reply->sequence, self->sequence);
    }
    if (reply->type != SEAM_ERROR && reply->type != answer_to[self->asked]) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"%s\" must be answered by \"%s\", not by \"%s\"",
                         seam_schemas[self->asked].name, seam_schemas[answer_to[self->asked]].name,
                         name);
    }
    return seam_blame_message(reply->type, answer(self, reply, error), error);
}
