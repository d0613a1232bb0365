/* An expression that is zero wherever it applies, or that lies between the points at which a cell
 * samples it. Its amount by the cells' Gauss points is compared with one from interval bounds. */
#include "case/effects/effects.h"
#include "case/timeline/formula.h"

/* An expression that varies in more cells than this is not small beside them. */
enum { MAX_CELLS_VARYING = 200 };
/* Those cells are cut into up to this many boxes, which gives a disc's area to 1%. */
enum { MAX_BOXES = 2048, MAX_HALVINGS = 60 };
static const double FLAT = 1e-4; /* of the peak: a box with less spread needs no more cuts */
static const double NOTABLE_ERROR = 0.1; /* of the amount */

typedef struct {
    timed_expression *formula;
    unsigned axes; /* along which it is integrated */
    double flat;   /* the amount in cells where it is flat */
    extent *box;   /* [MAX_BOXES] at first the other cells, and then their parts */
    size_t boxes;
} survey;

static double volume_of(const survey *self, const extent *box)
{
    double volume = 1;
    for (size_t axis = 0; axis < 3; axis++) {
        volume *= self->axes >> axis & 1 ? interval_width(box->along[axis]) : 1;
    }
    return volume;
}

/* Adds its amount to `sum` if the expression is flat in the box. */
static bool settle(survey *self, const extent *box, double *sum)
{
    timed_expression *formula = self->formula;
    enclose_span(formula, box, formula->peak_at[SYNTAX_TIME], formula->peak_at[SYNTAX_TIME]);
    const interval range = formula->bounds[formula->tree.root].range;
    const bool flat = interval_width(range) <= FLAT * formula->peak;
    *sum += flat && isfinite(range.low) ? interval_least(range) * volume_of(self, box) : 0;
    return flat;
}

static void find_varying(survey *self, const case_subdomain *part, cell_range cells)
{
    extent box = self->formula->whole;
    size_t widest = 0;
    size_t most = 0;
    for (size_t a = 0; a < 3; a++) {
        if (self->axes >> a & 1) {
            box.along[a] =
                (interval){part->edges[a][cells.first[a]], part->edges[a][cells.stop[a]]};
            widest = cells.stop[a] - cells.first[a] > most ? a : widest;
            most = cells.stop[widest] - cells.first[widest];
        }
    }
    if (self->boxes > MAX_CELLS_VARYING || settle(self, &box, &self->flat)) {
        return;
    }
    if (most == 1) {
        self->box[self->boxes++] = box;
        return;
    }
    cell_range upper = cells;
    cells.stop[widest] = upper.first[widest] = cells.first[widest] + most / 2;
    find_varying(self, part, cells);
    find_varying(self, part, upper);
}

/* The mean size by four Gauss points along each of the first `axes`, as the subdomains take it. */
static double gauss_mean(survey *self, const extent *box, double point[3], size_t axes)
{
    static const double NODE[4] = {0.0694318442, 0.3300094782, 0.6699905218, 0.9305681558};
    static const double WEIGHT[4] = {0.1739274226, 0.3260725774, 0.3260725774, 0.1739274226};
    if (axes == 0) {
        return fabs(syntax_value(&self->formula->tree, point, self->formula->peak_at[SYNTAX_TIME]));
    }
    const interval along = box->along[axes - 1];
    const size_t count = interval_width(along) > 0 ? 4 : 1;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        point[axes - 1] = along.low + NODE[i] * interval_width(along);
        sum += (count > 1 ? WEIGHT[i] : 1) * gauss_mean(self, box, point, axes - 1);
    }
    return sum;
}

static double sampled_amount(survey *self)
{
    double sum = 0;
    for (size_t i = 0; i < self->boxes; i++) {
        sum += volume_of(self, &self->box[i]) * gauss_mean(self, &self->box[i], (double[3]){0}, 3);
    }
    return sum;
}

/* Halves the boxes along each axis in turn, and drops those that turn out flat. */
static double true_amount(survey *self)
{
    double sum = 0;
    for (size_t round = 0; round < MAX_HALVINGS && 2 * self->boxes <= MAX_BOXES; round++) {
        const size_t axis = round % 3;
        const size_t count = self->axes >> axis & 1 ? self->boxes : 0;
        for (size_t i = 0; i < count; i++) {
            extent *upper = &self->box[self->boxes++];
            *upper = self->box[i];
            upper->along[axis].low = self->box[i].along[axis].high =
                interval_middle(upper->along[axis]);
        }
        for (size_t i = 2 * count; i-- > 0;) {
            if (settle(self, &self->box[i], &sum)) {
                self->box[i] = self->box[--self->boxes];
            }
        }
    }
    return sum + sampled_amount(self);
}

/* The cells of a subdomain where the expression applies; one along each axis that it ignores. */
static cell_range cells_under(const survey *self, const case_subdomain *part, size_t dimension)
{
    const timed_expression *formula = self->formula;
    const unsigned used = formula->tree.node[formula->tree.root].variables;
    double low[3];
    double high[3];
    for (size_t a = 0; a < 3; a++) {
        low[a] = formula->whole.along[a].low;
        high[a] = formula->whole.along[a].high;
    }
    cell_range cells = cells_between(part, dimension, low, high);
    for (size_t a = 0; a < 3 && a < dimension; a++) {
        if (!(self->axes >> a & 1)) {
            cells.first[a] = 0;
            cells.stop[a] = !(used >> a & 1) || (part->edges[a][0] <= low[a] &&
                                                 low[a] <= part->edges[a][part->cells[a]]);
        }
    }
    return cells;
}

seam_status warn_of_expression(case_file *self, const seam_tree *node, seam_pool *scratch,
                               seam_error *error)
{
    survey found = {0};
    SEAM_TRY(formula_read(self, node, ~0U, scratch, &found.formula, error));
    if (!found.formula) {
        return SEAM_OK;
    }
    const extent *whole = &found.formula->whole;
    enclose_span(found.formula, whole, 0, self->end);
    if (interval_most(found.formula->bounds[found.formula->tree.root].range) == 0) {
        case_warn(self, node,
                  "is 0 everywhere that it applies, from time 0 to %g, so it does nothing; check "
                  "its places and times",
                  self->end);
    }
    found.axes = extent_axes(whole);
    found.box = SEAM_NEW(scratch, extent, MAX_BOXES);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t s = 0; found.axes && s < self->subdomains; s++) {
        const cell_range cells = cells_under(&found, &self->subdomain[s], self->dimension);
        if (!range_is_empty(&cells)) {
            find_varying(&found, &self->subdomain[s], cells);
        }
    }
    if (found.boxes == 0 || found.boxes > MAX_CELLS_VARYING) {
        return SEAM_OK;
    }
    const double sampled = found.flat + sampled_amount(&found);
    const double exact = found.flat + true_amount(&found);
    if (fabs(sampled - exact) > NOTABLE_ERROR * exact && exact > 0) {
        case_warn(self, node,
                  "is smaller than a cell, so the mesh takes %.0f%% of its amount; refine the mesh "
                  "there, or spread it over a whole cell",
                  100 * sampled / exact);
    }
    return SEAM_OK;
}
