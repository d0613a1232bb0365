/* The pattern of a multifrontal factorisation (Duff and Reid, ACM TOMS 9, 1983).
 *
 * A front is a dense matrix on some pivots, which it eliminates, and on their border: the later
 * unknowns that they are joined to. What is left on the border is its update, which waits on a
 * stack until its parent adds it in. Unknowns are numbered here in the order of elimination.
 *
 * A front is stored by columns, with one more row, the ground, that makes each column sum to 0. */
#ifndef SEAM_LINEAR_DIRECT_FRONTS_H
#define SEAM_LINEAR_DIRECT_FRONTS_H

#include "linear/linear.h"
#include "simd/simd.h"

/* Pivots are eliminated in panels of at most this many. */
#define PANEL_WIDTH ((size_t)16)

typedef struct {
    uint32_t first; /* pivot; the others follow it */
    uint32_t pivots;
    uint32_t size; /* pivots and border */
    uint32_t children;
    const uint32_t *row;   /* [size] */
    uint32_t *parent_row;  /* [border + 1] the place in the parent of each row of the update */
    size_t first_original; /* its entries of the matrix end where the next front's start */
} front;

typedef struct {
    uint32_t entry; /* of the matrix */
    uint32_t place; /* in the front */
} original_entry;

typedef struct {
    size_t unknowns;
    uint32_t *order; /* [unknown] its number in the matrix */
    size_t count;
    front *fronts; /* [count + 1], children before their parents */
    original_entry *originals;

    size_t largest;         /* front's size */
    size_t stack;           /* the most doubles that updates take at once */
    size_t entries;         /* of a factor */
    size_t forward_entries; /* of those, the forward pass's */
    size_t rows;            /* of all panels */
    size_t areas;           /* of all fronts */
    double flops;
} front_tree;

/* Between columns. It leaves room for the ground, and for a vector that starts there. */
static inline size_t front_pitch(size_t size)
{
    return size + SIMD_LANES;
}

static inline size_t update_size(const front *from)
{
    const size_t border = from->size - from->pivots;
    return border * (border + 1);
}

/* Of the panel that starts at the front's pivot `done`. */
static inline size_t panel_width(const front *of, size_t done)
{
    return of->pivots - done < PANEL_WIDTH ? of->pivots - done : PANEL_WIDTH;
}

seam_status fronts_analyse(const linear_problem *problem, seam_pool *pool, front_tree *tree,
                           seam_error *error);

#endif
