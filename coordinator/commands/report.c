/* `seam report`: finds a Python with matplotlib, and hands the folder to the report package. */
#include <errno.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "commands/command.h"

/* As the shell reports a missing program, and `launcher` a missing library. */
enum { UNUSABLE = 127 };

/* The package's folder takes the place of the working directory on the module path. */
static const char launcher[] = "import sys\n"
                               "sys.path[:] = [sys.argv[1]] + [p for p in sys.path if p]\n"
                               "try:\n"
                               "    import matplotlib, numpy\n"
                               "except ImportError:\n"
                               "    sys.exit(127)\n"
                               "from report.cli import main\n"
                               "sys.exit(main(sys.argv[2]))\n";

static seam_status find_package(char share[PATH_MAX], seam_error *error)
{
    char path[PATH_MAX + 32] = "";
    char *slash = readlink("/proc/self/exe", path, PATH_MAX) > 0 ? strrchr(path, '/') : NULL;
    if (!slash) {
        return SEAM_FAIL(error, SEAM_FAILED, "cannot tell where seam is: /proc is not mounted");
    }
    static const char package[] = "/../share/seam/report";
    memcpy(slash, package, sizeof package);
    const bool found = access(path, R_OK) == 0;
    *strrchr(path, '/') = '\0';
    if (!found || !realpath(path, share)) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "the report package is missing from %s; build or install Seam again",
                         path);
    }
    return SEAM_OK;
}

/* Python's exit status, or -1 when it was killed. */
static int run_python(const char *python, const char *share, const char *folder)
{
    const char *const word[] = {python, "-B", "-c", launcher, share, folder, NULL};
    pid_t child = 0;
    if (posix_spawnp(&child, python, NULL, NULL, (char *const *)word, environ) != 0) {
        return UNUSABLE;
    }
    int outcome = 0;
    while (waitpid(child, &outcome, 0) < 0 && errno == EINTR) {
    }
    return WIFEXITED(outcome) ? WEXITSTATUS(outcome) : -1;
}

static seam_status report(const command_arguments *arguments, seam_error *error)
{
    char share[PATH_MAX];
    SEAM_TRY(find_package(share, error));
    /* Debian's modules are seen only by its own Python, which may not be the first on PATH. */
    static const char *const pythons[] = {"python3", "/usr/bin/python3"};
    for (size_t i = 0; i < sizeof pythons / sizeof *pythons; i++) {
        const int outcome = run_python(pythons[i], share, arguments->operand[0]);
        if (outcome < 0) {
            return SEAM_FAIL(error, SEAM_FAILED, "%s was killed while drawing", pythons[i]);
        }
        if (outcome != UNUSABLE) { /* it has said what there is to say */
            return outcome == SEAM_OK || outcome == SEAM_BAD_INPUT ? (seam_status)outcome
                                                                   : SEAM_FAILED;
        }
    }
    return SEAM_FAIL(error, SEAM_FAILED,
                     "the report needs Python 3 with matplotlib, and neither python3 nor "
                     "/usr/bin/python3 has it; run `apt-get install python3-matplotlib` or "
                     "`pip install matplotlib`");
}

const command report_command = {
    .name = "report",
    .summary = "turn the results of a run or a study into one HTML page",
    .operand = {"DIR"},
    .details = "Writes DIR/report.html, a page that needs no other file. For a run it shows the\n"
               "domain, the flow, concentrations, breakthrough curves, the mass budget and the\n"
               "convergence, as far as the run has come. It needs Python 3 with matplotlib.",
    .example = "seam report results/two-domain",
    .run = report,
};
