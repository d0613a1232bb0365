/* budget.csv: where the mass is, and how it got there since time 0. */
#ifndef SEAM_RESULTS_BUDGET_H
#define SEAM_RESULTS_BUDGET_H

#include "results/table.h"
#include "simulation/simulation.h"

/* A row is time, storage, the terms, the interfaces, and then returned, outstanding and error. */
enum { BUDGET_TIME, BUDGET_STORAGE, BUDGET_FIRST_TERM };
enum { BUDGET_RETURNED, BUDGET_OUTSTANDING, BUDGET_ERROR, BUDGET_CLOSING_COLUMNS };

typedef struct {
    const case_file *config;
    const simulation_info *info;
    size_t terms, columns;
    const char **heading; /* [column] */
    size_t **column;      /* [subdomain][its term]; equal names share one */
    double initial;
    double *total; /* [column] at the end of the last window */
    double *row;   /* [column] scratch */
} budget;

/* Lays out the columns, and puts the row for time 0 into `total`. */
seam_status budget_create(budget *self, const case_file *config, const simulation_info *info,
                          seam_pool *pool, seam_error *error);

/* Writes a row for each output time inside the window, and one for its end. */
seam_status budget_add(budget *self, const window_record *record, table *out, seam_error *error);

/* The change in storage that the terms do not explain, over the largest entry of the budget. Mass
 * that is outstanding between subdomains is not explained. */
double budget_error(const results_extent *extent);

/* Whether two times differ only by round-off. */
bool same_time(double first, double second);

#endif
