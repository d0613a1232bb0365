#include "model/medium.h"

#include <math.h>

#include "model/water.h"

static seam_status read_storage(const material_map *materials, medium *self, seam_error *error)
{
    const tensor_mesh *mesh = self->mesh;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        self->storage[cell] = 1;
    }
    SEAM_TRY(materials_require(materials, "porosity", "add one, such as porosity: 0.3", error));
    SEAM_TRY(materials_scalar(materials, "porosity", BOUND_FRACTION, self->porosity, error));
    SEAM_TRY(materials_scalar(materials, "retardation", BOUND_POSITIVE, self->storage, error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        self->storage[cell] *= self->porosity[cell];
        self->capacity[cell] = self->storage[cell] * mesh->volume[cell];
    }
    return SEAM_OK;
}

static seam_status read_decay(const material_map *materials, medium *self, seam_error *error)
{
    double *decay = SEAM_NEW(&materials->site->pool, double, self->mesh->cells);
    SEAM_TRY(seam_pool_check(&materials->site->pool, error));
    SEAM_TRY(materials_scalar(materials, "half_life", BOUND_POSITIVE, decay, error));
    for (size_t cell = 0; cell < self->mesh->cells; cell++) {
        if (decay[cell] > 0) {
            decay[cell] = M_LN2 / decay[cell];
        }
    }
    SEAM_TRY(materials_scalar(materials, "decay", BOUND_NOT_NEGATIVE, decay, error));
    for (size_t cell = 0; cell < self->mesh->cells; cell++) {
        self->decay = decay[cell] > 0 ? decay : self->decay;
    }
    return SEAM_OK;
}

/* D gains transverse |u| I + (longitudinal - transverse) u u' / |u|, with u the Darcy velocity. */
static void disperse(medium *self, size_t cell, double longitudinal, double transverse)
{
    const size_t dimension = self->mesh->dimension;
    const size_t pairs = tensor_pairs(dimension);
    const double *u = &self->velocity[cell * dimension];
    const double speed = hypot(hypot(u[0], u[1]), dimension == 3 ? u[2] : 0);
    if (speed == 0 || longitudinal + transverse == 0) {
        return;
    }
    for (size_t axis = 0; axis < dimension; axis++) {
        const double along = (u[axis] / speed) * (u[axis] / speed);
        self->diffusion.diagonal[cell * dimension + axis] +=
            speed * (longitudinal * along + transverse * fmax(0, 1 - along));
    }
    for (size_t pair = 0; pair < pairs; pair++) {
        self->diffusion.cross[cell * pairs + pair] += (longitudinal - transverse) *
                                                      u[TENSOR_PAIR[pair][0]] *
                                                      (u[TENSOR_PAIR[pair][1]] / speed);
    }
}

static seam_status add_dispersion(const material_map *materials, medium *self, seam_pool *scratch,
                                  seam_error *error)
{
    double *along = SEAM_NEW(scratch, double, self->mesh->cells);
    double *across = SEAM_NEW(scratch, double, self->mesh->cells);
    SEAM_TRY(seam_pool_check(scratch, error));
    SEAM_TRY(materials_scalar(materials, "dispersivity.0", BOUND_NOT_NEGATIVE, along, error));
    SEAM_TRY(materials_scalar(materials, "dispersivity.1", BOUND_NOT_NEGATIVE, across, error));
    for (size_t cell = 0; cell < self->mesh->cells; cell++) {
        disperse(self, cell, along[cell], across[cell]);
    }
    return SEAM_OK;
}

seam_status medium_read(const material_map *materials, medium *self, seam_error *error)
{
    const tensor_mesh *mesh = materials->mesh;
    const size_t dimension = mesh->dimension;
    seam_pool *pool = &materials->site->pool;
    *self = (medium){.mesh = mesh,
                     .capacity = SEAM_NEW(pool, double, mesh->cells),
                     .porosity = SEAM_NEW(pool, double, mesh->cells),
                     .storage = SEAM_NEW(pool, double, mesh->cells),
                     .velocity = SEAM_NEW(pool, double, dimension * mesh->cells)};
    SEAM_TRY(seam_pool_check(pool, error));
    SEAM_TRY(read_storage(materials, self, error));
    SEAM_TRY(read_decay(materials, self, error));
    SEAM_TRY(materials_tensor(materials, "diffusion", BOUND_NOT_NEGATIVE, &self->diffusion, error));
    SEAM_TRY(water_read(materials, self->flows, error));
    SEAM_TRY(wells_place(materials->site, mesh, &self->wells, error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        for (size_t axis = 0; mesh_is_active(mesh, cell) && axis < dimension; axis++) {
            self->velocity[cell * dimension + axis] = water_velocity(mesh, self->flows, cell, axis);
        }
    }
    seam_pool scratch = {0};
    const seam_status status = add_dispersion(materials, self, &scratch, error);
    seam_pool_release(&scratch);
    tensor_drop_noise(&self->diffusion, mesh);
    return status;
}

static double *crop_cells(const tensor_mesh *crop, size_t components, const double *whole,
                          seam_pool *pool)
{
    double *part = whole ? SEAM_NEW(pool, double, components * crop->cells) : NULL;
    if (part) {
        mesh_crop_cells(crop, components, whole, part);
    }
    return part;
}

static void crop_wells(const medium *whole, medium *part)
{
    well_shares *kept = &part->wells;
    for (size_t i = 0; i < whole->wells.count; i++) {
        const box extent = box_of_cell(whole->mesh, whole->wells.cell[i]);
        kept->cell[kept->count] = cell_at(part->mesh, box_centre(&extent).low);
        kept->rate[kept->count] = whole->wells.rate[i];
        kept->count += kept->cell[kept->count] != MESH_NONE;
    }
}

seam_status medium_crop(const medium *whole, const tensor_mesh *crop, seam_pool *pool, medium *part,
                        seam_error *error)
{
    const size_t dimension = crop->dimension;
    *part = (medium){
        .mesh = crop,
        .capacity = crop_cells(crop, 1, whole->capacity, pool),
        .diffusion = {crop_cells(crop, dimension, whole->diffusion.diagonal, pool),
                      crop_cells(crop, tensor_pairs(dimension), whole->diffusion.cross, pool)},
        .decay = crop_cells(crop, 1, whole->decay, pool),
        .wells = {.cell = SEAM_NEW(pool, size_t, whole->wells.count),
                  .rate = SEAM_NEW(pool, double, whole->wells.count)},
    };
    for (size_t axis = 0; axis < dimension; axis++) {
        double *flows = SEAM_NEW(pool, double, crop->faces[axis]);
        SEAM_TRY(seam_pool_check(pool, error));
        mesh_crop_faces(crop, whole->mesh, axis, whole->flows[axis], flows);
        part->flows[axis] = flows;
    }
    crop_wells(whole, part);
    return SEAM_OK;
}

double medium_diffusion_rate(const medium *self, size_t cell, size_t axis)
{
    const tensor_mesh *mesh = self->mesh;
    const double width = mesh_width(mesh, cell, axis);
    return self->diffusion.diagonal[cell * mesh->dimension + axis] * mesh->volume[cell] /
           (self->capacity[cell] * width * width);
}

double medium_peclet(const medium *self)
{
    const tensor_mesh *mesh = self->mesh;
    double largest = 0;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        const double *u = &self->velocity[cell * mesh->dimension];
        const double noise = 1e-9 * (fabs(u[0]) + fabs(u[1]) + fabs(u[mesh->dimension - 1]));
        for (size_t axis = 0; axis < mesh->dimension; axis++) {
            if (fabs(u[axis]) > noise) {
                largest =
                    fmax(largest, fabs(u[axis]) * mesh_width(mesh, cell, axis) /
                                      self->diffusion.diagonal[cell * mesh->dimension + axis]);
            }
        }
    }
    return largest;
}
