#include <cblas.h>

#include "commands/command.h"

int main(int argc, char **argv)
{
    openblas_set_num_threads(1); /* the cores belong to the subdomains */
    return commands_main(argc, argv);
}
