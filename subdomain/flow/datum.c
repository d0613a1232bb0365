/* Finds the parts of the domain that have no given head. */
#include "flow/datum.h"

#include <math.h>

#include "model/region.h"

/* Of the water that enters and leaves: what rates that are meant to cancel may be off by. */
static const double ROUND_OFF = 1e-12;

typedef struct {
    bool has_head;
    double gained, moved;
} part_water;

/* Numbers the connected parts from 1 in `part`, which is [cell] and 0. Returns their number. */
static size_t find_parts(const tensor_mesh *mesh, size_t *part, size_t *queue)
{
    size_t parts = 0;
    for (size_t seed = 0; seed < mesh->cells; seed++) {
        size_t queued = 0;
        if (mesh_is_active(mesh, seed) && part[seed] == 0) {
            part[queue[queued++] = seed] = ++parts;
        }
        for (size_t i = 0; i < queued; i++) {
            for (size_t side = 0; side < 2 * mesh->dimension; side++) {
                const size_t next = mesh_neighbour(mesh, queue[i], side / 2, side % 2 ? 1 : -1);
                if (next != MESH_NONE && part[next] == 0) {
                    part[queue[queued++] = next] = parts;
                }
            }
        }
    }
    return parts;
}

static void add_water(part_water *self, double gained)
{
    self->gained += gained;
    self->moved += fabs(gained);
}

seam_status datum_fix(const datum_problem *problem, seam_pool *pool, datum_faces *fixed,
                      seam_error *error)
{
    const tensor_mesh *mesh = problem->mesh;
    size_t *part = SEAM_NEW(pool, size_t, mesh->cells);
    size_t *queue = SEAM_NEW(pool, size_t, mesh->cells);
    SEAM_TRY(seam_pool_check(pool, error));
    const size_t parts = find_parts(mesh, part, queue);
    part_water *water = SEAM_NEW(pool, part_water, parts + 1);
    *fixed = (datum_faces){0, SEAM_NEW(pool, size_t, parts), SEAM_NEW(pool, double, parts)};
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        add_water(&water[part[cell]], problem->source[cell]);
    }
    for (size_t f = 0; f < mesh->boundary_faces; f++) {
        part_water *own = &water[part[mesh->boundary[f].cell]];
        own->has_head |= problem->condition[f] == SEAM_DIRICHLET;
        add_water(own, -problem->data[f] * mesh->boundary[f].area);
    }
    for (size_t f = 0; f < mesh->boundary_faces; f++) {
        part_water *own = &water[part[mesh->boundary[f].cell]];
        if (own->has_head) {
            continue;
        }
        if (fabs(own->gained) > ROUND_OFF * own->moved) {
            const box extent = box_of_cell(mesh, mesh->boundary[f].cell);
            return SEAM_REJECT(
                error, problem->blame,
                "the part of the domain around %s touches no boundary with a head, "
                "and gains %g of water, so its flow cannot be steady; make its wells "
                "and fluxes add up to 0, or add a head to flow.boundary, such as "
                "{side: xmin, head: 0}",
                place_of(&extent, mesh->dimension).text, own->gained);
        }
        own->has_head = true;
        fixed->face[fixed->count] = f;
        fixed->flux[fixed->count++] = problem->data[f];
        problem->condition[f] = SEAM_DIRICHLET;
        problem->data[f] = 0;
    }
    return SEAM_OK;
}

void datum_close(const datum_faces *fixed, const tensor_mesh *mesh, double *const flows[3])
{
    for (size_t i = 0; i < fixed->count; i++) {
        const boundary_face *face = &mesh->boundary[fixed->face[i]];
        flows[face->axis][face->face] = face->sign * face->area * fixed->flux[i];
    }
}
