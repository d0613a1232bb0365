/* Between a window's rows and the stages of its steps. With linear traces a step has two rows, at
 * its Gauss points, and otherwise one, for its mean. */
#ifndef SEAM_TRANSPORT_UNSPLIT_ROWS_H
#define SEAM_TRANSPORT_UNSPLIT_ROWS_H

#include "seam.h"

#define GAMMA 0.29289321881345247560 /* 1 - 1 / sqrt(2) */

/* One step of an array [row][column]. */
typedef struct {
    bool linear;
    size_t step;
    size_t columns;
} step_rows;

static inline size_t rows_first(step_rows at)
{
    return (at.linear ? 2 : 1) * at.step * at.columns;
}

static inline double rows_read(step_rows at, const double *rows, size_t column, double fraction)
{
    const double *early = rows + rows_first(at) + column;
    const double late = (fraction - SEAM_GAUSS_POINT) / (1 - 2 * SEAM_GAUSS_POINT);
    return at.linear ? *early + late * (early[at.columns] - *early) : *early;
}

/* The first stage's value waits in the first row for the second's. */
static inline void rows_write(step_rows at, double *rows, size_t column, size_t stage, double value)
{
    double *early = rows + rows_first(at) + column;
    if (stage == 0) {
        *early = value;
        return;
    }
    if (!at.linear) {
        *early += GAMMA * (value - *early);
        return;
    }
    const double slope = (value - *early) / (1 - GAMMA);
    early[at.columns] = value - SEAM_GAUSS_POINT * slope;
    *early += (SEAM_GAUSS_POINT - GAMMA) * slope;
}

#endif
