/* Advection on a graph: the concentration that water carries through each face.
 *
 * It is a linear scheme, plus on some faces a remainder that makes it Koren's limited third-order
 * value (in Numerical Methods for Advection-Diffusion Problems, Vreugdenhil and Koren, 1993).
 *
 * The linear scheme moves the upstream cell's value a share of the way to the value that diffusion
 * gives on the face. The share is the upstream half-cell's conductance over the flow, and at most
 * 1. That is Spalding's hybrid scheme: centred up to a cell Peclet number of 2, and monotone. It
 * needs nothing of the downstream cell but the face's value, so it is the same at an interface. */
#ifndef SEAM_ADVECTION_GRAPH_CARRIER_H
#define SEAM_ADVECTION_GRAPH_CARRIER_H

#include "advection/graph/blend.h"
#include "advection/graph/runs.h"
#include "model/graph.h"

typedef enum {
    CARRY_UPWIND,
    CARRY_LINEAR,
    CARRY_AUTO, /* limited where the linear scheme would be too coarse */
    CARRY_TVD   /* limited everywhere */
} carrier_rule;

typedef struct {
    const cell_graph *graph;
    carrier_rule rule;
    double ceiling; /* that no concentration can exceed, or infinity */
} carrier_problem;

/* How the limiter learns of the rise across a boundary face, beyond which it has no cell. */
typedef enum {
    OUTLET_LINEAR,       /* it is not limited */
    OUTLET_SEEN,         /* from the value that diffusion gives on an interface */
    OUTLET_EXTRAPOLATED, /* from the cells upstream, at an interface */
    OUTLET_OUTER         /* likewise, on the outer boundary */
} outlet_kind;

/* A boundary face by which water leaves. */
typedef struct {
    uint32_t face;
    uint32_t cell;
    double flow;
    double share; /* of the linear scheme */

    outlet_kind kind;
    uint32_t behind[2]; /* the nodes upstream of the cell, nearest first */
    limiter_weights limiter;
    double predictor[2]; /* of the rises from those nodes, in the rise across the face */
} carrier_outlet;

/* Arrays that are [node] hold, outside a boundary face, the value of the water that enters, or else
 * the value on the face less its cell's. Arrays that are [remainder] have a value for each limited
 * face of `inner`, and then for each outlet. */
typedef struct {
    carrier_problem problem;
    face_runs inner;
    /* The runs number these after the nodes, and read them all from `extended`. */
    size_t blends;
    blend *blend;
    double *extended; /* [node, then blend] scratch */
    size_t inlets;
    uint32_t *inlet; /* [inlet] its boundary face */
    size_t outlets;
    carrier_outlet *outlet;

    bool limited; /* some face is */
    bool centred; /* some face is neither that nor upwind */
    size_t remainders;
    double *flushing; /* [remainder] the face's flow over the upstream cell's capacity */

    carry_kernel *carry;
    remainder_kernel *find_remainder;
    spread_kernel *spread;
} carrier;

seam_status carrier_create(const carrier_problem *problem, seam_pool *pool, carrier *self,
                           seam_error *error);
/* Lists the boundary faces, once it is known which are coupled. `coupled` is [boundary face]. */
void carrier_bound(carrier *self, const bool *coupled);

/* Adds to `rate`, which is [cell], the mass per time that water brings in by the boundary. */
void carrier_enter(const carrier *self, const double *c, double *rate);
/* Adds what water moves between the cells and out by the boundary. `leaving` is [outlet] out: the
 * concentration that it leaves with. Unless `limited`, the scheme is the linear one. */
void carrier_move(const carrier *self, const double *c, bool limited, double *rate,
                  double *leaving);

/* The limited values less the linear ones. */
void carrier_remainder(const carrier *self, const double *c, double *remainder);
/* Adds to `rate` the mass per time that a remainder moves. */
void carrier_spread(const carrier *self, const double *remainder, double *rate);
/* `leaving` under the linear scheme, plus a remainder unless that is NULL. */
void carrier_leaving(const carrier *self, const double *c, const double *remainder,
                     double *leaving);

#endif
