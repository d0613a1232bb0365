/* The faults that a run has shown, which of them are worth a warning, and its words. */
#ifndef SEAM_TRANSPORT_WATCH_FINDINGS_H
#define SEAM_TRANSPORT_WATCH_FINDINGS_H

#include "transport/subdomain.h"

typedef struct {
    double error; /* over the peak */
    double peak;
    double time;
} finding;

typedef struct {
    double undershoot; /* over the peak */
    finding smearing;
    finding splitting;
    double tail;                 /* the worst probe's error, from tail_error */
    const seam_tree *tail_probe; /* its coordinates */
} findings;

/* Keeps the worse of the two. */
void finding_note(finding *self, finding other);
/* An error counts for less once the concentration has grown beyond what it was then. */
void findings_rescale(findings *self, double peak);

/* A line for each warning, or none. `rule` is that of the advection that was used. */
void findings_word(const findings *self, const subdomain *whole, carrier_rule rule, char *text,
                   size_t size);

#endif
