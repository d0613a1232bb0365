/* Sets up and solves the flow, and hands each subdomain its part. */
#include "flow/darcy.h"

#include <string.h>

#include "core/tree.h"
#include "diffusion/diffusion.h"
#include "flow/datum.h"
#include "flow/overlay.h"
#include "model/materials.h"
#include "model/sides.h"
#include "model/wells.h"

/* The arrays are on the overlay. */
typedef struct {
    model_input input;
    size_t count;
    overlay_part *parts;
    tensor_mesh *overlay;

    double *conductivity;      /* [cell][dimension] */
    double *source;            /* [cell] water volume per time */
    seam_condition *condition; /* [boundary face] */
    double *data;              /* [boundary face] */
    double *head;              /* [cell] */
    double *flows[3];          /* [axis][face] */
} darcy;

static seam_status make_meshes(darcy *self, seam_error *error)
{
    const seam_tree *list = seam_tree_get(self->input.setup, "subdomains");
    seam_pool *pool = &self->input.pool;
    self->parts = SEAM_NEW(pool, overlay_part, seam_tree_count(list));
    SEAM_TRY(seam_pool_check(pool, error));
    self->count = seam_tree_count(list);
    for (size_t i = 0; i < self->count; i++) {
        SEAM_TRY(input_mesh(&self->input, seam_tree_at(list, i), &self->parts[i].mesh, error));
    }
    SEAM_TRY(
        overlay_create(&self->input.region, self->parts, self->count, pool, &self->overlay, error));
    const tensor_mesh *mesh = self->overlay;
    self->conductivity = SEAM_NEW(pool, double, mesh->dimension * mesh->cells);
    self->source = SEAM_NEW(pool, double, mesh->cells);
    self->condition = SEAM_NEW(pool, seam_condition, mesh->boundary_faces);
    self->data = SEAM_NEW(pool, double, mesh->boundary_faces);
    self->head = SEAM_NEW(pool, double, mesh->cells);
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        self->flows[axis] = SEAM_NEW(pool, double, mesh->faces[axis]);
    }
    return seam_pool_check(pool, error);
}

/* Zones are painted on the subdomain's own cells, so that flow and transport see one geology. */
static seam_status read_conductivity(darcy *self, const overlay_part *part, seam_error *error)
{
    const size_t dimension = part->mesh->dimension;
    material_map materials;
    cell_tensor tensor;
    SEAM_TRY(materials_paint(&self->input, part->mesh, &materials, error));
    SEAM_TRY(materials_require(&materials, "conductivity", "with `flow`, every material needs one",
                               error));
    SEAM_TRY(materials_tensor(&materials, "conductivity", BOUND_POSITIVE, &tensor, error));
    for (size_t cell = 0; cell < part->mesh->cells; cell++) {
        for (cover it = cover_start(self->overlay, part, cell); it.more; cover_next(&it)) {
            memcpy(&self->conductivity[it.cell * dimension], &tensor.diagonal[cell * dimension],
                   dimension * sizeof(double));
        }
    }
    return SEAM_OK;
}

/* Each of the subdomain's own cells takes its mean, as it does a source's. */
static seam_status add_recharge(darcy *self, const overlay_part *part, seam_error *error)
{
    field *recharge = NULL;
    SEAM_TRY(field_read(&self->input.fields, seam_tree_find(self->input.setup, "flow.recharge"),
                        false, &recharge, error));
    for (size_t cell = 0; recharge && cell < part->mesh->cells; cell++) {
        const box extent = box_of_cell(part->mesh, cell);
        double rate = 0;
        SEAM_TRY(mesh_is_active(part->mesh, cell) ? field_mean(recharge, &extent, 0, &rate, error)
                                                  : SEAM_OK);
        if (rate < 0) {
            return SEAM_REJECT(error, field_node(recharge), "%g at %s is negative; give 0 or more",
                               rate, place_of(&extent, 2).text);
        }
        for (cover it = cover_start(self->overlay, part, cell); it.more; cover_next(&it)) {
            self->source[it.cell] += rate * self->overlay->volume[it.cell];
        }
    }
    return SEAM_OK;
}

static seam_status read_data(darcy *self, seam_error *error)
{
    const tensor_mesh *mesh = self->overlay;
    side_rule *rules = NULL;
    SEAM_TRY(sides_read(&self->input, mesh, seam_tree_find(self->input.setup, "flow.boundary"),
                        "head", false, &rules, error));
    for (size_t f = 0; f < mesh->boundary_faces; f++) {
        const boundary_face *face = &mesh->boundary[f];
        const box patch = box_of_face(mesh, face->cell, face->axis, face->sign);
        self->condition[f] = rules[f].condition;
        SEAM_TRY(field_mean(rules[f].data, &patch, 0, &self->data[f], error));
    }
    well_shares wells;
    SEAM_TRY(wells_place(&self->input, mesh, &wells, error));
    for (size_t i = 0; i < wells.count; i++) {
        self->source[wells.cell[i]] += wells.rate[i];
    }
    return SEAM_OK;
}

/* The flow through the overlay's faces on one side of a part's cell. */
static double side_flow(const darcy *self, const overlay_part *part, size_t cell, size_t axis,
                        bool upper)
{
    const tensor_mesh *mesh = self->overlay;
    double sum = 0;
    for (cover it = cover_start(mesh, part, cell); it.more; cover_next(&it)) {
        if (it.index[axis] == (upper ? it.upper[axis] - 1 : it.lower[axis])) {
            sum +=
                self->flows[axis][mesh_lower_face(mesh, it.cell, axis) + upper * it.stride[axis]];
        }
    }
    return sum;
}

static seam_status report(const darcy *self, const overlay_part *part, seam_pool *pool,
                          seam_tree *entry, seam_error *error)
{
    const tensor_mesh *mesh = part->mesh;
    seam_tree *list = seam_tree_add(pool, entry, "flows", seam_tree_new(pool, SEAM_LIST));
    double *head = SEAM_NEW(pool, double, mesh->cells);
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        double *flows = SEAM_NEW(pool, double, mesh->faces[axis]);
        SEAM_TRY(seam_pool_check(pool, error));
        for (size_t cell = 0; cell < mesh->cells; cell++) {
            if (mesh_is_active(mesh, cell)) {
                double *lower = &flows[mesh_lower_face(mesh, cell, axis)];
                lower[0] = side_flow(self, part, cell, axis, false);
                lower[mesh->stride[axis]] = side_flow(self, part, cell, axis, true);
            }
        }
        seam_tree_add(pool, list, NULL, seam_tree_new_array(pool, flows, mesh->faces[axis]));
    }
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        double volume = 0;
        for (cover it = cover_start(self->overlay, part, cell); it.more; cover_next(&it)) {
            const double own = self->overlay->volume[it.cell];
            volume += own;
            head[cell] += own / volume * (self->head[it.cell] - head[cell]);
        }
    }
    seam_tree_add(pool, entry, "head", seam_tree_new_array(pool, head, mesh->cells));
    return seam_pool_check(pool, error);
}

static seam_status solve(darcy *self, const seam_tree *setup, seam_pool *pool, seam_tree *answer,
                         seam_error *error)
{
    SEAM_TRY(input_open(&self->input, setup, error));
    SEAM_TRY(make_meshes(self, error));
    for (size_t i = 0; i < self->count; i++) {
        SEAM_TRY(read_conductivity(self, &self->parts[i], error));
        SEAM_TRY(add_recharge(self, &self->parts[i], error));
    }
    SEAM_TRY(read_data(self, error));
    datum_faces datums;
    const datum_problem water = {self->overlay, self->source, self->condition, self->data,
                                 seam_tree_get(setup, "flow")};
    SEAM_TRY(datum_fix(&water, &self->input.pool, &datums, error));
    const diffusion_problem problem = {
        .mesh = self->overlay, .diagonal = self->conductivity, .condition = self->condition};
    SEAM_TRY(diffusion_steady(&problem, self->source, self->data, self->head, self->flows, error));
    datum_close(&datums, self->overlay, self->flows);
    for (size_t i = 0; i < self->count; i++) {
        seam_tree *entry = seam_tree_add(pool, answer, NULL, seam_tree_new(pool, SEAM_MAP));
        SEAM_TRY(report(self, &self->parts[i], pool, entry, error));
    }
    return SEAM_OK;
}

seam_status darcy_solve(const seam_tree *setup, seam_pool *pool, seam_tree **answer,
                        seam_error *error)
{
    darcy self = {0};
    *answer = seam_tree_new(pool, SEAM_LIST);
    const seam_status status = solve(&self, setup, pool, *answer, error);
    for (size_t i = 0; i < self.count; i++) {
        mesh_destroy(&self.parts[i].mesh);
    }
    mesh_destroy(&self.overlay);
    input_close(&self.input);
    return status;
}
