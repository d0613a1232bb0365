/* Matches `boundary` entries to faces. */
#include "model/sides.h"

#include <math.h>
#include <string.h>

const char *const SIDE_NAME[6] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

static bool names_side(const seam_tree *entry, size_t side)
{
    const char *name = seam_tree_text(seam_tree_get(entry, "side"), "all");
    return strcmp(name, "all") == 0 || strcmp(name, SIDE_NAME[side]) == 0;
}

static seam_status read_rule(model_input *input, const seam_tree *entry, const char *value_key,
                             bool timed, side_rule *rule, seam_error *error)
{
    const seam_tree *value = seam_tree_get(entry, value_key);
    const seam_tree *flux = seam_tree_get(entry, "flux");
    const seam_tree *inflow = seam_tree_get(entry, "inflow");
    const char *name = seam_tree_text(seam_tree_get(entry, "name"), NULL);
    rule->term = name ? input_term(input, name) : 0;
    rule->condition = value ? SEAM_DIRICHLET : SEAM_NEUMANN;
    SEAM_TRY(field_read(&input->fields, value ? value : flux, timed, &rule->data, error));
    rule->inflow = rule->data;
    return value ? SEAM_OK : field_read(&input->fields, inflow, timed, &rule->inflow, error);
}

/* Whether the entry's ranges hold some of the outer boundary on a side of one box. */
static bool meets(const region *domain, const box *part, const box *ranges, size_t side)
{
    const size_t normal = side / 2;
    box patch = *part;
    patch.low[normal] = patch.high[normal] = side % 2 ? part->high[normal] : part->low[normal];
    for (size_t axis = 0; axis < domain->dimension; axis++) {
        const double slack = domain->slack[axis];
        patch.low[axis] = fmax(patch.low[axis], ranges->low[axis] - slack);
        patch.high[axis] = fmin(patch.high[axis], ranges->high[axis] + slack);
        if (patch.high[axis] - patch.low[axis] < (axis == normal ? 0 : 1.5 * slack)) {
            return false;
        }
    }
    return region_exposed_area(domain, &patch, normal, side % 2 ? 1 : -1) > 0;
}

/* For an entry that holds on no outer face of this mesh. */
static seam_status check_elsewhere(const region *domain, const tensor_mesh *mesh,
                                   const seam_tree *entry, seam_error *error)
{
    const box ranges = box_of_ranges(entry);
    bool here = false;
    for (size_t i = 0; i < domain->count; i++) {
        for (size_t side = 0; side < 2 * domain->dimension; side++) {
            if (names_side(entry, side) && meets(domain, &domain->boxes[i], &ranges, side)) {
                if (cell_at(mesh, box_centre(&domain->boxes[i]).low) == MESH_NONE) {
                    return SEAM_OK;
                }
                here = true;
            }
        }
    }
    if (domain->partial) {
        return SEAM_OK;
    }
    const char *side = seam_tree_text(seam_tree_get(entry, "side"), "all");
    if (here) {
        return SEAM_REJECT(error, entry,
                           "its ranges hold the centre of no face on side %s, so it would do "
                           "nothing; widen them or refine the mesh",
                           side);
    }
    return SEAM_REJECT(error, entry,
                       "meets no part of the outer boundary on side %s, so it would do nothing; "
                       "the domain reaches from %s to %s, so change the side or the ranges",
                       side, place_at(domain->bounds.low, domain->dimension).text,
                       place_at(domain->bounds.high, domain->dimension).text);
}

seam_status sides_read(model_input *input, const tensor_mesh *mesh, const seam_tree *list,
                       const char *value_key, bool timed, side_rule **rules, seam_error *error)
{
    const region *domain = &input->region;
    *rules = SEAM_NEW(&input->pool, side_rule, mesh->boundary_faces);
    SEAM_TRY(seam_pool_check(&input->pool, error));
    for (size_t f = 0; f < mesh->boundary_faces; f++) {
        (*rules)[f].condition = SEAM_NEUMANN;
    }
    for (size_t i = 0; i < seam_tree_count(list); i++) {
        const seam_tree *entry = seam_tree_at(list, i);
        const box ranges = box_of_ranges(entry);
        side_rule rule;
        SEAM_TRY(read_rule(input, entry, value_key, timed, &rule, error));
        bool used = false;
        for (size_t f = 0; f < mesh->boundary_faces; f++) {
            const boundary_face *face = &mesh->boundary[f];
            const box patch = box_of_face(mesh, face->cell, face->axis, face->sign);
            if (box_holds(&ranges, domain, box_centre(&patch).low) &&
                names_side(entry, side_of(face))) {
                const bool outer = region_exposed_area(domain, &patch, face->axis, face->sign) > 0;
                (*rules)[f] = outer ? rule : (*rules)[f];
                used = used || outer;
            }
        }
        if (!used) {
            SEAM_TRY(check_elsewhere(domain, mesh, entry, error));
        }
    }
    return SEAM_OK;
}
