/* Fills in an error: its text, and the path of the node that it blames. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/tree.h"

void seam_tree_path(const seam_tree *node, char *path, size_t size)
{
    if (!node || !node->parent) {
        path[0] = '\0';
        return;
    }
    const seam_tree *parent = node->parent;
    seam_tree_path(parent, path, size);
    const size_t used = strlen(path);
    const char *dot = parent->parent ? "." : "";
    if (parent->kind == SEAM_MAP) {
        snprintf(path + used, size - used, "%s%s", dot, node->key);
        return;
    }
    size_t index = 0;
    while (index < parent->size && parent->children[index] != node) {
        index++;
    }
    snprintf(path + used, size - used, "%s%zu", dot, index);
}

void seam_error_set(seam_error *error, const seam_tree *node, const char *format, ...)
{
    seam_error fresh; /* the arguments may point into `error` */
    seam_tree_path(node, fresh.key, sizeof fresh.key);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    va_end(arguments);
    *error = fresh;
}
