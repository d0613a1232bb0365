/* GTO-Schwarz. Each face i has its own Robin data xi_i = alpha_i c_i - r.n_i, and the unknown is
 * the concentration xi_i / alpha_i.
 *
 * The rule of its patch (interface/mortar.h) asks for a value and a flux on each face, in terms of
 * the values and fluxes of the faces around it. With V for the value asked less c, and F for r.n
 * less the flux asked, the residual is
 *
 *     V_i + F_i / alpha_i + Pi (F_j / alpha_i - V_j).
 *
 * It vanishes where the rule holds, whatever alpha is. On matching faces it is the paper's
 * Pi (r.n_j + alpha_i c_j) / alpha_i - xi_i / alpha_i. */
#include "coupling/problem.h"
#include "interface/mortar.h"

/* The residual of one face, as it is being written out. */
typedef struct {
    const problem *problem;
    size_t face;
    term_list data, trace;
} equation;

/* Adds multiples of c and r.n on face `f`, where c = (xi + r.n) / alpha. */
static void add(equation *self, size_t f, double value, double flux)
{
    const double weight = self->problem->part[DIFFUSIVE].weight[self->face];
    const double data = weight * (value / self->problem->alpha[f]);
    term_list_add(&self->data, self->face, f, data);
    term_list_add(&self->trace, self->face, f, data);
    term_list_add(&self->trace, self->face, f, weight * flux);
}

/* Each of these three adds `value` times V and `flux` times F of face `f`. */

static void add_two_point(equation *self, size_t f, double value, double flux)
{
    const layout *faces = self->problem->sweeper->layout;
    const coupled_face *face = &faces->face[f];
    const double own = face_conductance(face);
    add(self, f, -value, flux);
    for (size_t k = 0; k < face->overlaps; k++) {
        const overlap *at = &faces->overlap[face->overlap[k]];
        const size_t j = overlap_across(at, f);
        const double other = face_conductance(&faces->face[j]);
        const double share = overlap_share(faces, at, f);
        if (own + other == 0) {
            add(self, f, share * value, 0);
            continue;
        }
        /* A cell's concentration times its conductance g is g c + r.n. */
        const double from_own = share * (value - flux * other) / (own + other);
        const double from_other = share * (value + flux * own) / (own + other);
        add(self, f, from_own * own, from_own);
        add(self, j, from_other * other, from_other);
    }
}

static void add_mortar(equation *self, size_t f, double value, double flux)
{
    const layout *faces = self->problem->sweeper->layout;
    const coupled_face *face = &faces->face[f];
    const bool master = face->side == faces->patch[face->patch].master;
    add(self, f, master ? 0 : -value, master ? flux : 0);
    for (size_t k = 0; k < face->overlaps; k++) {
        const overlap *at = &faces->overlap[face->overlap[k]];
        const size_t j = overlap_across(at, f);
        add(self, j, master ? 0 : value * at->weight,
            master ? flux * at->weight * faces->face[j].covered / face->covered : 0);
    }
}

static void add_defects(equation *self, size_t f, double value, double flux)
{
    const layout *faces = self->problem->sweeper->layout;
    (faces->patch[faces->face[f].patch].two_point ? add_two_point : add_mortar)(self, f, value,
                                                                                flux);
}

static void write_equation(equation *self, problem *system)
{
    const layout *faces = system->sweeper->layout;
    const size_t i = self->face;
    const double *alpha = system->alpha;
    add_defects(self, i, 1, 1 / alpha[i]);
    for (size_t k = 0; k < faces->face[i].overlaps; k++) {
        const overlap *at = &faces->overlap[faces->face[i].overlap[k]];
        const size_t j = overlap_across(at, i);
        const double share = overlap_share(faces, at, i);
        add_defects(self, j, -share, share / alpha[i]);
        system->part[DIFFUSIVE].conductance[i] += at->area / (1 / alpha[i] + 1 / alpha[j]);
    }
}

seam_status schwarz_define(problem *self, const double *alpha, seam_pool *scratch,
                           seam_error *error)
{
    const trace_space *all = &self->sweeper->faces;
    const layout *faces = all->layout;
    bool *diffuses = SEAM_NEW(scratch, bool, faces->faces);
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t o = 0; o < faces->overlaps; o++) {
        const size_t *pair = faces->overlap[o].face;
        if (self->admittance[pair[0]] + self->admittance[pair[1]] > 0) {
            diffuses[pair[0]] = diffuses[pair[1]] = true;
        }
    }
    SEAM_TRY(problem_choose(self, SEAM_ROBIN, diffuses, error));
    self->alpha = alpha;
    term_list own = {.pool = scratch};
    equation each = {.problem = self, .data.pool = scratch, .trace.pool = scratch};
    for (size_t f = 0; f < faces->faces; f++) {
        term_list_add(&own, f, f, alpha[f] / self->part[DIFFUSIVE].weight[f]);
        each.face = f;
        write_equation(&each, self);
    }
    SEAM_TRY(problem_transfer(self, all, &self->unknowns, &own, TRANSFER_FROM_WEIGHTED,
                              &self->to_data, error));
    SEAM_TRY(problem_transfer(self, &self->unknowns, all, &each.data, TRANSFER_TO_WEIGHTED,
                              &self->from_data, error));
    return problem_transfer(self, &self->unknowns, all, &each.trace, TRANSFER_TO_WEIGHTED,
                            &self->from_trace, error);
}
