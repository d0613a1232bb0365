/* Chooses each window, and each subdomain's steps in it, from the errors of the windows before.
 *
 * Windows land on output times and on breaks in the data. Between two landings each is a power of
 * two of the distance, and has a power of two of steps, so that few lengths occur and every
 * subdomain's steps nest in those of a finer one. Beside given steps the windows are fixed instead,
 * and the automatic steps are graded inside them. */
#ifndef SEAM_TIME_CONTROLLER_H
#define SEAM_TIME_CONTROLLER_H

#include "time/graded.h"

/* What a subdomain's steps cost, and what limits them. */
typedef struct {
    size_t given; /* steps in each of the fixed windows; 0 when they are to be chosen */
    size_t cells;
    double order;
    double first;                  /* a step to start with */
    double longest;                /* or infinity */
    double cheap_step, cheap_gain; /* as in seam_description */
} step_limits;

/* What it points to must outlive the controller. */
typedef struct {
    double end;
    double accuracy;
    size_t windows; /* equal ones, whose ends are landings too; or 0 */
    bool fixed;     /* they are the only windows */
    landings landings;
    size_t subdomains;
    const step_limits *subdomain;
} controller_setup;

typedef struct {
    double start, end;
    double last_break;    /* in the data, up to `start`; or 0 */
    double length;        /* end - start, but for round-off that would set equal windows apart */
    size_t *steps;        /* [subdomain] */
    const double **ticks; /* [subdomain][step], each NULL when its steps are equal */
} window_plan;

typedef struct controller controller;

/* It lives in `pool`. */
seam_status controller_create(const controller_setup *setup, seam_pool *pool, controller **created,
                              seam_error *error);

/* The next window, or the last one again if that was not accepted. The plan lives in `pool`. */
seam_status controller_plan(controller *self, seam_pool *pool, window_plan *plan,
                            seam_error *error);
/* One window of a few steps, to look ahead: to the end, or else only so far that its steps are as
 * long as the run has been. Returns false if there can be none, or the second is near the first. */
bool controller_plan_pilot(const controller *self, bool to_the_end, seam_pool *pool,
                           window_plan *plan);

/* One to the end whose coupling did not converge is not sent again while a nearer one can be. */
void controller_pilot_failed(controller *self, const window_plan *plan);

/* Takes each subdomain's error over what it may have, [subdomain], in the window that was planned.
 * Returns true, and moves on, if that will do or nothing better can be had. */
bool controller_judge(controller *self, const window_plan *plan, const double *excess);
/* For a window whose coupling did not converge. Returns false if a shorter one is no remedy. */
bool controller_shorten(controller *self, const window_plan *plan);

/* All that it has learnt, to save after an accepted window, or to overwrite. */
double *controller_state(controller *self, size_t *count);
/* Whether an overwritten state is one that it could have reached. */
bool controller_is_sound(const controller *self);

#endif
