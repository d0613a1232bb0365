/* Plays the coordinator to one subdomain program, and checks all that a coupled run relies on. */
#ifndef SEAM_CONFORM_CONFORM_H
#define SEAM_CONFORM_CONFORM_H

#include "launch/team.h"

typedef enum { CONFORM_PASSED, CONFORM_FAILED, CONFORM_SKIPPED } conform_verdict;

typedef struct {
    const char *const *command; /* NULL-terminated */
    case_request config;        /* with no path, one of conform/cases.h */
    const char *subdomain;      /* the one to play; NULL for the only one */
    const volatile sig_atomic_t *interrupt;
    /* Takes each check's outcome, and what was seen or what to mend. */
    void (*report)(void *listener, const char *check, conform_verdict verdict, const char *text);
    void *listener;
} conform_request;

/* A program that fails checks is still SEAM_OK. One that rejects the case is SEAM_BAD_INPUT. */
seam_status conform_run(const conform_request *request, seam_error *error);

#endif
