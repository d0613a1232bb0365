/* Merge keys (<<) and repeated keys, which libyaml leaves to its caller. */
#ifndef SEAM_CASE_YAML_MERGE_H
#define SEAM_CASE_YAML_MERGE_H

#include "core/tree.h"

/* Puts the entries of the merged maps where the << stood. The map's own keys win, then the earlier
 * of the merged maps. A repeated key is an error, at `*line`. */
seam_status merge_keys(seam_tree *map, seam_pool *pool, int *line, seam_error *error);

#endif
