/* Gathers a case's data that depends on time, and tells its next break and longest step. */
#include "case/timeline.h"

#include <string.h>

#include "case/timeline/features.h"
#include "case/timeline/formula.h"
#include "case/timeline/sampling.h"
#include "core/pool.h"
#include "core/sort.h"
#include "core/tree.h"
#include "support/expression.h"

/* Given steps get a warning when they misplace this share of an expression's integral. One jump in
 * the middle of a step does that to a pulse of ten steps. */
static const double MISPLACED_SHARE = 0.05;

typedef struct series series;
struct series {
    series *next;
    const seam_tree *node;
    bool advected;
    timed_expression *formula; /* or NULL for a table */
    const double *breaks;      /* [count] of a table, rising */
    size_t count;
};

struct timeline {
    const case_file *source;
    series *first;
    series **last;
    seam_pool *pool;
};

static double slope_after(const double *times, const double *values, size_t rows, size_t row)
{
    return row + 1 < rows ? (values[row + 1] - values[row]) / (times[row + 1] - times[row]) : 0;
}

/* A table is 0 before its first row, and constant after its last. */
static void read_table(series *self, seam_pool *pool)
{
    size_t rows = 0;
    const double *times = seam_tree_array(seam_tree_get(self->node, "times"), &rows);
    const double *values = seam_tree_array(seam_tree_get(self->node, "values"), &rows);
    const bool linear =
        strcmp(seam_tree_text(seam_tree_get(self->node, "interpolation"), ""), "linear") == 0;
    double *breaks = SEAM_NEW(pool, double, rows);
    double slope = 0;
    for (size_t row = 0; breaks && row < rows; row++) {
        const double next = linear ? slope_after(times, values, rows, row) : 0;
        const bool jumps = row == 0 ? values[0] != 0 : !linear && values[row] != values[row - 1];
        if (jumps || isinf(next) || fabs(next - slope) > NEGLIGIBLE_SHARE * fabs(slope)) {
            breaks[self->count++] = times[row];
        }
        slope = next;
    }
    self->breaks = breaks;
}

static seam_status add_series(timeline *self, const seam_tree *node, bool advected,
                              seam_error *error)
{
    series data = {.node = node, .advected = advected};
    if (seam_tree_kind(node) == SEAM_TEXT) {
        SEAM_TRY(formula_read(self->source, node, EXPRESSION_T, self->pool, &data.formula, error));
    } else if (seam_tree_get(node, "times")) {
        read_table(&data, self->pool);
    }
    if (data.formula || data.count > 0) {
        *self->last = seam_pool_copy(self->pool, &data, sizeof data);
        SEAM_TRY(seam_pool_check(self->pool, error));
        self->last = &(*self->last)->next;
    }
    return seam_pool_check(self->pool, error);
}

static seam_status add_each(timeline *self, const seam_tree *entries, const char *key,
                            bool advected, seam_error *error)
{
    for (size_t i = 0; i < seam_tree_count(entries); i++) {
        SEAM_TRY(add_series(self, seam_tree_get(seam_tree_at(entries, i), key), advected, error));
    }
    return SEAM_OK;
}

seam_status timeline_create(const case_file *source, seam_pool *pool, timeline **created,
                            seam_error *error)
{
    static const struct {
        const char *section, *key;
        bool advected;
    } PLACES[] = {{"materials", "source", false},   {"boundary", "value", false},
                  {"boundary", "flux", false},      {"boundary", "inflow", true},
                  {"wells", "concentration", true}, {"sources", "rate", false},
                  {"fixed", "concentration", false}};
    timeline *self = *created = SEAM_NEW(pool, timeline, 1);
    SEAM_TRY(seam_pool_check(pool, error));
    *self = (timeline){.source = source, .last = &self->first, .pool = pool};
    SEAM_TRY(add_series(self, seam_tree_get(source->tree, "source"), false, error));
    for (size_t k = 0; k < sizeof PLACES / sizeof *PLACES; k++) {
        SEAM_TRY(add_each(self, seam_tree_get(source->tree, PLACES[k].section), PLACES[k].key,
                          PLACES[k].advected, error));
    }
    const seam_tree *packages = seam_tree_get(source->tree, "packages");
    for (size_t i = 0; i < seam_tree_count(packages); i++) {
        SEAM_TRY(add_each(self, seam_tree_at(packages, i), "concentration", true, error));
    }
    return SEAM_OK;
}

static double table_next_break(const series *table, double after)
{
    const size_t next = seam_count_up_to(table->breaks, table->count, after * (1 + SAME_TIME));
    return next < table->count ? table->breaks[next] : INFINITY;
}

double timeline_next_break(timeline *self, double after)
{
    double next = self->source->period_start[case_period(self->source, after) + 1];
    for (series *data = self->first; data; data = data->next) {
        next = fmin(next, data->formula ? features_next_break(data->formula, after, next)
                                        : table_next_break(data, after));
    }
    return next < self->source->end * (1 - SAME_TIME) ? next : INFINITY;
}

double timeline_longest_step(timeline *self, double from, double to)
{
    double step = INFINITY;
    for (series *data = self->first; data; data = data->next) {
        step = data->formula ? fmin(step, features_longest_step(data->formula, from, to)) : step;
    }
    return step;
}

const char *timeline_unresolved(timeline *self, double step, double substep, seam_pool *pool)
{
    for (series *data = self->first; data; data = data->next) {
        const double own_step = data->advected ? substep : step;
        const sampling_error found =
            data->formula ? sampling_measure(data->formula, own_step) : (sampling_error){0};
        if (found.misplaced > MISPLACED_SHARE * found.total) {
            seam_error warning;
            seam_error_set(
                &warning, data->node,
                "steps of %g sample this expression once each, and so miss or misplace "
                "%.0f%% of its amount up to t = %g; leave out steps and dt, take shorter "
                "steps, or give a table of times and values",
                own_step, 100 * found.misplaced / found.total, found.until);
            case_locate(self->source, NULL, &warning);
            return seam_pool_format(pool, "%s", warning.text);
        }
    }
    return NULL;
}
