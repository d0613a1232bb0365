/* Dotted paths into a case, whose names may hold dots themselves. */
#ifndef SEAM_CASE_PATHS_H
#define SEAM_CASE_PATHS_H

#include "core/tree.h"

/* The `line` of a node that came from --set. */
enum { LINE_OF_OVERRIDE = -1 };

/* The child that `*path` starts with, or NULL. Moves `*path` past it and its dot. */
seam_tree *path_step(const seam_tree *node, const char **path, bool any_case);

/* A map's child under a key in any letter case, or NULL. */
seam_tree *child_in_any_case(const seam_tree *map, const char *key);

/* Takes a node out of its parent. NULL is fine. */
void detach(seam_tree *node);

/* Puts "FILE:LINE: KEY: " before the error's text, and clears its key. */
void prefix_place(const char *file, int line, seam_error *error);

#endif
