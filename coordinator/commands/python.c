/* Finds a package of Seam's and a Python that has its library, and runs the one in the other. */
#include "commands/python.h"

#include <errno.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* As the shell reports a missing program, and `launcher` a missing library. */
enum { UNUSABLE = 127 };

/* The package's folder takes the place of the working directory on the module path. */
static const char launcher[] = "import sys\n"
                               "from importlib import import_module\n"
                               "share, package, library, *arguments = sys.argv[1:]\n"
                               "sys.path[:] = [share] + [p for p in sys.path if p]\n"
                               "try:\n"
                               "    import_module(library)\n"
                               "except ImportError:\n"
                               "    sys.exit(127)\n"
                               "sys.exit(import_module(package + '.cli').main(*arguments))\n";

static seam_status find_package(const char *package, char share[PATH_MAX], seam_error *error)
{
    char path[PATH_MAX + 32] = "";
    char *slash = readlink("/proc/self/exe", path, PATH_MAX) > 0 ? strrchr(path, '/') : NULL;
    if (!slash) {
        return SEAM_FAIL(error, SEAM_FAILED, "cannot tell where seam is: /proc is not mounted");
    }
    snprintf(slash, sizeof path - (size_t)(slash - path), "/../share/seam/%s", package);
    const bool found = access(path, R_OK) == 0;
    *strrchr(path, '/') = '\0';
    if (!found || !realpath(path, share)) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "the %s package is missing from %s; build or install Seam again", package,
                         path);
    }
    return SEAM_OK;
}

/* Python's exit status, or -1 when it was killed. */
static int run_python(const char *python, const char *share, const python_call *call)
{
    const char *const word[] = {python,
                                "-B",
                                "-c",
                                launcher,
                                share,
                                call->package,
                                call->library,
                                call->argument[0],
                                call->argument[1],
                                call->argument[2],
                                NULL};
    pid_t child = 0;
    if (posix_spawnp(&child, python, NULL, NULL, (char *const *)word, environ) != 0) {
        return UNUSABLE;
    }
    int outcome = 0;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) {
    }
    return WIFEXITED(outcome) ? WEXITSTATUS(outcome) : -1;
}

seam_status python_run(const python_call *call, seam_error *error)
{
    char share[PATH_MAX];
    SEAM_TRY(find_package(call->package, share, error));
    /* Debian's modules are seen only by its own Python, which may not be the first on PATH. */
    static const char *const pythons[] = {"python3", "/usr/bin/python3"};
    for (size_t i = 0; i < sizeof pythons / sizeof *pythons; i++) {
        const int outcome = run_python(pythons[i], share, call);
        if (outcome < 0) {
            return SEAM_FAIL(error, SEAM_FAILED, "%s was killed while it ran the %s", pythons[i],
                             call->package);
        }
        if (outcome != UNUSABLE) { /* it has said what there is to say */
            return outcome == SEAM_OK || outcome == SEAM_BAD_INPUT ? (seam_status)outcome
                                                                   : SEAM_FAILED;
        }
    }
    return SEAM_FAIL(error, SEAM_FAILED,
                     "the %s needs Python 3 with %s, and neither python3 nor /usr/bin/python3 has "
                     "it; run `apt-get install python3-%s` or `pip install %s`",
                     call->package, call->library, call->library, call->library);
}
