/* A fingerprint of the problem that a case poses: a digest of each value, under its dotted key.
 * It leaves out what a resumed run may change, and the times and step counts, which have rules of
 * their own in resume.h. */
#ifndef SEAM_CHECKPOINT_PROBLEM_H
#define SEAM_CHECKPOINT_PROBLEM_H

#include <stdint.h>

#include "case/case.h"

typedef struct {
    const char *key;
    uint64_t digest;
} problem_entry;

typedef struct {
    size_t count;
    problem_entry *entry; /* sorted by key */
} problem;

seam_status problem_create(const case_file *config, seam_pool *pool, problem *created,
                           seam_error *error);

/* A key that only one of them has, or whose value differs. NULL when they are the same. */
const char *problem_difference(const problem *first, const problem *second);

#endif
