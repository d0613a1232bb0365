/* The distance of several runs from a reference run on the same meshes. They advance side by side
 * through the same short windows, so that no run's history has to be stored. */
#ifndef SEAM_STUDY_LOCKSTEP_H
#define SEAM_STUDY_LOCKSTEP_H

#include "study/measure.h"
#include "study/study.h"

/* Fills `distance`, [trial], with root mean squares in time of the L2 norm in space, and `size`
 * with the reference's own. All the cases must have the same `end` and `windows`. */
seam_status lockstep_compare(const case_file *reference, const case_file *trial, size_t trials,
                             const study_request *request, error_norms *distance, error_norms *size,
                             seam_error *error);

#endif
