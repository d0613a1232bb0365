/* A fingerprint of the problem that a case poses: a digest of each value, under its dotted key.
 * It leaves out what a resumed run may change, and the times and step counts, which have rules of
 * their own in resume.h. */
#ifndef SEAM_CHECKPOINT_FINGERPRINT_H
#define SEAM_CHECKPOINT_FINGERPRINT_H

#include <stdint.h>

#include "case/case.h"

typedef struct {
    const char *key;
    uint64_t digest;
} fingerprint_entry;

typedef struct {
    size_t count;
    fingerprint_entry *entry; /* sorted by key */
} fingerprint;

seam_status fingerprint_create(const case_file *config, seam_pool *pool, fingerprint *created,
                               seam_error *error);

/* A key that only one of them has, or whose value differs. NULL when they are the same. */
const char *fingerprint_difference(const fingerprint *first, const fingerprint *second);

#endif
