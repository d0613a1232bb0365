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
} half_spaces;

/* The flux with which one side answers a unit concentration, at a typical frequency. */
double symbol_typical(const half_spaces *at, size_t side);

/* The parameters, each for its own side, that minimise the worst convergence factor. Both are 0
 * if neither side has diffusion. */
seam_status symbol_optimise(const half_spaces *at, double alpha[2], seam_error *error);
/* Between similar sides, the optimum gives one the low modes and the other the high ones. GCR and
 * Anderson take about a tenth fewer sweeps if both get the same, which this does. */
void symbol_even_out(const half_spaces *at, double alpha[2]);

/* Nearly as good under a Krylov method, and needs no search. */
void symbol_estimate(const half_spaces *at, double alpha[2]);

#endif
