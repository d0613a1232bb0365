/* Allocates a network and its weights. */
#include "linear/iterative/network.h"

seam_status network_add_weights(network *net, size_t branches, bool symmetric, seam_pool *pool,
                                seam_error *error)
{
    net->ground = SEAM_NEW(pool, double, net->nodes);
    net->later = SEAM_NEW(pool, double, branches);
    net->earlier = symmetric ? net->later : SEAM_NEW(pool, double, branches);
    return seam_pool_check(pool, error);
}

seam_status network_allocate(size_t nodes, size_t branches, bool symmetric, seam_pool *pool,
                             network *net, seam_error *error)
{
    *net = (network){.nodes = nodes,
                     .start = SEAM_NEW(pool, uint32_t, nodes + 1),
                     .other = SEAM_NEW(pool, uint32_t, branches)};
    return network_add_weights(net, branches, symmetric, pool, error);
}

void network_apply(const network *net, const double *x, double *y)
{
    const network n = *net;
    size_t branch = 0;
    for (size_t node = 0; node < n.nodes; node++) {
        const double own = x[node];
        double sum = n.ground[node] * own;
        for (const size_t end = n.start[node + 1]; branch < end; branch++) {
            const double drop = own - x[n.other[branch]];
            sum += n.later[branch] * drop;
            y[n.other[branch]] -= n.earlier[branch] * drop;
        }
        y[node] = sum;
    }
}
