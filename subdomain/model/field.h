/* A field of the case: a number, an expression, a grid from a file, or a table in time.
 *
 * Most fields are a profile in space times a factor in time, and then a time loop need only
 * evaluate the factor. Every value that comes out is finite: any other is rejected. */
#ifndef SEAM_MODEL_FIELD_H
#define SEAM_MODEL_FIELD_H

#include "model/tabulated.h"

typedef struct field field;

typedef enum {
    FIELD_STEADY, /* the factor is 1 */
    FIELD_SCALED, /* only the factor changes */
    FIELD_MOVING  /* the profile changes, and the factor is 1 */
} field_timing;

/* Owns fields. Start from {.dimension = ...}. The tree must outlive it. */
typedef struct {
    size_t dimension;
    field *first;
    seam_pool pool;
} field_set;

/* A missing node gives NULL, which the functions below take for a field that is 0. */
seam_status field_read(field_set *set, const seam_tree *node, bool timed, field **created,
                       seam_error *error);
void field_set_release(field_set *set);

field *field_next(const field *self);
field_timing field_timing_of(const field *self);
const seam_tree *field_node(const field *self);
/* The shortest time between two rows of any table in the set, up to `end`; or infinity. */
double field_set_interval(const field_set *set, double end);

/* The profile's mean over a cell or a face, or its value at a point. Expressions take 4 Gauss
 * points along each axis, and grids are integrated exactly. */
seam_status field_mean(field *self, const box *where, double time, double *mean, seam_error *error);
/* The same for a steady field, halving the box until the mean settles. */
seam_status field_settled_mean(field *self, const box *where, double *mean, seam_error *error);

/* The lowest and highest of 0 and its values in a box up to `end`. Expressions are sampled. */
void field_range(field *self, const box *where, double end, double *low, double *high);

/* A step, and the time in it at which expressions are evaluated. */
typedef struct {
    double from;
    double to;
    double at;
} time_span;

/* The factor of a step. For a table it is the exact mean over the step. */
seam_status field_factor(field *self, const time_span *span, double *factor, seam_error *error);

/* The line over a step of a scaled field's factor, or else of a moving field's mean over a box.
 * It is exact for a table. An expression in time alone is integrated adaptively, to about 1e-10,
 * and a moving field takes 2 Gauss points in time. */
seam_status field_factor_line(field *self, double from, double to, time_line *line,
                              seam_error *error);
seam_status field_mean_line(field *self, const box *where, double from, double to, time_line *line,
                            seam_error *error);

#endif
