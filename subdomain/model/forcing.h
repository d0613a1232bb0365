/* The data of the transport equation: the initial state, sources, wells and the outer boundary.
 *
 * The split scheme takes a table's exact mean over a step, and an expression at the middle of it,
 * except that a boundary `value` reaches the implicit diffusion step at its end. The unsplit scheme
 * takes the straight line that has the data's integral and first moment over the step. */
#ifndef SEAM_MODEL_FORCING_H
#define SEAM_MODEL_FORCING_H

#include "model/load.h"
#include "model/medium.h"
#include "model/placed.h"
#include "model/sides.h"

/* The budget of a box starts with a term for each side, and then these. */
enum { TERM_WELLS, TERM_SOURCES, TERM_DECAY, INNER_TERMS };

typedef struct {
    const medium *medium;
    side_rule *rules; /* [boundary face] */

    size_t cells;
    load source; /* [cell] mass per time, `points` included */
    bool has_source;
    double spread_total; /* of `source`, less `points` */
    placed_data points;
    double *under;     /* [point] what the cell's source is without any, unless that changes */
    placed_data fixed; /* concentrations */
    size_t source_term, decay_term, ingrowth_term;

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

static inline bool forcing_source_changes(const forcing *self)
{
    return self->source.changing + self->points.data.changing > 0;
}

/* Adds what the sources give in a time to the budget's terms. */
void forcing_book_sources(const forcing *self, double time, double *term);

/* Fit the lines of a step, and then bring all the data to a fraction of that step. */
seam_status forcing_project(forcing *self, size_t step, double from, double to, seam_error *error);
void forcing_at(forcing *self, double fraction);

#endif
