/* One life of a run's processes: start them, go on from the folder's checkpoint if asked, and solve
 * windows until the end or the first failure. Whatever the outcome, the finished windows' results
 * and checkpoint are on disk and no process is left. */
#ifndef SEAM_COMMANDS_MARCH_H
#define SEAM_COMMANDS_MARCH_H

#include "case/case.h"
#include "commands/progress.h"
#include "results/folder.h"

typedef struct {
    case_file *config; /* resuming fixes its windows and steps */
    results_folder *folder;
    progress *console;
    bool quiet;
    bool resume;
    size_t restarts; /* so far */
    double began;    /* by seam_clock */
} march_request;

typedef struct {
    bool curable;   /* contact was lost with a subdomain after they had all come up */
    bool recorded;  /* the summary tells of this run */
    bool resumable; /* a checkpoint is on disk */
    double time;    /* that the results reach */
} march_outcome;

seam_status march(const march_request *request, march_outcome *outcome, seam_error *error);

#endif
