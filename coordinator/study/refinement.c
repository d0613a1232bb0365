/* Refines a case's mesh, and interpolates its probes. */
#include "study/refinement.h"

#include "core/tree.h"

static const double *divide_edges(const double *edges, size_t cells, size_t factor, seam_pool *pool)
{
    double *finer = SEAM_NEW(pool, double, cells *factor + 1);
    for (size_t i = 0; finer && i <= cells * factor; i++) {
        const double *from = edges + i / factor;
        const double share = (double)(i % factor) / (double)factor;
        finer[i] = share > 0 ? from[0] + share * (from[1] - from[0]) : from[0];
    }
    return finer;
}

/* Given sub-steps grow with the cells, which keeps their Courant number. Returns the cells. */
static size_t refine_subdomain(case_subdomain *own, size_t dimension, size_t factor,
                               seam_pool *pool)
{
    size_t cells = 1;
    for (size_t axis = 0; axis < dimension; axis++) {
        own->edges[axis] = divide_edges(own->edges[axis], own->cells[axis], factor, pool);
        cells *= own->cells[axis] *= factor;
    }
    const double substeps = seam_tree_number(seam_tree_get(own->entry, "substeps"), 0);
    seam_tree *entry = substeps > 0 ? seam_tree_copy(pool, own->entry) : NULL;
    if (entry) {
        seam_tree_put(pool, entry, "substeps",
                      seam_tree_new_number(pool, substeps * (double)factor));
        entry->parent = own->entry->parent;
        entry->key = own->entry->key;
        own->entry = entry;
    }
    return cells;
}

static const case_subdomain *holder(const case_file *config, const double *point)
{
    for (const case_subdomain *own = config->subdomain;
         own < config->subdomain + config->subdomains; own++) {
        bool inside = own->cells[0] > 0;
        for (size_t axis = 0; inside && axis < config->dimension; axis++) {
            inside = point[axis] >= own->edges[axis][0] &&
                     point[axis] <= own->edges[axis][own->cells[axis]];
        }
        if (inside) {
            return own;
        }
    }
    return NULL;
}

/* The two centres nearest to `at`, and the weight of the second. Beyond the last centre the line
 * through them goes on. */
static double bracket(const double *edges, size_t cells, double at, double centre[2])
{
    size_t low = 0;
    while (low + 2 < cells && edges[low + 1] + edges[low + 2] < 2 * at) {
        low++;
    }
    centre[0] = (edges[low] + edges[low + 1]) / 2;
    centre[1] = cells > 1 ? (edges[low + 1] + edges[low + 2]) / 2 : centre[0];
    return cells > 1 ? (at - centre[0]) / (centre[1] - centre[0]) : 0;
}

static void surround(const refinement *self, case_probe original, case_probe *probe, double *weight)
{
    const case_subdomain *own = holder(&self->config, original.at);
    for (size_t k = 0; k < self->stencil; k++) {
        probe[k] = original;
        weight[k] = (k > 0) == (own != NULL);
    }
    for (size_t axis = 0; own && axis < self->config.dimension; axis++) {
        double centre[2];
        const double second =
            bracket(own->edges[axis], own->cells[axis], original.at[axis], centre);
        for (size_t corner = 0; corner + 1 < self->stencil; corner++) {
            const size_t side = corner >> axis & 1;
            probe[1 + corner].at[axis] = centre[side];
            weight[1 + corner] *= side ? second : 1 - second;
        }
    }
}

seam_status refinement_create(const case_file *config, size_t factor, seam_pool *pool,
                              refinement *refined, seam_error *error)
{
    *refined = (refinement){.config = *config, .stencil = 1 + ((size_t)1 << config->dimension)};
    case_file *copy = &refined->config;
    copy->probes *= refined->stencil;
    copy->probe = SEAM_NEW(pool, case_probe, copy->probes);
    copy->subdomain = SEAM_NEW(pool, case_subdomain, copy->subdomains);
    refined->weight = SEAM_NEW(pool, double, copy->probes);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t s = 0; s < copy->subdomains; s++) {
        copy->subdomain[s] = config->subdomain[s];
        if (copy->subdomain[s].cells[0] > 0) {
            refined->cells += refine_subdomain(&copy->subdomain[s], copy->dimension, factor, pool);
        }
    }
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t p = 0; p < config->probes; p++) {
        const size_t first = p * refined->stencil;
        surround(refined, config->probe[p], copy->probe + first, refined->weight + first);
    }
    return SEAM_OK;
}
