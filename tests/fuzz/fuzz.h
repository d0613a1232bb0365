/* What the libFuzzer targets share. `make fuzz` builds and runs them. */
#ifndef SEAM_TESTS_FUZZ_H
#define SEAM_TESTS_FUZZ_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "wire/message.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool holds)
{
    if (!holds) {
        abort();
    }
}

/* Takes the bytes up to the next line of "%%" off the front of an input that has several parts. */
static inline seam_bytes next_part(seam_bytes *input)
{
    static const char separator[] = "\n%%\n";
    const char *start = input->at;
    const char *end = memmem(start, input->size, separator, strlen(separator));
    const size_t size = end ? (size_t)(end - start) : input->size;
    const size_t used = end ? size + strlen(separator) : size;
    *input = (seam_bytes){start + used, input->size - used};
    return (seam_bytes){start, size};
}

#endif
