/* seam: the coordinator. */
#include <stdio.h>

#include "commands/command.h"
#include "support/blas.h"

int main(int argc, char **argv)
{
    seam_error error;
    if (blas_start(&error) != SEAM_OK) {
        fprintf(stderr, "seam: %s\n", error.text);
        return SEAM_FAILED;
    }
    return commands_main(argc, argv);
}
