#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "results/text.h"
#include "unit/check.h"

static void numbers_are_spelt_as_printf_spells_them(void **state)
{
    (void)state;
    const double value[] = {0,       1,      -1,      0.1 + 0.2, 1e-4,   9.9e-5,           1e14,
                            1e15,    2e11,   123.456, -1.0 / 3,  1e-100, 1 - DBL_EPSILON,  1e100,
                            DBL_MAX, 5e-324, DBL_MIN, INFINITY,  NAN,    999999999999999.9};
    for (size_t i = 0; i < sizeof value / sizeof *value; i++) {
        char ours[NUMBER_ROOM + 1] = "", theirs[64];
        text_number(ours, value[i]);
        snprintf(theirs, sizeof theirs, "%.15g", value[i]);
        assert_string_equal(ours, theirs);
    }
}

static void any_number_reads_back_to_fifteen_digits(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 100000; i++) {
        const double value = ldexp(erand48(seed) - 0.5, (int)(nrand48(seed) % 1900) - 950);
        char text[NUMBER_ROOM + 1] = "";
        text_number(text, value);
        assert_near(strtod(text, NULL), value, 5.2e-15 * fabs(value));
    }
}

static void csv_fields_are_quoted_and_never_formulas(void **state)
{
    (void)state;
    seam_pool pool = {0};
    assert_string_equal(text_csv(&pool, "well-1"), "well-1");
    assert_string_equal(text_csv(&pool, "a,\"b\"\n"), "\"a,\"\"b\"\" \"");
    assert_string_equal(text_csv(&pool, "=1+1"), "'=1+1");
    assert_string_equal(text_csv(&pool, "\t@x;y"), "\"' @x;y\"");
    seam_pool_release(&pool);
}

static void xml_text_is_escaped_and_valid(void **state)
{
    (void)state;
    seam_pool pool = {0};
    assert_string_equal(text_xml(&pool, "<a b=\"'&\">"), "&lt;a b=&quot;&apos;&amp;&quot;&gt;");
    assert_string_equal(text_xml(&pool, "\xC3\xA9 \xF0\x9F\x8C\x8A"), "\xC3\xA9 \xF0\x9F\x8C\x8A");
    /* A bell, a Latin-1 byte, an overlong form, a surrogate, and a character that is cut short. */
    assert_string_equal(text_xml(&pool, "\a\xE9|\xC0\xAF|\xED\xA0\x80|\xE2\x82"), " ?|??|???|??");
    seam_pool_release(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_spelt_as_printf_spells_them),
        cmocka_unit_test(any_number_reads_back_to_fifteen_digits),
        cmocka_unit_test(csv_fields_are_quoted_and_never_formulas),
        cmocka_unit_test(xml_text_is_escaped_and_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
