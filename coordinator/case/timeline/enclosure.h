/* Bounds on every node of an expression over a box in space and time, and which nodes matter. */
#ifndef SEAM_CASE_TIMELINE_ENCLOSURE_H
#define SEAM_CASE_TIMELINE_ENCLOSURE_H

#include "case/timeline/interval.h"

/* Data below this share of its own peak is ignored. It is 40 half-lives, and a thousandth of the
 * faintest level at which results are held to their accuracy. */
#define NEGLIGIBLE_SHARE 1e-12

typedef struct {
    interval along[SYNTAX_VARIABLES];
} extent;

typedef struct {
    interval range;
    double slope[3];  /* by each operand */
    double rate;      /* of change in time, away from jumps */
    double drift;     /* the most that it changes in time at any one point */
    double tolerance; /* a change in it that is negligible in the whole */
    bool switches;    /* it may jump or have a kink, by more than that */
    bool matters;  /* its drift is above that, as is that of every node between it and the root */
    bool singular; /* at an end of the span that scales.c is searching */
} node_bounds;

/* An expression in time, where and while it applies. */
typedef struct {
    syntax_tree tree;
    node_bounds *bounds; /* [node] as last enclosed */
    extent whole;
    double cell[3]; /* the narrowest width that any mesh resolves */
    double peak;    /* an absolute value that it takes, near its largest */
    double peak_at[SYNTAX_VARIABLES];
} timed_expression;

/* Fills in `bounds` for a place during a span, and returns the two together. */
extent enclose_span(timed_expression *self, const extent *place, double from, double to);
/* The EXPRESSION_ bits of the axes in space along which it has a width. */
unsigned extent_axes(const extent *where);

/* The point of `where` at which the expression seems to change most in time. */
extent busiest_point(timed_expression *self, const extent *where);
/* Fills in `peak` and `peak_at`. */
void find_peak(timed_expression *self);

#endif
