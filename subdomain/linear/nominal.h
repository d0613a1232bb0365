/* What the solvers' cost models share, in nominal nanoseconds and in bytes. The figures are fitted
 * to seam-bench-solvers and then fixed, so that a case always takes the same path. */
#ifndef SEAM_LINEAR_NOMINAL_H
#define SEAM_LINEAR_NOMINAL_H

#define NOMINAL_FRONT_FLOP 0.04 /* of the multifrontal method */

/* The multigrid method, for each pair of entries off the diagonal. */
#define NOMINAL_BRANCH_SETUP 80.0
#define NOMINAL_BRANCH_SOLVE 500.0
#define NOMINAL_BRANCH_BYTES 40.0

/* To stream a factor of this many doubles, of which two million stay in the last cache. */
static inline double nominal_reading(double entries)
{
    return 0.17 * entries + (entries > 2e6 ? 0.45 * (entries - 2e6) : 0);
}

#endif
