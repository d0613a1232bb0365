/* Checking one scalar against its rule. */
#ifndef SEAM_CASE_RULES_SCALARS_H
#define SEAM_CASE_RULES_SCALARS_H

#include "case/rules/rules.h"

seam_status scalar_check_flag(seam_tree *node, seam_error *error);
seam_status scalar_check_keyword(seam_tree *node, const rule *wanted, const char *expects,
                                 seam_error *error);
seam_status scalar_check_number(seam_tree *node, const rule *wanted, size_t dimension,
                                seam_pool *pool, seam_error *error);

/* Makes a time of a date, in a case that has a start. */
seam_status scalar_read_date(seam_tree *node, const calendar *dates, seam_error *error);
/* Has every number at or under `node` sent as YAML 1.2 reads it. */
void scalar_keep_verbatim(seam_tree *node);

#endif
