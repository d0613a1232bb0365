/* Files as other programs export them: headings, dates, multipliers and markers for no data. */
#include "case_folder.h"

#define BARE_CASE "subdomains: {own: {command: solver}}\n"
#define TABLE_CASE BARE_CASE "time: {end: 40, unit: d}\nsource: {file: data}\n"
#define DATED_CASE BARE_CASE "time: {end: 40, unit: d, start: 2024-01-01}\nsource: {file: data}\n"
#define GRID_CASE                                                                                  \
    BARE_CASE                                                                                      \
    "time: {end: 1}\n"                                                                             \
    "initial: {file: data, x: {from: 0, to: 3, cells: 3}, y: {from: 0, to: 2, cells: 2}}"
#define ESRI_HEADER "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n"

/* A file, and one setting or none. */
typedef const char *const form[2];

static void assert_all_give(workspace *self, const char *text, form *forms, size_t count,
                            const char *key, const double *expected, size_t size)
{
    for (size_t i = 0; i < count; i++) {
        save("data", forms[i][0]);
        size_t found = 0;
        const double *values = try_case(self, text, SET(forms[i][1])) == SEAM_OK
                                   ? seam_tree_array(sent(self, 0, key), &found)
                                   : NULL;
        bool same = found == size && !self->config->warning;
        for (size_t k = 0; same && k < size; k++) {
            same = fabs(values[k] - expected[k]) <= 1e-14 * fabs(expected[k]);
        }
        if (!same) {
            fail_msg("%s\ngives other %s: %s", forms[i][0], key,
                     values ? self->config->warning : self->error.text);
        }
    }
}

static void assert_all_refused(workspace *self, const char *text, form *forms, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        save("data", forms[i][0]);
        refused(self, text, NULL, forms[i][1]);
    }
}

static void assert_warns(workspace *self, const char *text, const char *data, const char *words)
{
    save("data", data);
    const char *warning = accepted(self, text, NULL)->warning;
    if (!warning || !strstr(warning, words)) {
        fail_msg("expected \"%s\", and got \"%s\"", words, warning);
    }
}

static void the_times_are_found_by_their_heading(void **state)
{
    static form FORMS[] = {
        {",time,c\n0,0,2\n1,10,5\n2,20,1\n"},
        {",time,c\n0,0,2\n1,10,5\n2,20,1\n", "source.column=3"},
        {",Unnamed: 0,t_days,c\n7,0,0,2\n9,1,10,5\n12,2,20,1\n"},
        {"\ttime\tc\n0\t0\t2\n1\t10\t5\n2\t20\t1\n"},
        {"   time  c\n0     0  2\n1    10  5\n2    20  1\n"},
        {"\"\",\"time\",\"c\"\n\"1\",0,2\n\"2\",10,5\n\"3\",20,1\n"},
        {"\"time\" \"c\"\n\"4\" 0 2\n\"7\" 10 5\n\"8\" 20 1\n"},
        {"# n time c\n1 0 2\n2 10 5\n3 20 1\n", "source.column=c"},
        {"#,Elapsed time (d),c\n1,0,2\n2,10,5\n3,20,1\n"},
        {"c,time,\n2,0,0\n5,10,1\n1,20,2\n"},
        {"note,t,c\n\"two\nlines\",0,2\n,10,5\n\"a \"\"b\"\"\n3,4\",20,1\n"},
        {"rate,time\n2,0\n5,10\n1,20\n"},
        {"well,day,c\nMW3,0,2\nMW3,10,5\nMW3,20,1\n"},
        {"Nr;Zeit;Cl (mg/L);SO4\n1;0;2;7\n2;10;5;7\n3;20;1;7\n", "source.column=cl"},
        {"Monat,T,c\n0,1,2\n10,2,5\n20,3,1\n", "source.column=c"},
        {"t\tflag\tc\n0\t\t2\n10\tnot sure\t5\n20\t\t1\n", "source.column=c"},
        {",lag,c\n0,0,2\n1,10,5\n2,20,1\n", "source.time_column=lag"},
        {"Serial:\n1234\nt,c\n0,2\n10,5\n15,-9999\n20,1\n", "source.no_data=-9999"},
        {"BEGIN ATTRIBUTES\n NAMES a 'b'\n METHODS linear stepwise\n SFACS 1 0.5\nEND ATTRIBUTES\n"
         "begin timeseries\n0 9 4\n10 9 10\n20 9 2\nend timeseries\n",
         "source.column=b"},
    };
    assert_all_give(*state, TABLE_CASE, FORMS, COUNT(FORMS), "source.times", VALUES(0, 10, 20));
    assert_all_give(*state, TABLE_CASE, FORMS, COUNT(FORMS), "source.values", VALUES(2, 5, 1));
}

static void dates_become_times(void **state)
{
    static form FORMS[] = {
        {"date,c\n2024-01-01,2\n2024-01-11 12:00,5\n2024-03-01T00:00:00,1\n"},
        {"2024/1/1 2\n2024/1/11 12:00:00.000 5\n2024/3/1 1\n"},
        {"Datum;c\n01.01.2024;2,0\n11.01.2024 12:00;5,0\n01.03.24;1,0\n"},
        {"1/1/2024,2\n1/11/2024 12:00 PM,5\n3/1/2024 12:00 AM,1\n", "source.dates=mdy"},
        {"01-01-24,2\n11-01-24 12:00,5\n01-03-24,1\n", "source.dates=dmy"},
        {"1 Jan 2024 2\n11-Jan-24 12:00 5\n01MAR2024 1\n"},
        {"Jan 1, 2024\t2\nThursday, January 11th, 2024 12:00\t5\nMarch 2024\t1\n"},
        {"2024-01-01T00:00+01:00,2\n2024-01-11T11:00Z,5\n2024-03-01T01:00+0200,1\n"},
        {"Date,Time,c\n2024-01-01,0:00,2\n2024-01-11,12:00:00,5\n2024-03-01,00:00,1\n"},
        {"Date,c\n45292,2\n45302.5,5\n45352,1\n"},
        {"\"Plot Title: MW3\"\n\"#\",\"Date Time, GMT-05:00\",\"Conc, mg/L (S/N: 1)\"\n"
         "1,01/01/24 12:00:00 AM,2.0\n2,01/11/24 12:00:00 PM,5.0\n3,02/29/24 24:00,1.0\n"},
        {"\"TOA5\",\"site\",\"CR1000\",\"1234\"\n\"TIMESTAMP\",\"RECORD\",\"c\"\n\"TS\",\"RN\","
         "\"mg/L\"\n"
         "\"\",\"\",\"Avg\"\n\"2024-01-01 00:00:00\",71,2\n\"2024-01-11 12:00:00\",72,5\n"
         "\"2024-03-01 00:00:00\",73,1\n"},
        {"agency\tsite\tdatetime\tc\n5s\t15s\t20d\t14n\nUSGS\t01\t2024-01-01\t2\n"
         "USGS\t01\t2024-01-11 12:00\t5\nUSGS\t01\t2024-03-01\t1\n",
         "source.column=c"},
        {"", "source={times: [2024-01-01, 10.5, 1 March 2024], values: [2, 5, 1]}"},
    };
    assert_all_give(*state, DATED_CASE, FORMS, COUNT(FORMS), "source.times", VALUES(0, 10.5, 60));
    assert_all_give(*state, DATED_CASE, FORMS, COUNT(FORMS), "source.values", VALUES(2, 5, 1));
    assert_near(
        accepted(*state, DATED_CASE, SET("source=0", "time.end=2028-01-01", "time.unit=yr"))->end,
        4, 0);
    refused(*state, DATED_CASE, SET("time.unit=moons"), "make time.unit one of");
    refused(*state, DATED_CASE, SET("time.start=1/2/2024"), "could be swapped");
}

static void an_ambiguous_time_table_is_refused_or_warned_of(void **state)
{
    static form FORMS[] = {
        {"1/1/2024,2\n1/2/2024,5\n", "line 2: in 1/2/2024 the day and the month could be swapped"},
        {"24/01/05,2\n24/01/16,5\n", "the day and the year could be swapped"},
        {"13/1/2024,2\n1/14/2024,5\n", "line 2: there is no such day as 1/14/2024"},
        {"2024-02-30,2\n", "no such day"},
        {"2024-01-01,\n2024-01-02,5\n", "line 1: \"2024-01-01,\" could be a title or a damaged"},
        {"2024-01-01,2\n2024-01-02,5\nmean,3\n", "line 3: \"mean\" is not a date"},
        {",lag,c\n0,0,2\n1,10,5\n", "add \"time_column: NAME\""},
        {",time\n0,0\n1,10\n", "a cell is missing"},
        {"t,a,b\n0,1,2\n", "there are 3 columns (headed \"t\", \"a\", \"b\")"},
        {"t,c\n0,2\n15,-9999\n", "-9999 at time 15 looks like a marker"},
        {"t,c\n0,2\n15,1e30\n", "looks like a marker"},
        {"Multiplier: 1000\nt,c\n0,2\n", "\"Multiplier: 1000\" would change the values"},
        {"BEGIN ATTRIBUTES\nMETHOD linear\nEND ATTRIBUTES\nBEGIN TIMESERIES\n0 1\n",
         "END TIMESERIES"},
    };
    assert_all_refused(*state, DATED_CASE, FORMS, COUNT(FORMS));
    assert_warns(*state, TABLE_CASE, "Date,c\n45292,2\n", "add time.start");
    assert_warns(*state, TABLE_CASE, "time (h),c\n0,2\n", "another unit");
    assert_warns(*state, TABLE_CASE, "\"\",\"x\"\n\"1\",2\n\"2\",5\n", "row numbers");
}

static void a_modflow_series_brings_its_method(void **state)
{
    save("data", "BEGIN ATTRIBUTES\nNAME a\nMETHOD LINEAR\nEND ATTRIBUTES\n"
                 "BEGIN TIMESERIES\n0 1\n2 3\nEND TIMESERIES\n");
    accepted(*state, TABLE_CASE, NULL);
    assert_string_equal(sent_text(*state, 0, "source.interpolation"), "linear");
    refused(*state, TABLE_CASE, SET("source.interpolation=step"), "contradicts the file's METHOD");
}

static void lines_that_change_a_grid_are_applied(void **state)
{
    static const char PLAIN[] = "initial.top_first=false";
    static const char MODFLOW[] = "initial.order=modflow";
    static form FORMS[] = {
        {"INTERNAL\u00A0FACTOR -0.5 IPRN 0\n2 4 6\n8 10 12\n", PLAIN},
        {"k\n  internal iprn 1 factor -1\n4 5 6\n1 2 3\n", MODFLOW},
        {"INTERNAL -1.0 (FREE) 0 #hk\n4 5 6\n1 2 3\n", MODFLOW},
        {"        11        0.(3F6.3)   -1\n-4.000-5.000-6.000\n-1.000-2.000-3.000\n", MODFLOW},
        {"-1.0000E+00-2.0000E+00-3.0000E+00\n-4.0000E+00-5.0000E+00 -6.0000E+00\n"},
        {"1.00E+002.00E+003.00E+00\n4.0005.0006.000\n", "initial.scale=-1"},
        {"NOECHO\nPERMX\n1 2 3 4 5 6 / mD\nMULTIPLY\n 'PERMX' -1 /\n PORO 2 /\n/\nECHO\n"},
        {"PERMX\n0 1 2 3 4 5\n/\nCOPY\nPERMX PERMZ /\n/\nADD\nPERMZ 1 6* /\nPERMX 9 /\n/\n"
         "MULTIPLY\nPERMZ -1 /\n/\n",
         "initial.block=PERMZ"},
        {"Retardation factor 2\nConstant 1 m cells\n-1 -2 -3 -4 -5 -6\n"},
    };
    assert_all_give(*state, GRID_CASE, FORMS, COUNT(FORMS), "initial.values",
                    VALUES(-1, -2, -3, -4, -5, -6));
    static form REFUSED[] = {
        {"FACTOR 0.1\n6*1\n", "line 1: \"FACTOR 0.1\" would change the values"},
        {"OPEN/CLOSE k.txt FACTOR 2\n", "cannot follow \"OPEN/CLOSE"},
        {"INTERNAL 1 (3F5.2) 0\n  100  200  300\n  400  500  600\n", "would put a decimal point"},
        {"PERMX\n6*1 /\nMULTIPLY\nPERMX 2 1 1 1 2 1 1 /\n/\n", "line 4: MULTIPLY changes a part"},
        {"PERMX\n6*1 /\nBOX\n1 1 1 1 1 1 /\nEQUALS\nPERMX 2 /\n/\n", "EQUALS changes a part"},
        {"PERMX\n6*1 /\nMULTIREG\nPERMX 2 1 M /\n/\n", "MULTIREG changes a part"},
    };
    assert_all_refused(*state, GRID_CASE, REFUSED, COUNT(REFUSED));
    assert_warns(*state, GRID_CASE, "INTERNAL\n6*1\n", "order: modflow");
}

static void modflows_order_is_top_layer_and_north_row_first(void **state)
{
    save("data", "BEGIN GRIDDATA\n icelltype\n  CONSTANT 0\n k LAYERED\n  INTERNAL FACTOR 2\n"
                 "  1 2 3\n  4 5 6\n  CONSTANT 7\n k33\n  CONSTANT 1\nEND GRIDDATA\n");
    accepted(*state, GRID_CASE,
             SET("dimension=3", "initial.z={from: 0, to: 1, cells: 2}", "initial.order=modflow",
                 "initial.block=k"));
    assert_array(sent(*state, 0, "initial.values"), VALUES(7, 7, 7, 7, 7, 7, 8, 10, 12, 2, 4, 6));
    refused(*state, GRID_CASE, NULL, "a second array");
}

static void markers_for_no_data_are_no_values(void **state)
{
    static form FORMS[] = {
        {ESRI_HEADER "NODATA_value 1.0000000000000000199e+30\n1.0000000150474662199e+30 2 3 4 5 6"},
        {ESRI_HEADER "NODATA_value -99.9\n-99.90000152587890625 2 3 4 5 6"},
        {ESRI_HEADER "NODATA_value -inf\n-inf 2 3\n4 5 6"},
        {"4 5 6\n-1 2 3\n", "initial.no_data=-1"},
        {"4 5 6\n-Inf 2 3\n"},
    };
    assert_all_give(*state, GRID_CASE, FORMS, COUNT(FORMS), "initial.missing",
                    VALUES(0, 0, 0, 1, 0, 0));
    assert_warns(*state, GRID_CASE, "4 5 6\n-9999 2 3\n", "-9999 is taken as a marker");
    assert_array(sent(*state, 0, "initial.missing"), VALUES(0, 0, 0, 1, 0, 0));
    static form VALUED[] = {{"5*-990 -999\n"}, {"5*1 -9999\n", "initial.no_data=none"}};
    assert_all_give(*state, GRID_CASE, VALUED, COUNT(VALUED), "initial.missing", NULL, 0);
}

static void measured_values_may_have_gaps_and_share_a_file(void **state)
{
    save("data", "date,A,B\n2024-01-06,,\n2024-01-05,1,\n2024-01-03,2,NA\n2024-01-03,3,4\n");
    const char *text = BARE_CASE "time: {end: 9, unit: d, start: 2024-01-01}\noutput:\n"
                                 "  probes: {A: [0, 0], B: [1, 1]}\n"
                                 "  observations: {A: &all {file: data}, B: *all}\n";
    const seam_tree *read =
        seam_tree_find(accepted(*state, text, NULL)->tree, "output.observations");
    assert_array(seam_tree_find(read, "A.times"), VALUES(4, 2, 2));
    assert_array(seam_tree_find(read, "B.values"), VALUES(4));
    refused(*state, text, SET("output.probes.B=null"), "there is no probe of this name");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(the_times_are_found_by_their_heading),
        IN_FOLDER(dates_become_times),
        IN_FOLDER(an_ambiguous_time_table_is_refused_or_warned_of),
        IN_FOLDER(a_modflow_series_brings_its_method),
        IN_FOLDER(lines_that_change_a_grid_are_applied),
        IN_FOLDER(modflows_order_is_top_layer_and_north_row_first),
        IN_FOLDER(markers_for_no_data_are_no_values),
        IN_FOLDER(measured_values_may_have_gaps_and_share_a_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
