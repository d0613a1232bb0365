/* libseam, served from a real process: this program starts itself as a subdomain. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "core/tree.h"
#include "launch/team.h"
#include "unit/check.h"

/* ---- A code whose answers are known: three cells in a row, the middle one missing. Each cell's
 * value rises at the rate 1, plus the data on the first face. ---- */

typedef struct {
    const char *flaw;
    double state[4]; /* the last counts the steps ever taken */
} toy;

static bool has(const toy *self, const char *flaw)
{
    return strcmp(self->flaw, flaw) == 0;
}

static seam_status describe(void *data, const seam_tree *setup, seam_description *out,
                            seam_error *error)
{
    static const double x[] = {0, 1, 2, 3}, y[] = {0, 1};
    static const double corners[] = {0, 0, 0, 1, 0, 0, 1, 0, 3, 0, 3, 1};
    static const double flow[] = {-1, 0, 1}, cell[] = {0, 0, 2}, capacity[] = {2, 0, 4};
    static const double ones[] = {1, 1, 1};
    static const char *const terms[] = {"source"};
    toy *self = data;
    *self = (toy){seam_tree_text(seam_tree_get(setup, "flaw"), ""), {10, -99, 20, 0}};
    if (has(self, "rejects")) {
        return SEAM_REJECT(error, seam_tree_get(setup, "flaw"), "is no good");
    }
    out->abilities |=
        SEAM_CAN_HOMOGENEOUS | SEAM_CAN_CHECKPOINT | SEAM_CAN_CORRECT | SEAM_CAN_FLUX_FIELD;
    out->faces = out->cells = out->axis_cells[0] = 3;
    out->axis_cells[1] = out->terms = 1;
    out->corners = corners;
    out->flow = flow;
    out->porosity = out->diffusion = out->volume = ones;
    out->width = has(self, "no width") ? NULL : ones;
    out->cell = has(self, "bad cell") ? x + 1 : cell;
    out->state = self->state;
    out->state_size = 4;
    out->capacity = capacity;
    out->edges[0] = x;
    out->edges[1] = y;
    out->term_names = terms;
    return SEAM_OK;
}

static seam_status couple(void *data, const seam_coupling *coupling, seam_plan *plan,
                          seam_error *error)
{
    (void)data, (void)coupling, (void)error;
    static const double ticks[] = {1, 3};
    *plan = (seam_plan){.steps = 2, .ticks = ticks, .slots = 2, .peclet = INFINITY};
    return SEAM_OK;
}

static seam_status solve(void *data, seam_window *window, seam_error *error)
{
    toy *self = data;
    for (size_t step = 0; step < window->steps; step++) {
        const double dt = window->time[step + 1] - window->time[step];
        const double rise = dt * (!window->homogeneous + window->data[3 * step]);
        self->state[0] += has(self, "blows up") ? INFINITY : rise;
        self->state[2] += rise;
        window->term[0] += 6 * rise;
        window->trace[3 * step] = window->coupling->alpha[0];
        window->trace[3 * step + 1] = ++self->state[3];
        window->trace[3 * step + 2] = window->time[step + 1];
        for (size_t slot = 2 * step; slot < 2 * step + 2; slot++) {
            window->outflow[3 * slot + 2] = -window->inflow[3 * slot];
        }
        for (size_t i = 0; window->flux_field && i < 6; i++) {
            window->flux_field[i] = i < 3 ? 3 : 4;
        }
        if (!has(self, "forgets")) {
            SEAM_TRY(seam_step_done(window, error));
        }
        usleep(has(self, "slow") ? 100000 : 0);
    }
    return SEAM_OK;
}

/* ---- The coordinator's side ---- */

static team *crew;
static seam_pool pool;
static seam_error error;
static seam_message reply;

#define ARRAY(...)                                                                                 \
    ((seam_array){(const double[]){__VA_ARGS__},                                                   \
                  sizeof((const double[]){__VA_ARGS__}) / sizeof(double)})

static void assert_array(seam_array found, seam_array expected)
{
    assert_int_equal(found.count, expected.count);
    for (size_t i = 0; i < found.count && i < expected.count; i++) {
        assert_near(found.at[i], expected.at[i], 1e-12);
    }
}

static seam_status ask(seam_message request)
{
    size_t from;
    SEAM_TRY(team_send(crew, 0, &request, &error));
    return team_receive(crew, &pool, &from, &reply, &error);
}

static seam_status set_up(const char *flaw)
{
    team_destroy(&crew);
    const team_member member = {.name = "toy", .command = (const char *[]){"library", NULL}};
    assert_ok(team_create(&member, 1, &(team_options){.timeout = 60}, &crew, &error));
    seam_tree *root = seam_tree_new(&pool, SEAM_MAP);
    seam_tree_add(&pool, root, "dimension", seam_tree_new_number(&pool, 2));
    seam_tree_add(&pool, root, "flaw", seam_tree_new_text(&pool, flaw));
    seam_tree *probes = seam_tree_add(&pool, root, "probes", seam_tree_new(&pool, SEAM_LIST));
    for (int i = 0; i < 2; i++) {
        seam_tree *point = seam_tree_add(&pool, probes, NULL, seam_tree_new(&pool, SEAM_LIST));
        seam_tree_add(&pool, point, NULL, seam_tree_new_number(&pool, 1.5 + i));
        seam_tree_add(&pool, point, NULL, seam_tree_new_number(&pool, 0.5));
    }
    return ask((seam_message){.type = SEAM_SETUP, .setup = {root}});
}

static void couple_with(double alpha)
{
    assert_ok(ask((seam_message){.type = SEAM_COUPLE,
                                 .couple = {3, ARRAY(0, 1, 2).at, SEAM_CAN_ROBIN,
                                            ARRAY(alpha, 1, 1).at, 3, 4, 7, 0, NULL}}));
}

static void start(const char *flaw)
{
    assert_ok(set_up(flaw));
    couple_with(5);
}

static seam_message solve_request(seam_solve_message solve)
{
    static const double zeros[6], inflow[] = {1, 2, 3, 4};
    solve.data = solve.data.at ? solve.data : (seam_array){zeros, 6};
    solve.inflow = (seam_array){inflow, 4};
    return (seam_message){.type = SEAM_SOLVE, .solve = solve};
}

#define SOLVE(...) ask(solve_request((seam_solve_message){__VA_ARGS__}))
#define COMMIT(...) ask((seam_message){.type = SEAM_COMMIT, .commit = {__VA_ARGS__}})

static void assert_fails(seam_status status, seam_status expected, const char *words)
{
    if (status != expected || !strstr(error.text, words)) {
        fail_msg("status %d: %s", (int)status, error.text);
    }
}

static void a_missing_cell_holds_no_mass_and_no_probe(void **state)
{
    (void)state;
    assert_ok(set_up(""));
    assert_near(reply.description.mass, 100, 0);
    assert_array(reply.description.active, ARRAY(1, 0, 1));
    assert_array(reply.description.holds, ARRAY(0, 4));
}

static void solves_start_from_the_window_start_on_unequal_steps(void **state)
{
    (void)state;
    start("");
    assert_true(isinf(reply.ready.peclet));
    for (int again = 0; again < 2; again++) {
        assert_ok(SOLVE(.window = 0));
        assert_array(reply.solved.trace, ARRAY(5, 1, 1, 5, 2, 4));
        assert_array(reply.solved.outflow, ARRAY(-1, -2, -3, -4));
        assert_near(reply.solved.peak, 24, 0);
    }
    assert_ok(COMMIT(.checkpoint = false));
    couple_with(6);
    assert_ok(SOLVE(.window = 1));
    assert_array(reply.solved.trace, ARRAY(6, 3, 5, 6, 4, 8));
}

static void outputs_are_interpolated_and_the_end_is_corrected(void **state)
{
    (void)state;
    start("");
    assert_ok(SOLVE(.outputs = ARRAY(0.1, 0.2, 0.3, 0.4, 0.5)));
    assert_ok(SOLVE(.data = ARRAY(1, 0, 0, 0, 0, 0), .outputs = ARRAY(0, 0.25, 0.5, 2, 4 - 1e-15)));
    assert_ok(COMMIT(.correction = ARRAY(1, 1, -8)));
    assert_array(reply.committed.fields,
                 ARRAY(10, -99, 20, 10.5, -99, 20.5, 11, -99, 21, 13, -99, 23, 16, -99, 23));
    assert_array(reply.committed.budget, ARRAY(100, 0, 103, 3, 106, 6, 118, 18, 124, 30, 124, 30));
    assert_array(reply.committed.probes, ARRAY(20, 22, 23));
    assert_near(reply.committed.min, 16, 0);
    assert_near(reply.committed.max, 23, 0);
    assert_ok(SOLVE(.window = 1));
    assert_ok(COMMIT(.checkpoint = false));
    assert_array(reply.committed.probes, ARRAY(23, 24, 27));
}

static void a_homogeneous_solve_starts_from_zero_and_is_never_committed(void **state)
{
    (void)state;
    start("");
    assert_ok(SOLVE(.measure = SEAM_MEASURE_HISTORY));
    assert_ok(
        SOLVE(.homogeneous = true, .data = ARRAY(2, 0, 0, 1, 0, 0), .measure = SEAM_MEASURE_NORMS));
    assert_array(reply.solved.norms, ARRAY(2 * (1 * 4 + 3 * 25), 2 * 4 * 25));
    assert_ok(COMMIT(.checkpoint = false));
    assert_array(reply.committed.budget, ARRAY(124, 24));
    assert_array(reply.committed.history,
                 ARRAY(11, -99, 21, 3, 3, 3, 4, 4, 4, 14, -99, 24, 3, 3, 3, 4, 4, 4));
}

static void a_homogeneous_solve_starts_with_all_of_the_state_at_zero(void **state)
{
    (void)state;
    start("");
    assert_ok(SOLVE(.window = 0));
    assert_ok(SOLVE(.homogeneous = true));
    assert_array(reply.solved.trace, ARRAY(5, 1, 1, 5, 2, 4));
}

static void another_process_goes_on_from_a_checkpoint(void **state)
{
    (void)state;
    start("");
    assert_ok(SOLVE(.window = 0));
    assert_ok(COMMIT(.checkpoint = true));
    const seam_bytes saved = reply.committed.checkpoint;
    start("");
    assert_ok(ask((seam_message){.type = SEAM_RESTORE, .restore = {1, saved}}));
    assert_ok(SOLVE(.window = 1));
    assert_array(reply.solved.trace, ARRAY(5, 3, 5, 5, 4, 8));
    assert_near(reply.solved.peak, 28, 0);
    assert_fails(ask((seam_message){.type = SEAM_RESTORE, .restore = {1, {saved.at, 16}}}),
                 SEAM_BAD_INPUT, "not one of this program's");
}

static void an_authors_mistakes_are_named(void **state)
{
    (void)state;
    assert_fails(set_up("rejects"), SEAM_BAD_INPUT, "is no good");
    assert_string_equal(error.key, "flaw");
    assert_fails(set_up("no width"), SEAM_LOST, "\"width\" is missing");
    assert_fails(set_up("bad cell"), SEAM_LOST, "\"cell\" is 3 at index 2");
    start("forgets");
    assert_fails(SOLVE(.window = 0), SEAM_LOST, "seam_step_done 0 times in a window of 2 steps");
    start("blows up");
    assert_fails(SOLVE(.window = 0), SEAM_DIVERGED, "try more steps");
}

static void stop_in_the_middle_of_a_solve_is_a_clean_exit(void **state)
{
    (void)state;
    start("slow");
    const seam_message request = solve_request((seam_solve_message){0});
    assert_ok(team_send(crew, 0, &request, &error));
    assert_ok(team_dismiss(crew, false, &error));
}

static void it_exits_when_the_coordinator_is_gone(void **state)
{
    (void)state;
    start("");
    assert_ok(team_dismiss(crew, true, &error));
}

static int clear_up(void **state)
{
    (void)state;
    team_destroy(&crew);
    seam_pool_release(&pool);
    return 0;
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        const seam_code code = {sizeof code, describe, couple, solve, NULL, NULL, NULL};
        return (int)seam_serve(argc, argv, &code, &(toy){0}, &error);
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_missing_cell_holds_no_mass_and_no_probe),
        cmocka_unit_test(solves_start_from_the_window_start_on_unequal_steps),
        cmocka_unit_test(outputs_are_interpolated_and_the_end_is_corrected),
        cmocka_unit_test(a_homogeneous_solve_starts_from_zero_and_is_never_committed),
        cmocka_unit_test(a_homogeneous_solve_starts_with_all_of_the_state_at_zero),
        cmocka_unit_test(another_process_goes_on_from_a_checkpoint),
        cmocka_unit_test(an_authors_mistakes_are_named),
        cmocka_unit_test(stop_in_the_middle_of_a_solve_is_a_clean_exit),
        cmocka_unit_test(it_exits_when_the_coordinator_is_gone),
    };
    return cmocka_run_group_tests(tests, NULL, clear_up);
}
