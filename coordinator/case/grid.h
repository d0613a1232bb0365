/* The cells of a case that has a flow model of MODFLOW's, and their subdomains. */
#ifndef SEAM_CASE_GRID_H
#define SEAM_CASE_GRID_H

#include "case/case.h"
#include "modflow/partition.h"

struct case_grid {
    flow_model model;
    uint32_t *part;  /* [node] its subdomain, or NO_PART */
    uint32_t *place; /* [node] its number among the cells of that */
    size_t *first;   /* [subdomain + 1] where each one's cells start in `node` */
    uint32_t *node;  /* ascending in each subdomain */
    uint32_t *probe; /* [probe] its node */
};

static inline size_t case_grid_cells(const case_grid *self, size_t subdomain)
{
    return self->first[subdomain + 1] - self->first[subdomain];
}

/* What the setups of all subdomains share in a period. */
typedef struct {
    flow_water water;
    const double *velocity; /* [node][3] */
    bool *empty;            /* [node] it is dry, and no water falls through it */
    bool *wetted;           /* [node] it was dry until now; NULL if none was */
} grid_water;

/* It lives in `pool`. Errors come already located. */
seam_status case_grid_water(const case_file *config, size_t period, seam_pool *pool,
                            grid_water *self, seam_error *error);
/* Adds a subdomain's cells and water to its setup, and cuts the data by cell down to them. The
 * setup must have been brought to the period. The caller checks the pool. */
void case_grid_setup(const case_file *config, const grid_water *shared, size_t subdomain,
                     seam_tree *setup, seam_pool *pool);

#endif
