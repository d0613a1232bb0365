/* What the solvers' cost models share, in nominal nanoseconds and in bytes. The figures are fitted
 * to seam-bench-solvers and then fixed, so that a case always takes the same path. */
#ifndef SEAM_LINEAR_NOMINAL_H
#define SEAM_LINEAR_NOMINAL_H

#define NOMINAL_FRONT_FLOP 0.04 /* of the multifrontal method */
#define NOMINAL_ANALYSIS 2000.0 /* its analysis, for each unknown */

/* The iterative method's steps for a matrix that is nearly diagonal, for one whose step spreads
 * over a cell or so, and with multigrid, in the cost of steps without it. */
#define NOMINAL_FEWEST_STEPS 5.0
#define NOMINAL_MILD_STEPS 8.0
#define NOMINAL_MULTIGRID_STEPS 90.0
/* For each pair of entries off the diagonal, and for each unknown, it takes: */
#define NOMINAL_BRANCH_SETUP 40.0
#define NOMINAL_BRANCH_STEP 4.0
#define NOMINAL_BRANCH_BYTES 40.0

/* To stream a factor of this many doubles, of which two million stay in the last cache. */
static inline double nominal_reading(double entries)
{
    return 0.17 * entries + (entries > 2e6 ? 0.45 * (entries - 2e6) : 0);
}

#endif
