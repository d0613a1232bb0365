/* Names and numbers as the result files spell them. No function depends on the locale. Those that
 * take a pool pass NULL through, and return it when the pool fails. */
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

/* Writes what "%.15g" would, give or take the last digit in a tie, several times faster. Returns
 * the end of at most NUMBER_ROOM characters, with no terminator. */
char *text_number(char *out, double value);

#endif
