/* The checks. Each fails with what it saw and what to mend, and may leave a remark otherwise. */
#ifndef SEAM_CONFORM_CHECKS_H
#define SEAM_CONFORM_CHECKS_H

#include <stdio.h>

#include "conform/subject.h"

/* A committed window. */
typedef struct {
    double before; /* the mass that was stored at the end of the window before */
    trial solve;
    double correction; /* in all */
    seam_committed_message committed;
} ledger;

typedef struct {
    subject_recipe recipe;
    const case_file *config;
    bool offered;     /* the case is one of conform/cases.h */
    double tolerance; /* relative, for all that should be exact */
    subject first;
    subject second; /* the one that is restored, and then abandoned */
    ledger opening; /* window 0 */

    bool skipped;
    char remark[256];
} examination;

/* Both have SEAM_OK as their value. */
#define CHECK_REMARK(self, ...)                                                                    \
    (snprintf((self)->remark, sizeof(self)->remark, __VA_ARGS__), SEAM_OK)
#define CHECK_SKIP(self, why) ((self)->skipped = true, CHECK_REMARK(self, "%s", why))

extern const char *const CONDITION_NAMES[3];

/* How far the reply of `found` is from a x + b y, against the size of all three. */
double check_mismatch(const subject *program, const trial *found, double a, const trial *x,
                      double b, const trial *y);

/* Solves and commits the next window. */
seam_status check_march(subject *program, trial solve, seam_commit_message commit, ledger *entry,
                        seam_error *error);

/* solves.c */
seam_status check_shapes(examination *self, seam_error *error);
seam_status check_repeatable(examination *self, seam_error *error);
seam_status check_linearity(examination *self, seam_error *error);
seam_status check_homogeneous(examination *self, seam_error *error);
seam_status check_new_alpha(examination *self, seam_error *error);

/* signs.c */
seam_status check_signs(examination *self, seam_error *error);

/* windows.c */
seam_status check_mass(examination *self, seam_error *error);
seam_status check_commit(examination *self, seam_error *error);
seam_status check_dirichlet_mass(examination *self, seam_error *error);
seam_status check_correction(examination *self, seam_error *error);
seam_status check_checkpoint(examination *self, seam_error *error);

#endif
