/* seam-subdomain: the built-in transport solver. */
#include "program/program.h"
#include "transport/transport.h"

static seam_status serve(int argc, char *const *argv, seam_error *error)
{
    transport *self = NULL;
    SEAM_TRY(transport_create(stderr, &self, error));
    const seam_status status = seam_serve(argc, argv, &TRANSPORT_CODE, self, error);
    transport_destroy(&self);
    return status;
}

int main(int argc, char **argv)
{
    const program self = {"seam-subdomain",
                          "Solves transport on one subdomain. `seam run` starts it, or prints the\n"
                          "line to run when the case says `launch: manual`.",
                          serve};
    return program_main(&self, argc, argv);
}
