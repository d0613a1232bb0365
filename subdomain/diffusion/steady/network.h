/* A network of conductances, and coarser ones made by merging its nodes.
 *
 * Its matrix takes heads x to the flow out of each node: ground x, plus the sum over its links of
 * weight (x - x[other]). Only positive terms are ever added, so no contrast costs digits. */
#ifndef SEAM_DIFFUSION_STEADY_NETWORK_H
#define SEAM_DIFFUSION_STEADY_NETWORK_H

#include <stdint.h>

#include "seam.h"

#define NETWORK_GROUND UINT32_MAX

/* Each link is listed from both of its ends. */
typedef struct {
    size_t nodes;
    double *ground;  /* [node] the conductance to a head of 0 */
    size_t *start;   /* [node + 1] */
    uint32_t *other; /* [link] */
    double *weight;  /* [link] */
} network;

seam_status network_allocate(size_t nodes, size_t links, seam_pool *pool, network *result,
                             seam_error *error);

/* Merges strongly linked nodes, about four into one. `parent` is [fine node] out: the coarse node,
 * or NETWORK_GROUND for a node that the ground holds more firmly than its links do. */
seam_status network_coarsen(const network *fine, seam_pool *pool, uint32_t *parent, network *coarse,
                            seam_error *error);

#endif
