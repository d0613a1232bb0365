/* How far the results have come: all that it takes to go on writing them. */
#ifndef SEAM_RESULTS_MARK_H
#define SEAM_RESULTS_MARK_H

#include <stdint.h>

#include "wire/message.h"

typedef enum { TABLE_PROBES, TABLE_BUDGET, TABLE_CONVERGENCE, TABLES } table_kind;

typedef struct {
    size_t size;
    uint32_t checksum; /* CRC-32 */
} table_extent;

/* The file that holds each table. */
const char *table_name(table_kind kind);

typedef struct {
    size_t windows; /* finished */
    double time;
    double seconds; /* of running, over all the run's lives */
    double initial_mass;
    double min, max;
    table_extent table[TABLES];
    size_t terms;       /* of the budget */
    seam_array budget;  /* its last row */
    seam_array probes;  /* [probe] at `time` */
    seam_array solving; /* [subdomain] seconds */
    /* These two only grow: what they hold stays as it is for as long as the results live. */
    seam_array sweeps;    /* [window] */
    seam_array snapshots; /* the times that have field files */
} results_mark;

#endif
