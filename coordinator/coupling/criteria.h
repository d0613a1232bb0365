/* The relative residual of the interface problem. It is the largest of three plain ratios:
 *
 *   - the residual over the unknowns, each as a root mean square over all interfaces;
 *   - on each face, the residual over that face's own concentration, so that faint values count;
 *   - on each interface, the mass that it has lost over the mass in the cells that will get it. */
#ifndef SEAM_COUPLING_CRITERIA_H
#define SEAM_COUPLING_CRITERIA_H

#include "coupling/problem.h"

typedef struct {
    const problem *problem;
    double tolerance, resolution; /* see window_task; set them before each solve */

    /* [coupled face] the solute that the face reaches within a window, at the end of the last `x`.
     * Returned mass that is shared by this changes all cells by the same small fraction. */
    double *claim;

    double overall;                    /* what the first ratio last divided by */
    struct face_sizes *face;           /* [coupled face] */
    struct interface_sizes *interface; /* [interface] */
    double *scratch;                   /* [3][coupled face] */
} criteria;

/* It lives in `pool`. */
seam_status criteria_create(const problem *system, seam_pool *pool, criteria *self,
                            seam_error *error);

/* `missing`, [interface], is the mass that a sweep has lost, or NULL to estimate that from `r`. */
residual_size criteria_measure(criteria *self, const double *x, const double *r,
                               const double *missing);

/* Fills [problem.size] with weights for the squares of a residual's entries, such that their sum is
 * that of the squares of the first two kinds of ratio, at the last `x`. */
void criteria_weigh(criteria *self, double *importance);

#endif
