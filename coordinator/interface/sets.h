/* Disjoint sets of the numbers below a count. Each set is named by one of its members. */
#ifndef SEAM_INTERFACE_SETS_H
#define SEAM_INTERFACE_SETS_H

#include "seam.h"

static inline size_t *sets_create(seam_pool *pool, size_t count)
{
    size_t *parent = SEAM_NEW(pool, size_t, count);
    for (size_t i = 0; parent && i < count; i++) {
        parent[i] = i;
    }
    return parent;
}

static inline size_t sets_find(size_t *parent, size_t member)
{
    while (parent[member] != member) {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    return member;
}

static inline void sets_join(size_t *parent, size_t a, size_t b)
{
    const size_t root = sets_find(parent, a);
    parent[sets_find(parent, b)] = root;
}

#endif
