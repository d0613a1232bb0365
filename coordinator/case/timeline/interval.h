/* Interval arithmetic for the operations of an expression (Moore, Interval Analysis, 1966). Bounds
 * are rounded to nearest, as the values that they enclose are. */
#ifndef SEAM_CASE_TIMELINE_INTERVAL_H
#define SEAM_CASE_TIMELINE_INTERVAL_H

#include <math.h>

#include "support/syntax.h"

typedef struct {
    double low, high;
} interval;

/* The width is 0 where all values overflow, or none is a number. */
static inline double interval_width(interval a)
{
    return a.high > a.low ? a.high - a.low : 0;
}

static inline double interval_middle(interval a)
{
    return a.low + (a.high - a.low) / 2;
}

/* The largest and the smallest absolute value. */
static inline double interval_most(interval a)
{
    return fmax(fabs(a.low), fabs(a.high));
}

static inline double interval_least(interval a)
{
    return fmax(0, fmax(a.low, -a.high));
}

/* A product of bounds, in which 0 wins over infinity. */
static inline double bound_product(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

/* Encloses the operation's values. */
interval interval_apply(operation op, const interval operand[3]);

/* Bounds the absolute derivative by each operand, away from jumps. */
void interval_slopes(operation op, const interval operand[3], interval result, double slope[3]);

/* Whether the operation may have a jump or a kink among these operands. */
bool interval_switches(operation op, const interval operand[3], interval result);

#endif
