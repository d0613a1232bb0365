/* Traces, and the linear maps between them: a weighted sum over faces, and the L2 projection from
 * one subdomain's time grid to another's. */
#ifndef SEAM_INTERFACE_TRANSFER_H
#define SEAM_INTERFACE_TRANSFER_H

#include "interface/layout.h"
#include "time/grid.h"

/* The shape of one flat array that holds, subdomain after subdomain, a block [interval][column]
 * with a column for each of some of its coupled faces. */
typedef struct {
    const layout *layout;
    const time_grid *grid; /* [subdomain] */
    size_t *columns;       /* [subdomain] */
    size_t *offset;        /* [subdomain + 1] where each block starts */
    size_t *column;        /* [coupled face] SIZE_MAX for one that is left out */
    size_t size;
} trace_space;

static inline size_t trace_block_size(const trace_space *space, size_t subdomain)
{
    return space->offset[subdomain + 1] - space->offset[subdomain];
}

/* `chosen` is [coupled face], or NULL for all of them. `grid` must outlive the space. */
seam_status trace_space_create(const layout *faces, const time_grid *grid, const bool *chosen,
                               seam_pool *pool, trace_space *space, seam_error *error);

/* The value at the end of the window on a face of the space, from the block of its subdomain. */
double trace_end_value(const trace_space *space, const double *block, size_t face);

/* One term of a map: face `to` gets `weight` times face `from`. */
typedef struct {
    size_t to, from;
    double weight;
} transfer_term;

typedef struct transfer transfer;

/* Which of its two arrays a transfer takes to be multiplied by the square root of each interval's
 * share of the window, as the vectors of the iteration are. */
typedef enum { TRANSFER_PLAIN, TRANSFER_FROM_WEIGHTED, TRANSFER_TO_WEIGHTED } transfer_weighting;

/* Terms whose faces are not in the spaces are dropped, and those of the same faces summed. The
 * transfer lives in `pool`. */
seam_status transfer_create(const trace_space *to, const trace_space *from,
                            const transfer_term *term, size_t terms, transfer_weighting weighting,
                            seam_pool *pool, transfer **created, seam_error *error);

/* Adds the image of `from`, given as one pointer for each subdomain's block, to `to`. A NULL block
 * is zero. Only the blocks of `senders`, [subdomain], count, or all if that is NULL. */
void transfer_add_blocks(const transfer *self, const bool *senders, const double *const *from,
                         double *to);
/* The same from a flat array. */
void transfer_add(const transfer *self, const bool *senders, const double *from, double *to);

/* The map in space alone, from one subdomain's columns to another's. */
typedef struct route route;

/* NULL if there is no such map, or no transfer. */
const route *transfer_route(const transfer *self, size_t to, size_t from);
void route_add(const route *self, const double *from, double *to);
void route_add_transposed(const route *self, const double *to, double *from);

#endif
