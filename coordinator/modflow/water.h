/* The water of one time step of a flow model, made fit for transport. */
#ifndef SEAM_MODFLOW_WATER_H
#define SEAM_MODFLOW_WATER_H

#include "modflow/budget_file.h"

typedef struct {
    double *flow;       /* [inner face] volume per time, from its first node to its second */
    double *saturation; /* [node] from 0 to 1 */
    double *released;   /* [node] volume per time, from storage */
    exchange_list *exchanges;
    double *head; /* [node], or NULL */
    /* How long storage took to bring the saturation to what it is; 0 if it is taken to stand. */
    double duration;
} flow_water;

/* Takes over the saved flows. The saturation comes from `head` if they have none, and without
 * either the cells are full. */
seam_status water_make(const flow_grid *grid, const saved_flows *saved, double *head,
                       seam_pool *pool, flow_water *self, seam_error *error);

/* Rejects water that is further from balancing than a solver's tolerance explains, unless it would
 * move next to nothing in `time`. Errors do not name the file. */
seam_status water_check(const flow_grid *grid, const saved_flows *saved, const flow_water *self,
                        double time, seam_pool *scratch, seam_error *error);
/* Whether the heads are those that drive the flows. */
bool water_follows_heads(const flow_grid *grid, const flow_water *self);
/* Whether storage takes more than a solver's tolerance of the water. */
bool water_is_transient(const flow_grid *grid, const flow_water *self);
/* Whether two differ by no more than a solver's tolerance. */
bool water_same(const flow_grid *grid, const flow_water *a, const flow_water *b);

/* Makes every cell's water balance to round-off. */
seam_status water_balance(const flow_grid *grid, flow_water *self, seam_error *error);

/* `passing` is [node] out: the mean of what enters a cell and what leaves it. */
void water_throughput(const flow_grid *grid, const flow_water *self, double *passing);
/* `surplus` is [node] out: what enters a cell less what leaves it. */
void water_surplus(const flow_grid *grid, const flow_water *self, double *surplus);
/* [node][3] each cell's Darcy velocity, in `pool`. The caller checks that. */
double *water_velocities(const flow_grid *grid, const flow_water *self, seam_pool *pool);

/* Whether the water on the two sides of an inner face touches, so that solute can diffuse. */
bool water_touches(const flow_water *self, const grid_face *face);
/* Whether MODFLOW has switched a cell off as dry. */
bool water_left(const flow_water *self, size_t node);

#endif
