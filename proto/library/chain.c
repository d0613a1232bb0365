/* What the species of one subdomain hand to each other: parents their decay, and isotopes the mass
 * that shares their solubility. Each is solved through the whole window, parents first, and leaves
 * the mass that it held on the way. */
#include <math.h>
#include <string.h>

#include "library/session.h"
#include "wire/shape.h"

/* Of its element's mass in a cell: an isotope that holds less is not there. */
static const double NEGLIGIBLE = 1e-100;

static size_t compartments(const seam_session *self)
{
    return self->subdomain.stores > 0 ? self->subdomain.stores : 1;
}

static double share_from(const seam_session *self, const char *list, const seam_session *other)
{
    return seam_tree_number(seam_tree_at(seam_tree_get(self->chain, list), other->species), 0);
}

static bool is_isotope(const seam_session *self, const seam_session *other)
{
    return share_from(self, "isotopes", other) > 0;
}

static bool has_any(const seam_session *self, const char *list)
{
    return seam_tree_count(seam_tree_get(self->chain, list)) > 0;
}

/* Adds the mass in each cell's first compartment. */
static void add_mass(const seam_session *self, const double *state, double *sum)
{
    const seam_description *subdomain = &self->subdomain;
    const double *store = seam_stores(subdomain, state);
    for (size_t cell = 0; cell < subdomain->cells; cell++) {
        sum[cell] +=
            subdomain->capacity[cell] * state[cell] + (subdomain->stores ? store[cell] : 0);
    }
}

/* `sum` is [cell] out. An isotope that has not been through the window keeps its starting mass. */
static void sum_isotopes(const seam_session *self, size_t row, double *sum)
{
    const size_t cells = self->subdomain.cells;
    memset(sum, 0, cells * sizeof *sum);
    for (const seam_session *other = self->first; other; other = other->next) {
        if (is_isotope(self, other) && other->own.has_held) {
            const double *held = other->own.held + row * compartments(self) * cells;
            for (size_t cell = 0; cell < cells; cell++) {
                sum[cell] += held[cell];
            }
        } else if (is_isotope(self, other)) {
            add_mass(other, other->start, sum);
        }
    }
}

static seam_status check_alike(const seam_session *self, seam_error *error)
{
    const seam_session *first = self->first;
    if (first->subdomain.cells != self->subdomain.cells || first->own.rows != self->own.rows ||
        first->trial.rows != self->trial.rows || compartments(first) != compartments(self)) {
        return SEAM_FAIL(error, SEAM_FAILED,
                         "the program gives its species different cells, stores or steps");
    }
    return SEAM_OK;
}

static seam_status sum_ingrowth(const seam_session *self, size_t count, seam_error *error)
{
    double *ingrowth = self->march->ingrowth;
    memset(ingrowth, 0, count * sizeof *ingrowth);
    for (const seam_session *other = self->first; other != self; other = other->next) {
        const double rate = share_from(self, "parents", other);
        const seam_march *parent = self->window.trial ? &other->trial : &other->own;
        if (rate > 0 && !parent->has_held) {
            return SEAM_FAIL(error, SEAM_FAILED, "a species is solved before its parent");
        }
        for (size_t i = 0; rate > 0 && i < count; i++) {
            ingrowth[i] += rate * parent->held[i];
        }
    }
    return SEAM_OK;
}

static void gather_isotopes(const seam_session *self)
{
    const size_t cells = self->subdomain.cells;
    const seam_march *own = &self->own;
    if (self->window.trial) {
        seam_session_project(self, (seam_array){own->isotopes, own->rows * cells}, cells,
                             self->trial.isotopes);
        return;
    }
    for (size_t row = 0; row < own->rows; row++) {
        sum_isotopes(self, row, own->isotopes + row * cells);
    }
}

static double *reserve(seam_session *self, double **array, bool wanted, size_t count)
{
    if (wanted && !*array) {
        *array = SEAM_NEW(&self->grid_pool, double, count);
    }
    return *array;
}

seam_status seam_chain_open(seam_session *self, seam_error *error)
{
    seam_march *march = self->march;
    seam_window *window = &self->window;
    const size_t cells = self->subdomain.cells;
    const size_t count = seam_product(march->rows, compartments(self), cells);
    const bool shares = has_any(self, "isotopes");
    const bool feeds = seam_tree_bool(seam_tree_get(self->chain, "has_daughters"), false);
    window->held = reserve(self, &march->held, feeds || shares, count);
    window->ingrowth = reserve(self, &march->ingrowth, has_any(self, "parents"), count);
    window->isotopes = reserve(self, &march->isotopes, shares, count / compartments(self));
    SEAM_TRY(seam_pool_check(&self->grid_pool, error));
    SEAM_TRY(check_alike(self, error));
    march->has_held = march->held != NULL;
    if (shares) {
        gather_isotopes(self);
    }
    return window->ingrowth ? sum_ingrowth(self, count, error) : SEAM_OK;
}

/* The change in the element's mass since `self` was solved, against that mass, where it is solid.
 */
static double staleness(const seam_session *self)
{
    const size_t cells = self->subdomain.cells;
    const double *saturation = self->subdomain.saturation;
    double worst = 0;
    for (size_t row = 0; saturation && row < self->own.rows; row++) {
        const double *held = self->own.held + row * compartments(self) * cells;
        const double *used = self->own.isotopes + row * cells;
        sum_isotopes(self, row, self->others);
        for (size_t cell = 0; cell < cells; cell++) {
            const double total = held[cell] + fmax(used[cell], self->others[cell]);
            if (total > saturation[cell] && held[cell] > NEGLIGIBLE * total) {
                worst = fmax(worst, fabs(self->others[cell] - used[cell]) / total);
            }
        }
    }
    return worst;
}

double seam_chain_unsettled(const seam_session *self)
{
    double worst = 0;
    for (const seam_session *other = self->first; other != self; other = other->next) {
        if (is_isotope(self, other) && other->own.has_held) {
            worst = fmax(worst, staleness(other));
        }
    }
    return worst;
}

seam_status seam_chain_settle(seam_session *self, bool at_end, seam_error *error)
{
    if (has_any(self, "isotopes")) {
        if (!self->others) {
            self->others = SEAM_NEW(&self->pool, double, self->subdomain.cells);
            SEAM_TRY(seam_pool_check(&self->pool, error));
        }
        memset(self->others, 0, self->subdomain.cells * sizeof *self->others);
    }
    for (const seam_session *other = self->first; self->others && other; other = other->next) {
        if (is_isotope(self, other) && other->subdomain.cells == self->subdomain.cells) {
            add_mass(other, at_end ? other->end : other->start, self->others);
        }
    }
    return self->code.settle ? self->code.settle(self->author, self->others, error) : SEAM_OK;
}
