/* Evaluates the known solution, and drives a program with it. */
#include "conform/known.h"

/* Stiff enough for the start to be forgotten in a window, as e^-10, and soft enough for any mesh.
 */
static const double ALPHA = 6;

static double slope_on_ymin(offer self)
{
    return offer_has(self, OFFER_HAS_BOUNDARY) ? OFFER_FLUX / OFFER_DIFFUSION : 0;
}

double known_value(offer self, const double point[3], double time)
{
    const double gain = OFFER_DIFFUSION - offer_has(self, OFFER_HAS_VELOCITY) * OFFER_VELOCITY +
                        offer_has(self, OFFER_HAS_SOURCE) * OFFER_SOURCE;
    return point[0] + point[1] * (point[1] / 2 + slope_on_ymin(self)) +
           gain * time / OFFER_POROSITY;
}

double known_flux(offer self, int side)
{
    const double outward_slope[] = {-1, 1, -slope_on_ymin(self), 1 + slope_on_ymin(self), 0, 0};
    return side < 0 ? 0 : -OFFER_DIFFUSION * outward_slope[side];
}

seam_status known_couple(subject *program, const test_case *taken, seam_error *error)
{
    SEAM_TRY(subject_choose_faces(program, taken->config->end, error));
    double *alpha = SEAM_NEW(&program->pool, double, program->coupling.faces);
    for (size_t k = 0; alpha && k < program->coupling.faces; k++) {
        alpha[k] = ALPHA;
    }
    program->coupling.alpha = subject_can(program, SEAM_CAN_ROBIN) ? alpha : NULL;
    return subject_send_coupling(program, error);
}

static double value_on(offer self, const subject *program, size_t face, const time_grid *grid,
                       size_t row)
{
    const bounds *box = &program->face[face].shape.box;
    const double centre[3] = {(box->low[0] + box->high[0]) / 2, (box->low[1] + box->high[1]) / 2};
    return known_value(self, centre,
                       program->start + program->coupling.length * time_grid_row_time(grid, row));
}

seam_status known_march(offer self, subject *program, const test_case *taken, ledger *entry,
                        seam_error *error)
{
    const size_t faces = program->coupling.faces;
    const trial solve = subject_prepare(program, subject_condition(program), (pattern){0});
    SEAM_TRY(seam_pool_check(&program->pool, error));
    double *data = (double *)solve.request.data.at;
    for (size_t i = 0; i < solve.request.data.count; i++) {
        const double c = value_on(self, program, i % faces, &program->rows, i / faces);
        const double flux = known_flux(self, test_case_side(taken, &program->face[i % faces]));
        data[i] = solve.request.condition == SEAM_ROBIN ? ALPHA * c - flux : c;
    }
    double *inflow = (double *)solve.request.inflow.at;
    for (size_t i = 0; i < program->slots.count * faces; i++) {
        if (program->face[i % faces].flow < 0) {
            *inflow++ = value_on(self, program, i % faces, &program->slots, i / faces);
        }
    }
    return subject_march(program, solve, (seam_commit_message){0}, entry, error);
}
