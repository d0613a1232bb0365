/* A transient solution of the offered case, and the windows that drive a program along it:
 *
 *     c = x + y^2 / 2 + q y / D + (D - u + f) t / porosity,
 *
 * where q is r.n on ymin. Being linear in t, it leaves no error in time but that of splitting, and
 * almost none in space. A program starts elsewhere, and has reached it after a window. */
#ifndef SEAM_CONFORM_KNOWN_H
#define SEAM_CONFORM_KNOWN_H

#include "conform/cases.h"

double known_value(offer self, const double point[3], double time);
/* r.n on a side of the box, numbered as by test_case_side. */
double known_flux(offer self, int side);

/* Couples a program that has been opened. Whatever its mesh, it gets the same Robin parameters. */
seam_status known_couple(subject *program, const test_case *taken, seam_error *error);
/* Solves and commits the next window, with the solution's values on the coupled faces. */
seam_status known_march(offer self, subject *program, const test_case *taken, ledger *entry,
                        seam_error *error);

#endif
