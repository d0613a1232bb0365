/* Fourier analysis of the diffusion step on two half-spaces, and the Robin parameters that it
 * recommends. */
#ifndef SEAM_COUPLING_SYMBOL_H
#define SEAM_COUPLING_SYMBOL_H

#include "seam.h"

typedef struct {
    double porosity, diffusion;
    double speed; /* of the water, towards the interface */
    double step;
    bool unsplit;         /* see window_outline */
    double across, along; /* the cell's size across the interface, and along it */
} half_space;

typedef struct {
    half_space side[2];
    double window;
    double extent; /* of the interface */
} meeting;

/* The flux with which one side answers a unit concentration, at a typical frequency. */
double symbol_typical(const meeting *at, size_t side);

/* The parameters, each for its own side, that minimise the worst convergence factor. Both are 0
 * if neither side has diffusion. */
seam_status symbol_optimise(const meeting *at, double alpha[2], seam_error *error);

#endif
