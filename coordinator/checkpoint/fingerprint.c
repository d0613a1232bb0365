/* Digests a case's values, and compares two such digests. */
#include "checkpoint/fingerprint.h"

#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#include "core/tree.h"

/* These change how or where the answer is reached, or its labels, but not the answer. */
static const char *const free_in_case[] = {"version",
                                           "title",
                                           "time",
                                           "network",
                                           "launch",
                                           "command",
                                           "linear_solver",
                                           "folder",
                                           "coupling",
                                           "output.times",
                                           "output.every",
                                           "output.limit",
                                           "output.observations",
                                           "units",
                                           NULL};
static const char *const free_in_subdomain[] = {"launch", "command", "linear_solver",
                                                "steps",  "dt",      NULL};

typedef struct {
    fingerprint *found; /* its entries are only counted while `entry` is NULL */
    const seam_tree *subdomains;
    seam_pool *pool;
} walker;

static bool is_among(const char *key, const char *const *list)
{
    while (*list && strcmp(*list, key) != 0) {
        list++;
    }
    return *list != NULL;
}

static void add(walker *self, const char *key, uint64_t digest)
{
    if (self->found->entry) {
        self->found->entry[self->found->count] =
            (fingerprint_entry){seam_pool_text(self->pool, key, strlen(key)), digest};
    }
    self->found->count++;
}

static uint64_t digest_bytes(const void *data, size_t size)
{
    return size
               ? (uint64_t)libdeflate_crc32(0, data, size) << 32 | libdeflate_adler32(1, data, size)
               : 0;
}

static uint64_t digest_value(const seam_tree *node)
{
    if (node->kind == SEAM_TEXT || node->kind == SEAM_BYTES) {
        return digest_bytes(node->data, node->size);
    }
    uint64_t bits = 0;
    memcpy(&bits, &node->number, sizeof bits);
    return bits;
}

/* A data file may move: its values are in the tree beside its name. */
static bool is_free(const walker *self, const seam_tree *parent, const seam_tree *node,
                    const char *key)
{
    const bool in_subdomain = parent->parent && parent->parent == self->subdomains;
    return is_among(key, free_in_case) ||
           (node->key && in_subdomain && is_among(node->key, free_in_subdomain)) ||
           (node->key && strcmp(node->key, "file") == 0 && seam_tree_get(parent, "values"));
}

static void walk(walker *self, const seam_tree *parent)
{
    for (size_t i = 0; i < seam_tree_count(parent); i++) {
        const seam_tree *node = seam_tree_at(parent, i);
        char key[512];
        seam_tree_path(node, key, sizeof key);
        if (is_free(self, parent, node, key)) {
            continue;
        }
        if (node->kind == SEAM_LIST || node->kind == SEAM_MAP) {
            walk(self, node);
        } else {
            add(self, key, digest_value(node));
        }
    }
}

/* States and columns are kept by position, so the order of some maps matters too. */
static void add_order(walker *self, const char *key, const seam_tree *map)
{
    uint64_t digest = 0;
    for (size_t i = 0; i < seam_tree_count(map); i++) {
        const char *name = seam_tree_key(seam_tree_at(map, i));
        digest = 31 * digest + (name ? digest_bytes(name, strlen(name)) : 0);
    }
    add(self, key, digest);
}

static void walk_case(walker *self, const case_file *config)
{
    self->found->count = 0;
    walk(self, config->tree);
    add(self, "--single", config->single);
    /* Under unequal steps the answer depends on the Robin parameters. The rest of `coupling` only
     * changes the way to it. */
    add(self, "coupling.robin",
        digest_bytes(config->coupling.robin, sizeof config->coupling.robin));
    add(self, "coupling.method", config->coupling.method);
    add(self, "coupling.tolerance", digest_bytes(&config->coupling.tolerance, sizeof(double)));
    add_order(self, "the order of subdomains", self->subdomains);
    add_order(self, "the order of output.probes", seam_tree_find(config->tree, "output.probes"));
}

static int by_key(const void *first, const void *second)
{
    const fingerprint_entry *a = first, *b = second;
    const int order = strcmp(a->key, b->key);
    return order ? order : (a->digest > b->digest) - (a->digest < b->digest);
}

seam_status fingerprint_create(const case_file *config, seam_pool *pool, fingerprint *created,
                               seam_error *error)
{
    *created = (fingerprint){0};
    walker self = {created, seam_tree_get(config->tree, "subdomains"), pool};
    walk_case(&self, config);
    created->entry = SEAM_NEW(pool, fingerprint_entry, created->count);
    walk_case(&self, config);
    SEAM_TRY(seam_pool_check(pool, error));
    if (created->entry) {
        qsort(created->entry, created->count, sizeof *created->entry, by_key);
    }
    return SEAM_OK;
}

const char *fingerprint_difference(const fingerprint *first, const fingerprint *second)
{
    size_t i = 0;
    for (; i < first->count && i < second->count; i++) {
        const int order = by_key(&first->entry[i], &second->entry[i]);
        if (order != 0) {
            return (order < 0 ? first : second)->entry[i].key;
        }
    }
    const fingerprint *longer = first->count > second->count ? first : second;
    return i < longer->count ? longer->entry[i].key : NULL;
}
