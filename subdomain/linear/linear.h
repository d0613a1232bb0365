/* Solvers for a sparse square matrix of transport: storage plus diffusion plus advection.
 *
 * A solver holds what depends on the pattern alone. Any number of factors, which for the iterative
 * method are preconditioners, are made from it. None pivots, so the matrix must be an M-matrix or
 * have a positive definite symmetric part. A solver and its factors share work space, and so belong
 * to one thread. */
#ifndef SEAM_LINEAR_LINEAR_H
#define SEAM_LINEAR_LINEAR_H

#include <stdint.h>

#include "linear/tolerance.h"
#include "seam.h"

typedef enum { LINEAR_AUTO, LINEAR_DIRECT, LINEAR_ITERATIVE, LINEAR_UMFPACK } linear_method;

/* Compressed rows. Each row has its diagonal, its columns ascend, and (j, i) is present whenever
 * (i, j) is, if only with the value 0. */
typedef struct {
    size_t size;
    const size_t *start;    /* [size + 1] */
    const uint32_t *column; /* [entry] */
} linear_pattern;

/* The pattern's arrays must outlive a solver, and with the automatic method the positions too. That
 * method chooses anew for each factor. */
typedef struct {
    linear_pattern pattern;
    /* [unknown][3] where each unknown lies, or NULL. It only guides the order of elimination, which
     * is best when unknowns in one plane of the mesh have exactly the same coordinate. */
    const double *position;

    linear_method method;
    double solves;    /* roughly how many a factor will serve */
    double share;     /* of the work to full precision, that an iterative solve does; 0 for all */
    size_t factors;   /* roughly how many will be alive at once */
    double memory;    /* bytes that the solver and its factors may take; 0 for what is at hand */
    double tolerance; /* of an iterative solve, against the largest value; 0 for 1e-9 */
} linear_problem;

/* Costs are in nominal nanoseconds, only to compare methods and problems by. */
typedef struct {
    linear_method method; /* never LINEAR_AUTO */
    char reason[256];     /* "direct: it is the cheaper" */
    double memory;        /* bytes, of the solver and the problem's number of factors */
    double factor_memory; /* bytes, of each factor */
    double factor_cost;
    double solve_cost; /* for the iterative method, of one step */
} linear_plan;

/* No array need outlive a factor. */
typedef struct {
    const double *entry; /* [entry] */
    /* [unknown] the sum of each column, formed without cancellation, or NULL. When the rows are
     * balances of mass, it is storage, decay and what leaves through the boundary. A stiff matrix's
     * diagonal has lost those digits to round-off, and a solver that is given them keeps them. */
    const double *column_sum;
    /* [unknown] the share of each value that counts towards the largest, or NULL for all of it. A
     * face that a given flux crosses with next to no diffusion has a huge value that means little.
     */
    const double *importance;
} linear_values;

typedef struct linear_solver linear_solver;
typedef struct linear_factor linear_factor;

/* Bytes that one solver may take. Several subdomains may share the machine, so it is a quarter of
 * that, and at most half of the process's own limit. */
double linear_memory_at_hand(void);

seam_status linear_create(const linear_problem *problem, linear_solver **solver, seam_error *error);
/* Destroy its factors first. */
void linear_destroy(linear_solver **solver);
const linear_plan *linear_plan_of(const linear_solver *solver);

/* Makes a factor if `*factor` is NULL, and otherwise gives it new values, which is cheaper. After a
 * failure `*factor` is NULL. A singular matrix is SEAM_DIVERGED, and lack of memory SEAM_FAILED. */
seam_status linear_factorise(linear_solver *solver, const linear_values *values,
                             linear_factor **factor, seam_error *error);
void linear_factor_destroy(linear_factor **factor);
linear_method linear_method_of_factor(const linear_factor *factor);

/* Solves A x = right; both are [unknown], and apart. On entry `x` is a finite guess, which only the
 * iterative method reads. Allocates nothing, and the result depends on the arguments alone. */
seam_status linear_solve(linear_factor *factor, const double *right, double *x, seam_error *error);
/* The same, but an iteration may end once its residual has fallen by the factor `fall`. */
seam_status linear_improve(linear_factor *factor, const double *right, double *x, double fall,
                           seam_error *error);

#endif
