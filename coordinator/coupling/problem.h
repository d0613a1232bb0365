/* The space-time interface problem of one window, as an operator on one vector.
 *
 * The vector holds the method's unknowns for diffusion, and then the concentration of the water
 * that enters each subdomain. Every entry is a concentration, times the square root of its face's
 * share of the interfaces and of its interval's share of the window. Its Euclidean norm is thus a
 * root mean square, whatever the user's units and however the meshes are graded. */
#ifndef SEAM_COUPLING_PROBLEM_H
#define SEAM_COUPLING_PROBLEM_H

#include "coupling/red_black.h"
#include "coupling/sweeper.h"
#include "coupling/tuning.h"
#include "iteration/iteration.h"

enum { DIFFUSIVE, ADVECTIVE, PARTS };

typedef struct {
    const trace_space *space;
    size_t start;   /* in the vector */
    double *weight; /* [coupled face] of its entries, apart from the interval's */
    /* [coupled face] the mass per time that a unit residual loses between the subdomains */
    double *conductance;
} vector_part;

/* Where a row of a subdomain's block starts in the vector. */
static inline size_t part_row(const vector_part *part, size_t subdomain, size_t row)
{
    return part->start + part->space->offset[subdomain] + row * part->space->columns[subdomain];
}

typedef struct {
    sweeper *sweeper;
    seam_pool *pool;
    double length; /* of the window */
    size_t size;
    vector_part part[PARTS];
    double *admittance; /* [coupled face]; see tuning_admittance */
    transfer *to_inflow, *from_outflow;

    /* Filled in by schwarz_define or schur_define. */
    seam_condition condition;
    const double *alpha; /* [coupled face]; NULL under Schur */
    trace_space unknowns;
    transfer *to_data;                   /* from the vector */
    transfer *from_trace, *from_data;    /* to the residual; the second may be NULL */
    transfer *to_neumann, *from_neumann; /* NULL without the Neumann-Neumann preconditioner */

    /* The caller may set these. */
    const red_black *turns; /* for Gauss-Seidel sweeps under Schwarz; or NULL */
    bool errors_only; /* drop all data, so that the answer is zero and an iterate is its error */
    seam_measure measure; /* for the sweeps that take residuals */

    /* Of the last residual's sweep. */
    double peak;  /* in the cells, at the window's ends */
    double level; /* of the concentrations, there or on the interfaces */
} problem;

/* Follow it with schwarz_define or schur_define. It lives in `pool`, and must not move. */
seam_status problem_begin(sweeper *sweeps, const tuning *scales, seam_pool *pool,
                          seam_pool *scratch, problem *self, seam_error *error);

/* GTO-Schwarz, with a Robin parameter for each coupled face. */
seam_status schwarz_define(problem *self, const double *alpha, seam_pool *scratch,
                           seam_error *error);
/* GTP-Schur, with or without the Neumann-Neumann preconditioner. */
seam_status schur_define(problem *self, bool preconditioned, seam_pool *scratch, seam_error *error);

/* For those two. `chosen`, [coupled face], says which have an unknown for diffusion. */
seam_status problem_choose(problem *self, seam_condition condition, const bool *chosen,
                           seam_error *error);

typedef struct {
    seam_pool *pool;
    transfer_term *term;
    size_t count;
} term_list;

void term_list_add(term_list *self, size_t to, size_t from, double weight);
seam_status problem_transfer(problem *self, const trace_space *to, const trace_space *from,
                             const term_list *terms, transfer_weighting weighting,
                             transfer **created, seam_error *error);

iteration_operator problem_operator(problem *self);

/* One sweep from `x`, for what it measures. */
seam_status problem_sweep(problem *self, const double *x, seam_error *error);
/* The residual of `x`, if the subdomains answered it with these blocks. It takes no sweep, but
 * overwrites the sweeper's data. */
void problem_mismatch(problem *self, const double *x, const double *const *trace,
                      const double *const *outflow, double *r);
/* Applies the Neumann-Neumann preconditioner of the problem `context`, by a sweep. */
seam_status problem_neumann(void *context, const double *r, double *z, seam_error *error);

/* A vector's two parts at the end of the window, [coupled face], as plain concentrations. A face
 * with no unknown for diffusion takes the mean of those across it. */
void problem_end_values(const problem *self, const double *x, double *diffusive, double *advective);
/* Turns plain concentrations into a vector. */
void problem_weigh(const problem *self, double *x);

#endif
