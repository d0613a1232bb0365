/* What a diffusion step reports when SuiteSparse cannot get memory. */
#include <SuiteSparse_config.h>

#include "unit/subdomain/trial.h"

static size_t allocations_left;

static void *scarce_malloc(size_t bytes)
{
    if (allocations_left == 0) {
        return NULL;
    }
    allocations_left--;
    return malloc(bytes);
}

static void use_allocator(void *(*allocate)(size_t))
{
#if SUITESPARSE_MAIN_VERSION >= 7
    SuiteSparse_config_malloc_func_set(allocate);
#else
    SuiteSparse_config.malloc_func = allocate;
#endif
}

static void lack_of_memory_is_not_a_singular_matrix(void **state)
{
    (void)state;
    static const diffusion_method METHODS[] = {DIFFUSION_UMFPACK, DIFFUSION_CHOLMOD,
                                               DIFFUSION_DIRECT};
    uint64_t seed = 1;
    trial t = trial_begin(sample_mesh(9, 7, 0, 1, false), &seed);
    use_allocator(scarce_malloc);
    for (size_t method = 0; method < sizeof METHODS / sizeof *METHODS; method++) {
        t.problem.method = METHODS[method];
        diffusion_solver *solver = NULL;
        size_t allowed = 0;
        for (; !solver; allowed++) {
            seam_error error;
            allocations_left = allowed;
            const seam_status status = diffusion_create(&t.problem, &solver, &error);
            assert_int_equal(status, solver ? SEAM_OK : SEAM_FAILED);
            assert_true(solver || strstr(error.text, "ran out of memory"));
        }
        assert_true(allowed > 5);
        diffusion_destroy(&solver);
    }
    use_allocator(malloc);
    trial_end(&t);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(lack_of_memory_is_not_a_singular_matrix)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
