/* The data of the transport equation: the initial state, sources, wells and the outer boundary.
 *
 * Over a step, a table gives its exact mean. An expression is taken at the middle of the step,
 * except that a boundary `value` reaches the implicit diffusion step at its end. */
#ifndef SEAM_MODEL_FORCING_H
#define SEAM_MODEL_FORCING_H

#include "model/load.h"
#include "model/medium.h"
#include "model/sides.h"

typedef struct {
    const medium *medium;
    side_rule *rules; /* [boundary face] */

    load source; /* [cell] mass per time */
    bool has_source;
    double source_total;

    load value;  /* [boundary face] the diffusion step's data, of either kind */
    load flux;   /* shares its values */
    load inflow; /* [boundary face] the concentration of entering water */
    load well;   /* [well share] the concentration of injected water */
} forcing;

/* `initial` is [cell] out. */
seam_status forcing_read(const material_map *materials, const medium *coefficients, forcing *self,
                         double *initial, seam_error *error);
/* Evaluates the boundary data, once it is known which faces are left to it. `coupled` is
 * [boundary face]. Call it once. */
seam_status forcing_bound(forcing *self, const bool *coupled, seam_error *error);

/* Bring `inflow` and `well`, or else `source` and `value`, to a span of time. */
seam_status forcing_for_advection(forcing *self, double from, double to, seam_error *error);
seam_status forcing_for_diffusion(forcing *self, double from, double to, seam_error *error);

#endif
