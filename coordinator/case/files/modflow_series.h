/* A time-series file of MODFLOW 6: a block of attributes, and a block of rows. */
#ifndef SEAM_CASE_FILES_MODFLOW_SERIES_H
#define SEAM_CASE_FILES_MODFLOW_SERIES_H

#include "case/files/columns.h"

typedef struct {
    span names, methods, factors; /* the rest of each attribute's line */
} series_attributes;

bool is_modflow_series(const char *text);
/* As sheet_find. The names become the headings. */
seam_status modflow_find_series(sheet *table, series_attributes *attributes, char mark,
                                seam_pool *scratch, seam_error *error);
/* Applies the method and the factor of the column at `index`. */
seam_status modflow_apply(const series_attributes *attributes, size_t index, time_series *series,
                          seam_error *error);

#endif
