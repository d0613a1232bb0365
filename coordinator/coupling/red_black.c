/* Colours the subdomains red and black. */
#include "coupling/red_black.h"

#include <math.h>

#include "core/pool.h"

/* Of the interfaces' area, and of the water that crosses them. Elsewhere news travels no faster,
 * while a sweep takes two turns. */
static const double LEAST_FOLLOWING = 0.75;

/* Each in the queue takes the colour that less of its boundary has so far. Where three subdomains
 * meet, two must share one. */
static void colour(const layout *faces, const size_t *queue, bool *has[COLOURS])
{
    for (const size_t *s = queue; s < queue + faces->subdomains; s++) {
        double red_area = 0; /* less the black */
        for (size_t f = faces->first[*s]; f < faces->first[*s + 1]; f++) {
            const overlap *at = &faces->overlap[faces->face[f].overlap[0]];
            const size_t other = faces->face[overlap_across(at, f)].subdomain;
            red_area += faces->face[f].area * (has[RED][other] - has[BLACK][other]);
        }
        has[red_area > 0 ? BLACK : RED][*s] = true;
    }
}

/* The colour that is upstream goes first. */
static void orient(const layout *faces, bool *has[COLOURS])
{
    double from_black = 0;
    for (size_t f = 0; f < faces->faces; f++) {
        from_black += has[BLACK][faces->face[f].subdomain] ? faces->face[f].flow : 0;
    }
    if (from_black > 0) {
        bool *upstream = has[BLACK];
        has[BLACK] = has[RED];
        has[RED] = upstream;
    }
}

seam_status red_black_create(const layout *faces, seam_pool *pool, red_black *self,
                             seam_error *error)
{
    *self = (red_black){
        .has = {SEAM_NEW(pool, bool, faces->subdomains), SEAM_NEW(pool, bool, faces->subdomains)},
        .follows = SEAM_NEW(pool, bool, faces->faces)};
    bool *reached = SEAM_NEW(pool, bool, faces->subdomains);
    size_t *queue = SEAM_NEW(pool, size_t, faces->subdomains);
    SEAM_TRY(seam_pool_check(pool, error));
    layout_walk(faces, 0, queue, reached);
    colour(faces, queue, self->has);
    orient(faces, self->has);
    const bool *black = self->has[BLACK];
    double area[2] = {0}; /* all, and what follows */
    double water[2] = {0};
    for (const overlap *at = faces->overlap; at < faces->overlap + faces->overlaps; at++) {
        const coupled_face *first = &faces->face[at->face[0]];
        const bool later = black[faces->face[at->face[1]].subdomain];
        if (faces->patch[first->patch].faces == 2 && black[first->subdomain] != later) {
            self->follows[at->face[later]] = true;
            area[1] += at->area;
            water[1] += fabs(at->water);
        }
        area[0] += at->area;
        water[0] += fabs(at->water);
    }
    self->pays = area[1] > LEAST_FOLLOWING * area[0] && water[1] >= LEAST_FOLLOWING * water[0];
    return SEAM_OK;
}
