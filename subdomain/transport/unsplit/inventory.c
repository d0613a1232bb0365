/* Carries the stores through a step, and exchanges mass with the other species. */
#include "transport/unsplit/inventory.h"

#include <string.h>

inventory inventory_make(const storage *held, const forcing *data, double *store, seam_pool *pool)
{
    const size_t cells = held->cells;
    return (inventory){.storage = held,
                       .forcing = data,
                       .compartments = 1 + held->zones,
                       .store = store,
                       .known = SEAM_NEW(pool, double, held->stores *cells),
                       .staged = SEAM_NEW(pool, double, held->stores *cells),
                       .gained = SEAM_NEW(pool, double, (1 + held->zones) * cells),
                       .isotopes = SEAM_NEW(pool, double, cells),
                       .source = SEAM_NEW(pool, double, cells)};
}

static size_t stored(const inventory *self)
{
    return self->storage->stores * self->storage->cells;
}

void inventory_begin(inventory *self, seam_window *window, size_t step)
{
    self->window = window;
    self->rows = (step_rows){window->coupling->accuracy > 0, step,
                             self->compartments * self->storage->cells};
    memcpy(self->known, self->store, stored(self) * sizeof *self->known);
    memcpy(self->staged, self->store, stored(self) * sizeof *self->staged);
}

void inventory_take(inventory *self, double fraction)
{
    const seam_window *window = self->window;
    const size_t cells = self->storage->cells;
    self->ingrowth = self->produced = 0;
    for (size_t i = 0; i < self->rows.columns; i++) {
        self->gained[i] =
            window->ingrowth ? rows_read(self->rows, window->ingrowth, i, fraction) : 0;
        self->ingrowth += self->gained[i];
    }
    for (size_t z = 0; !window->homogeneous && z < self->storage->zones; z++) {
        for (size_t cell = 0; cell < cells; cell++) {
            self->gained[(1 + z) * cells + cell] += self->storage->zone[z].source[cell];
            self->produced += self->storage->zone[z].source[cell];
        }
    }
    const step_rows by_cell = {self->rows.linear, self->rows.step, cells};
    for (size_t cell = 0; window->isotopes && cell < cells; cell++) {
        self->isotopes[cell] = rows_read(by_cell, window->isotopes, cell, fraction);
    }
}

const double *inventory_source(const inventory *self, const double *given)
{
    if (!self->window->ingrowth) {
        return given;
    }
    for (size_t cell = 0; cell < self->storage->cells; cell++) {
        self->source[cell] = self->gained[cell] + (given ? given[cell] : 0);
    }
    return self->source;
}

/* The stores of a cell that has fallen dry wait for it, unchanged. */
static double active_store(const inventory *self, size_t store, size_t cell)
{
    const storage *held = self->storage;
    return store < held->stores && held->capacity[cell] > 0
               ? self->staged[store * held->cells + cell]
               : 0;
}

static void give_held(const inventory *self, size_t stage, const double *c)
{
    const storage *held = self->storage;
    for (size_t k = 0; k < self->compartments; k++) {
        for (size_t cell = 0; cell < held->cells; cell++) {
            const double dissolved = k == 0 ? held->capacity[cell] * c[cell] : 0;
            rows_write(self->rows, self->window->held, k * held->cells + cell, stage,
                       dissolved + active_store(self, k, cell));
        }
    }
}

static double decay_in_stores(const inventory *self)
{
    const storage *held = self->storage;
    double lost = 0;
    for (size_t k = 0; k < held->stores; k++) {
        const double *decay = k == 0 ? self->forcing->medium->decay : held->zone[k - 1].decay;
        for (size_t cell = 0; decay && cell < held->cells; cell++) {
            lost += decay[cell] * active_store(self, k, cell);
        }
    }
    return lost;
}

void inventory_close(inventory *self, size_t stage, const double *c, double time)
{
    const seam_window *window = self->window;
    if (window->held) {
        give_held(self, stage, c);
    }
    if (!window->homogeneous) {
        window->term[self->forcing->ingrowth_term] += time * self->ingrowth;
        window->term[self->forcing->source_term] += time * self->produced;
        window->term[self->forcing->decay_term] -= time * decay_in_stores(self);
    }
    for (size_t i = 0; stage == 0 && i < stored(self); i++) {
        self->known[i] += (1 - GAMMA) / GAMMA * (self->staged[i] - self->known[i]);
    }
}

void inventory_finish(const inventory *self, double *c)
{
    memcpy(self->store, self->staged, stored(self) * sizeof *self->store);
    if (!self->window->homogeneous) {
        storage_settle(self->storage, self->isotopes, c, self->store);
    }
}
