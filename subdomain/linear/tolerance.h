/* When an iterative solve may end. */
#ifndef SEAM_LINEAR_TOLERANCE_H
#define SEAM_LINEAR_TOLERANCE_H

/* An iterative solve's error at an unknown is at most about `peak` times the largest value that
 * counts. It is also at most `local` times the values around it, with `faintest` times that largest
 * value added. */
typedef struct {
    double peak;
    double local;
    double faintest;
} linear_tolerance;

#define LINEAR_LEAST_IMPORTANCE 1e-9

/* For a problem's `tolerance`. */
linear_tolerance linear_tolerance_for(double tolerance);

#endif
