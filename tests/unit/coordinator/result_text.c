/* How the result files spell names and numbers. */
#include <float.h>
#include <string.h>

#include "results/text.h"
#include "unit/check.h"

static void numbers_have_fifteen_digits_and_zero_has_no_sign(void **state)
{
    (void)state;
    const double value[] = {-0.0, -NAN, 0.1 + 0.2, -1.0 / 3, 2e11, -DBL_MAX};
    const char *const spelt[] = {
        "0", "nan", "0.3", "-0.333333333333333", "200000000000", "-1.79769313486232e+308"};
    for (size_t i = 0; i < sizeof value / sizeof *value; i++) {
        char text[NUMBER_ROOM + 1];
        assert_ptr_equal(text_number(text, value[i]), text + strlen(spelt[i]));
        assert_string_equal(text, spelt[i]);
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
        cmocka_unit_test(numbers_have_fifteen_digits_and_zero_has_no_sign),
        cmocka_unit_test(csv_fields_are_quoted_and_never_formulas),
        cmocka_unit_test(xml_text_is_escaped_and_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
