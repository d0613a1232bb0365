/* Chooses how each patch of unmatched faces is joined. */
#include "interface/mortar.h"

#include <math.h>

/* Two-point fluxes may add this many times the diffusion along the two rows of cells beside the
 * interface. That is an error of first order, and worth it only to a scheme that keeps bounds. In
 * one material it then admits cells up to 3.5 times as long as they are deep. */
static const double HARMLESS_SPREADING = 0.01;
static const double MONOTONE_SPREADING = 1;
/* A side that conducts this many times better than the other, over more of the patch, is the
 * master. Halving a cell's width gives 2. Otherwise it is the finer side, which is the more
 * accurate, unless that is nested in one face, which as the master keeps the bounds of the data. */
static const double DECISIVE_CONTRAST = 5;

/* Of the two half cells in series, over the overlap's whole area. */
static double transmissibility(const layout *self, const overlap *at)
{
    const double a = face_conductance(&self->face[at->face[0]]);
    const double b = face_conductance(&self->face[at->face[1]]);
    return a > 0 && b > 0 ? at->area / (1 / a + 1 / b) : 0;
}

static double squared_offset(const layout *self, const overlap *at)
{
    const bounds a = layout_bounds(self, at->face[0]);
    const bounds b = layout_bounds(self, at->face[1]);
    double square = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        square += pow((a.low[axis] - b.low[axis] + a.high[axis] - b.high[axis]) / 2, 2);
    }
    return square;
}

static void choose_rule(const layout *self, patch *group)
{
    double spreading = 0;
    double along = 0;
    double weaker[2] = {0}; /* the area where each side conducts decisively worse */
    bool monotone = false;
    size_t count[2] = {0};
    for (size_t i = 0; i < group->faces; i++) {
        const coupled_face *face = &self->face[group->face[i]];
        count[face->side]++;
        monotone |= self->part[face->subdomain].monotone;
        along += face->area * face->diffusion * face->width;
        for (size_t k = 0; k < face->overlaps; k++) {
            const overlap *at = &self->overlap[face->overlap[k]];
            const coupled_face *across = &self->face[overlap_across(at, group->face[i])];
            if (DECISIVE_CONTRAST * face_conductance(face) < face_conductance(across)) {
                weaker[face->side] += at->area;
            }
            spreading += face->side ? transmissibility(self, at) * squared_offset(self, at) : 0;
        }
    }
    group->two_point =
        along > 0 && spreading <= (monotone ? MONOTONE_SPREADING : HARMLESS_SPREADING) * along;
    const bool nested = count[0] == 1 || count[1] == 1;
    const bool by_mesh = nested ? count[1] == 1 : count[1] > count[0];
    group->master = weaker[0] + weaker[1] > 0 ? weaker[0] > weaker[1] : by_mesh;
}

/* By transmissibility, so that a conductive slave is not cut off by a tight face of the master. */
static void weigh_overlaps(layout *self, size_t slave)
{
    const coupled_face *face = &self->face[slave];
    double total = 0;
    for (size_t k = 0; k < face->overlaps; k++) {
        total += transmissibility(self, &self->overlap[face->overlap[k]]);
    }
    for (size_t k = 0; k < face->overlaps; k++) {
        overlap *at = &self->overlap[face->overlap[k]];
        at->weight =
            total > 0 ? transmissibility(self, at) / total : overlap_share(self, at, slave);
    }
}

void mortar_choose(layout *self)
{
    for (size_t p = 0; p < self->patches; p++) {
        if (self->patch[p].faces > 2) {
            choose_rule(self, &self->patch[p]);
        }
    }
    for (size_t f = 0; f < self->faces; f++) {
        if (self->face[f].side != self->patch[self->face[f].patch].master) {
            weigh_overlaps(self, f);
        }
    }
}
