/* How a subdomain steps through time: the case's choices, and what they come to on a medium. */
#ifndef SEAM_TRANSPORT_SCHEME_H
#define SEAM_TRANSPORT_SCHEME_H

#include "advection/advection.h"
#include "advection/graph/carrier.h"
#include "diffusion/diffusion.h"
#include "model/medium.h"

typedef struct {
    const seam_tree *entry; /* the setup's `subdomain` */
    bool automatic;         /* the case leaves the steps to Seam */
    bool lumped;
    advection_scheme advection;
    carrier_rule carrying; /* in place of `advection`, under error control */
    diffusion_method method;
    double tolerance; /* of an iterative solve */
    double end;       /* of the run */

    /* Set by scheme_fit. */
    double dt;
    size_t substeps; /* of advection in a step; a multiple of `pieces` */
    size_t slots;
    size_t pieces;  /* of a step, each a decay and then advection: 1, or a multiple of `slots` */
    double courant; /* of a sub-step */
    bool unstable;  /* the Courant number is above the scheme's limit */
} scheme;

scheme scheme_read(const seam_tree *setup);

/* The longest step for `steps: auto`. `interval` is the shortest between two rows of a table. */
double scheme_longest_step(const scheme *self, const medium *coefficients, double end,
                           double interval);

/* Divides a step of `dt`. */
seam_status scheme_fit(scheme *self, const medium *coefficients, double dt, seam_error *error);

/* One piece of a step, for the advection kernel. */
advection_problem scheme_advection(const scheme *self, const medium *coefficients);

#endif
