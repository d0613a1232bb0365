/* rates.csv: how fast mass enters by each term in each step, and what the wells pump. */
#ifndef SEAM_RESULTS_RATES_H
#define SEAM_RESULTS_RATES_H

#include "results/budget.h"

typedef struct {
    const budget *totals;
    size_t columns;
    const char **heading; /* the step's end, the terms, and a concentration for each that pumps */
    double *pumped;       /* [term] water per time, if it stands for wells that pump steadily */
    double *row;
    size_t *step; /* [subdomain] its present one; SIZE_MAX if only its mean counts */
} rates;

/* `totals` must outlive it. */
seam_status rates_create(rates *self, const budget *totals, seam_pool *pool, seam_error *error);
/* Writes a row for every span of the window in which no subdomain that has a term ends a step. */
seam_status rates_add(rates *self, const window_record *record, table *out, seam_error *error);

#endif
