/* GTO-Schwarz. Each face i has its own Robin data xi_i = alpha_i c - r.n_i, and the unknown is the
 * concentration xi_i / alpha_i. Its neighbour j has c = (xi_j + r.n_j) / alpha_j, so the condition
 * xi_i = Pi (r.n_j + alpha_i c) reads
 *
 *     xi_i / alpha_i = Pi (xi_j / alpha_j + (1 / alpha_i + 1 / alpha_j) r.n_j). */
#include "coupling/problem.h"

static seam_status from_neighbours(problem *self, const double *alpha, bool flux,
                                   transfer **created, seam_error *error)
{
    const layout *faces = self->sweeper->layout;
    for (size_t k = 0; k < 2 * faces->overlaps; k++) {
        const overlap *at = &faces->overlap[k / 2];
        const size_t i = at->face[k % 2];
        const size_t j = at->face[1 - k % 2];
        const double factor = 1 / alpha[j] + (flux ? 1 / alpha[i] : 0);
        self->term[k] =
            (transfer_term){i, j, self->weight[i] * factor * overlap_share(faces, at, i)};
    }
    return transfer_create(&self->unknowns, &self->sweeper->faces, self->term, 2 * faces->overlaps,
                           TRANSFER_TO_WEIGHTED, self->pool, created, error);
}

seam_status schwarz_define(problem *self, const double *alpha, seam_error *error)
{
    sweeper *sweeps = self->sweeper;
    const layout *faces = sweeps->layout;
    bool *diffuses = SEAM_NEW(self->pool, bool, faces->faces);
    SEAM_TRY(seam_pool_check(self->pool, error));
    for (size_t f = 0; f < faces->faces; f++) {
        const double *sigma = self->stiffness[faces->face[f].patch];
        diffuses[f] = sigma[0] + sigma[1] > 0;
        self->term[f] = (transfer_term){f, f, alpha[f] / self->weight[f]};
    }
    SEAM_TRY(trace_space_create(faces, sweeps->faces.grid, diffuses, self->pool, &self->unknowns,
                                error));
    self->alpha = alpha;
    self->condition = SEAM_ROBIN;
    self->size = self->unknowns.size + sweeps->entering.size;
    SEAM_TRY(transfer_create(&sweeps->faces, &self->unknowns, self->term, faces->faces,
                             TRANSFER_FROM_WEIGHTED, self->pool, &self->to_data, error));
    SEAM_TRY(from_neighbours(self, alpha, false, &self->from_data, error));
    return from_neighbours(self, alpha, true, &self->from_trace, error);
}
