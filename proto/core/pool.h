/* What Seam's own code may do with a pool, beyond seam.h. */
#ifndef SEAM_CORE_POOL_H
#define SEAM_CORE_POOL_H

#include "seam.h"

/* A copy of `size` bytes, aligned as by seam_pool_alloc, without the cost of zeroing it first. */
void *seam_pool_copy(seam_pool *pool, const void *data, size_t size);

/* As seam_pool_alloc, but not zeroed, so that what is never used costs nothing. */
void *seam_pool_reserve(seam_pool *pool, size_t count, size_t size);

#endif
