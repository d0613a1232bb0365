/* The words for a factorisation that failed. */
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

/* `status` is any but UMFPACK_OK. */
seam_status linear_umfpack_failed(long status, size_t unknowns, seam_error *error);

#endif
