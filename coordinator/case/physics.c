/* Finds contradictions between the keys of materials, boundaries and the flow. */
#include <math.h>
#include <string.h>

#include "case/stages.h"

/* Whether two fields are written alike. */
static bool same(const seam_tree *a, const seam_tree *b)
{
    if (!b || a->kind != b->kind || seam_tree_count(a) != seam_tree_count(b)) {
        return false;
    }
    if (a->kind == SEAM_TEXT) {
        return strcmp(a->data, b->data) == 0;
    }
    bool alike = fabs(a->number - b->number) <= 1e-12 * fabs(a->number);
    for (size_t i = 0; alike && i < seam_tree_count(a); i++) {
        const seam_tree *child = a->children[i];
        alike = same(child, a->kind == SEAM_MAP ? seam_tree_get(b, child->key) : b->children[i]);
    }
    return alike;
}

static seam_status check_matrix(const seam_tree *tensor, seam_error *error)
{
    const size_t rows = seam_tree_kind(tensor) == SEAM_LIST ? tensor->size : 0;
    for (size_t i = 0; i < rows; i++) {
        const seam_tree *row = tensor->children[i];
        if ((row->kind == SEAM_LIST) != (tensor->children[0]->kind == SEAM_LIST)) {
            return SEAM_REJECT(error, tensor,
                               "mixes rows and values; write one value for each axis, or one row");
        }
        for (size_t j = 0; row->kind == SEAM_LIST && j < i; j++) {
            if (!same(row->children[j], tensor->children[j]->children[i])) {
                return SEAM_REJECT(error, row->children[j],
                                   "differs from entry %zu.%zu; make the matrix symmetric", j, i);
            }
        }
    }
    return SEAM_OK;
}

static seam_status check_material(const seam_tree *material, bool has_flow, seam_error *error)
{
    const seam_tree *velocity = seam_tree_get(material, "velocity");
    const seam_tree *conductivity = seam_tree_get(material, "conductivity");
    if (velocity && has_flow) {
        return SEAM_REJECT(error, velocity,
                           "contradicts \"flow\", which computes the velocity; give a "
                           "conductivity here, or remove \"flow\"");
    }
    if (conductivity && !has_flow) {
        return SEAM_REJECT(error, conductivity,
                           "nothing drives the water; add heads, as in \"flow: {boundary: [{side: "
                           "xmin, head: 1}, ...]}\", or give a velocity here");
    }
    return check_matrix(seam_tree_get(material, "diffusion"), error);
}

static seam_status check_sorption(const seam_tree *material, seam_error *error)
{
    static const char *const KINDS[] = {"retardation", "kd", "freundlich", "langmuir"};
    const seam_tree *given = NULL;
    const seam_tree *per_mass = NULL;
    for (size_t k = 0; k < sizeof KINDS / sizeof *KINDS; k++) {
        const seam_tree *own = seam_tree_get(material, KINDS[k]);
        if (own && given) {
            return SEAM_REJECT(error, own, "contradicts \"%s\"; give only one of the two",
                               given->key);
        }
        given = own ? own : given;
        per_mass = own && k > 0 ? own : per_mass;
    }
    const seam_tree *zones = seam_tree_get(material, "immobile");
    for (size_t z = 0; !per_mass && z < seam_tree_count(zones); z++) {
        per_mass = seam_tree_get(zones->children[z], "kd");
    }
    return per_mass && !seam_tree_get(material, "bulk_density")
               ? SEAM_REJECT(error, per_mass,
                             "is per mass of ground; add the material's `bulk_density`")
               : SEAM_OK;
}

static seam_status check_dispersivity(const seam_tree *list, size_t dimension, seam_error *error)
{
    return dimension == 2 && seam_tree_count(list) > 2
               ? SEAM_REJECT(error, list,
                             "a 2D case has one direction across the flow; give [longitudinal, "
                             "transverse], with the vertical one as transverse in a section")
               : SEAM_OK;
}

static seam_status check_placed(const seam_tree *entries, seam_error *error)
{
    static const char *const PLACES[] = {"at", "cells", "x", "y", "z"};
    for (size_t i = 0; i < seam_tree_count(entries); i++) {
        size_t places = 0;
        for (size_t k = 0; k < sizeof PLACES / sizeof *PLACES; k++) {
            places += seam_tree_get(entries->children[i], PLACES[k]) != NULL;
        }
        if (places == 0) {
            return SEAM_REJECT(
                error, entries->children[i], "has no place; add %s, or `cells` with flow.modflow6",
                strcmp(entries->key, "fixed") == 0 ? "ranges of x, y and z" : "`at`");
        }
    }
    return SEAM_OK;
}

static seam_status check_sides(const seam_tree *boundary, size_t dimension, seam_error *error)
{
    for (size_t i = 0; i < seam_tree_count(boundary); i++) {
        const seam_tree *side = seam_tree_get(seam_tree_at(boundary, i), "side");
        const char *name = seam_tree_text(side, "");
        if (dimension == 2 && name[0] == 'z') {
            return SEAM_REJECT(error, side, "a 2D case has no %s; use y%s, or add z axes", name,
                               name + 1);
        }
    }
    return SEAM_OK;
}

static seam_status check_term_names(const case_file *self, seam_error *error)
{
    static const char *const LISTS[] = {"boundary", "wells", "sources", "fixed"};
    for (size_t k = 0; k < sizeof LISTS / sizeof *LISTS; k++) {
        const seam_tree *entries = seam_tree_get(self->tree, LISTS[k]);
        for (size_t i = 0; i < seam_tree_count(entries); i++) {
            const seam_tree *node = seam_tree_get(entries->children[i], "name");
            const char *name = seam_tree_text(node, "");
            if (strcmp(name, "decay") == 0 || strcmp(name, "ingrowth") == 0 ||
                strncmp(name, "boundary ", strlen("boundary ")) == 0) {
                return SEAM_REJECT(
                    error, node,
                    "\"%s\" is kept for Seam's own columns of the budget; choose another name",
                    name);
            }
        }
    }
    return SEAM_OK;
}

static seam_status check_domain(const case_file *self, seam_error *error)
{
    const seam_tree *recharge = seam_tree_find(self->tree, "flow.recharge");
    const seam_tree *active = seam_tree_get(self->tree, "active");
    const seam_tree *subdomains = seam_tree_get(self->tree, "subdomains");
    if (recharge && self->dimension == 3) {
        return SEAM_REJECT(
            error, recharge,
            "is for a plan view; in 3D, add {side: zmax, flux: -R} to flow.boundary");
    }
    for (size_t i = 0; active && i < seam_tree_count(subdomains); i++) {
        if (seam_tree_get(subdomains->children[i], "command")) {
            return SEAM_REJECT(error, active,
                               "only the built-in solver takes it, and \"%s\" has a command; shape "
                               "the domain with more subdomains instead",
                               subdomains->children[i]->key);
        }
    }
    return SEAM_OK;
}

seam_status check_physics(const case_file *self, seam_error *error)
{
    const seam_tree *materials = seam_tree_get(self->tree, "materials");
    for (size_t i = 0; i < seam_tree_count(materials); i++) {
        SEAM_TRY(check_material(seam_tree_at(materials, i), self->has_flow, error));
        SEAM_TRY(check_sorption(seam_tree_at(materials, i), error));
        SEAM_TRY(check_dispersivity(seam_tree_get(seam_tree_at(materials, i), "dispersivity"),
                                    self->dimension, error));
    }
    SEAM_TRY(check_domain(self, error));
    SEAM_TRY(check_term_names(self, error));
    SEAM_TRY(check_placed(seam_tree_get(self->tree, "sources"), error));
    SEAM_TRY(check_placed(seam_tree_get(self->tree, "fixed"), error));
    SEAM_TRY(check_sides(seam_tree_get(self->tree, "boundary"), self->dimension, error));
    return check_sides(seam_tree_find(self->tree, "flow.boundary"), self->dimension, error);
}
