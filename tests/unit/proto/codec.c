/* Encoding and decoding messages. */
#include <string.h>

#include "core/text.h"
#include "core/tree.h"
#include "unit/check.h"
#include "wire/codec.h"
#include "wire/shape.h"

static seam_pool pool;
static seam_error error;
static seam_message decoded;

static seam_bytes encode(seam_message message)
{
    size_t size;
    assert_ok(seam_encoded_size(&message, &size, &error));
    char *bytes = SEAM_NEW(&pool, char, size + 1);
    seam_encode(&message, bytes);
    return (seam_bytes){bytes, size};
}

static void assert_refused(const void *bytes, size_t size, seam_status expected, const char *words)
{
    const seam_status status = seam_decode(bytes, size, &pool, &decoded, &error);
    if (status != expected || !strstr(error.text, words)) {
        fail_msg("status %d: %s", (int)status, error.text);
    }
}

#define REFUSED(literal, status, words) assert_refused(literal, sizeof(literal) - 1, status, words)
/* The four keys of every message, and `more` others to follow. Lengths are in octal. */
#define HEAD(more, type) more "\247version\001\243run\240\250sequence\001\244type" type
#define ONE_MORE "\205"

static const double values[] = {1.5, -2, 5e-324};

static void a_solve_comes_back_bit_for_bit_and_aligned(void **state)
{
    (void)state;
    const seam_bytes bytes = encode((seam_message){.type = SEAM_SOLVE,
                                                   .run = "r",
                                                   .sequence = 70000,
                                                   .solve = {.window = 3,
                                                             .condition = SEAM_NEUMANN,
                                                             .homogeneous = true,
                                                             .data = {values, 3},
                                                             .measure = SEAM_MEASURE_HISTORY}});
    assert_ok(seam_decode(bytes.at, bytes.size, &pool, &decoded, &error));
    assert_true(decoded.type == SEAM_SOLVE && decoded.sequence == 70000);
    assert_true(decoded.solve.window == 3 && decoded.solve.homogeneous);
    assert_true(decoded.solve.condition == SEAM_NEUMANN);
    assert_true(decoded.solve.measure == SEAM_MEASURE_HISTORY);
    assert_int_equal(decoded.solve.data.count, 3);
    assert_memory_equal(decoded.solve.data.at, values, sizeof values);
    assert_int_equal((uintptr_t)decoded.solve.data.at % 64, 0);
    assert_int_equal(decoded.solve.inflow.count, 0);
}

static void a_case_comes_back_as_a_tree_whose_paths_start_inside_it(void **state)
{
    (void)state;
    seam_tree *root = seam_tree_new(&pool, SEAM_MAP);
    seam_tree *list = seam_tree_add(&pool, root, "list", seam_tree_new(&pool, SEAM_LIST));
    seam_tree_add(&pool, list, NULL, seam_tree_new_number(&pool, -3));
    seam_tree_add(&pool, list, NULL, seam_tree_new_number(&pool, -INFINITY));
    seam_tree_add(&pool, list, NULL, seam_tree_new_text(&pool, "x*é"));
    seam_tree_add(&pool, list, NULL, seam_tree_new_bool(&pool, true));
    seam_tree_add(&pool, list, NULL, seam_tree_new_array(&pool, values, 3));
    const seam_bytes bytes = encode((seam_message){.type = SEAM_SETUP, .setup = {root}});
    assert_ok(seam_decode(bytes.at, bytes.size, &pool, &decoded, &error));
    const seam_tree *back = seam_tree_get(decoded.setup.tree, "list");
    assert_true(seam_tree_number(seam_tree_at(back, 0), 0) == -3);
    assert_true(seam_tree_number(seam_tree_at(back, 1), 0) == -INFINITY);
    assert_string_equal(seam_tree_text(seam_tree_at(back, 2), ""), "x*é");
    assert_true(seam_tree_bool(seam_tree_at(back, 3), false));
    size_t count;
    assert_memory_equal(seam_tree_array(seam_tree_at(back, 4), &count), values, sizeof values);
    seam_error_set(&error, seam_tree_at(back, 2), "here");
    assert_string_equal(error.key, "list.2");
}

static void unknown_keys_nil_and_whole_floats_are_accepted(void **state)
{
    (void)state;
    static const char bytes[] = HEAD("\207", "\245ready") "\245steps\312\100\100\000\000"
                                                          "\245slots\300\243new\324\001\002";
    assert_ok(seam_decode(bytes, sizeof bytes - 1, &pool, &decoded, &error));
    assert_int_equal(decoded.ready.steps, 3);
    assert_int_equal(decoded.ready.slots, 1);
}

static void every_truncation_and_any_trailing_byte_is_refused(void **state)
{
    (void)state;
    const seam_bytes bytes =
        encode((seam_message){.type = SEAM_SOLVED, .solved = {.trace = {values, 3}, .peak = 1}});
    for (size_t size = 0; size < bytes.size; size++) {
        assert_refused(bytes.at, size, SEAM_FAILED, "the message");
    }
    assert_refused(bytes.at, bytes.size + 1, SEAM_FAILED, "1 bytes after its end");
}

static void a_declared_length_is_checked_before_anything_is_allocated(void **state)
{
    (void)state;
    const size_t before = pool.bytes;
    REFUSED("\337\377\377\377\377", SEAM_FAILED, "only 0 bytes follow");
    REFUSED("\201\241x\335\177\377\377\377\001", SEAM_FAILED, "length of 2147483647");
    REFUSED("\201\241x\306\177\377\377\377\001", SEAM_FAILED, "length of 2147483647");
    assert_int_equal(pool.bytes, before);
}

static void depth_and_the_count_of_values_are_limited(void **state)
{
    (void)state;
    static const char head[] = HEAD(ONE_MORE, "\244ping") "\241x";
    const size_t start = sizeof head - 1;
    char *bytes = SEAM_NEW(&pool, char, start + 5 + SEAM_MAX_VALUES);
    memcpy(bytes, head, start);
    memset(bytes + start, '\221', SEAM_MAX_DEPTH - 1);
    assert_ok(seam_decode(bytes, start + SEAM_MAX_DEPTH, &pool, &decoded, &error));
    bytes[start + SEAM_MAX_DEPTH - 1] = '\221';
    assert_refused(bytes, start + SEAM_MAX_DEPTH + 1, SEAM_FAILED, "nested more than 32 deep");

    static const char two_million[] = {'\335', 0, '\036', '\204', '\200'};
    memset(bytes + start, 0, SEAM_MAX_DEPTH);
    memcpy(bytes + start, two_million, sizeof two_million);
    assert_refused(bytes, start + 5 + SEAM_MAX_VALUES, SEAM_FAILED, "more than 2000000 values");
}

static void a_value_of_the_wrong_kind_is_named(void **state)
{
    (void)state;
    REFUSED("hello", SEAM_FAILED, "not a MessagePack map");
    REFUSED(HEAD("\204", "\243foo"), SEAM_FAILED, "no message of type \"foo\"");
    REFUSED(HEAD("\204", "\245ready"), SEAM_FAILED, "in \"ready\", \"steps\" is missing");
    REFUSED(HEAD(ONE_MORE, "\245ready") "\245steps\377", SEAM_FAILED, "\"steps\" must be a whole");
    REFUSED(HEAD(ONE_MORE, "\246solved") "\245trace\221\001", SEAM_FAILED,
            "\"trace\" must be a bin");
    REFUSED(HEAD(ONE_MORE, "\246solved") "\245trace\304\001\001", SEAM_FAILED, "8 bytes each");
    REFUSED(HEAD("\206", "\245ready") "\245steps\002\245ticks\304\010\0\0\0\0\0\0\0\0", SEAM_FAILED,
            "\"ticks\" has 1 value, but its shape [step] needs 2");
}

static void another_version_is_named_with_ours(void **state)
{
    (void)state;
    REFUSED("\202\247version\002\244name\241x", SEAM_FAILED, "version 2, but Seam");
    assert_non_null(strstr(error.text, "speaks version 1"));
    assert_string_equal(decoded.hello.name, "x");
}

static void values_that_are_not_finite_are_neither_sent_nor_taken(void **state)
{
    (void)state;
    REFUSED(HEAD(ONE_MORE, "\246solved") "\245trace\304\010\0\0\0\0\0\0\360\377", SEAM_DIVERGED,
            "\"trace\" is not finite at index 0");
    REFUSED(HEAD(ONE_MORE, "\246solved") "\244peak\312\177\300\0\0", SEAM_DIVERGED, "\"peak\"");
    double data[37] = {1.7e308, -1.7e308};
    for (size_t at = 2; at < 37; at++) {
        data[at] = at % 2 ? NAN : INFINITY;
        const seam_message message = {.type = SEAM_SOLVE, .solve = {.data = {data, 37}}};
        size_t size;
        assert_int_equal(seam_encoded_size(&message, &size, &error), SEAM_DIVERGED);
        assert_int_equal(seam_first_not_finite(data, 37), at);
        data[at] = 0;
    }
}

static void foreign_text_loses_control_codes_and_broken_characters(void **state)
{
    (void)state;
    char text[] = "é\t€\n\033[2J\300\200\355\240\200\302\233😀\342\202";
    seam_text_clean(text, sizeof text - 1);
    assert_string_equal(text, "é\t€\n?[2J???????😀??");
}

static int clear_up(void **state)
{
    (void)state;
    seam_pool_release(&pool);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_solve_comes_back_bit_for_bit_and_aligned),
        cmocka_unit_test(a_case_comes_back_as_a_tree_whose_paths_start_inside_it),
        cmocka_unit_test(unknown_keys_nil_and_whole_floats_are_accepted),
        cmocka_unit_test(every_truncation_and_any_trailing_byte_is_refused),
        cmocka_unit_test(a_declared_length_is_checked_before_anything_is_allocated),
        cmocka_unit_test(depth_and_the_count_of_values_are_limited),
        cmocka_unit_test(a_value_of_the_wrong_kind_is_named),
        cmocka_unit_test(another_version_is_named_with_ours),
        cmocka_unit_test(values_that_are_not_finite_are_neither_sent_nor_taken),
        cmocka_unit_test(foreign_text_loses_control_codes_and_broken_characters),
    };
    return cmocka_run_group_tests(tests, NULL, clear_up);
}
