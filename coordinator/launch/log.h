/* The file that takes a member's output, and the end of it for a diagnosis. */
#ifndef SEAM_LAUNCH_LOG_H
#define SEAM_LAUNCH_LOG_H

#include <sys/types.h>

#include "seam.h"

typedef struct {
    int file;    /* -1 when there is none */
    off_t start; /* what comes before is from an earlier process */
} member_log;

/* Appends to FOLDER/NAME.log, or with no folder to a file that vanishes when it is closed. */
seam_status log_open(member_log *self, const char *folder, const char *name, seam_error *error);
void log_close(member_log *self);

/* Adds the last few lines, if there are any, to the error's text. */
void log_quote(const member_log *self, seam_error *error);
/* Whether these words are in the end of what has been written since log_open. */
bool log_mentions(const member_log *self, const char *words);

#endif
