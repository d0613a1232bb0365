/* The `region` of a setup message: the domain as a list of boxes. */
#include "case/stages.h"
#include "core/tree.h"

typedef struct {
    double range[3][2]; /* [axis][low, high] */
    bool own;           /* it is the subdomain's that the message is for */
} region_box;

static region_box box_of(const case_subdomain *subdomain, size_t dimension)
{
    region_box box = {0};
    for (size_t axis = 0; axis < dimension; axis++) {
        box.range[axis][0] = subdomain->edges[axis][0];
        box.range[axis][1] = subdomain->edges[axis][subdomain->cells[axis]];
    }
    return box;
}

/* Extends `box` over `next`, if that follows it along one axis and matches it along the others. */
static bool join(region_box *box, const region_box *next)
{
    size_t differing = 0;
    size_t along = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        if (box->range[axis][0] != next->range[axis][0] ||
            box->range[axis][1] != next->range[axis][1]) {
            differing++;
            along = axis;
        }
    }
    if (box->own || next->own || differing != 1 || box->range[along][1] != next->range[along][0]) {
        return false;
    }
    box->range[along][1] = next->range[along][1];
    return true;
}

static seam_tree *tree_of(const region_box *box, size_t dimension, seam_pool *pool)
{
    const case_subdomain one_cell = {.cells = {1, 1, 1},
                                     .edges = {box->range[0], box->range[1], box->range[2]}};
    return subdomain_box(&one_cell, dimension, pool);
}

/* Another program is promised the box of every subdomain. The built-in solver needs only its own
 * and the union of the rest, so those are joined: the pieces of a `split`, however many, then make
 * at most seven boxes. */
seam_tree *region_for(const case_file *self, const case_subdomain *own, seam_pool *pool)
{
    if (!own || own->command || self->single) {
        return seam_tree_copy(pool, self->region);
    }
    region_box *box = SEAM_NEW(pool, region_box, self->subdomains);
    size_t count = 0;
    for (size_t s = 0; box && s < self->subdomains; s++) {
        if (self->subdomain[s].cells[0]) {
            box[count] = box_of(&self->subdomain[s], self->dimension);
            box[count++].own = &self->subdomain[s] == own;
            while (count > 1 && join(&box[count - 2], &box[count - 1])) {
                count--;
            }
        }
    }
    seam_tree *list = seam_tree_new(pool, SEAM_LIST);
    for (size_t i = 0; i < count; i++) {
        seam_tree_add(pool, list, NULL, tree_of(&box[i], self->dimension, pool));
    }
    return list;
}
