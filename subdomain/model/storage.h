/* What a cell holds beyond its capacity times its concentration: solute that is sorbed by a curved
 * isotherm, a solid above the solubility, and immobile zones. docs/species.md has the equations. */
#ifndef SEAM_MODEL_STORAGE_H
#define SEAM_MODEL_STORAGE_H

#include "model/medium.h"
#include "model/placed.h"

/* Each array is [cell], for the whole cell and not per volume. */
typedef struct {
    double *capacity; /* mass per unit concentration */
    double *exchange; /* mass per time, for a unit difference in concentration */
    double *decay;    /* per time */
    double *source;   /* mass per time */
} immobile_zone;

/* Arrays are [cell], or NULL if no cell has that. */
typedef struct {
    size_t cells;
    const double *capacity;
    size_t stores; /* as in seam_description: none, or one more than the zones */
    bool nonlinear;

    double *freundlich, *exponent; /* sorbed mass = freundlich c^exponent */
    double *sites, *affinity;      /* sorbed mass = sites affinity c / (1 + affinity c) */
    double *solubility;            /* infinite where there is no limit, as is the next */
    double *saturation;            /* the mass, dissolved and sorbed, at the solubility */

    size_t zones;
    immobile_zone *zone;
} storage;

/* The stores that a setup needs, which is known before anything is read. */
size_t storage_count(const seam_tree *setup);

/* `c` is [cell] the case's initial values, which become concentrations; `store` is [store][cell]
 * out. Fixed cells have linear storage only. */
seam_status storage_read(const material_map *materials, const medium *coefficients,
                         const placed_data *fixed, storage *self, double *c, double *store,
                         seam_error *error);

typedef struct {
    double c;
    double slope; /* of the mass by `c`; infinite beside a pure solid */
} equilibrium;

/* Of a cell whose water, sorption sites and solid hold `mass`, and `isotopes` of its element's
 * other species. A solid dissolves each isotope in proportion to its moles. */
equilibrium storage_balance(const storage *self, size_t cell, double mass, double isotopes);

/* Brings `c` and the first store to equilibrium. Each is [cell], and `isotopes` may be NULL. */
void storage_settle(const storage *self, const double *isotopes, double *c, double *store);

/* After the cells' wet volumes have changed, makes the first store what is sorbed at `c`, as
 * happens by itself with a linear isotherm. A cell with a solubility keeps its store, and so its
 * solid. */
void storage_resorb(const storage *self, const double *c, double *store);

#endif
