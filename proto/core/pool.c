#include "core/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64, OVERHEAD = sizeof(void *) + ALIGNMENT };

/* Each block starts with a link to the one before. */
static void *adopt(seam_pool *pool, void **block)
{
    if (!block) {
        pool->failed = true;
        return NULL;
    }
    *block = pool->blocks;
    pool->blocks = block;
    char *start = (char *)(block + 1);
    return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
}

/* calloc leaves the pages of a large block untouched, so memory that is reserved but never used
 * costs nothing. */
void *seam_pool_alloc(seam_pool *pool, size_t count, size_t size)
{
    const bool fits = size == 0 || count <= (PTRDIFF_MAX - OVERHEAD) / size;
    pool->bytes = fits ? pool->bytes + count * size : SIZE_MAX;
    return adopt(pool, fits ? calloc(1, count * size + OVERHEAD) : NULL);
}

void *seam_pool_copy(seam_pool *pool, const void *data, size_t size)
{
    pool->bytes += size;
    void *copy = adopt(pool, malloc(size + OVERHEAD));
    return copy && size > 0 ? memcpy(copy, data, size) : copy;
}

seam_status seam_pool_check(const seam_pool *pool, seam_error *error)
{
    if (pool->failed) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "out of memory after asking for %.3g GB; use fewer cells, more windows "
                         "or more machines",
                         (double)pool->bytes / 1e9);
    }
    return SEAM_OK;
}

void seam_pool_release(seam_pool *pool)
{
    while (pool->blocks) {
        void **block = pool->blocks;
        pool->blocks = *block;
        free(block);
    }
    *pool = (seam_pool){0};
}
