/* The checks. Each fails with what it saw and what to mend, and may leave a remark otherwise. */
#ifndef SEAM_CONFORM_CHECKS_H
#define SEAM_CONFORM_CHECKS_H

#include <stdio.h>

#include "conform/cases.h"

typedef struct {
    const conform_request *request;
    bool offered; /* the case is not the user's, but */
    offer offer;  /* this one */
    test_case taken;
    double tolerance; /* relative, for all that should be exact */
    subject first;
    subject second; /* the one that is restored, and then abandoned */
    ledger opening; /* window 0 */

    bool solves_offer; /* the known answer has been met */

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

/* solves.c */
seam_status check_shapes(examination *self, seam_error *error);
seam_status check_repeatable(examination *self, seam_error *error);
seam_status check_linearity(examination *self, seam_error *error);
seam_status check_homogeneous(examination *self, seam_error *error);
seam_status check_new_alpha(examination *self, seam_error *error);

/* signs.c */
seam_status check_signs(examination *self, seam_error *error);

/* answer.c */
/* Whether the case is the offered problem, which --set may have changed. */
bool check_keeps_offer(const examination *self);
seam_status check_known_answer(examination *self, seam_error *error);

/* output.c */
seam_status check_output(examination *self, seam_error *error);

/* physics.c */
seam_status check_other_physics(examination *self, seam_error *error);

/* species.c */
seam_status check_species(examination *self, seam_error *error);

/* period.c */
seam_status check_new_flow(examination *self, seam_error *error);

/* steps.c */
seam_status check_order(examination *self, seam_error *error);
seam_status check_unequal_steps(examination *self, seam_error *error);

/* windows.c */
/* If not, the error's text is the account, for the caller to go on from. */
bool check_balance(const examination *self, const subject *program, const ledger *entry,
                   seam_error *error);
seam_status check_mass(examination *self, seam_error *error);
seam_status check_commit(examination *self, seam_error *error);
seam_status check_dirichlet_mass(examination *self, seam_error *error);
seam_status check_correction(examination *self, seam_error *error);
seam_status check_checkpoint(examination *self, seam_error *error);

#endif
