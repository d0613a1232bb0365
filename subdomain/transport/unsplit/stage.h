/* One implicit stage: an implicit Euler step of diffusion and decay, and perhaps of the linear
 * advection scheme. In each cell
 *
 *     capacity ((c - known) / step + decay c) + what leaves by its faces and wells = source.
 *
 * Whatever the method, a stage balances the total mass to round-off. */
#ifndef SEAM_TRANSPORT_UNSPLIT_STAGE_H
#define SEAM_TRANSPORT_UNSPLIT_STAGE_H

#include "diffusion/diffusion.h"

/* What a factor is made for. Data is as in diffusion_problem. */
typedef struct {
    double step;
    const seam_condition *condition; /* [boundary face] */
    const double *alpha;             /* [boundary face] */
} stage_problem;

typedef struct {
    char reason[256];
    double memory;        /* bytes, whatever the number of factors */
    double factor_memory; /* bytes, of each */
} stage_plan;

typedef struct {
    const double *known; /* [cell] */
    /* Its `c` comes in as a guess. Unless `afresh`, that is the last stage's answer or near it. */
    diffusion_fields fields;
    bool afresh;
    const double *fixed; /* [the graph's fixed cell] its concentration, or NULL for 0 */
    double *supplied;    /* [fixed cell] out: the mass per time that holds it there */
    /* Above 0 for a solve that another will follow: an iteration need only lower its residual by
     * this factor. One that takes the offer sets `*rough`, and balances no mass. */
    double fall;
    bool *rough;
} stage_fields;

/* A method's factors are its own type. */
typedef struct {
    seam_status (*plan)(void *self, const stage_problem *problem, stage_plan *plan,
                        seam_error *error);
    /* Makes `*factor`, or refits it if it is not NULL. After a failure it is NULL. */
    seam_status (*factorise)(void *self, const stage_problem *problem, void **factor,
                             seam_error *error);
    /* Allocates nothing. */
    seam_status (*solve)(void *self, void *factor, const stage_fields *stage, seam_error *error);
    void (*discard)(void **factor);
    /* Optional. Comes after the last factor is discarded. */
    void (*release)(void *self);
} stage_operations;

typedef struct {
    const stage_operations *operations;
    void *self;
} stage_method;

#endif
