/* Axes, steps, output times, `split` and --single. */
#include "case_folder.h"

static void each_cell_is_ratio_times_the_one_before(void **state)
{
    const case_file *config = accepted(*state, SMALL_CASE,
                                       SET("subdomains.left.x=[{from: -8, to: -1, cells: 3, ratio: "
                                           "1/2}, {from: -1, to: 1, cells: 2}]"));
    assert_int_equal(config->subdomain[0].cells[0], 5);
    const double expected[] = {-8, -4, -2, -1, 0, 1};
    for (size_t i = 0; i < COUNT(expected); i++) {
        assert_near(config->subdomain[0].edges[0][i], expected[i], 1e-14);
    }
}

static void a_layout_that_cannot_work_is_told_what_would(void **state)
{
    static const char *const CASES[][2] = {
        {"subdomains.left.x.to=1.25", ":9: subdomains.right.x: [1, 2] overlaps \"left\", which has "
                                      "[0, 1.25], by 0.25"},
        {"subdomains.left.x.to=0", "axes run from low to high"},
        {"subdomains.left.x.ratio=1e9", "too thin"},
        {"subdomains.left.x=[{from: 0, to: 0.5, cells: 1}, {from: 0.6, to: 1, cells: 1}]",
         "x.1.from: 0.6 is not where the part before ends; write 0.5"},
        {"subdomains.left.y=null", ":5: subdomains.left: has no y axis"},
        {"subdomains.right.dt=0.17",
         "0.17 does not divide time.end, 1; write dt: 1/6, or steps: 6"},
        {"time.windows=3",
         ":8: subdomains.left.steps: 8 steps do not divide into 3 windows; take 6 "
         "or 9 steps, or set time.windows to 2 or auto"},
        {"subdomains.left.split=[5, 1]", "cannot cut 4 cells along x into 5"},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        refused(*state, SMALL_CASE, SET(CASES[i][0]), CASES[i][1]);
    }
    refused(*state, SMALL_CASE "  left-1-1: {command: a}\n", SET("subdomains.left.split=[2, 1]"),
            "two subdomains are called \"left-1-1\"");
    accepted(*state, SMALL_CASE "  flow: {command: a}\n", NULL);
    refused(*state, SMALL_CASE "  flow: {command: a}\n",
            SET("flow.boundary=[{side: xmin, head: 1}]",
                "materials={sand: {porosity: 1, conductivity: 1}}"),
            "subdomains.flow: \"flow\" is the Darcy solver's name");
}

static void round_off_is_no_overlap_and_makes_no_sliver(void **state)
{
    workspace *self = *state;
    self->single = true;
    const case_file *config = accepted(
        self, SMALL_CASE, SET("subdomains.left.x.to=0.1*3", "subdomains.right.x.from=0.3"));
    assert_int_equal(config->subdomain[0].cells[0], 8);
    assert_false(config->subdomain[0].masked);
}

static void a_zone_that_holds_no_cell_gets_a_warning(void **state)
{
    const char *text = SMALL_CASE "zones:\n"
                                  "  - {material: sand}\n"
                                  "  - {material: sand, x: [1.2, 1.3]}\n";
    assert_non_null(strstr(accepted(*state, text, NULL)->warning,
                           "case.yaml:12: zones.1: holds the centre of no cell"));
    assert_null(accepted(*state, text, SET("subdomains.right.x.cells=10"))->warning);
    assert_null(accepted(*state, text, SET("subdomains.own.command=a"))->warning);
}

static void output_times_rise_from_zero_to_the_end(void **state)
{
    const case_file *config = accepted(*state, SMALL_CASE, NULL);
    assert_values(config->output, config->outputs, VALUES(0, 1));
    config = accepted(*state, SMALL_CASE, SET("output.every=0.2"));
    assert_values(config->output, config->outputs, VALUES(0, 0.2, 0.4, 0.6, 0.8, 1));
    config = accepted(*state, SMALL_CASE, SET("output.every=0.4"));
    assert_values(config->output, config->outputs, VALUES(0, 0.4, 0.8, 1));
    config = accepted(*state, SMALL_CASE, SET("output.times=[0.5, 7, 0, 1/4, 1/2, 1]"));
    assert_values(config->output, config->outputs, VALUES(0, 0.25, 0.5, 1));
}

static void split_shares_out_the_cells_as_evenly_as_it_can(void **state)
{
    workspace *self = *state;
    const case_file *config = accepted(self, SMALL_CASE, SET("subdomains.left.split=[3, 2]"));
    assert_int_equal(config->subdomains, 7);
    assert_int_equal(seam_tree_count(sent(self, 0, "region")), 4); /* the others are joined */
    assert_string_equal(config->subdomain[5].name, "left-3-2");
    assert_string_equal(config->subdomain[5].key, "subdomains.left");
    assert_array(sent(self, 1, "subdomain.edges.0"), VALUES(0.25, 0.5));
    assert_array(sent(self, 5, "subdomain.edges.0"), VALUES(0.5, 0.75, 1));
    assert_array(sent(self, 5, "subdomain.edges.1"), VALUES(0.5, 1));
    assert_near(sent_number(self, 5, "subdomain.steps"), 8, 0);
}

static void single_takes_every_edge_and_the_finest_steps(void **state)
{
    workspace *self = *state;
    self->single = true;
    const case_file *config =
        accepted(self, SMALL_CASE,
                 SET("subdomains.right.y.cells=3", "subdomains.left.split=[2, 2]",
                     "subdomains.left.substeps=1", "subdomains.right.substeps=3",
                     "subdomains.right.command=other"));
    assert_int_equal(config->subdomains, 1);
    assert_string_equal(config->subdomain[0].name, "single");
    assert_null(config->subdomain[0].command);
    assert_int_equal(config->subdomain[0].cells[0], 8);
    assert_array(sent(self, 0, "subdomain.edges.1"), VALUES(0, 1.0 / 3, 0.5, 2.0 / 3, 1));
    assert_near(sent_number(self, 0, "subdomain.steps"), 8, 0);
    assert_near(sent_number(self, 0, "subdomain.substeps"), 3, 0); /* 24 is the least above 18 */
    assert_null(sent(self, 0, "subdomain.masked"));
    assert_int_equal(seam_tree_count(sent(self, 0, "region")), 1);

    config = accepted(self, SMALL_CASE,
                      SET("subdomains.left.steps=auto", "subdomains.right.substeps=3"));
    assert_int_equal(config->subdomain[0].steps, 0);
    assert_int_equal(config->subdomain[0].min_steps, 6);
    assert_null(sent(self, 0, "subdomain.substeps"));
}

static void single_masks_a_union_that_is_no_box(void **state)
{
    workspace *self = *state;
    self->single = true;
    accepted(self, SMALL_CASE, SET("subdomains.right.y={from: 0, to: 0.5, cells: 1}"));
    assert_true(seam_tree_bool(sent(self, 0, "subdomain.masked"), false));
    assert_near(sent_number(self, 0, "region.1.1.1"), 0.5, 0);
    refused(self, SMALL_CASE "  own: {command: a}\n", NULL, "--single has no mesh for it");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(each_cell_is_ratio_times_the_one_before),
        IN_FOLDER(a_layout_that_cannot_work_is_told_what_would),
        IN_FOLDER(round_off_is_no_overlap_and_makes_no_sliver),
        IN_FOLDER(a_zone_that_holds_no_cell_gets_a_warning),
        IN_FOLDER(output_times_rise_from_zero_to_the_end),
        IN_FOLDER(split_shares_out_the_cells_as_evenly_as_it_can),
        IN_FOLDER(single_takes_every_edge_and_the_finest_steps),
        IN_FOLDER(single_masks_a_union_that_is_no_box),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
