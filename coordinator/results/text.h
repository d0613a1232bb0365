/* Names and numbers as the result files spell them. Functions that take a pool pass NULL through,
 * and return it when the pool fails. */
#ifndef SEAM_RESULTS_TEXT_H
#define SEAM_RESULTS_TEXT_H

#include "seam.h"

/* Valid UTF-8 on one line: control characters become spaces, and stray bytes question marks. */
const char *text_clean(seam_pool *pool, const char *text);

/* For an XML attribute. */
const char *text_xml(seam_pool *pool, const char *text);

/* One CSV field. What a spreadsheet would take for a formula gets an apostrophe in front. */
const char *text_csv(seam_pool *pool, const char *text);

enum { NUMBER_ROOM = 24 };

/* Writes 15 digits, with no sign on a zero or a NaN, in at most NUMBER_ROOM characters and a
 * terminator. Returns the terminator's place. */
char *text_number(char *out, double value);

#endif
