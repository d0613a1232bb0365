/* Which entry of a `boundary` list holds on each face. Ranges are judged at face centres, and
 * a face beside an inactive cell stays closed. */
#ifndef SEAM_MODEL_SIDES_H
#define SEAM_MODEL_SIDES_H

#include "model/input.h"

/* In the order of a mesh's sides. */
extern const char *const SIDE_NAME[6];

/* A missing field is 0. */
typedef struct {
    seam_condition condition; /* SEAM_DIRICHLET or SEAM_NEUMANN */
    field *data;              /* the value or head, or else the outward flux */
    field *inflow;            /* the concentration of entering water */
    size_t term;              /* in the budget, if the entry has a name; or else 0 */
} side_rule;

static inline size_t side_term(const side_rule *rule, size_t side)
{
    return rule->term > 0 ? rule->term : side;
}

/* `rules` is [boundary face] out. `value_key` names the Dirichlet key of the list's entries. An
 * entry is rejected when it meets the outer boundary neither here nor in another subdomain. */
seam_status sides_read(model_input *input, const tensor_mesh *mesh, const seam_tree *list,
                       const char *value_key, bool timed, side_rule **rules, seam_error *error);

#endif
