/* A part of the domain that has no given head still has one flow, if its water balances. Its heads
 * are then measured from one face. */
#ifndef SEAM_FLOW_DATUM_H
#define SEAM_FLOW_DATUM_H

#include "mesh/mesh.h"

typedef struct {
    const tensor_mesh *mesh;
    const double *source;      /* [cell] water volume per time */
    seam_condition *condition; /* [boundary face] */
    double *data;              /* [boundary face] a head, or a flux outward */
    const seam_tree *blame;
} datum_problem;

typedef struct {
    size_t count;
    size_t *face; /* [count] among the boundary's */
    double *flux; /* [count] that it had been given */
} datum_faces;

/* Gives a head of 0 to one face of each such part, and rejects one that does not balance. */
seam_status datum_fix(const datum_problem *problem, seam_pool *pool, datum_faces *fixed,
                      seam_error *error);
/* Takes the round-off out of the solved flows through those faces. `flows` is [axis][face]. */
void datum_close(const datum_faces *fixed, const tensor_mesh *mesh, double *const flows[3]);

#endif
