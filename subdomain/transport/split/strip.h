/* Homogeneous solves and previews, on only the cells near the coupled faces. In a short window
 * little travels far, so the rest of the mesh would add cost and no digits to the traces. */
#ifndef SEAM_TRANSPORT_SPLIT_STRIP_H
#define SEAM_TRANSPORT_SPLIT_STRIP_H

#include "transport/split/stepper.h"

typedef struct strip strip;

/* The cheapest part of `whole` that gives the traces of windows like this one to their accuracy:
 * a box, which keeps the separable solver, or else a frame of cells. It is NULL when neither would
 * cost clearly less than `whole_cost`, from stepper_plan. */
seam_status strip_create(const stepper_problem *whole, const seam_window *window, double whole_cost,
                         strip **created, seam_error *error);
void strip_destroy(strip **self);

size_t strip_cells(const strip *self);
double strip_cost(const strip *self);

/* Its stepper, whose coupled faces are those of the whole, and a state to start it from: its part
 * of the whole's `state`, or zeros if that is NULL. */
stepper *strip_start(strip *self, const double *state, double **c);

#endif
