/* A subdomain's model and its coupled faces: what both time schemes work on. */
#ifndef SEAM_TRANSPORT_SUBDOMAIN_H
#define SEAM_TRANSPORT_SUBDOMAIN_H

#include "model/extremes.h"
#include "model/forcing.h"
#include "model/storage.h"
#include "transport/scheme.h"

typedef struct {
    model_input input;
    tensor_mesh *mesh; /* NULL on a layered grid */
    size_t boundary_faces;
    material_map materials;
    medium medium;
    forcing forcing;
    storage storage;
    data_extremes extremes;
    scheme scheme;
    double end; /* of the run */

    /* [cell] concentrations. With TVD or automatic steps, [boundary face] rises from cell to face
     * follow: advection cannot see across an interface, but diffusion finds the value on it. */
    double *state;
    size_t state_size;
    double *store; /* [store][cell] masses, which end the state */

    size_t coupled;
    size_t *face;     /* [coupled face] its boundary face; NULL before the first coupling */
    double *alpha;    /* [coupled face] of the last coupling that had Robin conditions */
    bool *is_coupled; /* [boundary face] */
} subdomain;

/* The tree must outlive it, and it must not be moved. Close it even when this fails. */
seam_status subdomain_open(subdomain *self, const seam_tree *setup, seam_error *error);
void subdomain_close(subdomain *self);

/* Whether it has stores, or is one of the case's species. */
bool subdomain_has_inventory(const subdomain *self);
/* The split scheme needs a box and a lone solute, and has no fixed cells and no stores. */
bool subdomain_can_split(const subdomain *self);

/* The first coupling settles the faces for good. */
seam_status subdomain_couple(subdomain *self, const seam_coupling *coupling, seam_error *error);

/* In bytes. */
double subdomain_memory(const subdomain *self);

#endif
