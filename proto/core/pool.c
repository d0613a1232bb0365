/* Allocates from a pool, and releases all of it. */
#include "core/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A cache line, and the widest vector. */
enum { ALIGNMENT = 64, OVERHEAD = sizeof(void *) + ALIGNMENT };

/* Each block starts with a pointer to the one before. */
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

static bool admit(seam_pool *pool, size_t count, size_t size)
{
    const bool fits = size == 0 || count <= (PTRDIFF_MAX - OVERHEAD) / size;
    pool->bytes = fits ? pool->bytes + count * size : SIZE_MAX;
    return fits;
}

void *seam_pool_alloc(seam_pool *pool, size_t count, size_t size)
{
    return adopt(pool, admit(pool, count, size) ? calloc(1, count * size + OVERHEAD) : NULL);
}

void *seam_pool_reserve(seam_pool *pool, size_t count, size_t size)
{
    return adopt(pool, admit(pool, count, size) ? malloc(count * size + OVERHEAD) : NULL);
}

void *seam_pool_copy(seam_pool *pool, const void *data, size_t size)
{
    void *copy = seam_pool_reserve(pool, 1, size);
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
