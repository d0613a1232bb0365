/* Applies one --set to a case's tree. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "case/bounds.h"
#include "case/paths.h"
#include "case/yaml/yaml.h"

static void flag_overridden(seam_tree *node)
{
    node->line = LINE_OF_OVERRIDE;
    for (size_t i = 0; i < seam_tree_count(node); i++) {
        flag_overridden(node->children[i]);
    }
}

static bool is_called(const seam_tree *node, const char *key)
{
    return node->key && strcasecmp(node->key, key) == 0;
}

/* Whether the user names this map's keys, so that their letter case counts. */
static bool holds_names(const seam_tree *map)
{
    for (const seam_tree *node = map; node->parent; node = node->parent) {
        if (is_called(node, "options")) {
            return true;
        }
    }
    return is_called(map, "probes") || is_called(map, "materials") || is_called(map, "subdomains");
}

/* Adds the child that `*path` starts with, and moves past it. */
static seam_status grow(seam_tree *node, const char **path, seam_pool *pool, seam_tree **child,
                        seam_error *error)
{
    const size_t length = strcspn(*path, ".");
    const char *key = seam_pool_text(pool, *path, length);
    *child = seam_tree_new(pool, SEAM_NIL);
    SEAM_TRY(seam_pool_check(pool, error));
    if (length == 0) {
        return SEAM_REJECT(error, node, "a part of the key is empty; put one dot between names");
    }
    const bool index = strspn(key, "0123456789") == length;
    if (node->kind == SEAM_LIST && (!index || strtoul(key, NULL, 10) != node->size)) {
        return SEAM_REJECT(error, node,
                           "this is a list of %zu, with no item \"%s\"; count items from 0, or "
                           "set the whole list",
                           node->size, key);
    }
    if (node->kind != SEAM_LIST && node->kind != SEAM_MAP) {
        *node = (seam_tree){.kind = strcmp(key, "0") == 0 ? SEAM_LIST : SEAM_MAP,
                            .line = LINE_OF_OVERRIDE,
                            .parent = node->parent,
                            .key = node->key};
    }
    (*child)->line = LINE_OF_OVERRIDE;
    seam_tree_add(pool, node, key, *child);
    *path += length + ((*path)[length] == '.');
    return seam_pool_check(pool, error);
}

static seam_status replace(seam_tree *node, const seam_tree *value, seam_pool *pool,
                           seam_error *error)
{
    if (value->kind == SEAM_NIL) {
        detach(node);
        return SEAM_OK;
    }
    if (is_called(node, "launch") && seam_tree_get(node, "slurm") &&
        strcmp(seam_tree_text(value, ""), "slurm") == 0) {
        return SEAM_OK; /* {slurm: OPTIONS} is `slurm` already, and keeps its options */
    }
    seam_tree *copy = seam_tree_copy(pool, value);
    SEAM_TRY(seam_pool_check(pool, error));
    copy->parent = node->parent;
    copy->key = node->key;
    *node = *copy;
    for (size_t i = 0; i < seam_tree_count(node); i++) {
        node->children[i]->parent = node;
    }
    return SEAM_OK;
}

static seam_status set(seam_tree *node, const char *path, const seam_tree *value, int depth,
                       seam_pool *pool, seam_error *error)
{
    if (!*path) {
        return replace(node, value, pool, error);
    }
    if (depth == MAX_NESTING) {
        return SEAM_REJECT(error, NULL, "the key has more than the limit of %d parts; shorten it",
                           MAX_NESTING);
    }
    if (strncmp(path, "*.", 2) == 0 && path[2] && seam_tree_count(node) > 0) {
        for (size_t i = 0; i < node->size; i++) {
            SEAM_TRY(set(node->children[i], path + 2, value, depth + 1, pool, error));
        }
        return SEAM_OK;
    }
    const bool lone =
        is_called(node, "boundary") || is_called(node, "zones") || is_called(node, "wells");
    if (lone && node->kind == SEAM_MAP && strncmp(path, "0.", 2) == 0) {
        path += 2; /* a map there stands for a list of one */
    }
    seam_tree *child = path_step(node, &path, !holds_names(node));
    if (!child && value->kind == SEAM_NIL) {
        return SEAM_OK;
    }
    if (!child) {
        SEAM_TRY(grow(node, &path, pool, &child, error));
    }
    return set(child, path, value, depth + 1, pool, error);
}

seam_status yaml_override(seam_tree *root, const char *setting, seam_pool *pool, seam_error *error)
{
    const char *sign = strchr(setting, '=');
    if (!sign || sign == setting) {
        return SEAM_REJECT(error, NULL, "\"%s\" is not KEY=VALUE; write it like time.end=10",
                           setting);
    }
    const char *path = seam_pool_text(pool, setting, (size_t)(sign - setting));
    char *text = seam_pool_text(pool, sign + 1, strlen(sign + 1));
    SEAM_TRY(seam_pool_check(pool, error));
    if (!*text) {
        return SEAM_REJECT(error, NULL, "%s: has no value; give one, or null to remove the key",
                           path);
    }
    seam_tree *value = NULL;
    int line = 0;
    const seam_status status = yaml_read(text, pool, &value, &line, error);
    if (status != SEAM_OK) {
        return SEAM_FAIL(error, status, "%s: %s", setting, error->text);
    }
    flag_overridden(value);
    return set(root, path, value, 0, pool, error);
}
