/* The words for a linear solver that failed. */
#ifndef SEAM_LINEAR_FAILURE_H
#define SEAM_LINEAR_FAILURE_H

#include "seam.h"

static inline seam_status linear_out_of_memory(const char *who, size_t unknowns, seam_error *error)
{
    return SEAM_FAIL(error, SEAM_FAILED,
                     "%s ran out of memory on %zu unknowns; use linear_solver: iterative, fewer "
                     "cells or more subdomains",
                     who, unknowns);
}

static inline seam_status linear_singular(const char *who, seam_error *error)
{
    return SEAM_FAIL(error, SEAM_DIVERGED,
                     "%s found the matrix singular; make the contrast between coefficients "
                     "smaller, or the step shorter",
                     who);
}

static inline seam_status linear_not_converged(seam_error *error)
{
    return SEAM_FAIL(error, SEAM_DIVERGED,
                     "the iterative solver did not converge; use linear_solver: cholmod, or take "
                     "shorter steps");
}

#endif
