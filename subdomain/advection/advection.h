/* Explicit advection over one step, in equal sub-steps. In each cell
 *
 *     capacity dc/dt + sum over its faces of outward flow times the face's c = wells.
 *
 * The mass that a step reports is the mass that it moved, to round-off. */
#ifndef SEAM_ADVECTION_ADVECTION_H
#define SEAM_ADVECTION_ADVECTION_H

#include "mesh/mesh.h"

typedef enum {
    ADVECTION_UPWIND,
    ADVECTION_TVD /* limited, second order in space and time, and nonlinear */
} advection_scheme;

/* The mesh must outlive a solver. The arrays need not. Values in inactive cells are ignored. */
typedef struct {
    const tensor_mesh *mesh;
    const double *capacity; /* [cell] mass per unit concentration, volume included; above 0 */
    const double *flows[3]; /* [axis][face] water volume per time along the axis; NULL for none */

    /* Several wells may share a cell. One that extracts takes the cell's concentration. */
    size_t wells;
    const size_t *well_cell; /* [well] */
    const double *well_rate; /* [well] water volume per time; positive injects */

    advection_scheme scheme;
    double dt;       /* of the whole step */
    size_t substeps; /* at least 1 */
    size_t slots;    /* equal parts of the step, at least 1; unrelated to `substeps` */
} advection_problem;

/* The arrays of one step. */
typedef struct {
    double *c; /* [cell] old values in, new values out; must be 0 in inactive cells */
    /* [slot][boundary face] the concentration of the water that crosses. It is read where water
     * enters, written (as a mean over the slot) where water leaves, and left alone elsewhere. */
    double *boundary;
    double *mass; /* [boundary face] out: what left in the step, below 0 if it entered; or NULL */
    /* [well] likewise: read for a well that injects, and written as a mean over the step for one
     * that extracts. The mass that a well adds is dt times its rate times this. */
    double *well;
    /* [boundary face] or NULL. For TVD, where water leaves: the face's value less its cell's, at
     * the start of the step. Where it is 0 the face is upwind. */
    const double *rise;
} advection_fields;

typedef struct advection_solver advection_solver;

/* The largest, over cells, of `dt` times the sum of a cell's outflows over its capacity: the
 * Courant number if the step were not divided. It ignores `substeps`, `slots` and `scheme`. */
double advection_courant(const advection_problem *problem);
/* The Courant number of a sub-step up to which the scheme makes no new extrema. */
double advection_limit(advection_scheme scheme);
/* The fewest sub-steps that keep to the limit, at least 1. A double, since it may be absurd. */
double advection_substeps(const advection_problem *problem);
/* The bytes that a solver will take. */
double advection_memory(const advection_problem *problem);

seam_status advection_create(const advection_problem *problem, advection_solver **solver,
                             seam_error *error);
void advection_destroy(advection_solver **solver);

/* Allocates nothing and cannot fail. The result depends on `fields` alone. */
void advection_step(advection_solver *solver, const advection_fields *fields);

#endif
