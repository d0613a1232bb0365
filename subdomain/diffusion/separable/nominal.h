/* A rough model of a machine, to choose between methods. It is fixed, not measured at run time, so
 * that a case always takes the same path and gives the same digits. */
#ifndef SEAM_DIFFUSION_SEPARABLE_NOMINAL_H
#define SEAM_DIFFUSION_SEPARABLE_NOMINAL_H

/* Nanoseconds for: */
#define NOMINAL_MULTIPLY 0.019  /* a multiply-add in a matrix product */
#define NOMINAL_SOLVE 0.35      /* a cell of a batch of tridiagonal solves */
#define NOMINAL_STREAM 0.08     /* a matrix entry that comes from the last cache */
#define NOMINAL_DIAGONALISE 0.3 /* the cube of an eigenproblem's size */

/* The steps that share the cost of setting up. */
#define NOMINAL_STEPS 2000.0

#endif
