/* Computes the cells' capacities and the other coefficients. */
#include "model/medium.h"

#include <math.h>
#include <string.h>

#include "model/dispersion.h"
#include "model/water.h"

/* Of a cell's water at the end of a flow step: the least that it is taken to start with. */
static const double LEAST_START = 1e-6;

/* While storage fills or drains a cell, its water changes linearly in time. Inflow then flushes it
 * exactly as much as it would flush the logarithmic mean. Returns that mean over the last value. */
static double mean_filling(const layered_grid *grid, size_t cell, double porosity)
{
    const double drained = grid->released[cell] * grid->duration / (porosity * grid->volume[cell]);
    const double excess = fmax(drained, LEAST_START - 1);
    return excess == 0 ? 1 : excess / log1p(excess);
}

/* `sorption` is [cell] out: the bulk density times Kd. `density` is [cell] scratch, zeroed. */
static seam_status read_sorption(const material_map *materials, double *density, double *sorption,
                                 seam_error *error)
{
    SEAM_TRY(materials_scalar(materials, "bulk_density", BOUND_NOT_NEGATIVE, density, error));
    SEAM_TRY(materials_scalar(materials, "kd", BOUND_NOT_NEGATIVE, sorption, error));
    for (size_t cell = 0; cell < materials->cells; cell++) {
        sorption[cell] *= density[cell];
    }
    return SEAM_OK;
}

static seam_status read_storage(const material_map *materials, medium *self, seam_error *error)
{
    double *sorption = self->capacity; /* until that is known */
    SEAM_TRY(read_sorption(materials, self->storage, sorption, error));
    for (size_t cell = 0; cell < materials->cells; cell++) {
        self->storage[cell] = 1;
    }
    SEAM_TRY(materials_require(materials, "porosity", "add one, such as porosity: 0.3", error));
    SEAM_TRY(materials_scalar(materials, "porosity", BOUND_FRACTION, self->porosity, error));
    SEAM_TRY(materials_scalar(materials, "retardation", BOUND_POSITIVE, self->storage, error));
    for (size_t cell = 0; cell < materials->cells; cell++) {
        self->storage[cell] = self->storage[cell] * self->porosity[cell] + sorption[cell];
        self->capacity[cell] =
            self->storage[cell] * self->volume[cell] *
            (self->grid ? mean_filling(self->grid, cell, self->porosity[cell]) : 1);
    }
    return SEAM_OK;
}

static seam_status read_decay(const material_map *materials, medium *self, seam_error *error)
{
    double *decay = SEAM_NEW(&materials->input->pool, double, materials->cells);
    SEAM_TRY(seam_pool_check(&materials->input->pool, error));
    SEAM_TRY(materials_scalar(materials, "half_life", BOUND_POSITIVE, decay, error));
    for (size_t cell = 0; cell < materials->cells; cell++) {
        if (decay[cell] > 0) {
            decay[cell] = M_LN2 / decay[cell];
        }
    }
    SEAM_TRY(materials_scalar(materials, "decay", BOUND_NOT_NEGATIVE, decay, error));
    for (size_t cell = 0; cell < materials->cells; cell++) {
        self->decay = decay[cell] > 0 ? decay : self->decay;
    }
    return SEAM_OK;
}

static seam_status read_water(const material_map *materials, medium *self, seam_error *error)
{
    const tensor_mesh *mesh = self->mesh;
    if (!mesh) {
        memcpy(self->velocity, self->grid->velocity, 3 * materials->cells * sizeof(double));
        return wells_of_packages(materials, &self->wells, error);
    }
    SEAM_TRY(water_read(materials, self->flows, error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        for (size_t axis = 0; mesh_is_active(mesh, cell) && axis < mesh->dimension; axis++) {
            self->velocity[cell * mesh->dimension + axis] =
                water_velocity(mesh, self->flows, cell, axis);
        }
    }
    return wells_place(materials->input, mesh, &self->wells, error);
}

seam_status medium_read(const material_map *materials, medium *self, seam_error *error)
{
    const size_t cells = materials->cells;
    seam_pool *pool = &materials->input->pool;
    *self = (medium){.mesh = materials->mesh,
                     .grid = materials->input->grid,
                     .volume = materials->volume,
                     .capacity = SEAM_NEW(pool, double, cells),
                     .porosity = SEAM_NEW(pool, double, cells),
                     .storage = SEAM_NEW(pool, double, cells),
                     .velocity = SEAM_NEW(pool, double, materials->dimension *cells)};
    SEAM_TRY(seam_pool_check(pool, error));
    SEAM_TRY(read_storage(materials, self, error));
    SEAM_TRY(read_decay(materials, self, error));
    SEAM_TRY(materials_tensor(materials, "diffusion", BOUND_NOT_NEGATIVE, &self->diffusion, error));
    SEAM_TRY(read_water(materials, self, error));
    SEAM_TRY(dispersion_add(materials, self->velocity, &self->diffusion, error));
    tensor_drop_noise(&self->diffusion, materials);
    return SEAM_OK;
}

void medium_diffuse(const medium *self, size_t cell, const double vector[3], double product[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        product[axis] = self->diffusion.diagonal[3 * cell + axis] * vector[axis];
    }
    for (size_t k = 0; self->diffusion.cross && k < 3; k++) {
        const size_t i = TENSOR_PAIR[k][0];
        const size_t j = TENSOR_PAIR[k][1];
        product[i] += self->diffusion.cross[3 * cell + k] * vector[j];
        product[j] += self->diffusion.cross[3 * cell + k] * vector[i];
    }
}

double medium_diffusion_across(const medium *self, size_t cell, const double normal[3])
{
    double product[3];
    medium_diffuse(self, cell, normal, product);
    return fmax(grid_dot(product, normal), 0);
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
        kept->parent[kept->count] = i;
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
                  .rate = SEAM_NEW(pool, double, whole->wells.count),
                  .parent = SEAM_NEW(pool, size_t, whole->wells.count)},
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
