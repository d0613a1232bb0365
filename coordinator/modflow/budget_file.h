/* The budget file: for each saved time step, a record for each kind of flow. MODFLOW 6's
 * Description of Input and Output has the format. */
#ifndef SEAM_MODFLOW_BUDGET_FILE_H
#define SEAM_MODFLOW_BUDGET_FILE_H

#include "modflow/grid.h"

enum { MAX_PACKAGES = 1000, MAX_AUXILIARIES = 100, MAX_SAVED_STEPS = 10000000 };

typedef struct {
    size_t period, step; /* from 1 */
    double length;
    double period_time, time; /* at its end */
    size_t position;          /* of its first record */
} saved_step;

typedef struct {
    binary_file file;
    size_t steps;
    saved_step *step;
    size_t packages;
    short_name *package;
} budget_file;

/* The water that one record of a boundary package gives to cells. */
typedef struct exchange_list exchange_list;
struct exchange_list {
    exchange_list *next;
    size_t package;
    size_t count;
    uint32_t *node;
    double *rate; /* [count] volume per time, into the cell */
    size_t auxiliaries;
    short_name *auxiliary;
    double *value; /* [count][auxiliary] */
};

typedef struct {
    double *connection_flow; /* [connection] into the row's cell; at the cell's own place, MODFLOW's
                                residual */
    double *saturation;      /* [node], or NULL if it was not saved */
    double *released;        /* [node] from storage */
    exchange_list *exchanges;
} saved_flows;

/* Whether it is the budget file of a flow model, and not of transport or of a lake or a stream. */
bool budget_file_is_one(binary_file *file);
/* Finds the precision, the saved steps and the packages of `self->file`. */
seam_status budget_file_index(budget_file *self, seam_pool *pool, seam_error *error);
seam_status budget_file_read(budget_file *self, const flow_grid *grid, size_t step, seam_pool *pool,
                             saved_flows *flows, seam_error *error);

#endif
