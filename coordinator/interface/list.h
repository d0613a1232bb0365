/* Appending to an array that lives in a pool. */
#ifndef SEAM_INTERFACE_LIST_H
#define SEAM_INTERFACE_LIST_H

#include <string.h>

#include "seam.h"

/* The array, moved if need be so that it has room for item `count`; NULL when memory has run out.
 * It must have been grown from empty by this function alone, which doubles it at powers of two. */
static inline void *list_grow(seam_pool *pool, void *items, size_t count, size_t size)
{
    if (count & (count - 1)) {
        return items;
    }
    void *larger = seam_pool_alloc(pool, count ? 2 * count : 1, size);
    return larger && count ? memcpy(larger, items, count * size) : larger;
}

#endif
