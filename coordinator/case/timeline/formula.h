/* An expression of the case, with the place where it applies. */
#ifndef SEAM_CASE_TIMELINE_FORMULA_H
#define SEAM_CASE_TIMELINE_FORMULA_H

#include "case/case.h"
#include "case/timeline/enclosure.h"

/* Gives NULL unless `node` is an expression in some of the `variables`. */
seam_status formula_read(const case_file *source, const seam_tree *node, unsigned variables,
                         seam_pool *pool, timed_expression **created, seam_error *error);

#endif
