/* How far the mesh's coarseness has put a plume off, judged from the plume itself.
 *
 * Mixing lowers a peak at the rate at which it makes entropy: D |grad c|^2 / c^2, in the mean over
 * the mass (Kitanidis, The concept of the dilution index, 1994). An advection scheme's own mixing
 * is what its face values lack of the third-order ones, and the dissipation of those. The estimate
 * is that rate times the age of the plume. Where the plume mixes much faster than it ages, as
 * beside a source, it is younger than the rest, and the scheme's share of the mixing counts. */
#ifndef SEAM_TRANSPORT_WATCH_SMEARING_H
#define SEAM_TRANSPORT_WATCH_SMEARING_H

#include "advection/graph/carrier.h"
#include "model/medium.h"

typedef struct {
    graph_view cells;
    const seam_description *description;
    const medium *medium;
    const bool *coupled; /* [boundary face] */
    double data;         /* the largest concentration that the case gives, or 0 */
    carrier_rule rule;
    double euler_step; /* of advection by the explicit Euler method, which sharpens; or 0 */
} smearing_problem;

typedef struct {
    double time;
    double step;
    const double *c;       /* [cell] */
    const double *earlier; /* [cell] by a step */
    double high;           /* the largest of `c` */
} smearing_moment;

/* The error over the peak. It costs a few passes over the cells, and looks at the faces of only a
 * sample. */
double smearing_of(const smearing_problem *problem, const smearing_moment *now);

#endif
