/* Builds the interfaces, and numbers their coupled faces. */
#include "interface/layout.h"

#include <math.h>
#include <stdint.h>

#include "interface/contact.h"
#include "interface/identity.h"
#include "interface/mortar.h"

place layout_place(const layout *self, size_t face)
{
    const coupled_face *at = &self->face[face];
    const shape outline = shape_of(self->part[at->subdomain].description, at->index);
    return shape_place(&outline);
}

static coupled_face describe_face(const layout *self, size_t subdomain, size_t index)
{
    const seam_description *given = self->part[subdomain].description;
    return (coupled_face){.subdomain = subdomain,
                          .index = index,
                          .column = self->faces - self->first[subdomain],
                          .flow = given->flow ? given->flow[index] : 0,
                          .porosity = given->porosity[index],
                          .diffusion = given->diffusion[index],
                          .width = given->width[index],
                          .group = given->group ? given->group[index] : 0,
                          .area = shape_of(given, index).area,
                          .patch = SIZE_MAX};
}

/* Lists the faces that have an overlap, and points faces and overlaps at each other. */
static seam_status number_faces(layout *self, seam_pool *pool, seam_error *error)
{
    /* [subdomain][face] its count of overlaps, and then its number among the coupled faces */
    size_t **number = SEAM_NEW(pool, size_t *, self->subdomains);
    for (size_t s = 0; number && s < self->subdomains; s++) {
        number[s] = SEAM_NEW(pool, size_t, self->part[s].description->faces);
    }
    size_t *lists = SEAM_NEW(pool, size_t, 2 * self->overlaps);
    self->first = SEAM_NEW(pool, size_t, self->subdomains + 1);
    self->face = SEAM_NEW(pool, coupled_face, 2 * self->overlaps);
    if (!number || pool->failed) {
        return seam_pool_check(pool, error);
    }
    for (size_t o = 0; o < 2 * self->overlaps; o++) {
        const overlap *at = &self->overlap[o / 2];
        number[self->interface[at->interface].side[o % 2]][at->face[o % 2]]++;
    }
    for (size_t s = 0; s < self->subdomains; s++) {
        for (size_t index = 0; index < self->part[s].description->faces; index++) {
            if (number[s][index] > 0) {
                self->face[self->faces] = describe_face(self, s, index);
                self->face[self->faces].overlap = lists;
                lists += number[s][index];
                number[s][index] = self->faces++;
            }
        }
        self->first[s + 1] = self->faces;
    }
    for (size_t o = 0; o < 2 * self->overlaps; o++) {
        overlap *at = &self->overlap[o / 2];
        at->face[o % 2] = number[self->interface[at->interface].side[o % 2]][at->face[o % 2]];
        coupled_face *face = &self->face[at->face[o % 2]];
        face->overlap[face->overlaps++] = o / 2;
        face->covered += at->area;
    }
    return SEAM_OK;
}

static seam_status check_covered(layout *self, size_t f, seam_error *error)
{
    const coupled_face *face = &self->face[f];
    const double covered = face->covered;
    if (fabs(covered / face->area - 1) <= 1e-5) {
        return SEAM_OK;
    }
    const size_t other = self->face[overlap_across(&self->overlap[face->overlap[0]], f)].subdomain;
    self->culprit = face->subdomain;
    return SEAM_FAIL(error, SEAM_BAD_INPUT,
                     "its neighbours, such as \"%s\", cover %.4g%% of the face of \"%s\" at %s; %s",
                     self->part[other].name, 100 * covered / face->area,
                     self->part[face->subdomain].name, layout_place(self, f).text,
                     covered < face->area ? "put a cell edge where the neighbour ends"
                                          : "move them so that they do not overlap");
}

static void count_faces(layout *self)
{
    for (size_t i = 0; i < self->interfaces; i++) {
        self->interface[i].matching = true;
    }
    for (size_t f = 0; f < self->faces; f++) {
        const coupled_face *face = &self->face[f];
        size_t last = SIZE_MAX; /* overlaps are in order of interface */
        for (size_t k = 0; k < face->overlaps; k++) {
            const overlap *at = &self->overlap[face->overlap[k]];
            interface_info *shared = &self->interface[at->interface];
            shared->faces[at->face[1] == f] += at->interface != last;
            shared->matching &= face->overlaps == 1;
            last = at->interface;
        }
    }
}

static seam_status find_patches(layout *self, seam_pool *pool, seam_error *error)
{
    size_t *queue = SEAM_NEW(pool, size_t, self->faces);
    self->patch = SEAM_NEW(pool, patch, self->faces / 2);
    SEAM_TRY(seam_pool_check(pool, error));
    for (size_t seed = 0; seed < self->faces; seed++) {
        if (self->face[seed].patch != SIZE_MAX) {
            continue;
        }
        size_t count = 0;
        queue[count++] = seed;
        self->face[seed].patch = self->patches;
        for (size_t next = 0; next < count; next++) {
            const coupled_face *face = &self->face[queue[next]];
            for (size_t k = 0; k < face->overlaps; k++) {
                const size_t across = overlap_across(&self->overlap[face->overlap[k]], queue[next]);
                if (self->face[across].patch == SIZE_MAX) {
                    self->face[across].patch = self->patches;
                    self->face[across].side = !face->side;
                    queue[count++] = across;
                }
            }
        }
        self->patch[self->patches++] =
            (patch){.faces = count,
                    .face = queue,
                    .interface = self->overlap[self->face[seed].overlap[0]].interface};
        queue += count;
    }
    return SEAM_OK;
}

seam_status layout_create(const layout_part *part, size_t subdomains, seam_pool *pool, layout *self,
                          seam_error *error)
{
    *self = (layout){.subdomains = subdomains, .part = part};
    SEAM_TRY((identities_given(self) ? identities_match : contacts_find)(self, pool, error));
    SEAM_TRY(number_faces(self, pool, error));
    for (size_t f = 0; f < self->faces; f++) {
        SEAM_TRY(check_covered(self, f, error));
    }
    count_faces(self);
    SEAM_TRY(find_patches(self, pool, error));
    mortar_choose(self);
    return SEAM_OK;
}

/* Appends `start` and all that it is joined to, and returns the queue's new length. */
static size_t walk_from(const layout *self, size_t start, size_t *queue, size_t count,
                        bool *reached)
{
    size_t next = count;
    queue[count++] = start;
    reached[start] = true;
    for (; next < count; next++) {
        for (size_t f = self->first[queue[next]]; f < self->first[queue[next] + 1]; f++) {
            for (size_t k = 0; k < self->face[f].overlaps; k++) {
                const size_t across = overlap_across(&self->overlap[self->face[f].overlap[k]], f);
                const size_t other = self->face[across].subdomain;
                if (!reached[other]) {
                    reached[other] = true;
                    queue[count++] = other;
                }
            }
        }
    }
    return count;
}

void layout_walk(const layout *self, size_t start, size_t *queue, bool *reached)
{
    size_t count = walk_from(self, start, queue, 0, reached);
    for (size_t s = 0; s < self->subdomains; s++) {
        count = reached[s] ? count : walk_from(self, s, queue, count, reached);
    }
}
