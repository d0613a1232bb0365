/* Anderson's acceleration (1965) for a series of fixed-point problems that are much alike. It fits
 * the defect by the differences of the last few iterates, and by the whole change that each of the
 * last few problems needed. Where the problems change slowly, that leaves little to do. */
#ifndef SEAM_TRANSPORT_UNSPLIT_SECANTS_H
#define SEAM_TRANSPORT_UNSPLIT_SECANTS_H

#include "seam.h"
#include "simd/sums.h"

/* On a steady plume in a heterogeneous aquifer a problem took 14 iterations with no recycled
 * secants, 16 with no recent ones, and 5 with these or with more. */
enum { RECYCLED_SECANTS = 2, RECENT_SECANTS = 4, SECANTS = RECYCLED_SECANTS + RECENT_SECANTS };

/* A point, and the map's value there less the point. Each is [size]. */
typedef struct {
    double *point;
    double *defect;
} iterate;

/* The caller fills in `weight` and `noise` for each problem, and `now` for each iteration. */
typedef struct {
    size_t size;
    double *weight; /* [size] of a defect's entries */
    double noise;   /* a weighted defect of this size says nothing */
    iterate now;

    iterate first; /* of this problem */
    iterate last;
    iterate secant[SECANTS];          /* the recycled ones first */
    double product[SECANTS][SECANTS]; /* of their weighted defects */
    size_t problems;                  /* set it to 0 to forget them */
    size_t iterations;                /* of this problem */

    double *weighed; /* [size] scratch */
    dot_kernel *dot;
    combine_kernel *combine;
} secants;

/* The caller checks the pool. */
secants secants_make(size_t size, seam_pool *pool);

/* Moves `now.point` a part of the way to the best point that the secants reach, and sets
 * `now.defect` to the defect that is expected at that best point. */
void secants_extrapolate(secants *self, double part);
/* Ends a problem at `now`. */
void secants_finish(secants *self);

#endif
