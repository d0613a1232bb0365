/* A flow model that MODFLOW 6 has run: its grid, and which saved flow holds at each time. */
#ifndef SEAM_MODFLOW_MODEL_H
#define SEAM_MODFLOW_MODEL_H

#include "modflow/head_file.h"
#include "modflow/water.h"

/* Start from {0}, and open its three files, or have them found. The heads may stay closed. */
typedef struct {
    binary_file grid_file;
    budget_file budget;
    head_file heads;
    size_t declared_periods; /* in the simulation's TDIS file, or 0 if there is none to be found */

    flow_grid grid;
    size_t periods;
    double *period_start; /* [stress period + 1] in the case's time */
    size_t spans;         /* of time over which the flow stays the same. The last has no end */
    double *span_start;   /* [span] */
    size_t *span_step;    /* [span] of the budget file */
    bool lasts;           /* the last flow can hold on after the last period */
    double *flushing;     /* [node] the most water that passes a cell in a time, over its volume */
    bool *dries;          /* [node] it is dry at some time */
    uint32_t checksum;
    seam_pool pool;
} flow_model;

/* Opens the files in a folder by their content. `name` is the folder's, for messages. */
seam_status flow_model_find(flow_model *self, const char *folder, const char *name,
                            seam_error *error);

typedef struct {
    double end;     /* of the run */
    size_t periods; /* with lengths of the case's own, or 0 */
    const double *length;
} flow_timing;

/* Reads and checks every saved step. */
seam_status flow_model_read(flow_model *self, const flow_timing *timing, seam_error *error);
void flow_model_close(flow_model *self);

/* The span that holds a time. */
size_t flow_model_span(const flow_model *self, double time);
/* A span's water, balanced. It lives in `pool`. */
seam_status flow_model_water(flow_model *self, size_t span, seam_pool *pool, flow_water *water,
                             seam_error *error);

/* `dry` is [node] out: whether MODFLOW has switched the cell off in a span. */
seam_status flow_model_dry(flow_model *self, size_t span, bool *dry, seam_error *error);

#endif
