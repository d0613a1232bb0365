/* The cases that a program is tried on.
 *
 * When the user names none it is offered one subdomain, `tested`, on a box of one material.
 * Programs differ in what they take, so the first offer has everything that the checks can use, and
 * each rejection brings a plainer one. */
#ifndef SEAM_CONFORM_CASES_H
#define SEAM_CONFORM_CASES_H

#include "conform/conform.h"
#include "conform/subject.h"
#include "simulation/simulation.h"

/* The box starts at the origin, and the water runs along x. No two are alike, so that a missing
 * factor shows. */
#define OFFER_LENGTH 1.5
#define OFFER_POROSITY 0.4
#define OFFER_DIFFUSION 0.8
#define OFFER_VELOCITY 0.3
#define OFFER_INITIAL 0.25
#define OFFER_SOURCE 0.6
#define OFFER_FLUX (-0.2) /* r.n on ymin */

typedef enum { OFFER_HAS_BOUNDARY, OFFER_HAS_SOURCE, OFFER_HAS_VELOCITY, OFFER_PARTS } offer_part;

/* Start from {0}. */
typedef struct {
    bool in_3d;
    unsigned omitted; /* a bit for each offer_part */
} offer;

bool offer_has(offer self, offer_part part);
/* Moves on after a rejection of the value at `key`. False when nothing is left to offer. */
bool offer_next(offer *self, const char *key);
/* Such as "a 2D box with diffusion, a source". */
void offer_words(offer self, char *text, size_t size);

/* A case that has been read, and how to start the program on it. Start from {0}. */
typedef struct {
    case_file *config;
    const case_subdomain *played;
    period_flows flows;
    subject_recipe recipe;
    seam_pool pool;
} test_case;

#define AUTOMATIC_STEPS SIZE_MAX

typedef struct {
    offer offered;               /* unless the user names a case */
    const char *const *settings; /* more KEY=VALUE after the user's, NULL-terminated; or NULL */
    size_t steps; /* over the run, in place of the case's; or 0, or AUTOMATIC_STEPS */
} case_variant;

/* Release it on failure too. */
seam_status test_case_read(test_case *self, const conform_request *request, case_variant variant,
                           seam_error *error);
void test_case_release(test_case *self);

/* The setup for `config` or one of the species after it. Check the pool afterwards. */
const seam_tree *test_case_setup(test_case *self, const case_file *species);

/* The side of the subdomain's box that a face is on: 0 for xmin, 1 for xmax, 2 for ymin and so on,
 * or -1 for none. */
int test_case_side(const test_case *self, const subject_face *face);

#endif
