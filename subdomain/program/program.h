/* What the main functions of seam-subdomain and seam-flow share. */
#ifndef SEAM_PROGRAM_PROGRAM_H
#define SEAM_PROGRAM_PROGRAM_H

#include "seam.h"

typedef struct {
    const char *name;
    const char *purpose; /* for --help */
    seam_status (*serve)(int argc, char *const *argv, seam_error *error);
} program;

/* Answers --help and --version, or else serves, and prints any error. Returns the exit status. */
int program_main(const program *self, int argc, char *const *argv);

#endif
