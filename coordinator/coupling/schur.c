/* GTP-Schur. The unknown is the concentration lambda on the interface. It lives on the faces and
 * the time grid of one side of each patch, the master, and the other side gets its projection.
 * Fluxes are outward on both sides, so the condition is that they sum to zero:
 *
 *     r.n_master + Pi r.n_other = 0.
 *
 * Dividing by the patch's stiffness makes that a concentration too. */
#include "coupling/problem.h"

/* The side with the shorter steps, or else the smaller faces. */
static bool master_side(const problem *self, const patch *group)
{
    const layout *faces = self->sweeper->layout;
    size_t steps[2] = {0};
    size_t count[2] = {0};
    for (size_t i = 0; i < group->faces; i++) {
        const coupled_face *face = &faces->face[group->face[i]];
        const size_t own = self->sweeper->faces.grid[face->subdomain].count;
        steps[face->side] = own > steps[face->side] ? own : steps[face->side];
        count[face->side]++;
    }
    return steps[0] != steps[1] ? steps[1] > steps[0] : count[1] > count[0];
}

typedef enum { DIRICHLET_DATA, FLUX_JUMP, NEUMANN_DATA, NEUMANN_TRACE } map;

/* The preconditioner shares the flux jump between the two sides by their stiffness, solves with
 * minus each share as Neumann data, and averages the concentrations with the same shares. */
static double factor(const problem *self, map kind, const coupled_face *face)
{
    const double *sigma = self->stiffness[face->patch];
    switch (kind) {
    case FLUX_JUMP:
        return 1 / (sigma[0] + sigma[1]);
    case NEUMANN_DATA:
        return -sigma[face->side];
    case NEUMANN_TRACE:
        return sigma[face->side] / (sigma[0] + sigma[1]);
    default:
        return 1;
    }
}

/* Joins each master to itself and to the faces across it. */
static seam_status define(problem *self, map kind, transfer **created, seam_error *error)
{
    const layout *faces = self->sweeper->layout;
    const bool outward = kind == DIRICHLET_DATA || kind == NEUMANN_DATA;
    size_t terms = 0;
    for (size_t m = 0; m < faces->faces; m++) {
        const coupled_face *master = &faces->face[m];
        for (size_t k = 0; self->unknowns.column[m] != SIZE_MAX && k <= master->overlaps; k++) {
            const overlap *at = k > 0 ? &faces->overlap[master->overlap[k - 1]] : NULL;
            const size_t f = at ? overlap_across(at, m) : m;
            const double weight = factor(self, kind, &faces->face[f]) *
                                  (at ? overlap_share(faces, at, outward ? f : m) : 1);
            self->term[terms++] = outward ? (transfer_term){f, m, weight / self->weight[m]}
                                          : (transfer_term){m, f, weight * self->weight[m]};
        }
    }
    const trace_space *all = &self->sweeper->faces;
    return transfer_create(
        outward ? all : &self->unknowns, outward ? &self->unknowns : all, self->term, terms,
        outward ? TRANSFER_FROM_WEIGHTED : TRANSFER_TO_WEIGHTED, self->pool, created, error);
}

seam_status schur_define(problem *self, bool preconditioned, seam_error *error)
{
    sweeper *sweeps = self->sweeper;
    const layout *faces = sweeps->layout;
    bool *master = SEAM_NEW(self->pool, bool, faces->faces);
    SEAM_TRY(seam_pool_check(self->pool, error));
    for (size_t p = 0; p < faces->patches; p++) {
        const patch *group = &faces->patch[p];
        const bool side = master_side(self, group);
        const bool diffuses = self->stiffness[p][0] + self->stiffness[p][1] > 0;
        for (size_t i = 0; i < group->faces; i++) {
            master[group->face[i]] = diffuses && faces->face[group->face[i]].side == side;
        }
    }
    SEAM_TRY(
        trace_space_create(faces, sweeps->faces.grid, master, self->pool, &self->unknowns, error));
    self->condition = SEAM_DIRICHLET;
    self->size = self->unknowns.size + sweeps->entering.size;
    SEAM_TRY(define(self, DIRICHLET_DATA, &self->to_data, error));
    SEAM_TRY(define(self, FLUX_JUMP, &self->from_trace, error));
    if (preconditioned) {
        SEAM_TRY(define(self, NEUMANN_DATA, &self->to_neumann, error));
        SEAM_TRY(define(self, NEUMANN_TRACE, &self->from_neumann, error));
    }
    return SEAM_OK;
}
