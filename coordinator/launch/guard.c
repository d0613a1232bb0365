#include "launch/guard.h"

#include <string.h>
#include <unistd.h>

/* It reads process groups until its input ends, which happens only when we are gone. SIGTERM comes
 * first so that srun and the like can end what they started elsewhere. A fork of ourselves would
 * hold on to our memory, and would look like a second coordinator. */
static const char script[] =
    "trap '' HUP INT TERM; folder=$1; waited=; set --;"
    " while read -r id; do set -- \"$@\" \"-$id\"; done;"
    " kill -s TERM -- \"$@\"; kill -s CONT -- \"$@\";"
    " rm -rf -- \"$folder\";"
    " for group; do while [ \"${#waited}\" -lt 10 ] && kill -s 0 -- \"$group\"; do"
    " sleep 0.1; waited=$waited.; done; done;"
    " kill -s KILL -- \"$@\"";

seam_status guard_start(process *self, const char *folder, seam_error *error)
{
    const char *const words[] = {"/bin/sh", "-c", script, "seam-guard", folder, NULL};
    const int failure = process_start(
        self, &(process_recipe){
                  .words = words, .environment = (void *)environ, .output = -1, .piped = true});
    if (failure) {
        return SEAM_FAIL(error, SEAM_FAILED, "cannot start /bin/sh: %s", strerror(failure));
    }
    return SEAM_OK;
}
