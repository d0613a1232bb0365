/* Checks the limits on address space and descriptors. */
#include "core/limits.h"

#include <fcntl.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>

seam_status seam_need_memory(size_t bytes, const char *user, seam_error *error)
{
    void *trial = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (trial == MAP_FAILED) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "out of memory: %s needs %zu MB more of address space; raise `ulimit -v` "
                         "or `ulimit -d`, or the job's memory",
                         user, bytes >> 20);
    }
    munmap(trial, bytes);
    return SEAM_OK;
}

seam_status seam_need_descriptors(size_t count, const char *user, seam_error *error)
{
    rlim_t needed = 0; /* the limit bounds a descriptor's number, and the lowest free is taken */
    for (size_t free = 0; free < count; needed++) {
        free += fcntl((int)needed, F_GETFD) < 0;
    }
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= needed) {
        return SEAM_OK;
    }
    limit.rlim_cur = needed;
    if (setrlimit(RLIMIT_NOFILE, &limit) != 0) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "%s needs %ju open files, and the limit is %ju; raise it with `ulimit -n`",
                         user, (uintmax_t)needed, (uintmax_t)limit.rlim_max);
    }
    return SEAM_OK;
}
