/* Building trees. Nodes live in a pool. Every function passes NULL through, so a caller builds a
 * whole tree and then checks the pool once. seam.h has the functions that read a tree. */
#ifndef SEAM_CORE_TREE_H
#define SEAM_CORE_TREE_H

#include "seam.h"

struct seam_tree {
    seam_kind kind;
    int line; /* in the case file, from 1; 0 when it came from elsewhere */
    seam_tree *parent;
    const char *key;  /* when the parent is a map */
    double number;    /* also 0 or 1 for SEAM_BOOL */
    bool verbatim;    /* a number that is sent as an integer only if `data` spells one */
    const void *data; /* SEAM_TEXT, zero-terminated, or SEAM_BYTES, aligned for doubles */
    size_t size;      /* bytes of data, or children */
    size_t room;
    seam_tree **children;
};

/* A copy of `size` bytes, zero-terminated. */
char *seam_pool_text(seam_pool *pool, const char *text, size_t size);
char *seam_pool_format(seam_pool *pool, const char *format, ...) SEAM_PRINTF(2, 3);

seam_tree *seam_tree_new(seam_pool *pool, seam_kind kind);
seam_tree *seam_tree_new_bool(seam_pool *pool, bool value);
seam_tree *seam_tree_new_number(seam_pool *pool, double value);
seam_tree *seam_tree_new_text(seam_pool *pool, const char *text);
/* Borrows `values`, which must outlive the tree. */
seam_tree *seam_tree_new_array(seam_pool *pool, const double *values, size_t count);
/* Copies the nodes, and shares their text and bytes with the original. */
seam_tree *seam_tree_copy(seam_pool *pool, const seam_tree *node);

/* Appends `child` to a list (with a NULL key) or to a map, and returns it. */
seam_tree *seam_tree_add(seam_pool *pool, seam_tree *parent, const char *key, seam_tree *child);
/* The same for a map, but replaces what the key held. */
seam_tree *seam_tree_put(seam_pool *pool, seam_tree *map, const char *key, seam_tree *child);

/* The dotted path from the root to `node`, cut to fit. */
void seam_tree_path(const seam_tree *node, char *path, size_t size);

#endif
