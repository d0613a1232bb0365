/* GTP-Schur. The unknown is the concentration lambda on the interface. It lives on the faces and
 * the time grid of one side of each patch, the master, and the other side gets its projection.
 * Fluxes are outward on both sides, so the condition is that they sum to zero:
 *
 *     r.n_master + Pi r.n_slave = 0.
 *
 * Dividing by the two sides' admittance makes that a concentration too. */
#include "coupling/problem.h"
#include "interface/mortar.h"

/* A weak master has modes in time that only it can see, and the iteration is slower the weaker it
 * is. Beyond this ratio of conductances the other side sets the concentration anyway. */
static const double OVERWHELMING = 100;

/* Of two matching faces, as a rule the one with the shorter steps. */
static bool is_master(const problem *self, size_t f)
{
    const layout *faces = self->sweeper->layout;
    const patch *group = &faces->patch[faces->face[f].patch];
    if (group->faces > 2) {
        return faces->face[f].side == group->master;
    }
    const time_grid *grid = self->sweeper->faces.grid;
    const coupled_face *pair[2] = {&faces->face[group->face[0]], &faces->face[group->face[1]]};
    const double contrast = face_conductance(pair[1]) / face_conductance(pair[0]);
    const bool finer = grid[pair[1]->subdomain].count > grid[pair[0]->subdomain].count;
    const bool second = contrast > (finer ? 1 / OVERWHELMING : OVERWHELMING);
    return group->face[second] == f;
}

/* The share of a slave's flux, per unit area, that a master gets through an overlap. */
static double flux_weight(const layout *faces, const overlap *at, size_t master)
{
    return at->weight * faces->face[overlap_across(at, master)].covered /
           faces->face[master].covered;
}

static double joint_admittance(const problem *self, size_t master)
{
    const layout *faces = self->sweeper->layout;
    double sum = self->admittance[master];
    for (size_t k = 0; k < faces->face[master].overlaps; k++) {
        const overlap *at = &faces->overlap[faces->face[master].overlap[k]];
        sum += flux_weight(faces, at, master) * self->admittance[overlap_across(at, master)];
    }
    return sum;
}

enum { TO_DATA, FROM_TRACE, TO_NEUMANN, FROM_NEUMANN, MAPS };

/* Joins a master to itself and to the faces across it. The preconditioner shares the flux jump
 * between the two sides by their admittance, solves with minus each share as Neumann data, and
 * averages the concentrations with the same shares. */
static void join(problem *self, size_t m, term_list map[MAPS])
{
    const layout *faces = self->sweeper->layout;
    const coupled_face *master = &faces->face[m];
    const double weight = self->part[DIFFUSIVE].weight[m];
    const double joint = joint_admittance(self, m);
    self->part[DIFFUSIVE].conductance[m] = master->area * joint;
    for (size_t k = 0; k <= master->overlaps; k++) {
        const overlap *at = k > 0 ? &faces->overlap[master->overlap[k - 1]] : NULL;
        const size_t f = at ? overlap_across(at, m) : m;
        const double outward = (at ? at->weight : 1) / weight;
        const double inward = (at ? flux_weight(faces, at, m) : 1) * weight / joint;
        term_list_add(&map[TO_DATA], f, m, outward);
        term_list_add(&map[FROM_TRACE], m, f, inward);
        term_list_add(&map[TO_NEUMANN], f, m, -self->admittance[f] * outward);
        term_list_add(&map[FROM_NEUMANN], m, f, self->admittance[f] * inward);
    }
}

seam_status schur_define(problem *self, bool preconditioned, seam_pool *scratch, seam_error *error)
{
    const trace_space *all = &self->sweeper->faces;
    bool *chosen = SEAM_NEW(scratch, bool, all->layout->faces);
    SEAM_TRY(seam_pool_check(scratch, error));
    term_list map[MAPS] = {
        {.pool = scratch}, {.pool = scratch}, {.pool = scratch}, {.pool = scratch}};
    for (size_t f = 0; f < all->layout->faces; f++) {
        chosen[f] = is_master(self, f) && joint_admittance(self, f) > 0;
        if (chosen[f]) {
            join(self, f, map);
        }
    }
    SEAM_TRY(problem_choose(self, SEAM_DIRICHLET, chosen, error));
    transfer **made[MAPS] = {&self->to_data, &self->from_trace, &self->to_neumann,
                             &self->from_neumann};
    for (size_t k = 0; k < (preconditioned ? MAPS : TO_NEUMANN); k += 2) {
        SEAM_TRY(problem_transfer(self, all, &self->unknowns, &map[k], TRANSFER_FROM_WEIGHTED,
                                  made[k], error));
        SEAM_TRY(problem_transfer(self, &self->unknowns, all, &map[k + 1], TRANSFER_TO_WEIGHTED,
                                  made[k + 1], error));
    }
    return SEAM_OK;
}
