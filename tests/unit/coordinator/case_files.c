/* Tables, ESRI grids and time tables, as people save them. NumPy's own files are read in
 * tests/process/test_case_files.py. */
#include "case_folder.h"

/* The one subdomain has no axes, so it is sent whole grids. */
#define BARE_CASE "time: {end: 1}\nsubdomains: {own: {command: solver}}\n"
#define GRID_CASE                                                                                  \
    BARE_CASE "initial: {file: data, x: {from: 0, to: 3, cells: 3}, y: {from: 0, to: 2, cells: "   \
              "2}}"
#define FILE_CASE BARE_CASE "source: {file: data}"
#define ESRI_HEADER "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 0.5\n"

static void every_way_to_write_a_table_gives_the_same_values(void **state)
{
    static const char *const FORMS[] = {
        "0.5 -2 0.0015\n4 4 1234.5\n",
        ".5\t-2.\t1.5D-3\r\n\r\n+4\t4e0\t1.2345E+03",
        "\uFEFFPorosity, survey 2024\nx1,x2,x3\n0.5,-2,0.0015,,\n,,,,\n4, 4, 1234.5,,\n",
        "sep=;\nPorosit\xE9;;\n0,5;-2;1,5E-03\n;;\n4;4;1234,5\n",
        "0,5 \u22122 0,0015\n4 4 1234,5\n",
        "0,5\n-2\n0,0015\n4\n4\n1234,5\n",
        "0.5,-2,0.0015,4\n4,1234.5\n# the end\n",
        "\"0,5\",\"-2\",\"0,0015\"\n\"4\",\"4\",\"1.234,5\"\n",
        "0,5;-2;0,0015\n4;4;1\u00A0234,5\n",
        "0.5\t-2\t0.0015\n4\t4\t1,234.5\n",
        ",0.5,-2,0.0015\n,4,4,1234.5\n",
        "-- remark\nPORO\n0.5 -2 0.0015 2*4 ! two\n1234.5 /\n",
    };
    for (size_t i = 0; i < COUNT(FORMS); i++) {
        save("data", FORMS[i]);
        accepted(*state, GRID_CASE, NULL);
        assert_array(sent(*state, 0, "initial.values"), VALUES(0.5, -2, 0.0015, 4, 4, 1234.5));
    }
    assert_array(sent(*state, 0, "initial.edges.1"), VALUES(0, 1, 2));
}

static void an_ambiguous_table_is_refused_with_the_cause(void **state)
{
    static const char *const CASES[][2] = {
        {"1 2 3\n4 5\n", "case.yaml:3: initial.file: data: it has 5 values (line 2 does not have "
                         "the first row's 3), but its 3 by 2 cells need 6"},
        {"1m 2m 3m\n4 5 6\n", "(1 row of 3, below a title that ends on line 1)"},
        {"1 2 3 4\n5 6 7 8\n", "it has 8 values (2 rows of 4)"},
        {"1 2 3o\n4 5 6\n", "line 1: \"3o\" is not a number"},
        {"1 2 3\n4 5 six\n", "line 2: \"six\" is not a number"},
        {"1 2 3\n4 5 #N/A\n", "line 2: \"#N/A\" is not a number"},
        {"1,,2,3\n4,5,6\n", "line 1: a cell is empty"},
        {"1 2\n3 4\n5 6\n", "look transposed"},
        {"1,5;2;3\n4;5.5;6\n", "line 1: 1,5 has a decimal comma, but 5.5 on line 2"},
        {"1,234\t2\t3\n4\t5\t6\n", "the mark in 1,234 could be a decimal one"},
        {"1.234;2;3\n4;5;6\n", "the mark in 1.234 could be a decimal one"},
        {"0.5\t1,234\t3\n4\t5\t6\n", "the mark in 1,234 could be a decimal one"},
        {"1 2 3 4 5 1e999\n", "1e999 is too large"},
        {"9999999999*1\n", "it has 9999999999 values"},
        {"A\n6*1 /\nB\n6*2 /\n", "line 3: a second block, \"B\""},
        {"\n", "there are no numbers in it"},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        save("data", CASES[i][0]);
        refused(*state, GRID_CASE, NULL, CASES[i][1]);
    }
    refused(*state, GRID_CASE, SET("initial.file=gone"), "gone: there is no such file");
    refused(*state, GRID_CASE, SET("initial={file: data}"), "it carries no axes");
}

static void the_case_can_settle_an_ambiguity(void **state)
{
    save("data", "1,250\t2\t3\n4\t5\t6\n");
    accepted(*state, GRID_CASE, SET("initial.decimal=point"));
    assert_array(sent(*state, 0, "initial.values"), VALUES(1250, 2, 3, 4, 5, 6));
    accepted(*state, GRID_CASE, SET("initial.decimal=comma"));
    assert_array(sent(*state, 0, "initial.values"), VALUES(1.25, 2, 3, 4, 5, 6));

    save("data", "PERMX\n6*1\n/\nPERMY\n1 2 3\n4 5 6\n/\nPERMZ\n6*3\n/\n");
    accepted(*state, GRID_CASE,
             SET("initial.block=permy", "initial.top_first=yes", "initial.scale=10"));
    assert_array(sent(*state, 0, "initial.values"), VALUES(40, 50, 60, 10, 20, 30));
}

static void an_esri_grid_brings_its_axes_and_its_gaps(void **state)
{
    static const char *const FORMS[] = {
        ESRI_HEADER "NODATA_value -1\n1.125 2 -1\n4 5 6\n",
        ESRI_HEADER "1.125 2 -9999 4 5 6",
        ESRI_HEADER "nodata_value -3.4028234663852886e+38\n1.125 2 -3.40282e+38\n4 5 6\n",
        "A title\r\nNCOLS\t3\r\nNROWS 2\r\nXLLCENTER 10,25\r\nYLLCENTER 20,25\r\nDX 0,5\r\nDY "
        "0,5\r\n"
        "NODATA_VALUE nan\r\n1,125 2 nan\r\n4 5 6\r\n",
    };
    for (size_t i = 0; i < COUNT(FORMS); i++) {
        save("data", FORMS[i]);
        accepted(*state, FILE_CASE, NULL);
        assert_array(sent(*state, 0, "source.edges.0"), VALUES(10, 10.5, 11, 11.5));
        assert_array(sent(*state, 0, "source.edges.1"), VALUES(20, 20.5, 21));
        assert_array(sent(*state, 0, "source.values"), VALUES(4, 5, 6, 1.125, 2, 0));
        assert_array(sent(*state, 0, "source.missing"), VALUES(0, 0, 0, 0, 0, 1));
    }
    refused(*state, GRID_CASE, NULL, "its own axis, {from: 10, to: 11.5, cells: 3}");
    refused(*state, FILE_CASE, SET("source.top_first=true"), "does not apply to an ESRI grid");
    save("data", "ncols 3\nnrows 2\ncellsize 1\n1 2 3 4 5 6\n");
    refused(*state, FILE_CASE, NULL, "lacks xllcorner");
    save("data", "ncols 1e6\nnrows 1e6\nxllcorner 0\nyllcorner 0\ncellsize 1\n1\n");
    refused(*state, FILE_CASE, NULL, "over the limit");
}

static void every_way_to_write_a_time_table_gives_the_same_values(void **state)
{
    static const char *const FORMS[] = {
        "0,2\n0.5,0.25\n10,0\n",
        "t,c,note\n0,2,\"leak, first day\"\n0.5,0.25,\n10,0,sealed\n",
        "2024 release from well 3\n\ntime (d),rate (g/d)\r\n0,2\r\n,\r\n.5,2.5D-1\r\n10,0\r\n",
        "Table 1\nZeit;Rate;\n0;2;\n0,5;0,25;\n10;0;\n",
        "t\tc\n0\t2\n0,5\t0,25\n10\t0\n",
        "\"t\",\"c\"\n\"0\",\"2\"\n\"0,5\",\"0,25\"\n\"10\",\"0\"\n",
        "Table 1\n# t c\n  0.0   2.0\n  0.5   0.25  # lower\n 10.0   0.0\n",
    };
    for (size_t i = 0; i < COUNT(FORMS); i++) {
        save("data", FORMS[i]);
        accepted(*state, FILE_CASE, NULL);
        assert_array(sent(*state, 0, "source.times"), VALUES(0, 0.5, 10));
        assert_array(sent(*state, 0, "source.values"), VALUES(2, 0.25, 0));
        assert_string_equal(sent_text(*state, 0, "source.interpolation"), "step");
    }
    save("data", "t,note,c\n0,start,5\n100,,200\n");
    accepted(*state, FILE_CASE, SET("source.column=3", "source.interpolation=Linear"));
    assert_array(sent(*state, 0, "source.values"), VALUES(5, 200));
    assert_string_equal(sent_text(*state, 0, "source.interpolation"), "linear");
    accepted(*state, FILE_CASE, SET("source={times: [0, 1/2], values: [3, 4]}"));
    assert_array(sent(*state, 0, "source.times"), VALUES(0, 0.5));
}

static void no_row_of_a_time_table_is_dropped_in_silence(void **state)
{
    static const char *const CASES[][2] = {
        {"O,5\n1,6\n", "line 1: \"O,5\" could be a title or a damaged row"},
        {"t,c\nabout 0,5\n1,6\n", "line 2: \"about 0,5\" could be a title"},
        {"about 0 5\n1 6\n", "could be a title"},
        {"start\t5\n1\t6\n", "could be a title"},
        {"t,c\n,5\n1,6\n", "line 2: a cell is missing"},
        {"t,c\n0,n/a\n1,6\n", "line 2: \"n/a\" is not a number"},
        {"0,5\n#REF!,6\n", "line 2: \"#REF!\" is not a number"},
        {"0,5\n1,\n", "line 2: a cell is missing"},
        {"0,5\n1,6\nTotal,11\n", "line 3: \"Total\" is not a number"},
        {"0,5\n2,6\n1,7\n", "line 3: the time 1 is not after 2"},
        {"0,0,5\n1,0,25\n", "line 1: there are 3 columns"},
        {"date,c\n2024-01-05,1\n", "add the date at which the run starts as time.start"},
    };
    for (size_t i = 0; i < COUNT(CASES); i++) {
        save("data", CASES[i][0]);
        refused(*state, FILE_CASE, NULL, CASES[i][1]);
    }
    refused(*state, FILE_CASE, SET("source={times: [0, 1], values: [3]}"), "has 1 for 2 times");
}

static void a_subdomain_is_sent_only_its_part_of_a_grid(void **state)
{
    workspace *self = *state;
    assert_int_equal(mkdir("my data", 0700), 0);
    save("my data/k.txt", "0 1 2 3 4 5 6 7\n10 11 12 13 14 15 16 NaN\n");
    accepted(self,
             SMALL_CASE "initial: {file: my data\\k.txt, x: {from: 0, to: 2, cells: 8}, y: *rows}",
             NULL);
    assert_array(sent(self, 0, "initial.values"), VALUES(0, 1, 2, 3, 4, 10, 11, 12, 13, 14));
    assert_array(sent(self, 1, "initial.edges.0"), VALUES(0.75, 1, 1.25, 1.5, 1.75, 2));
    assert_array(sent(self, 1, "initial.values"), VALUES(3, 4, 5, 6, 7, 13, 14, 15, 16, 0));
    assert_array(sent(self, 1, "initial.missing"), VALUES(0, 0, 0, 0, 0, 0, 0, 0, 0, 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(every_way_to_write_a_table_gives_the_same_values),
        IN_FOLDER(an_ambiguous_table_is_refused_with_the_cause),
        IN_FOLDER(the_case_can_settle_an_ambiguity),
        IN_FOLDER(an_esri_grid_brings_its_axes_and_its_gaps),
        IN_FOLDER(every_way_to_write_a_time_table_gives_the_same_values),
        IN_FOLDER(no_row_of_a_time_table_is_dropped_in_silence),
        IN_FOLDER(a_subdomain_is_sent_only_its_part_of_a_grid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
