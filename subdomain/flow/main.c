/* seam-flow: the Darcy solver. */
#include "flow/darcy.h"
#include "program/program.h"
#include "wire/client.h"

static seam_status answer(seam_client *client, const seam_message *request, seam_pool *pool,
                          seam_error *error)
{
    if (request->type != SEAM_FLOW) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "this program only computes flows; a subdomain needs seam-subdomain");
    }
    seam_tree *flows = NULL;
    SEAM_TRY(darcy_solve(request->setup.tree, pool, &flows, error));
    return seam_client_reply(client, &(seam_message){.type = SEAM_FLOWS, .flows = {flows}}, error);
}

static seam_status serve(int argc, char *const *argv, seam_error *error)
{
    seam_client *client = NULL;
    seam_status status = seam_client_create(argc, argv, &client, error);
    for (bool stopped = false; status == SEAM_OK && !stopped;) {
        seam_pool pool = {0};
        seam_message request;
        status = seam_client_receive(client, &pool, &request, error);
        stopped = status != SEAM_OK || request.type == SEAM_STOP;
        if (!stopped) {
            status = answer(client, &request, &pool, error);
        }
        if (!stopped && status != SEAM_OK) {
            seam_client_refuse(client, status, error);
        }
        seam_pool_release(&pool);
    }
    seam_client_destroy(&client);
    return status;
}

int main(int argc, char **argv)
{
    const program self = {"seam-flow",
                          "Computes the steady Darcy flow over a whole case. `seam run` starts it\n"
                          "when the case has `flow`.",
                          serve};
    return program_main(&self, argc, argv);
}
