/* The memory limits of control groups. */
#include "support/memory.h"

#include "unit/coordinator/case_folder.h"

static void the_least_limit_above_a_group_counts(void **state)
{
    (void)state;
    assert_int_equal(mkdir("job", 0700) | mkdir("job/step", 0700) | mkdir("memory", 0700), 0);
    save("job/memory.max", "3000000\n");
    save("job/step/memory.max", "max\n");
    save("memory/memory.limit_in_bytes", "5000000\n");
    save("list", "0::/job/step\n");
    assert_near(memory_of_groups("list", "."), 3e6, 0);
    save("list", "5:cpu:/job\n4:memory:/seen/from/outside\n");
    assert_near(memory_of_groups("list", "."), 5e6, 0);
    save("list", "0::/\n");
    assert_true(isinf(memory_of_groups("list", ".")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(the_least_limit_above_a_group_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
