/* Stages of a medium that has stores, as stages of a linear one whose capacity changes.
 *
 * Immobile zones are eliminated cell by cell. The rest is Newton's method with the mass as the
 * unknown, so that every iterate conserves it. A cell beside a solid is held at its concentration,
 * and the solid supplies what that takes. A homogeneous solve is linear: it holds the cells that
 * had a solid at the window's start, and leaves out the isotherms. */
#ifndef SEAM_TRANSPORT_UNSPLIT_STORE_STAGE_H
#define SEAM_TRANSPORT_UNSPLIT_STORE_STAGE_H

#include "transport/unsplit/graph_stage.h"
#include "transport/unsplit/inventory.h"

/* A solve reads the inventory's `known`, and leaves its `staged`. It factorises as it needs to. */
seam_status store_stage_create(const graph_stage_problem *problem, inventory *stores,
                               seam_pool *pool, stage_method *method, seam_error *error);

#endif
