/* Checks that a case can be studied, and sets up its error equation. */
#include "study/measure.h"

#include <math.h>
#include <stdlib.h>

seam_status measure_check(const case_file *config, const simulation_info *info, bool *has_flux,
                          seam_error *error)
{
    *has_flux = true;
    for (size_t s = 0; s < info->subdomains; s++) {
        const seam_description *given = &info->subdomain[s].description.subdomain;
        *has_flux &= (given->abilities & SEAM_CAN_FLUX_FIELD) != 0;
        if (!given->volume) {
            return CASE_REJECT(config, error, config->subdomain[s].key,
                               "a study measures errors cell by cell, and this subdomain's code "
                               "gives no `volume`; add that to its description");
        }
    }
    return SEAM_OK;
}

seam_status measure_check_coupled(const case_file *config, const simulation_info *info,
                                  bool *has_flux, seam_error *error)
{
    if (info->unknowns == 0) {
        return CASE_REJECT(config, error, "subdomains",
                           "nothing crosses an interface, so there is no iteration to study; use "
                           "two or more subdomains with diffusion or flow between them");
    }
    for (size_t s = 0; s < info->subdomains; s++) {
        if (!(info->subdomain[s].description.subdomain.abilities & SEAM_CAN_HOMOGENEOUS)) {
            return CASE_REJECT(config, error, config->subdomain[s].key,
                               "this study switches the sources off, which this subdomain's code "
                               "cannot do; give it the `homogeneous` ability, or read "
                               "convergence.csv of a run");
        }
    }
    return measure_check(config, info, has_flux, error);
}

void measure_begin(problem *system, double *x)
{
    unsigned short seed[3] = {0x330e, 1, 0};
    for (size_t i = 0; i < system->size; i++) {
        x[i] = erand48(seed);
    }
    problem_weigh(system, x);
    system->errors_only = true;
    system->measure = SEAM_MEASURE_NORMS;
}

error_norms measure_last(const problem *system)
{
    return (error_norms){sqrt(system->sweeper->norms[0]), sqrt(system->sweeper->norms[1])};
}

json_t *measure_json(double value, bool known)
{
    return known && isfinite(value) ? json_real(value) : json_null();
}
