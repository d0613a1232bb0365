/* YAML text to a tree and back, through libyaml.
 *
 * Scalars are typed as in YAML 1.2, so `y`, `no` and `on` are text and `1e7` is a number. Every
 * scalar node keeps its text as it was written in `data`, whatever its kind. */
#ifndef SEAM_CASE_YAML_YAML_H
#define SEAM_CASE_YAML_YAML_H

#include "core/tree.h"

/* Expands aliases and merge keys into copies. `text` is UTF-8, and may be changed. A map's value
 * has the line of its key. On failure `*line` is the line at fault. */
seam_status yaml_read(char *text, seam_pool *pool, seam_tree **root, int *line, seam_error *error);

/* What a scalar with no quotes around it is. */
seam_kind yaml_scalar_kind(const char *text, double *number);

/* Applies one KEY=VALUE. The nodes that it makes have LINE_OF_OVERRIDE. */
seam_status yaml_override(seam_tree *root, const char *setting, seam_pool *pool, seam_error *error);

/* NULL when memory runs out. The tree must hold no bytes. */
const char *yaml_write(const seam_tree *root, seam_pool *pool);

#endif
