/* Every warning of a run, once, for its summary. Start from {0}. */
#ifndef SEAM_RESULTS_WARNINGS_H
#define SEAM_RESULTS_WARNINGS_H

#include "seam.h"

typedef struct {
    size_t count;
    const char **text; /* what it has pointed to stays as it was */
    seam_pool pool;
} warning_list;

void warnings_add(warning_list *self, const char *text, size_t length);
/* Adds those of the lines that start as a warning does, without that word. `lines` may be NULL. */
void warnings_hear(warning_list *self, const char *lines);

#endif
