/* The coefficients of the transport equation on a mesh: all of it that is not data. */
#ifndef SEAM_MODEL_MEDIUM_H
#define SEAM_MODEL_MEDIUM_H

#include "model/materials.h"
#include "model/wells.h"

/* Every array is 0 in inactive cells. */
typedef struct {
    const tensor_mesh *mesh; /* or else the next is not NULL */
    const layered_grid *grid;
    const double *volume;   /* [cell] */
    double *capacity;       /* [cell] porosity times retardation times volume */
    cell_tensor diffusion;  /* mechanical dispersion included; `cross` is NULL for none */
    double *decay;          /* [cell] per time, or NULL for none */
    const double *flows[3]; /* [axis][face] water volume per time along the axis, on a mesh */
    well_shares wells;

    /* For the results. A cropped medium has none of these. */
    double *porosity; /* [cell] */
    double *storage;  /* [cell] porosity times retardation */
    double *velocity; /* [cell][dimension] Darcy */
} medium;

seam_status medium_read(const material_map *materials, medium *self, seam_error *error);

/* The part of a medium on a mesh from mesh_crop. Its wells have only cells, rates and parents. */
seam_status medium_crop(const medium *whole, const tensor_mesh *crop, seam_pool *pool, medium *part,
                        seam_error *error);

/* In a cell of a 3D medium: D times a vector, and n.D.n. */
void medium_diffuse(const medium *self, size_t cell, const double vector[3], double product[3]);
double medium_diffusion_across(const medium *self, size_t cell, const double normal[3]);

/* The rest need a mesh. D along an axis over porosity times retardation times the cell's width
 * squared: the diffusion number of a unit step. */
double medium_diffusion_rate(const medium *self, size_t cell, size_t axis);
/* The largest cell Peclet number along any axis; infinite where water moves with no diffusion. */
double medium_peclet(const medium *self);

#endif
