/* A matrix as a network of conductances.
 *
 * It takes values x to the flow out of each node: ground x, plus the sum over the node's branches
 * of their weight times (x - x[other]). A small ground is never added to large weights, so neither
 * stiffness nor contrast costs digits. */
#ifndef SEAM_LINEAR_ITERATIVE_NETWORK_H
#define SEAM_LINEAR_ITERATIVE_NETWORK_H

#include <stdbool.h>
#include <stdint.h>

#include "seam.h"

/* Each branch is listed once, under the later of its two nodes. */
typedef struct {
    size_t nodes;
    uint32_t *start; /* [node + 1] */
    uint32_t *other; /* [branch] the earlier node */
    double *ground;  /* [node] the sum of the matrix's row */
    double *later;   /* [branch] its weight for the later node */
    double *earlier; /* [branch] and for the earlier; the same array in a symmetric network */
} network;

static inline bool network_is_symmetric(const network *net)
{
    return net->later == net->earlier;
}

/* Gives `net`, which has its nodes, a ground and weights for `branches`, all 0. */
seam_status network_add_weights(network *net, size_t branches, bool symmetric, seam_pool *pool,
                                seam_error *error);
/* Makes room for the pattern too. */
seam_status network_allocate(size_t nodes, size_t branches, bool symmetric, seam_pool *pool,
                             network *net, seam_error *error);

/* y = A x; both are [node]. */
void network_apply(const network *net, const double *x, double *y);

#endif
