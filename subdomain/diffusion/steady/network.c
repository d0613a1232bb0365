#include "diffusion/steady/network.h"

#include <math.h>

static const uint32_t UNPLACED = NETWORK_GROUND - 1;
/* A link is strong from this share of the node's strongest. */
static const double STRONG = 0.25;

seam_status network_allocate(size_t nodes, size_t links, seam_pool *pool, network *result,
                             seam_error *error)
{
    *result = (network){.nodes = nodes,
                        .ground = SEAM_NEW(pool, double, nodes),
                        .start = SEAM_NEW(pool, size_t, nodes + 1),
                        .other = SEAM_NEW(pool, uint32_t, links),
                        .weight = SEAM_NEW(pool, double, links)};
    return seam_pool_check(pool, error);
}

/* The node's strongest link, of all or of those to unplaced nodes; SIZE_MAX when there is none.
 * Near ties go to the first, which keeps the pairs of a uniform mesh in rows. */
static size_t strongest(const network *fine, size_t node, const uint32_t *parent)
{
    size_t best = SIZE_MAX;
    for (size_t link = fine->start[node]; link < fine->start[node + 1]; link++) {
        if ((!parent || parent[fine->other[link]] == UNPLACED) &&
            (best == SIZE_MAX || fine->weight[link] > 1.01 * fine->weight[best])) {
            best = link;
        }
    }
    return best;
}

static double weight_of(const network *links, size_t link)
{
    return link == SIZE_MAX ? 0 : links->weight[link];
}

/* Pairs nodes along strong links. One that finds no partner joins its strongest neighbour. Returns
 * the number of groups.
 *
 * `inner` is [node]: the strongest link inside it. A node merges across nothing much weaker, since
 * only a level of its own can move a tight island against its surroundings. */
static uint32_t pair_nodes(const network *fine, const double *inner, uint32_t *parent)
{
    for (size_t node = 0; node < fine->nodes; node++) {
        const double firmest = fmax(inner[node], weight_of(fine, strongest(fine, node, NULL)));
        parent[node] = firmest <= STRONG * fine->ground[node] ? NETWORK_GROUND : UNPLACED;
    }
    uint32_t groups = 0;
    for (size_t node = 0; node < fine->nodes; node++) {
        if (parent[node] != UNPLACED) {
            continue;
        }
        const size_t best = strongest(fine, node, NULL);
        const size_t open = strongest(fine, node, parent);
        const double least = STRONG * fmax(inner[node], weight_of(fine, best));
        if (weight_of(fine, open) > least) {
            parent[node] = parent[fine->other[open]] = groups++;
        } else if (weight_of(fine, best) > least && parent[fine->other[best]] < groups) {
            parent[node] = parent[fine->other[best]];
        } else {
            parent[node] = groups++;
        }
    }
    return groups;
}

/* `entry` is [coarse node]: where the latest link to it is, plus 1. */
static void merge_node(const network *fine, size_t node, const uint32_t *parent, size_t *entry,
                       const network *coarse)
{
    const uint32_t group = parent[node];
    coarse->ground[group] += fine->ground[node];
    for (size_t link = fine->start[node]; link < fine->start[node + 1]; link++) {
        const uint32_t other = parent[fine->other[link]];
        if (other == NETWORK_GROUND) {
            coarse->ground[group] += fine->weight[link];
        } else if (other != group) {
            if (entry[other] <= coarse->start[group]) {
                entry[other] = ++coarse->start[group + 1];
                coarse->other[entry[other] - 1] = other;
            }
            coarse->weight[entry[other] - 1] += fine->weight[link];
        }
    }
}

static seam_status halve(const network *fine, const double *inner, seam_pool *pool,
                         seam_pool *scratch, uint32_t *parent, network *coarse, seam_error *error)
{
    const size_t groups = pair_nodes(fine, inner, parent);
    /* Each group's members as a linked list of nodes, plus 1. */
    size_t *first = SEAM_NEW(scratch, size_t, groups);
    size_t *next = SEAM_NEW(scratch, size_t, fine->nodes);
    size_t *entry = SEAM_NEW(scratch, size_t, groups);
    SEAM_TRY(seam_pool_check(scratch, error));
    SEAM_TRY(network_allocate(groups, fine->start[fine->nodes], pool, coarse, error));
    for (size_t node = fine->nodes; node-- > 0;) {
        if (parent[node] != NETWORK_GROUND) {
            next[node] = first[parent[node]];
            first[parent[node]] = node + 1;
        }
    }
    for (size_t group = 0; group < groups; group++) {
        coarse->start[group + 1] = coarse->start[group];
        for (size_t member = first[group]; member > 0; member = next[member - 1]) {
            merge_node(fine, member - 1, parent, entry, coarse);
        }
    }
    return SEAM_OK;
}

static seam_status quarter(const network *fine, seam_pool *pool, seam_pool *scratch,
                           uint32_t *parent, network *coarse, seam_error *error)
{
    double *inner = SEAM_NEW(scratch, double, fine->nodes);
    uint32_t *pair_parent = SEAM_NEW(scratch, uint32_t, fine->nodes);
    SEAM_TRY(seam_pool_check(scratch, error));
    network pairs;
    SEAM_TRY(halve(fine, inner, scratch, scratch, parent, &pairs, error));
    for (size_t node = 0; node < fine->nodes; node++) {
        if (parent[node] != NETWORK_GROUND) {
            inner[parent[node]] =
                fmax(inner[parent[node]], weight_of(fine, strongest(fine, node, NULL)));
        }
    }
    SEAM_TRY(halve(&pairs, inner, pool, scratch, pair_parent, coarse, error));
    for (size_t node = 0; node < fine->nodes; node++) {
        parent[node] = parent[node] == NETWORK_GROUND ? NETWORK_GROUND : pair_parent[parent[node]];
    }
    return SEAM_OK;
}

seam_status network_coarsen(const network *fine, seam_pool *pool, uint32_t *parent, network *coarse,
                            seam_error *error)
{
    seam_pool scratch = {0};
    const seam_status status = quarter(fine, pool, &scratch, parent, coarse, error);
    seam_pool_release(&scratch);
    return status;
}
