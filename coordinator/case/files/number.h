/* Numbers as people write them: 1.5, .5, 1,5, 1.5D-3, 1.234,5. No locale plays a part. */
#ifndef SEAM_CASE_FILES_NUMBER_H
#define SEAM_CASE_FILES_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool plain;   /* digits, at most one decimal mark and an exponent */
    bool grouped; /* also has the other mark between its thousands */
    bool spaced;  /* has spaces or apostrophes between its thousands */
    double value; /* when one of the three holds; infinite when it is too large */
} number_reading;

/* Reads all `size` bytes, taking `mark`, '.' or ',', as the decimal mark. */
number_reading number_read(const char *text, size_t size, char mark);

#endif
