/* The case file as YAML and as keys: what it means, and what a mistake in it is told. */
#include <iconv.h>

#include "case_folder.h"
#include "core/tree.h"

static void a_subdomain_is_sent_numbers_keywords_and_defaults(void **state)
{
    workspace *self = *state;
    const case_file *config =
        accepted(self,
                 SMALL_CASE "Scheme: {DIFFUSION: Lumped}\n"
                            "boundary: {side: XMin, value: 2*T}\n"
                            "initial: 2*1.5D-3*EXP(0)\n",
                 SET("subdomains.right.scheme.advection=tvd", "boundary.0.y=[0, 0.5]"));
    assert_near(sent_number(self, 0, "materials.sand.diffusion"), 0.01, 0);
    assert_near(sent_number(self, 0, "initial"), 3e-3, 0);
    assert_string_equal(sent_text(self, 0, "boundary.0.side"), "xmin");
    assert_string_equal(sent_text(self, 0, "boundary.0.value"), "2*t");
    assert_near(sent_number(self, 0, "boundary.0.y.1"), 0.5, 0);
    assert_string_equal(sent_text(self, 0, "subdomain.scheme.advection"), "upwind");
    assert_string_equal(sent_text(self, 1, "subdomain.scheme.advection"), "tvd");
    assert_string_equal(sent_text(self, 1, "subdomain.scheme.diffusion"), "lumped");
    assert_string_equal(sent_text(self, 1, "subdomain.linear_solver"), "auto");
    assert_near(sent_number(self, 1, "subdomain.steps"), 6, 0);
    assert_near(sent_number(self, 0, "region.1.0.1"), 2, 0);
    assert_array(sent(self, 1, "subdomain.edges.0"), VALUES(1, 1.25, 1.5, 1.75, 2));
    assert_null(sent(self, 0, "subdomain.substeps"));
    assert_true(config->coupling.reuse && config->coupling.neumann_neumann);
    assert_near(config->coupling.tolerance, 1e-6, 0);
    assert_int_equal(config->restarts, 3);
}

static void scalars_are_typed_as_in_yaml_1_2(void **state)
{
    workspace *self = *state;
    accepted(self, SMALL_CASE "title: 1.50\n",
             SET("subdomains.left.options={y: no, on: 1e7, N: 010, Q: '5', e: 1/2, b: true}"));
    assert_string_equal(self->config->title, "1.50");
    assert_string_equal(sent_text(self, 0, "subdomain.options.y"), "no");
    assert_near(sent_number(self, 0, "subdomain.options.on"), 1e7, 0);
    assert_near(sent_number(self, 0, "subdomain.options.N"), 10, 0);
    assert_string_equal(sent_text(self, 0, "subdomain.options.Q"), "5");
    assert_string_equal(sent_text(self, 0, "subdomain.options.e"), "1/2");
    assert_true(seam_tree_bool(sent(self, 0, "subdomain.options.b"), false));
}

static void a_maps_own_keys_win_over_merged_ones(void **state)
{
    workspace *self = *state;
    accepted(self,
             "define: [&a {initial: 1, decay: 2}, &b {initial: 3, porosity: 0.5, source: 4}]\n"
             "materials: {clay: {source: 5, <<: [*a, *b], decay: 6}}\n"
             "time: {end: 1}\n"
             "subdomains: {own: {command: solver}}\n",
             NULL);
    assert_near(sent_number(self, 0, "materials.clay.initial"), 1, 0);
    assert_near(sent_number(self, 0, "materials.clay.porosity"), 0.5, 0);
    assert_near(sent_number(self, 0, "materials.clay.source"), 5, 0);
    assert_near(sent_number(self, 0, "materials.clay.decay"), 6, 0);
    assert_true(seam_tree_bool(sent(self, 0, "partial_region"), false));
    assert_null(sent(self, 0, "subdomain.edges"));
}

static void an_override_changes_only_its_own_path(void **state)
{
    const case_file *config =
        accepted(*state, SMALL_CASE "output: {probes: {w.1: [0, 0]}}\n",
                 SET("subdomains.left.y.cells=5", "subdomains.right.steps=4", "Time.Windows=null",
                     "output.probes.w.1.0=0.5", "subdomains.*.x.cells=3"));
    assert_int_equal(config->subdomain[0].cells[1], 5);
    assert_int_equal(config->subdomain[1].cells[1], 2);
    assert_int_equal(config->subdomain[0].cells[0], 3);
    assert_int_equal(config->subdomain[1].cells[0], 3);
    assert_int_equal(config->subdomain[1].steps, 4); /* in place of the file's dt */
    assert_int_equal(config->windows, 0);
    assert_near(config->probe[0].at[0], 0.5, 0);
}

static void a_mistake_in_the_file_gets_its_line_key_and_remedy(void **state)
{
    static const char *const CASES[][2] = {
        {"  low:\n    stpes: 1\n",
         "case.yaml:11: subdomains.low.stpes: unknown key; did you mean \"steps\"?"},
        {"colour: red\n", ":10: colour: unknown key; the keys here are version, title"},
        {"time: {end: 2}\n", ":10: time: repeated key, first given on line 1"},
        {"TIME: {end: 2}\n", ":10: TIME: repeated key"},
        {"output:\n\tevery: 1\n", ":11: a tab indents this line"},

        {"output: {every: 1\nsource: 2\n", "close each bracket"},
        {"output: {every:1}\n", "write key: value, with a space"},
        {"boundary: [{side: all, value: max(x,0)}]\n", "put quotes around an expression"},
        {"source: *nothing\n", ":10: source: *nothing has no anchor"},
        {"define: &loop [*loop]\n", "inside its own anchor"},
        {"source: !include other.yaml\n", "the tag !include"},
        {"---\ntitle: more\n", "second YAML document"},
        {"source:\n", ":10: source: has no value"},
        {"source: 2*(x\n", ":10: source: cannot read \"2*(x\""},
        {"source: 1/0\n", "1/0 is infinite"},
        {"source: 1e999\n", "1e999 is infinite"},
        {"source: z\n", "uses z"},
        {"initial: t\n", "uses t"},
        {"source: 1,234\n", "1,234 may have a mark between its thousands"},
        {"source: 2024-01-05\n", "is a date"},
        {"output: {times: [0,5, 7]}\n", "0,5 could be one number or two"},
        {"output: {every: 1, times: [1]}\n", "output.times: contradicts \"every\""},
        {"boundary:\n- {side: all, value: 0, inflow: 1}\n", ":11: boundary.0.inflow: contradicts"},
        {"boundary: [{value: 0}]\n", "\"side\" is missing"},
        {"boundary: [{side: zmin}]\n", "a 2D case has no zmin"},
        {"zones: [{material: sand, x: [1, 0]}]\n", "zones.0.x: 0 is not above 1"},
        {"flow: {}\n", ":3: materials.sand.velocity: contradicts \"flow\""},
        {"coupling: {method: shwarz}\n", "\"shwarz\"; did you mean \"schwarz\"?"},
        {"version: 2\nnovelty: 1\n", "version: 2 is newer"},
    };
    workspace *self = *state;
    for (size_t i = 0; i < COUNT(CASES); i++) {
        refused(self, seam_pool_format(&self->pool, SMALL_CASE "%s", CASES[i][0]), NULL,
                CASES[i][1]);
    }
    refused(self, "# nothing\n", NULL, "case.yaml:1: the file is empty");
    refused(self, "title: a\n", NULL, "case.yaml:1: \"time\" is missing");
}

static void a_mistake_in_an_override_says_so(void **state)
{
    static const char *const CASES[][2] = {
        {"time.edn=2", "case.yaml with --set: time.edn: unknown key; did you mean \"end\"?"},
        {"time.end", "is not KEY=VALUE"},
        {"time.end=[1", "with --set: time.end=[1: not valid YAML"},
        {"materials.sand.velocity.5=1", "a list of 2, with no item \"5\""},
        {"materials.sand.diffusion=-1e-9", "materials.sand.diffusion: -1e-9 is negative"},
        {"materials.sand.diffusion=[[1, 2], [3, 1]]", "make the matrix symmetric"},
        {"materials.sand.diffusion=[1, [0, 1]]", "mixes rows and values"},
        {"materials.sand.velocity=[1, 2, 3]", "has 3 entries, and the case is 2D"},
        {"materials.sand={decay: 1, half_life: 1}", "half_life: contradicts \"decay\""},
        {"materials.sand={conductivity: 1}", "nothing drives the water"},
        {"subdomains.left.steps=2.5", "2.5 is not a whole number"},
        {"subdomains.left.steps=many", "write a count or auto"},
        {"subdomains={../up: {command: a}}", "cannot name a file"},
        {"launch={ssh: -v}", "\"-v\" is not a host"},
        {"subdomains.left.command=a \"b", "a quote is left open"},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        refused(*state, SMALL_CASE, SET(CASES[i][0]), CASES[i][1]);
    }
}

static void a_subdomains_error_is_found_in_the_file(void **state)
{
    static const char *const CASES[][2] = {
        {"materials.sand.porosity", "case.yaml:3: materials.sand.porosity: bad"},
        {"subdomain.options.order", "case.yaml:9: subdomains.right.options.order: bad"},
        {"subdomain.steps", "case.yaml:9: subdomains.right.dt: bad"},
        {"subdomain.linear_solver", "case.yaml:10: linear_solver: bad"},
        {"", "bad"},
    };
    const case_file *config = accepted(*state, SMALL_CASE "linear_solver: cholmod\n", NULL);
    for (size_t i = 0; i < COUNT(CASES); i++) {
        seam_error error = {.text = "bad"};
        snprintf(error.key, sizeof error.key, "%s", CASES[i][0]);
        case_locate(config, &config->subdomain[1], &error);
        assert_string_equal(error.text, CASES[i][1]);
        assert_string_equal(error.key, "");
    }
}

static void a_command_is_split_as_a_shell_would_without_expansion(void **state)
{
    const case_file *config = accepted(
        *state,
        SMALL_CASE "  own:\n    command: run 'a b'c \"d \\\" \\e\" f\\ g '' $HOME *\n"
                   "launch: {ssh: me@node, options: [-p, 022]}\n",
        SET("subdomains.left.launch=SLURM", "subdomains.right.launch={prefix: mpirun -n 1}"));
    const char *const expected[] = {"run", "a bc", "d \" \\e", "f g", "", "$HOME", "*"};
    const case_subdomain *own = &config->subdomain[2];
    for (size_t i = 0; i < COUNT(expected); i++) {
        assert_string_equal(own->command[i], expected[i]);
    }
    assert_null(own->command[COUNT(expected)]);
    assert_string_equal(own->launch.host, "me@node");
    assert_string_equal(own->launch.options[1], "022");
    assert_int_equal(config->subdomain[0].launch.kind, LAUNCH_SLURM);
    assert_null(config->subdomain[0].launch.options[0]);
    assert_string_equal(config->subdomain[1].launch.options[2], "1");
}

static void the_encoding_and_line_ends_change_nothing(void **state)
{
    static const char *const FORMS[][2] = {
        {"UTF-8", "\uFEFF"}, {"UTF-16LE", "\uFEFF"}, {"UTF-16BE", "\uFEFF"}, {"UTF-16LE", ""},
        {"UTF-16BE", ""},    {"UTF-32LE", "\uFEFF"}, {"WINDOWS-1252", ""}};
    workspace *self = *state;
    for (size_t i = 0; i < COUNT(FORMS); i++) {
        char *in =
            seam_pool_format(&self->pool,
                             "%stitle: D\u00e9p\u00f4t \u2013 m\u00b2\r\n\t# \u00b5\r\n\t\r\n"
                             "initial: 0,5\rboundary: {side: all, value: 2,5E-1}\r\n%s\x1a",
                             FORMS[i][1], SMALL_CASE);
        char bytes[2048];
        char *out = bytes;
        size_t left = strlen(in);
        size_t room = sizeof bytes;
        iconv_t converter = iconv_open(FORMS[i][0], "UTF-8");
        assert_int_equal(iconv(converter, &in, &left, &out, &room), 0);
        iconv_close(converter);
        save_bytes("case.yaml", bytes, sizeof bytes - room);
        assert_string_equal(accepted(self, NULL, NULL)->title, "D\u00e9p\u00f4t \u2013 m\u00b2");
        assert_near(sent_number(self, 0, "initial"), 0.5, 0);
        assert_near(sent_number(self, 0, "boundary.0.value"), 0.25, 0);
    }
    save_bytes("case.yaml", "PK\3\4\0\0\10\0abcdefgh", 16);
    refused(self, NULL, NULL, "case.yaml: this is not text");
}

static void a_code_page_is_named_or_else_the_guess_is_told(void **state)
{
    const case_file *config =
        accepted(*state, "# coding: cp1251\ntitle: \xC2\xEE\xE4\xE0\n" SMALL_CASE, NULL);
    assert_string_equal(config->title, "\u0412\u043E\u0434\u0430");
    assert_null(config->warning);
    assert_null(accepted(*state, "# \xC2\xEE\xE4\xE0\n" SMALL_CASE, NULL)->warning);
    config = accepted(*state, SMALL_CASE "title: Caf\xE9 d\u00e9p\u00f4t\n", NULL);
    assert_string_equal(config->title, "Caf\u00e9 d\u00e9p\u00f4t");
    assert_non_null(strstr(config->warning, "case.yaml:10: the file is not UTF-8"));
}

static void text_pasted_with_no_break_spaces_reads_the_same(void **state)
{
    const case_file *config =
        accepted(*state, SMALL_CASE "coupling:\n\u00a0\u00a0tolerance:\u00a00.5\u00a0\n", NULL);
    assert_near(config->coupling.tolerance, 0.5, 0);
}

static void the_case_as_run_reads_back_from_another_folder(void **state)
{
    workspace *self = *state;
    save("rate.csv", "0,1\n2,3\n");
    accepted(self, SMALL_CASE "title: '2e3'\nsource: {file: rate.csv}\n",
             SET("subdomains.left.dt=1/12", "subdomains.left.options={a: '1', b: 1}"));
    const char *text = case_as_run(self->config, &self->pool);
    assert_int_equal(mkdir("out", 0700), 0);
    assert_int_equal(chdir("out"), 0);
    accepted(self, text, NULL);
    assert_string_equal(case_as_run(self->config, &self->pool), text);
    assert_int_equal(self->config->subdomain[0].steps, 12);
    assert_string_equal(sent_text(self, 0, "subdomain.options.a"), "1");
    assert_near(sent_number(self, 0, "subdomain.options.b"), 1, 0);
    assert_array(sent(self, 0, "source.values"), VALUES(1, 3));
}

static void what_passes_a_limit_is_refused(void **state)
{
    static const char *const CASES[][2] = {
        {"subdomains.left.x.cells=1e12", "at most 1000000"},
        {"subdomains.left.steps=1e10", "at most 1000000000"},
        {"subdomains.right.dt=1e-300", "1e+300 steps, over the limit"},
        {"subdomains.left={x: &a {from: 0, to: 1, cells: 1e6}, y: *a}", "1e+12 cells in one"},
        {"subdomains.left={x: &a {from: 0, to: 1, cells: 99}, y: *a, split: [99, 99]}",
         "9801 subdomains, over the limit"},
        {"initial={file: a, x: &a {from: 0, to: 1, cells: 1e6}, y: *a}", "1e+12 values"},
        {"output.every=1e-9", "1e+09 outputs, over the limit"},
        {"define=[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "nest deeper than the limit"},
        {"define=[&a [[[[[[[[[[[[[[1]]]]]]]]]]]]]], [[[[[[[[[[[[[[*a]]]]]]]]]]]]]]]",
         "nest deeper"},
        {"define=[&a [0,0,0,0,0,0,0,0,0], &b [*a,*a,*a,*a,*a,*a,*a,*a,*a,*a],"
         "&c [*b,*b,*b,*b,*b,*b,*b,*b,*b,*b], &d [*c,*c,*c,*c,*c,*c,*c,*c,*c,*c],"
         "&e [*d,*d,*d,*d,*d,*d,*d,*d,*d,*d], &f [*e,*e,*e,*e,*e,*e,*e,*e,*e,*e]]",
         "with its aliases expanded, the case is over the limit"},
        {"source={file: large}", "larger than the limit of 1000 MB"},
        {"source={file: pipe}", "a folder, a pipe or a device"},
    };
    save("large", "");
    assert_int_equal(truncate("large", 1000000001), 0);
    assert_int_equal(mkfifo("pipe", 0600), 0);
    for (size_t i = 0; i < COUNT(CASES); i++) {
        refused(*state, SMALL_CASE, SET(CASES[i][0]), CASES[i][1]);
    }
    assert_int_equal(truncate("case.yaml", 4000001), 0);
    refused(*state, NULL, NULL, "larger than the limit of 4 MB");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(a_subdomain_is_sent_numbers_keywords_and_defaults),
        IN_FOLDER(scalars_are_typed_as_in_yaml_1_2),
        IN_FOLDER(a_maps_own_keys_win_over_merged_ones),
        IN_FOLDER(an_override_changes_only_its_own_path),
        IN_FOLDER(a_mistake_in_the_file_gets_its_line_key_and_remedy),
        IN_FOLDER(a_mistake_in_an_override_says_so),
        IN_FOLDER(a_subdomains_error_is_found_in_the_file),
        IN_FOLDER(a_command_is_split_as_a_shell_would_without_expansion),
        IN_FOLDER(the_encoding_and_line_ends_change_nothing),
        IN_FOLDER(a_code_page_is_named_or_else_the_guess_is_told),
        IN_FOLDER(text_pasted_with_no_break_spaces_reads_the_same),
        IN_FOLDER(the_case_as_run_reads_back_from_another_folder),
        IN_FOLDER(what_passes_a_limit_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
