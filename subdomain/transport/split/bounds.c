/* Widens a window's bounds by the data of each step. */
#include "transport/split/bounds.h"

#include <math.h>

#include "model/water.h"

static void admit(seam_window *window, double concentration)
{
    window->lowest = fmin(window->lowest, concentration);
    window->highest = fmax(window->highest, concentration);
}

/* Mass that comes or goes without water lifts the bound on that side. */
static void admit_mass(seam_window *window, double inward)
{
    if (inward != 0) {
        admit(window, copysign(INFINITY, inward));
    }
}

static void admit_water(const subdomain *whole, seam_window *window)
{
    const well_shares *wells = &whole->medium.wells;
    for (size_t f = 0; f < whole->boundary_faces; f++) {
        if (!whole->is_coupled[f] &&
            water_outflow(whole->medium.flows, &whole->mesh->boundary[f]) < 0) {
            admit(window, whole->forcing.inflow.values[f]);
        }
    }
    for (size_t i = 0; i < wells->count; i++) {
        if (wells->rate[i] > 0) {
            admit(window, whole->forcing.well.values[i]);
        }
    }
}

static void admit_sides(const subdomain *whole, seam_window *window)
{
    const forcing *data = &whole->forcing;
    for (size_t f = 0; f < whole->boundary_faces; f++) {
        if (!whole->is_coupled[f] && data->rules[f].condition == SEAM_DIRICHLET) {
            admit(window, data->value.values[f]);
        } else if (!whole->is_coupled[f]) {
            admit_mass(window, -data->value.values[f]);
        }
    }
}

seam_status bounds_follow_step(subdomain *whole, seam_window *window, size_t n, seam_error *error)
{
    const scheme *timing = &whole->scheme;
    forcing *data = &whole->forcing;
    window->monotone =
        whole->coupled > 0 && timing->lumped && !timing->unstable && !whole->medium.diffusion.cross;
    if (!window->monotone) {
        return SEAM_OK;
    }
    if (whole->medium.decay) {
        admit(window, 0);
    }
    if (n == 0 || data->value.changing + data->flux.changing > 0) {
        admit_sides(whole, window);
    }
    const bool new_source = data->has_source && (n == 0 || forcing_source_changes(data));
    for (size_t cell = 0; new_source && cell < data->cells; cell++) {
        admit_mass(window, data->source.values[cell]);
    }
    const size_t pieces = data->inflow.changing + data->well.changing > 0 ? timing->pieces : n == 0;
    for (size_t piece = 0; piece < pieces; piece++) {
        const double length = timing->dt / (double)timing->pieces;
        const double from = window->time[n] + (double)piece * length;
        SEAM_TRY(forcing_for_advection(data, from, from + length, error));
        admit_water(whole, window);
    }
    return SEAM_OK;
}
