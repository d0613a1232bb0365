/* The cases that a program is offered when the user names none: one subdomain, `tested`, on a box
 * of one material. Programs differ in what they take, so the first offer has everything that the
 * checks can use, and each rejection brings a plainer one. */
#ifndef SEAM_CONFORM_CASES_H
#define SEAM_CONFORM_CASES_H

#include "case/case.h"

/* The box starts at the origin, and the water runs along x. No two are alike, so that a missing
 * factor shows. */
#define OFFER_LENGTH 1.5
#define OFFER_DIFFUSION 0.8
#define OFFER_VELOCITY 0.3

/* Start from {0}. */
typedef struct {
    bool in_3d;
    unsigned omitted; /* bits for the boundary, the source and the velocity */
} offer;

/* Applies the overrides of `request`, and ignores its path. */
seam_status offer_read(offer self, const case_request *request, case_file **created,
                       seam_error *error);

/* Moves on after a rejection of the value at `key`. False when nothing is left to offer. */
bool offer_next(offer *self, const char *key);

/* Such as "a 2D box with diffusion, a source". */
void offer_words(offer self, char *text, size_t size);

#endif
