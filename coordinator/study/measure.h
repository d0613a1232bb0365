/* Measuring errors. With no sources and no initial state the answer is zero, so the solution that
 * an interface iterate gives is its own error. */
#ifndef SEAM_STUDY_MEASURE_H
#define SEAM_STUDY_MEASURE_H

#include <jansson.h>

#include "simulation/experiment.h"

/* L2 norms over space and time, of c and of r. */
typedef struct {
    double c, flux;
} error_norms;

/* Rejects a subdomain that cannot measure its cells. `has_flux` is whether all can measure r. */
seam_status measure_check(const case_file *config, const simulation_info *info, bool *has_flux,
                          seam_error *error);

/* The same, and rejects a case with no interface or whose sources cannot be switched off. */
seam_status measure_check_coupled(const case_file *config, const simulation_info *info,
                                  bool *has_flux, seam_error *error);

/* Turns `system` into the error equation, and fills `x` with the same random guess every time. */
void measure_begin(problem *system, double *x);

/* Those of the last sweep that took a residual. */
error_norms measure_last(const problem *system);

/* JSON has no NaN, so a value that is not finite, or not known, is null. */
json_t *measure_json(double value, bool known);

#endif
