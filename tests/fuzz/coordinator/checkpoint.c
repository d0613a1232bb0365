/* The input is a checkpoint file. It is read as it is, and again with its checksum mended. */
#include "checkpoint/checkpoint.h"
#include "fuzz/fuzz.h"

static void read_checkpoint(seam_bytes bytes)
{
    seam_pool pool = {0};
    checkpoint decoded;
    seam_error error;
    if (checkpoint_decode(bytes, &pool, &decoded, &error) == SEAM_OK) {
        checkpoint again;
        require(checkpoint_decode(checkpoint_encode(&decoded, &pool), &pool, &again, &error) ==
                SEAM_OK);
    }
    seam_pool_release(&pool);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_checkpoint((seam_bytes){data, size});
    void *sealed = malloc(size + (size == 0));
    require(sealed);
    memcpy(sealed, data, size);
    checkpoint_seal(sealed, size);
    read_checkpoint((seam_bytes){sealed, size});
    free(sealed);
    return 0;
}
