/* Builds and reads trees. */
#include "core/tree.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

seam_kind seam_tree_kind(const seam_tree *node)
{
    return node ? node->kind : SEAM_NIL;
}

size_t seam_tree_count(const seam_tree *node)
{
    return node && (node->kind == SEAM_LIST || node->kind == SEAM_MAP) ? node->size : 0;
}

const seam_tree *seam_tree_at(const seam_tree *node, size_t index)
{
    return index < seam_tree_count(node) ? node->children[index] : NULL;
}

const char *seam_tree_key(const seam_tree *node)
{
    return node ? node->key : NULL;
}

/* The position of a key in a map, or the map's size. */
static size_t position(const seam_tree *map, const char *key, size_t length)
{
    size_t i = 0;
    while (i < map->size && (strncmp(map->children[i]->key, key, length) != 0 ||
                             map->children[i]->key[length] != '\0')) {
        i++;
    }
    return i;
}

const seam_tree *seam_tree_get(const seam_tree *map, const char *key)
{
    return map && map->kind == SEAM_MAP ? seam_tree_at(map, position(map, key, strlen(key))) : NULL;
}

const seam_tree *seam_tree_find(const seam_tree *node, const char *path)
{
    while (node && *path) {
        const size_t length = strcspn(path, ".");
        if (node->kind == SEAM_MAP) {
            node = seam_tree_at(node, position(node, path, length));
        } else if (length > 0 && strspn(path, "0123456789") == length) {
            node = seam_tree_at(node, strtoul(path, NULL, 10));
        } else {
            node = NULL;
        }
        path += length + (path[length] == '.');
    }
    return node;
}

bool seam_tree_bool(const seam_tree *node, bool fallback)
{
    return node && node->kind == SEAM_BOOL ? node->number != 0 : fallback;
}

double seam_tree_number(const seam_tree *node, double fallback)
{
    return node && node->kind == SEAM_NUMBER ? node->number : fallback;
}

const char *seam_tree_spelling(const seam_tree *node)
{
    return node && node->kind == SEAM_NUMBER && node->verbatim ? node->data : NULL;
}

const char *seam_tree_text(const seam_tree *node, const char *fallback)
{
    return node && node->kind == SEAM_TEXT ? node->data : fallback;
}

const double *seam_tree_array(const seam_tree *node, size_t *count)
{
    const bool holds = node && node->kind == SEAM_BYTES && node->size % sizeof(double) == 0;
    *count = holds ? node->size / sizeof(double) : 0;
    return holds ? node->data : NULL;
}

char *seam_pool_text(seam_pool *pool, const char *text, size_t size)
{
    char *copy = SEAM_NEW(pool, char, size + 1);
    if (copy && size > 0) {
        memcpy(copy, text, size);
    }
    return copy;
}

char *seam_pool_format(seam_pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    const size_t size = length > 0 ? (size_t)length + 1 : 1;
    char *text = SEAM_NEW(pool, char, size);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

static seam_tree *place(seam_pool *pool, seam_tree value)
{
    seam_tree *node = SEAM_NEW(pool, seam_tree, 1);
    if (node) {
        *node = value;
    }
    return node;
}

seam_tree *seam_tree_new(seam_pool *pool, seam_kind kind)
{
    return place(pool, (seam_tree){.kind = kind});
}

seam_tree *seam_tree_new_bool(seam_pool *pool, bool value)
{
    return place(pool, (seam_tree){.kind = SEAM_BOOL, .number = value});
}

seam_tree *seam_tree_new_number(seam_pool *pool, double value)
{
    return place(pool, (seam_tree){.kind = SEAM_NUMBER, .number = value});
}

seam_tree *seam_tree_new_text(seam_pool *pool, const char *text)
{
    const char *copy = text ? seam_pool_text(pool, text, strlen(text)) : NULL;
    return copy ? place(pool, (seam_tree){.kind = SEAM_TEXT, .data = copy, .size = strlen(copy)})
                : NULL;
}

seam_tree *seam_tree_new_array(seam_pool *pool, const double *values, size_t count)
{
    return place(pool,
                 (seam_tree){.kind = SEAM_BYTES, .data = values, .size = count * sizeof(double)});
}

seam_tree *seam_tree_copy(seam_pool *pool, const seam_tree *node)
{
    if (!node) {
        return NULL;
    }
    const size_t children = seam_tree_count(node);
    seam_tree *copy = place(pool, (seam_tree){.kind = node->kind,
                                              .line = node->line,
                                              .number = node->number,
                                              .verbatim = node->verbatim,
                                              .data = node->data,
                                              .size = node->size - children});
    for (size_t i = 0; i < children; i++) {
        seam_tree_add(pool, copy, node->children[i]->key, seam_tree_copy(pool, node->children[i]));
    }
    return copy;
}

seam_tree *seam_tree_add(seam_pool *pool, seam_tree *parent, const char *key, seam_tree *child)
{
    if (!parent || !child) {
        return NULL;
    }
    if (parent->kind == SEAM_MAP) {
        child->key = key ? seam_pool_text(pool, key, strlen(key)) : NULL;
        if (!child->key) {
            return NULL;
        }
    }
    if (parent->size == parent->room) {
        const size_t room = parent->room ? 2 * parent->room : 8;
        seam_tree **children = SEAM_NEW(pool, seam_tree *, room);
        if (!children) {
            return NULL;
        }
        for (size_t i = 0; i < parent->size; i++) {
            children[i] = parent->children[i];
        }
        parent->children = children;
        parent->room = room;
    }
    child->parent = parent;
    parent->children[parent->size++] = child;
    return child;
}

seam_tree *seam_tree_put(seam_pool *pool, seam_tree *map, const char *key, seam_tree *child)
{
    if (!map || !child) {
        return NULL;
    }
    const size_t at = position(map, key, strlen(key));
    if (at == map->size) {
        return seam_tree_add(pool, map, key, child);
    }
    child->key = map->children[at]->key;
    child->parent = map;
    map->children[at] = child;
    return child;
}
