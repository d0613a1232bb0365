/* Resolves merge keys, and finds repeated keys. */
#include "case/yaml/merge.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    seam_tree *node;
    size_t position;
    bool merged;
} entry;

static int by_key_then_priority(const void *left, const void *right)
{
    const entry *a = left;
    const entry *b = right;
    const int order = strcmp(a->node->key, b->node->key);
    if (order != 0 || a->merged != b->merged) {
        return order != 0 ? order : (int)a->merged - (int)b->merged;
    }
    return a->position < b->position ? -1 : 1;
}

/* Counts the entries that a map's child stands for, and lists them unless `entries` is NULL. */
static seam_status gather(seam_tree *child, entry *entries, size_t *count, seam_error *error)
{
    if (strcmp(child->key, "<<") != 0) {
        if (entries) {
            entries[*count] = (entry){child, *count, false};
        }
        ++*count;
        return SEAM_OK;
    }
    const bool several = child->kind == SEAM_LIST;
    for (size_t k = 0; k < (several ? child->size : 1); k++) {
        const seam_tree *source = several ? child->children[k] : child;
        if (source->kind != SEAM_MAP) {
            return SEAM_REJECT(error, child, "only maps can be merged; write <<: *name");
        }
        for (size_t i = 0; entries && i < source->size; i++) {
            entries[*count + i] = (entry){source->children[i], *count + i, true};
        }
        *count += source->size;
    }
    return SEAM_OK;
}

seam_status merge_keys(seam_tree *map, seam_pool *pool, int *line, seam_error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < map->size; i++) {
        *line = map->children[i]->line;
        SEAM_TRY(gather(map->children[i], NULL, &count, error));
    }
    entry *entries = SEAM_NEW(pool, entry, count);
    seam_tree **kept = SEAM_NEW(pool, seam_tree *, count);
    SEAM_TRY(seam_pool_check(pool, error));
    size_t listed = 0;
    for (size_t i = 0; i < map->size; i++) {
        SEAM_TRY(gather(map->children[i], entries, &listed, error));
    }

    qsort(entries, count, sizeof *entries, by_key_then_priority);
    for (size_t i = 0; i < count; i++) {
        seam_tree *node = entries[i].node;
        if (i == 0 || strcmp(node->key, entries[i - 1].node->key) != 0) {
            kept[entries[i].position] = node;
        } else if (!entries[i].merged) {
            *line = node->line;
            return SEAM_REJECT(error, node, "repeated key, first given on line %d; keep one",
                               entries[i - 1].node->line);
        }
    }

    map->children = kept;
    map->room = count;
    map->size = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept[i]) {
            kept[i]->parent = map;
            kept[map->size++] = kept[i];
        }
    }
    return SEAM_OK;
}
