/* Runs one of the Python packages that are installed with Seam, in share/seam. */
#ifndef SEAM_COMMANDS_PYTHON_H
#define SEAM_COMMANDS_PYTHON_H

#include "seam.h"

enum { PYTHON_MOST_ARGUMENTS = 3 };

typedef struct {
    const char *package; /* its cli.main takes the arguments, and returns an exit status */
    const char *library; /* what it imports beyond Python's own modules */
    const char *argument[PYTHON_MOST_ARGUMENTS]; /* up to the first NULL */
} python_call;

/* A package prints its own errors, and then leaves the text of `error` empty. */
seam_status python_run(const python_call *call, seam_error *error);

#endif
