/* Answers `setup`: asks the author for a description, checks it, and finds the probes. */
#include <math.h>

#include "core/locate.h"
#include "library/session.h"
#include "wire/description.h"
#include "wire/shape.h"

static seam_status check_unknowns(const seam_description *subdomain, seam_error *error)
{
    if (subdomain->state_size < subdomain->cells) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"state_size\" is %zu, less than the %zu \"cells\"",
                         subdomain->state_size, subdomain->cells);
    }
    if (subdomain->stores > 0 && seam_product(subdomain->stores, subdomain->cells, 1) >
                                     subdomain->state_size - subdomain->cells) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"state_size\" is %zu, too small for %zu \"stores\"",
                         subdomain->state_size, subdomain->stores);
    }
    SEAM_TRY(
        seam_expect_sign("state", subdomain->state, subdomain->state_size, SEAM_ANY_SIGN, error));
    SEAM_TRY(seam_expect_sign("capacity", subdomain->capacity, subdomain->cells, SEAM_NOT_NEGATIVE,
                              error));
    if (!(subdomain->abilities & SEAM_CAN_CORRECT)) {
        return SEAM_OK;
    }
    if (seam_expect_whole("cell", subdomain->cell, subdomain->faces, 0,
                          (double)subdomain->cells - 1, error) != SEAM_OK) {
        return SEAM_FAIL(error, SEAM_FAILED, "%s, for SEAM_CAN_CORRECT", error->text);
    }
    for (size_t face = 0; face < subdomain->faces; face++) {
        if (subdomain->capacity[(size_t)subdomain->cell[face]] == 0) {
            return SEAM_FAIL(error, SEAM_FAILED,
                             "\"cell\" puts face %zu beside cell %.0f, whose \"capacity\" is 0",
                             face, subdomain->cell[face]);
        }
    }
    return SEAM_OK;
}

/* On a layered grid the coordinator has found the cells. */
static double claim_probe(const seam_session *self, const seam_tree *setup, size_t probe,
                          size_t *cell)
{
    size_t count = 0;
    const double *found =
        seam_tree_array(seam_tree_find(setup, "subdomain.grid.probe_cells"), &count);
    if (probe < count) {
        const bool own = found[probe] >= 0 && found[probe] < (double)self->subdomain.cells;
        *cell = own ? (size_t)found[probe] : 0;
        return own;
    }
    const seam_tree *at = seam_tree_at(seam_tree_get(setup, "probes"), probe);
    double point[3] = {0};
    for (size_t axis = 0; axis < self->subdomain.dimension; axis++) {
        point[axis] = seam_tree_number(seam_tree_at(at, axis), NAN);
    }
    return seam_locate(&self->subdomain, point, cell);
}

static seam_status find_probes(seam_session *self, const seam_tree *setup, seam_array *holds,
                               seam_error *error)
{
    const size_t count = seam_tree_count(seam_tree_get(setup, "probes"));
    double *claim = SEAM_NEW(&self->pool, double, count);
    size_t *cell = SEAM_NEW(&self->pool, size_t, count);
    SEAM_TRY(seam_pool_check(&self->pool, error));
    for (size_t i = 0; i < count; i++) {
        claim[i] = claim_probe(self, setup, i, &cell[self->record.probes]);
        self->record.probes += claim[i] > 0;
    }
    self->record.subdomain = &self->subdomain;
    self->record.probe_cell = cell;
    *holds = (seam_array){claim, count};
    return SEAM_OK;
}

static seam_array active_cells(const seam_description *subdomain, seam_pool *pool)
{
    bool gaps = false;
    for (size_t cell = 0; subdomain->edges[0] && cell < subdomain->cells; cell++) {
        gaps |= subdomain->capacity[cell] == 0;
    }
    double *active = gaps ? SEAM_NEW(pool, double, subdomain->cells) : NULL;
    for (size_t cell = 0; active && cell < subdomain->cells; cell++) {
        active[cell] = subdomain->capacity[cell] > 0;
    }
    return (seam_array){active, active ? subdomain->cells : 0};
}

seam_status seam_session_describe(seam_session *self, const seam_tree *setup,
                                  seam_description_message *reply, seam_error *error)
{
    const size_t dimension = (size_t)seam_tree_number(seam_tree_get(setup, "dimension"), 0);
    const double steps = seam_tree_number(seam_tree_find(setup, "subdomain.steps"), 0);
    seam_description *subdomain = &self->subdomain;
    subdomain->dimension = dimension;
    subdomain->steps = steps >= 1 && steps <= SEAM_MAX_COUNT ? (size_t)steps : 0;
    subdomain->abilities = SEAM_CAN_ROBIN;
    self->chain = seam_tree_get(setup, "species");
    const bool again = subdomain->state != NULL;
    SEAM_TRY(self->code.describe(self->author, setup, subdomain, error));

    if (subdomain->state_size == 0) {
        subdomain->state_size = subdomain->cells;
    }
    if (seam_description_check(subdomain, dimension, error) != SEAM_OK ||
        check_unknowns(subdomain, error) != SEAM_OK) {
        return SEAM_FAIL(error, SEAM_FAILED, "in the program's seam_description, %s", error->text);
    }
    self->checkpoint = SEAM_NEW(&self->pool, double, 1 + subdomain->state_size);
    self->end = SEAM_NEW(&self->pool, double, subdomain->state_size);
    self->term = SEAM_NEW(&self->pool, double, subdomain->terms);
    reply->active = active_cells(subdomain, &self->pool);
    SEAM_TRY(find_probes(self, setup, &reply->holds, error));
    self->start = self->checkpoint + 1;
    reply->subdomain = *subdomain;
    reply->mass = seam_stored_mass(subdomain);
    const double shift = again ? self->shift + reply->mass : 0;
    seam_session_keep_start(self);
    self->shift = shift;
    return SEAM_OK;
}
