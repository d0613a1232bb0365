/* Preloaded, it fails one allocation of one process of a run.
 *
 * SCARCE_IN is that process's last argument or its first, SCARCE_AT counts from 1, and the file
 * SCARCE_NOTE is made when the allocation has failed. With SCARCE_AT 0 it gets the count at exit.
 */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* glibc's own, which it exports for such wrappers. */
void *libc_malloc(size_t size) __asm__("__libc_malloc");
void *libc_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *libc_realloc(void *block, size_t size) __asm__("__libc_realloc");

static bool chosen;
static long counted, fail_at;

__attribute__((constructor)) static void choose(int argc, char **argv)
{
    const char *word = getenv("SCARCE_IN");
    const char *at = getenv("SCARCE_AT");
    fail_at = at ? strtol(at, NULL, 10) : 0;
    chosen = word && argc > 1 && (strcmp(argv[1], word) == 0 || strcmp(argv[argc - 1], word) == 0);
}

static void note(void)
{
    const char *path = getenv("SCARCE_NOTE");
    const int file = path ? open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666) : -1;
    if (file >= 0) {
        dprintf(file, "%ld", counted);
        close(file);
    }
}

__attribute__((destructor)) static void report(void)
{
    if (chosen && fail_at == 0) {
        note();
    }
}

/* Seam's own allocations count, and those of the libraries that hand a failure back. ZeroMQ aborts
 * on one, and the system's libraries are not ours to test. */
static bool fails(const void *caller)
{
    static const char *const counting[] = {"bin/seam", "libyaml", "libjansson", "libdeflate",
                                           "libsuitesparse"};
    Dl_info found;
    if (!chosen || gettid() != getpid() || !dladdr(caller, &found)) {
        return false;
    }
    for (size_t i = 0; i < sizeof counting / sizeof *counting; i++) {
        if (strstr(found.dli_fname, counting[i]) && ++counted == fail_at) {
            note();
            errno = ENOMEM;
            return true;
        }
    }
    return false;
}

void *malloc(size_t size)
{
    return fails(__builtin_return_address(0)) ? NULL : libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    return fails(__builtin_return_address(0)) ? NULL : libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    return fails(__builtin_return_address(0)) ? NULL : libc_realloc(ptr, size);
}
