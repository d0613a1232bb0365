/* Checking one scalar against its rule. */
#ifndef SEAM_CASE_RULES_SCALARS_H
#define SEAM_CASE_RULES_SCALARS_H

#include "case/rules/rules.h"

seam_status scalar_check_flag(seam_tree *node, seam_error *error);
seam_status scalar_check_keyword(seam_tree *node, const rule *wanted, const char *expects,
                                 seam_error *error);
seam_status scalar_check_number(seam_tree *node, const rule *wanted, size_t dimension,
                                seam_pool *pool, seam_error *error);

/* The search for the word that a user meant. Start from {.typed = ...} and offer each one. */
typedef struct {
    const char *typed;
    const char *best; /* NULL when none is near */
    size_t distance;
    char all[512]; /* every word that was offered, with commas between */
} suggestion;

void suggestion_offer(suggestion *self, const char *word);

#endif
