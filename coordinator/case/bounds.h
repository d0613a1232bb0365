/* What a case may ask for, far above real use. Each is checked before the memory is taken, and
 * docs/case-file.md lists them. */
#ifndef SEAM_CASE_BOUNDS_H
#define SEAM_CASE_BOUNDS_H

enum {
    MAX_CASE_BYTES = 4000000,
    MAX_DATA_BYTES = 1000000000,
    MAX_DATA_VALUES = 100000000, /* over all the data files of a case */
    MAX_NESTING = 24,
    MAX_VALUES = 250000, /* in the case file, once its aliases are expanded */
    MAX_SUBDOMAINS = 4096,
    MAX_SPECIES = 200,
    MAX_AXIS_CELLS = 1000000,
    MAX_ALL_AXIS_CELLS = 10000000, /* over all the axes of a case */
    MAX_CELLS = 100000000,         /* in one process */
    MAX_STEPS = 1000000000,
    MAX_SUBSTEPS = 1000000,
    MAX_WINDOWS = 10000000,
    MAX_ITERATIONS = 1000000,
    MAX_OUTPUTS = 100000,
    MAX_NAME_BYTES = 100,
    MAX_WARNINGS = 30 /* that are shown */
};

#endif
