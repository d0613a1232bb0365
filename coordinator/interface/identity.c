/* Pairs faces by their numbers. */
#include "interface/identity.h"

#include <stdlib.h>

#include "interface/list.h"

/* A face of one subdomain, or two that meet. */
typedef struct {
    double id;
    size_t subdomain[2], index[2];
} numbered_face;

static int compare(double a, double b)
{
    return (a > b) - (a < b);
}

static int by_id(const void *left, const void *right)
{
    const numbered_face *a = left;
    const numbered_face *b = right;
    return a->id != b->id ? compare(a->id, b->id)
                          : compare((double)a->subdomain[0], (double)b->subdomain[0]);
}

static int by_interface(const void *left, const void *right)
{
    const numbered_face *a = left;
    const numbered_face *b = right;
    const size_t side = a->subdomain[0] == b->subdomain[0];
    const int order = compare((double)a->subdomain[side], (double)b->subdomain[side]);
    return order ? order : compare(a->id, b->id);
}

bool identities_given(const layout *self)
{
    size_t faces = 0;
    for (size_t s = 0; s < self->subdomains; s++) {
        if (self->part[s].description->face_id) {
            return true;
        }
        faces += self->part[s].description->faces;
    }
    return faces == 0;
}

static seam_status list_faces(layout *self, numbered_face *face, seam_error *error)
{
    for (size_t s = 0; s < self->subdomains; s++) {
        const seam_description *given = self->part[s].description;
        if (given->faces > 0 && !given->face_id) {
            self->culprit = s;
            return SEAM_FAIL(error, SEAM_BAD_INPUT,
                             "its program gives no \"face_id\", by which the other subdomains' "
                             "faces are matched; use one that takes a flow model's grid");
        }
        for (size_t index = 0; index < given->faces; index++) {
            *face++ = (numbered_face){given->face_id[index], {s}, {index}};
        }
    }
    return SEAM_OK;
}

/* Leaves the pairs in the first half of `face`. */
static seam_status pair_up(layout *self, numbered_face *face, size_t count, seam_error *error)
{
    qsort(face, count, sizeof *face, by_id);
    for (size_t k = 0; k < count; k += 2) {
        const numbered_face first = face[k];
        if (k + 1 == count || face[k + 1].id != first.id ||
            face[k + 1].subdomain[0] == first.subdomain[0] ||
            (k + 2 < count && face[k + 2].id == first.id)) {
            self->culprit = first.subdomain[0];
            return SEAM_FAIL(error, SEAM_BAD_INPUT,
                             "its face with the \"face_id\" %.0f does not meet exactly one of "
                             "another subdomain; have every program describe the setup's faces",
                             first.id);
        }
        face[k / 2] = (numbered_face){first.id,
                                      {first.subdomain[0], face[k + 1].subdomain[0]},
                                      {first.index[0], face[k + 1].index[0]}};
    }
    qsort(face, count / 2, sizeof *face, by_interface);
    return SEAM_OK;
}

static seam_status add_overlaps(layout *self, const numbered_face *pair, size_t count,
                                seam_pool *pool, seam_error *error)
{
    self->overlap = SEAM_NEW(pool, overlap, count);
    for (size_t k = 0; k < count; k++) {
        const size_t *side = pair[k].subdomain;
        if (k == 0 || side[0] != pair[k - 1].subdomain[0] || side[1] != pair[k - 1].subdomain[1]) {
            self->interface =
                list_grow(pool, self->interface, self->interfaces, sizeof *self->interface);
            SEAM_TRY(seam_pool_check(pool, error));
            self->interface[self->interfaces++] = (interface_info){.side = {side[0], side[1]}};
        }
        const double area = shape_of(self->part[side[0]].description, pair[k].index[0]).area;
        self->interface[self->interfaces - 1].area += area;
        self->overlap[self->overlaps++] = (overlap){.face = {pair[k].index[0], pair[k].index[1]},
                                                    .interface = self->interfaces - 1,
                                                    .area = area};
    }
    return seam_pool_check(pool, error);
}

static seam_status match(layout *self, seam_pool *pool, seam_pool *scratch, seam_error *error)
{
    size_t count = 0;
    for (size_t s = 0; s < self->subdomains; s++) {
        count += self->part[s].description->faces;
    }
    numbered_face *face = SEAM_NEW(scratch, numbered_face, count);
    SEAM_TRY(seam_pool_check(scratch, error));
    SEAM_TRY(list_faces(self, face, error));
    SEAM_TRY(pair_up(self, face, count, error));
    return add_overlaps(self, face, count / 2, pool, error);
}

seam_status identities_match(layout *self, seam_pool *pool, seam_error *error)
{
    seam_pool scratch = {0};
    const seam_status status = match(self, pool, &scratch, error);
    seam_pool_release(&scratch);
    return status;
}
