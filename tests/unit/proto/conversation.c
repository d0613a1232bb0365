/* Each test spoils one message of a good conversation, and expects the refusal to name the fault.
 */
#include <string.h>

#include "core/tree.h"
#include "unit/check.h"
#include "wire/conversation.h"

enum { SETUP, DESCRIPTION, COUPLE, READY, SOLVE, SOLVED, COMMIT, COMMITTED, MESSAGES };

static seam_message talk[MESSAGES];
static seam_pool pool;
static seam_error error;

#define VALUES(...) ((const double[]){__VA_ARGS__})

/* One triangle: water enters by the first face and leaves by the other two. */
static void write_talk(void)
{
    static const double corners[] = {0, 0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 0};
    static const double points[] = {0, 0, 1, 0, 0, 1}, flow[] = {-2, 1, 1};
    static const double indices[] = {0, 1, 2}, ones[] = {1, 1, 1}, zeros[32];
    seam_tree *root = seam_tree_new(&pool, SEAM_MAP);
    seam_tree_add(&pool, root, "dimension", seam_tree_new_number(&pool, 2));
    seam_tree *probes = seam_tree_add(&pool, root, "probes", seam_tree_new(&pool, SEAM_LIST));
    seam_tree_add(&pool, probes, NULL, seam_tree_new(&pool, SEAM_LIST));
    const seam_description triangle = {.dimension = 2,
                                       .abilities = SEAM_CAN_ROBIN,
                                       .faces = 3,
                                       .corners = corners,
                                       .flow = flow,
                                       .porosity = ones,
                                       .diffusion = zeros,
                                       .width = ones,
                                       .cells = 1,
                                       .points = 3,
                                       .coordinates = points,
                                       .cell_points = 3,
                                       .connectivity = indices};
    const seam_message good[MESSAGES] = {
        {.type = SEAM_SETUP, .setup = {root}},
        {.type = SEAM_DESCRIPTION, .description = {triangle, .holds = {ones, 1}}},
        {.type = SEAM_COUPLE, .couple = {3, indices, SEAM_CAN_ROBIN, ones, 2, 1, 5, 0, NULL}},
        {.type = SEAM_READY, .ready = {.steps = 3, .slots = 4}},
        {.type = SEAM_SOLVE,
         .solve = {.data = {zeros, 9}, .inflow = {zeros, 12}, .outputs = {indices, 2}}},
        {.type = SEAM_SOLVED, .solved = {.trace = {zeros, 9}, .outflow = {zeros, 24}}},
        {.type = SEAM_COMMIT},
        {.type = SEAM_COMMITTED,
         .committed = {.budget = {zeros, 3}, .probes = {zeros, 4}, .fields = {zeros, 2}}},
    };
    for (size_t i = 0; i < MESSAGES; i++) {
        talk[i] = good[i];
        talk[i].sequence = 1 + i / 2;
    }
}

static seam_status play(void)
{
    seam_conversation conversation = {0};
    seam_status status = SEAM_OK;
    for (size_t i = 0; i < MESSAGES && status == SEAM_OK; i++) {
        status = i % 2 ? seam_conversation_answer(&conversation, &talk[i], &error)
                       : seam_conversation_ask(&conversation, &talk[i], &error);
    }
    seam_conversation_release(&conversation);
    seam_pool_release(&pool);
    return status;
}

static void expect_refusal(const char *words)
{
    if (play() == SEAM_OK || !strstr(error.text, words)) {
        fail_msg("expected \"%s\", and the last error is: %s", words, error.text);
    }
}

#define SPOIL(change, words) (write_talk(), (change), expect_refusal(words))
#define DESCRIBED talk[DESCRIPTION].description.subdomain

static void the_good_conversation_passes(void **state)
{
    (void)state;
    write_talk();
    assert_ok(play());
}

static void a_description_must_be_whole_and_physical(void **state)
{
    (void)state;
    SPOIL(DESCRIBED.dimension = 3, "\"dimension\" is 3, but the case's is 2");
    SPOIL(DESCRIBED.corners = NULL, "\"corners\" is missing, but needs 12 values");
    SPOIL(DESCRIBED.corners = VALUES(0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 0, 0), "face 1 no area");
    SPOIL(DESCRIBED.porosity = VALUES(1, 0, 1), "\"porosity\" is 0 at index 1");
    SPOIL(DESCRIBED.diffusion = VALUES(1, 1, -1), "\"diffusion\" is -1 at index 2");
    SPOIL(DESCRIBED.group = VALUES(0, 0.5, 1), "\"group\" is 0.5");
    SPOIL(DESCRIBED.connectivity = VALUES(0, 1, 3), "whole number from 0 to 2");
    SPOIL(DESCRIBED.cell_points = 5, "must be 3 or 4");
    SPOIL(DESCRIBED.terms = 1, "no name for term 0");
    SPOIL(talk[DESCRIPTION].description.holds.count = 2, "shape [probe] needs 1");
}

static void requests_must_fit_what_was_described(void **state)
{
    (void)state;
    SPOIL(talk[COUPLE].couple.face = VALUES(0, 1, 3), "\"face\" is 3 at index 2");
    SPOIL(talk[COUPLE].couple.face = VALUES(0, 2, 2), "must be ascending");
    SPOIL(talk[COUPLE].couple.alpha = VALUES(1, 0, 1), "\"alpha\" is 0");
    SPOIL(talk[COUPLE].couple.conditions = SEAM_CAN_NEUMANN, "ability \"neumann\"");
    SPOIL(talk[SOLVE].solve.data.count = 15, "\"data\" has 15 values");
    SPOIL(talk[SOLVE].solve.inflow.count = 3, "flow < 0] needs 12");
    SPOIL(talk[SOLVE].solve.outputs.count = 3, "has 2, outside window 0");
    SPOIL(talk[SOLVE].solve.homogeneous = true, "ability \"homogeneous\"");
    SPOIL(talk[SOLVE].solve.measure = SEAM_MEASURE_NORMS, "needs \"volume\"");
    SPOIL(talk[COMMIT].commit.checkpoint = true, "ability \"checkpoint\"");
}

static void replies_must_have_the_shapes_that_were_agreed(void **state)
{
    (void)state;
    SPOIL(talk[READY].ready.ticks = VALUES(1, 0, 1), "\"ticks\" is 0 at index 1");
    SPOIL(talk[READY].ready.slots = SIZE_MAX / 2, "beyond the limits");
    SPOIL(talk[SOLVED].solved.trace.count = 8,
          "in \"solved\", \"trace\" has 8 values, but its shape [step][coupled face] needs 9");
    SPOIL(talk[SOLVED].solved.outflow.count = 0, "flow > 0] needs 24");
    SPOIL(talk[COMMITTED].committed.budget.count = 2, "\"budget\" has 2");
    SPOIL(talk[COMMITTED].committed.probes.count = 3, "\"probes\" has 3");
    SPOIL(talk[COMMITTED].committed.fields.count = 1, "\"fields\" has 1");
    SPOIL(talk[COMMITTED].committed.min = 1, "above the \"max\"");
}

static void couple_again(void)
{
    talk[SOLVE].type = SEAM_COUPLE;
    talk[SOLVE].couple = talk[COUPLE].couple;
    talk[SOLVED].type = SEAM_READY;
    talk[SOLVED].ready = talk[READY].ready;
}

static void a_second_couple_changes_only_alpha(void **state)
{
    (void)state;
    SPOIL((couple_again(), talk[SOLVE].couple.length = 2), "only \"alpha\" may differ");
    SPOIL((couple_again(), talk[SOLVED].ready.slots = 2), "as they were the first time");
    SPOIL((couple_again(), talk[SOLVED].ready.ticks = VALUES(1, 2, 1)), "as they were");
}

static void stale_and_untimely_messages_are_refused(void **state)
{
    (void)state;
    SPOIL(talk[SOLVE].sequence = 2, "\"sequence\" is 2, but the next one is 3");
    SPOIL(talk[SOLVED].sequence = 2, "\"sequence\" is 2, but the open request's is 3");
    SPOIL(talk[SOLVE].solve.window = 1, "\"window\" is 1, but the run is at 0");
    SPOIL(talk[SOLVE].type = SEAM_COMMIT, "\"commit\" is out of turn");
    SPOIL(talk[SOLVED].type = SEAM_RESTORED, "answered by \"solved\", not by \"restored\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_good_conversation_passes),
        cmocka_unit_test(a_description_must_be_whole_and_physical),
        cmocka_unit_test(requests_must_fit_what_was_described),
        cmocka_unit_test(replies_must_have_the_shapes_that_were_agreed),
        cmocka_unit_test(a_second_couple_changes_only_alpha),
        cmocka_unit_test(stale_and_untimely_messages_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
