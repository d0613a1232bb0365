/* Schwarz and Schur, with no processes. */
#include "unit/coordinator/rods.h"

static void assert_whole(const chain *self, double tolerance)
{
    for (size_t i = 0; i < CELLS * self->parts; i++) {
        assert_near(self->part[i / CELLS].start[0][i % CELLS], self->whole[i],
                    tolerance * self->whole[0]);
    }
}

static void sweeps_do_not_grow_with_the_subdomains(void **state)
{
    (void)state;
    for (coupling_method method = METHOD_SCHWARZ; method <= METHOD_SCHUR; method++) {
        for (size_t parts = 4; parts <= MOST_PARTS; parts *= 4) {
            chain *self =
                chain_create(parts, (double)(parts * parts), method, SEAM_CAN_HOMOGENEOUS);
            assert_in_range(chain_solve(self, 1, 8, 1e-6), 1, 24);
            chain_commit(self);
            assert_whole(self, 1e-5);
            chain_destroy(self);
        }
    }
}

static void a_faint_interface_converges_on_its_own_scale(void **state)
{
    (void)state;
    for (coupling_method method = METHOD_SCHWARZ; method <= METHOD_SCHUR; method++) {
        chain *self = chain_create(6, 0.3, method, SEAM_CAN_HOMOGENEOUS);
        chain_solve(self, 1, 8, 1e-4);
        chain_commit(self);
        const double faint = self->whole[(size_t)5 * CELLS];
        assert_true(faint < 1e-5 * self->whole[0]);
        assert_near(self->part[5].start[0][0], faint, 0.02 * faint);
        chain_destroy(self);
    }
}

static void red_black_order_gives_the_same_answer_in_about_half_the_sweeps(void **state)
{
    (void)state;
    size_t sweeps[2];
    for (size_t ordered = 0; ordered < 2; ordered++) {
        chain *self = chain_create(3, 0.1, METHOD_SCHWARZ, SEAM_CAN_HOMOGENEOUS);
        self->red_black = ordered;
        sweeps[ordered] = chain_solve(self, 1, 8, 1e-11);
        chain_commit(self);
        assert_whole(self, 1e-10);
        chain_destroy(self);
    }
    assert_in_range(sweeps[true], 2, sweeps[false] / 2 + 2);
}

static void returned_mass_closes_the_budget_and_leaves_clean_cells_clean(void **state)
{
    (void)state;
    chain *self = chain_create(3, 1, METHOD_SCHWARZ, SEAM_CAN_HOMOGENEOUS);
    chain_solve(self, 1, 8, 1e-2);
    chain_commit(self);
    assert_true(coupler_corrections(self->coupler).total > 1e-6);
    double mass = 0;
    for (size_t i = 0; i < CELLS * self->parts; i++) {
        mass += self->part[i / CELLS].start[0][i % CELLS] / CELLS;
        assert_near(self->part[i / CELLS].start[1][i % CELLS], 0, 1e-100);
    }
    assert_near(mass, 1, 1e-14);
    chain_destroy(self);
}

/* The difference from another window's solve is no homogeneous solve. */
static void differences_of_full_solves_serve_as_well_in_every_window(void **state)
{
    (void)state;
    chain *able = chain_create(2, 1, METHOD_SCHUR, SEAM_CAN_HOMOGENEOUS);
    chain *unable = chain_create(2, 1, METHOD_SCHUR, 0);
    for (size_t window = 0; window < 3; window++) {
        able->inflow = unable->inflow = 1 + 9 * (double)window;
        const size_t extra = 1; /* the Neumann solves' baseline */
        assert_int_equal(chain_solve(unable, 1, 8, 1e-8), chain_solve(able, 1, 8, 1e-8) + extra);
        chain_commit(able);
        chain_commit(unable);
        assert_whole(unable, 1e-7);
    }
    chain_destroy(able);
    chain_destroy(unable);
}

static void a_rejected_window_leaves_no_trace_in_the_answer(void **state)
{
    (void)state;
    for (coupling_method method = METHOD_SCHWARZ; method <= METHOD_SCHUR; method++) {
        chain *self = chain_create(4, 1, method, 0);
        for (size_t window = 1; window < 4; window++) {
            chain_solve(self, 4 * (double)window, 2, 1e-8);
            coupler_reject(self->coupler);
            chain_solve(self, (double)window, 8, 1e-8);
            chain_commit(self);
            assert_whole(self, 1e-7);
        }
        chain_destroy(self);
    }
}

/* The inflow has long made the profile steady, but for its rising at an even rate. */
static void the_first_guess_outlives_a_change_of_robin_parameters(void **state)
{
    (void)state;
    chain *self = chain_create(3, 1, METHOD_SCHWARZ, SEAM_CAN_HOMOGENEOUS);
    chain_solve(self, 100, 8, 1e-11);
    chain_commit(self);
    const double before = coupler_robin(self->coupler)[0];
    assert_int_equal(chain_solve(self, 1e-6, 2, 1e-6), 1);
    assert_true(coupler_robin(self->coupler)[0] > 2 * before);
    chain_destroy(self);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sweeps_do_not_grow_with_the_subdomains),
        cmocka_unit_test(a_faint_interface_converges_on_its_own_scale),
        cmocka_unit_test(red_black_order_gives_the_same_answer_in_about_half_the_sweeps),
        cmocka_unit_test(returned_mass_closes_the_budget_and_leaves_clean_cells_clean),
        cmocka_unit_test(differences_of_full_solves_serve_as_well_in_every_window),
        cmocka_unit_test(a_rejected_window_leaves_no_trace_in_the_answer),
        cmocka_unit_test(the_first_guess_outlives_a_change_of_robin_parameters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
