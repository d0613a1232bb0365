/* Handles --help and --version, and prints a program's error. */
#include "program/program.h"

#include <stdio.h>
#include <string.h>

#include "support/blas.h"

int program_main(const program *self, int argc, char *const *argv)
{
    if (argc == 2 && strcmp(argv[1], "--version") == 0) {
        printf("%s %s\n", self->name, SEAM_VERSION);
        return 0;
    }
    if (argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0)) {
        printf("Usage: %s --connect ENDPOINT --name NAME\n\n%s\n\n"
               "Example: %s --connect tcp://login1:5600 --name left\n",
               self->name, self->purpose, self->name);
        return 0;
    }
    seam_error error = {0};
    seam_status status = blas_start(&error);
    if (status == SEAM_OK) {
        status = self->serve(argc, argv, &error);
    }
    if (status != SEAM_OK) {
        fprintf(stderr, "%s: %s%s%s\n", self->name, error.key, error.key[0] ? ": " : "",
                error.text);
    }
    return (int)status;
}
