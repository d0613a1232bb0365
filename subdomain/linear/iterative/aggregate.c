/* Merges a network's nodes in pairs. */
#include "linear/iterative/aggregate.h"

#include <math.h>
#include <string.h>

static const uint32_t UNPLACED = AGGREGATE_NONE - 1;
/* A branch is strong from this share of the node's strongest: Ruge and Stueben's usual value. */
static const double STRONG = 0.25;

typedef struct {
    double strength;
    uint32_t other;
} bond;

/* Near ties go to the first, which keeps the pairs of a uniform mesh in rows. */
static void offer(bond *best, const network *net, size_t branch, size_t other)
{
    const double strength = (net->later[branch] + net->earlier[branch]) / 2;
    if (strength > 1.01 * best->strength) {
        *best = (bond){strength, (uint32_t)other};
    }
}

/* `best` is [node], and starts zeroed. */
static void find_strongest(const network *net, bond *best)
{
    for (size_t node = 0; node < net->nodes; node++) {
        for (size_t branch = net->start[node]; branch < net->start[node + 1]; branch++) {
            offer(&best[node], net, branch, net->other[branch]);
            offer(&best[net->other[branch]], net, branch, node);
        }
    }
}

/* Pairs nodes along strong branches, from the last node down. One that finds no partner joins its
 * strongest neighbour. Returns the number of groups.
 *
 * `inner` is [node]: the strongest branch inside it. A node merges across nothing much weaker,
 * since only a level of its own can move a tight island against its surroundings. */
static uint32_t pair_nodes(const network *net, const bond *best, const double *inner,
                           uint32_t *parent)
{
    for (size_t node = 0; node < net->nodes; node++) {
        const double strongest = fmax(inner[node], best[node].strength);
        parent[node] = strongest <= STRONG * net->ground[node] ? AGGREGATE_NONE : UNPLACED;
    }
    uint32_t groups = 0;
    for (size_t node = net->nodes; node-- > 0;) {
        if (parent[node] != UNPLACED) {
            continue;
        }
        bond open = {0};
        for (size_t branch = net->start[node + 1]; branch-- > net->start[node];) {
            if (parent[net->other[branch]] == UNPLACED) {
                offer(&open, net, branch, net->other[branch]);
            }
        }
        const double least = STRONG * fmax(inner[node], best[node].strength);
        if (open.strength > least) {
            parent[node] = parent[open.other] = groups++;
        } else if (best[node].strength > least && parent[best[node].other] < groups) {
            parent[node] = parent[best[node].other];
        } else {
            parent[node] = groups++;
        }
    }
    for (size_t node = 0; node < net->nodes; node++) {
        parent[node] = parent[node] == AGGREGATE_NONE ? AGGREGATE_NONE : groups - 1 - parent[node];
    }
    return groups;
}

static bool joins_groups(uint32_t group, uint32_t other)
{
    return group != other && group != AGGREGATE_NONE && other != AGGREGATE_NONE;
}

static void put_branch(const network *net, size_t branch, uint32_t other, double later,
                       double earlier)
{
    net->other[branch] = other;
    net->later[branch] = later;
    net->earlier[branch] = earlier;
}

/* Lists every branch between two groups under the later, each group's from its end down. */
static void move_branches(const network *fine, const uint32_t *parent, const network *coarse)
{
    for (size_t node = 0; node < fine->nodes; node++) {
        const uint32_t group = parent[node];
        if (group != AGGREGATE_NONE) {
            coarse->ground[group] += fine->ground[node];
        }
        for (size_t branch = fine->start[node]; branch < fine->start[node + 1]; branch++) {
            const uint32_t other = parent[fine->other[branch]];
            if (joins_groups(group, other) && group > other) {
                put_branch(coarse, --coarse->start[group], other, fine->later[branch],
                           fine->earlier[branch]);
            } else if (joins_groups(group, other)) {
                put_branch(coarse, --coarse->start[other], group, fine->earlier[branch],
                           fine->later[branch]);
            } else if (group < other) {
                coarse->ground[group] += fine->later[branch];
            } else if (other < group) {
                coarse->ground[other] += fine->earlier[branch];
            }
        }
    }
}

/* Adds up the branches between the same two nodes. `latest` is [node] zeroed scratch. */
static void merge_parallel_branches(const network *net, uint32_t *latest)
{
    uint32_t kept = 0;
    size_t branch = 0;
    for (size_t node = 0; node < net->nodes; node++) {
        for (net->start[node] = kept; branch < net->start[node + 1]; branch++) {
            const uint32_t other = net->other[branch];
            if (latest[other] > net->start[node]) {
                const size_t twin = latest[other] - 1;
                put_branch(net, twin, other, net->later[twin] + net->later[branch],
                           net->earlier[twin] + net->earlier[branch]);
            } else {
                put_branch(net, kept, other, net->later[branch], net->earlier[branch]);
                latest[other] = ++kept;
            }
        }
    }
    net->start[net->nodes] = kept;
}

/* The Galerkin product for values that are constant on each group. */
static seam_status merge_groups(const network *fine, const uint32_t *parent, size_t groups,
                                seam_pool *scratch, network *coarse, seam_error *error)
{
    uint32_t *latest = SEAM_NEW(scratch, uint32_t, groups);
    SEAM_TRY(network_allocate(groups, fine->start[fine->nodes], network_is_symmetric(fine), scratch,
                              coarse, error));
    for (size_t node = 0; node < fine->nodes; node++) {
        for (size_t branch = fine->start[node]; branch < fine->start[node + 1]; branch++) {
            const uint32_t other = parent[fine->other[branch]];
            if (joins_groups(parent[node], other)) {
                coarse->start[parent[node] > other ? parent[node] : other]++;
            }
        }
    }
    for (size_t group = 0; group < groups; group++) {
        coarse->start[group + 1] += coarse->start[group];
    }
    move_branches(fine, parent, coarse);
    merge_parallel_branches(coarse, latest);
    return SEAM_OK;
}

/* `*inner` comes in for the fine nodes, and goes out for the coarse ones. */
static seam_status halve(const network *fine, const double **inner, seam_pool *scratch,
                         uint32_t *parent, network *coarse, seam_error *error)
{
    bond *best = SEAM_NEW(scratch, bond, fine->nodes);
    double *merged = SEAM_NEW(scratch, double, fine->nodes);
    SEAM_TRY(seam_pool_check(scratch, error));
    find_strongest(fine, best);
    const size_t groups = pair_nodes(fine, best, *inner, parent);
    for (size_t node = 0; node < fine->nodes; node++) {
        if (parent[node] != AGGREGATE_NONE) {
            merged[parent[node]] = fmax(merged[parent[node]], best[node].strength);
        }
    }
    *inner = merged;
    return merge_groups(fine, parent, groups, scratch, coarse, error);
}

static seam_status quarter(const network *fine, seam_pool *pool, seam_pool *scratch,
                           uint32_t *parent, network *coarse, seam_error *error)
{
    const double *inner = SEAM_NEW(scratch, double, fine->nodes);
    uint32_t *pair_parent = SEAM_NEW(scratch, uint32_t, fine->nodes);
    network pairs;
    network quads;
    SEAM_TRY(halve(fine, &inner, scratch, parent, &pairs, error));
    SEAM_TRY(halve(&pairs, &inner, scratch, pair_parent, &quads, error));
    for (size_t node = 0; node < fine->nodes; node++) {
        parent[node] = parent[node] == AGGREGATE_NONE ? AGGREGATE_NONE : pair_parent[parent[node]];
    }
    const size_t branches = quads.start[quads.nodes];
    SEAM_TRY(
        network_allocate(quads.nodes, branches, network_is_symmetric(fine), pool, coarse, error));
    memcpy(coarse->start, quads.start, (quads.nodes + 1) * sizeof *quads.start);
    memcpy(coarse->ground, quads.ground, quads.nodes * sizeof *quads.ground);
    for (size_t branch = 0; branch < branches; branch++) {
        put_branch(coarse, branch, quads.other[branch], quads.later[branch], quads.earlier[branch]);
    }
    return SEAM_OK;
}

seam_status aggregate_network(const network *fine, seam_pool *pool, uint32_t *parent,
                              network *coarse, seam_error *error)
{
    seam_pool scratch = {0};
    const seam_status status = quarter(fine, pool, &scratch, parent, coarse, error);
    seam_pool_release(&scratch);
    return status;
}
