/* The paper's three numerical studies, on the first window of any case, and that of its mesh.
 *
 * Each adds its findings to the JSON object `found`, as docs/studies.md describes. A study may
 * change `config`. */
#ifndef SEAM_STUDY_STUDY_H
#define SEAM_STUDY_STUDY_H

#include <jansson.h>

#include "simulation/simulation.h"

enum { STUDY_MOST_LEVELS = 12 };

typedef struct {
    simulation_options options;
    size_t levels;    /* of time-order and mesh; 0 for the default */
    size_t reference; /* time-order's steps in the first window; 0 for the default */
    /* Hears how much of the work is done, from 0 to 1. Gets options.listener. */
    void (*advanced)(void *listener, double done);
} study_request;

seam_status study_iterations(case_file *config, const study_request *request, json_t *found,
                             seam_error *error);
seam_status study_robin(case_file *config, const study_request *request, json_t *found,
                        seam_error *error);
seam_status study_time_order(case_file *config, const study_request *request, json_t *found,
                             seam_error *error);
seam_status study_mesh(case_file *config, const study_request *request, json_t *found,
                       seam_error *error);

#endif
