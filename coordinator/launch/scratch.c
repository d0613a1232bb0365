/* Makes and removes a scratch folder. */
#include "launch/scratch.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/tree.h"

seam_status scratch_make(scratch_folder *self, const char *logs, const char *private,
                         const char *name, seam_pool *pool, seam_error *error)
{
    self->kept = logs != NULL;
    self->path = seam_pool_format(pool, "%s/%s.scratch", logs ? logs : private, name);
    SEAM_TRY(seam_pool_check(pool, error));
    if (mkdir(self->path, 0777) != 0 && errno != EEXIST) {
        return SEAM_FAIL(error, SEAM_FAILED, "cannot make the folder %s: %s", self->path,
                         strerror(errno));
    }
    return SEAM_OK;
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    remove(path);
    return 0;
}

void scratch_remove(scratch_folder *self)
{
    enum { OPEN_FOLDERS = 4 };
    if (self->path && self->kept) {
        rmdir(self->path);
    } else if (self->path) {
        nftw(self->path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
    }
    *self = (scratch_folder){0};
}
