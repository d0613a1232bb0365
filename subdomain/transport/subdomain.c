/* Builds a subdomain's model from its setup, and notes its coupled faces. */
#include "transport/subdomain.h"

static seam_status open_box(subdomain *self, const seam_tree *entry, seam_error *error)
{
    static const char *const SIDES[6] = {"boundary xmin", "boundary xmax", "boundary ymin",
                                         "boundary ymax", "boundary zmin", "boundary zmax"};
    static const char *const INNER[INNER_TERMS] = {
        [TERM_WELLS] = "wells", [TERM_SOURCES] = "sources", [TERM_DECAY] = "decay"};
    for (size_t side = 0; side < 2 * self->input.region.dimension; side++) {
        input_term(&self->input, SIDES[side]);
    }
    for (size_t term = 0; term < INNER_TERMS; term++) {
        input_term(&self->input, INNER[term]);
    }
    return input_mesh(&self->input, entry, &self->mesh, error);
}

bool subdomain_has_inventory(const subdomain *self)
{
    return storage_count(self->input.setup) > 0 || seam_tree_get(self->input.setup, "species");
}

bool subdomain_can_split(const subdomain *self)
{
    return self->mesh && !subdomain_has_inventory(self) &&
           seam_tree_count(seam_tree_get(self->input.setup, "fixed")) == 0;
}

seam_status subdomain_open(subdomain *self, const seam_tree *setup, seam_error *error)
{
    self->end = seam_tree_number(seam_tree_find(setup, "time.end"), 1);
    SEAM_TRY(input_open(&self->input, setup, error));
    const layered_grid *grid = self->input.grid;
    if (!grid) {
        SEAM_TRY(open_box(self, seam_tree_get(setup, "subdomain"), error));
    }
    self->boundary_faces = grid ? grid->boundary_faces : self->mesh->boundary_faces;
    self->scheme = scheme_read(setup);
    const bool rises = self->scheme.advection == ADVECTION_TVD || self->scheme.automatic ||
                       !subdomain_can_split(self);
    const size_t cells = grid ? grid->cells : self->mesh->cells;
    const size_t nodes = cells + (rises ? self->boundary_faces : 0);
    self->state_size = nodes + storage_count(setup) * cells;
    self->state = SEAM_NEW(&self->input.pool, double, self->state_size);
    SEAM_TRY(materials_paint(&self->input, self->mesh, &self->materials, error));
    SEAM_TRY(medium_read(&self->materials, &self->medium, error));
    SEAM_TRY(forcing_read(&self->materials, &self->medium, &self->forcing, self->state, error));
    self->store = self->state + nodes;
    SEAM_TRY(storage_read(&self->materials, &self->medium, &self->forcing.fixed, &self->storage,
                          self->state, self->store, error));
    self->extremes = extremes_of(&self->input, &self->medium, self->end);
    if (self->storage.zones > 0 || seam_tree_find(setup, "species.parents")) {
        self->extremes.growth = self->extremes.ceiling = INFINITY;
    }
    return SEAM_OK;
}

void subdomain_close(subdomain *self)
{
    mesh_destroy(&self->mesh);
    input_close(&self->input);
}

static seam_status fix_boundary(subdomain *self, const seam_coupling *coupling, seam_error *error)
{
    seam_pool *pool = &self->input.pool;
    self->coupled = coupling->faces;
    self->face = SEAM_NEW(pool, size_t, coupling->faces);
    self->alpha = SEAM_NEW(pool, double, coupling->faces);
    self->is_coupled = SEAM_NEW(pool, bool, self->boundary_faces);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t k = 0; k < coupling->faces; k++) {
        self->face[k] = (size_t)coupling->face[k];
        self->is_coupled[self->face[k]] = true;
    }
    return forcing_bound(&self->forcing, self->is_coupled, error);
}

seam_status subdomain_couple(subdomain *self, const seam_coupling *coupling, seam_error *error)
{
    if (!self->face) {
        SEAM_TRY(fix_boundary(self, coupling, error));
    }
    for (size_t k = 0; coupling->conditions & SEAM_CAN_ROBIN && k < coupling->faces; k++) {
        self->alpha[k] = coupling->alpha[k];
    }
    return SEAM_OK;
}

double subdomain_memory(const subdomain *self)
{
    return (double)(self->input.pool.bytes + (self->mesh ? self->mesh->pool.bytes : 0));
}
