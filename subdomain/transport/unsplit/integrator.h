/* Steps of the unsplit scheme on a graph, with their traces and their budget.
 *
 * The implicit scheme is Alexander's SDIRK2 (1977): second order, L-stable, and one matrix for both
 * stages. With explicit advection it is ARS(2,3,2) of Ascher, Ruuth and Spiteri (1997), which has
 * SDIRK2 as its implicit half and a third-order stability polynomial in its explicit half.
 *
 * Both halves have their stages at GAMMA and 1, with weights 1 - GAMMA and GAMMA. That sum is the
 * mean of the line through the two values, so that line is the step's trace, and conserves mass.
 * With given steps the trace is only that mean. */
#ifndef SEAM_TRANSPORT_UNSPLIT_INTEGRATOR_H
#define SEAM_TRANSPORT_UNSPLIT_INTEGRATOR_H

#include "advection/graph/carrier.h"
#include "model/forcing.h"
#include "transport/unsplit/inventory.h"
#include "transport/unsplit/stage.h"

typedef enum { WATER_STILL, WATER_EXPLICIT, WATER_IMPLICIT } water_mode;

/* All of it is borrowed. */
typedef struct {
    const carrier *water;
    forcing *forcing;
    size_t coupled;
    const size_t *face; /* [coupled face] its boundary face */
    inventory *stores;  /* NULL for a lone solute that has none */
} integrator_problem;

typedef struct {
    seam_window *window;
    size_t index; /* in the window */
    double length;
    water_mode mode;
    stage_method method; /* with advection in it if that is implicit */
    void *factor;        /* for GAMMA times the length */
} time_step;

typedef struct integrator integrator;

seam_status integrator_create(const integrator_problem *problem, seam_pool *pool,
                              integrator **created, seam_error *error);

/* `state` is [node]: the cells, and at each outlet the value on the face less its cell's. A
 * homogeneous solve keeps no budget, and is always linear. Allocates nothing. */
seam_status integrator_advance(integrator *self, const time_step *step, double *state,
                               seam_error *error);

#endif
