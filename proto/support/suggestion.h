/* The search for the word that a user meant. */
#ifndef SEAM_SUPPORT_SUGGESTION_H
#define SEAM_SUPPORT_SUGGESTION_H

#include <stddef.h>

/* Start from {.typed = ...}, and offer each word that would do. */
typedef struct {
    const char *typed;
    const char *best; /* NULL when none is near */
    size_t distance;
    char all[512]; /* every word that was offered, with commas between */
} suggestion;

void suggestion_offer(suggestion *self, const char *word);

#endif
