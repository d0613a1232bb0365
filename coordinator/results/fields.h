/* The snapshots: fields/NAME-NUMBER.vtu for each subdomain and output time, and fields.pvd, which
 * lists them; and on a flow model's grid, concentration.ucn. */
#ifndef SEAM_RESULTS_FIELDS_H
#define SEAM_RESULTS_FIELDS_H

#include "results/vtu.h"
#include "simulation/simulation.h"

typedef struct {
    const case_file *config;
    const simulation_info *info;
    results_folder *folder;
    vtu_writer *writer; /* [subdomain] */
    vtu_shapes *shapes; /* [subdomain] on a flow model's grid, or else NULL */
    size_t period;      /* whose properties the writers have */
    seam_pool writer_pool;
    const char **stem;  /* [subdomain] its name as it stands in a file's name */
    const char **label; /* [subdomain] and in XML */
    size_t written;     /* of the case's output times */
    size_t synced;
    size_t listed; /* SIZE_MAX before fields.pvd is first written */
} fields;

/* Goes on after the first `written` output times, and removes any files of later ones. */
seam_status fields_create(fields *self, const case_file *config, const simulation_info *info,
                          results_folder *folder, size_t written, seam_pool *pool,
                          seam_error *error);
/* An interrupt drops a window that has several output times, and none of them is listed. */
void fields_release(fields *self);
seam_status fields_add(fields *self, const window_record *record, seam_error *error);

/* Brings fields.pvd up to date. If `durable`, waits until the snapshots have reached the disk. */
seam_status fields_flush(fields *self, bool durable, seam_error *error);

#endif
