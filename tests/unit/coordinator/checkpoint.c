/* The encoding of checkpoints, whole and damaged. */
#include <libdeflate.h>
#include <string.h>

#include "checkpoint/checkpoint.h"
#include "unit/check.h"

static seam_bytes encode_example(seam_pool *pool)
{
    static const double numbers[] = {3, 4, 0.5, -2, 7, 1e-300};
    fingerprint_entry entry[] = {{"materials.clay.porosity", 12}, {"source", UINT64_MAX}};
    checkpoint_subdomain subdomain[] = {{5, 5, {"state", 5}}, {0, 3, {NULL, 0}}};
    const checkpoint saved = {.problem = {2, entry},
                              .end = 4,
                              .windows = 8,
                              .first_windows = 4,
                              .extent = {.windows = 2,
                                         .time = 1,
                                         .min = -0.25,
                                         .table = {{10, 1}, {20, 2}, {30, 3}},
                                         .terms = 1,
                                         .budget = {numbers, 6},
                                         .solving = {numbers + 1, 2},
                                         .sweeps = {numbers, 2}},
                              .state = {.traces = {numbers + 3, 3}, .gauge = {numbers, 2}},
                              .subdomains = 2,
                              .subdomain = subdomain};
    return checkpoint_encode(&saved, pool);
}

static seam_status decode(const void *bytes, size_t size)
{
    seam_pool pool = {0};
    checkpoint found;
    seam_error error;
    const seam_status status = checkpoint_decode((seam_bytes){bytes, size}, &pool, &found, &error);
    assert_true(pool.bytes <= 8 * size);
    seam_pool_release(&pool);
    return status;
}

static void a_checkpoint_reads_back(void **state)
{
    (void)state;
    seam_pool pool = {0};
    seam_error error;
    checkpoint found;
    const seam_bytes bytes = encode_example(&pool);
    assert_ok(checkpoint_decode(bytes, &pool, &found, &error));
    assert_string_equal(found.problem.entry[1].key, "source");
    assert_int_equal(found.extent.table[TABLE_CONVERGENCE].size, 30);
    assert_near(found.state.traces.at[2], 1e-300, 0);
    assert_memory_equal(found.subdomain[0].state.at, "state", 5);
    const seam_bytes again = checkpoint_encode(&found, &pool);
    assert_int_equal(again.size, bytes.size);
    assert_memory_equal(again.at, bytes.at, bytes.size);
    seam_pool_release(&pool);
}

static void every_flipped_bit_and_every_cut_is_damage(void **state)
{
    (void)state;
    seam_pool pool = {0};
    const seam_bytes bytes = encode_example(&pool);
    unsigned char *byte = (unsigned char *)bytes.at;
    for (size_t bit = 0; bit < 8 * bytes.size; bit++) {
        byte[bit / 8] ^= (unsigned char)(1U << bit % 8);
        assert_int_equal(decode(byte, bytes.size), SEAM_FAILED);
        byte[bit / 8] ^= (unsigned char)(1U << bit % 8);
    }
    for (size_t size = bytes.size; size-- > 0;) {
        checkpoint_seal(byte, size);
        assert_int_equal(decode(byte, size), SEAM_FAILED);
    }
    seam_pool_release(&pool);
}

static void a_false_length_under_a_true_checksum_takes_no_memory(void **state)
{
    (void)state;
    seam_pool pool = {0};
    const seam_bytes bytes = encode_example(&pool);
    unsigned char *byte = (unsigned char *)bytes.at;
    size_t refused = 0;
    for (size_t i = 24; i < bytes.size; i++) {
        byte[i] ^= 0x7F;
        checkpoint_seal(byte, bytes.size);
        refused += decode(byte, bytes.size) == SEAM_FAILED;
        byte[i] ^= 0x7F;
    }
    assert_true(refused >= 12 * sizeof(uint64_t)); /* the example has twelve lengths */
    seam_pool_release(&pool);
}

static void a_later_version_is_told_from_damage(void **state)
{
    (void)state;
    seam_pool pool = {0};
    const seam_bytes bytes = encode_example(&pool);
    unsigned char *byte = (unsigned char *)bytes.at;
    byte[12] = CHECKPOINT_VERSION + 1;
    const uint32_t checksum = libdeflate_crc32(0, byte + 12, bytes.size - 12);
    memcpy(byte + 8, &checksum, sizeof checksum);
    assert_int_equal(decode(byte, bytes.size), SEAM_BAD_INPUT);
    seam_pool_release(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_checkpoint_reads_back),
        cmocka_unit_test(every_flipped_bit_and_every_cut_is_damage),
        cmocka_unit_test(a_false_length_under_a_true_checksum_takes_no_memory),
        cmocka_unit_test(a_later_version_is_told_from_damage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
