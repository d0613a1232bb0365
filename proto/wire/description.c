/* Checks a description's faces, mesh and names. */
#include "wire/description.h"

#include "wire/shape.h"

enum { MOST_ORDER = 8 };

static bool has_area(const double *corner, size_t dimension)
{
    if (dimension == 2) {
        return corner[0] != corner[2] || corner[1] != corner[3];
    }
    /* Twice the area is the cross product of the diagonals. */
    for (size_t a = 0; a < 3; a++) {
        const size_t b = (a + 1) % 3;
        if ((corner[6 + a] - corner[a]) * (corner[9 + b] - corner[3 + b]) !=
            (corner[6 + b] - corner[b]) * (corner[9 + a] - corner[3 + a])) {
            return true;
        }
    }
    return false;
}

static seam_status check_faces(const seam_description *subdomain, seam_error *error)
{
    const size_t faces = subdomain->faces;
    const size_t stride = subdomain->dimension == 2 ? 4 : 12;
    SEAM_TRY(seam_expect_sign("corners", subdomain->corners, seam_product(faces, stride, 1),
                              SEAM_ANY_SIGN, error));
    for (size_t face = 0; face < faces; face++) {
        if (!has_area(subdomain->corners + face * stride, subdomain->dimension)) {
            return SEAM_FAIL(error, SEAM_FAILED,
                             "\"corners\" gives face %zu no area; list its corners in order", face);
        }
    }
    SEAM_TRY(seam_expect_sign("flow", subdomain->flow, subdomain->flow ? faces : 0, SEAM_ANY_SIGN,
                              error));
    SEAM_TRY(seam_expect_sign("porosity", subdomain->porosity, faces, SEAM_POSITIVE, error));
    SEAM_TRY(seam_expect_sign("diffusion", subdomain->diffusion, faces, SEAM_NOT_NEGATIVE, error));
    SEAM_TRY(seam_expect_sign("width", subdomain->width, faces, SEAM_POSITIVE, error));
    SEAM_TRY(seam_expect_whole("face_id", subdomain->face_id, subdomain->face_id ? faces : 0, 0,
                               SEAM_MAX_COUNT, error));
    return seam_expect_whole("group", subdomain->group, subdomain->group ? faces : 0, 0,
                             SEAM_MAX_COUNT, error);
}

static seam_status check_tensor_mesh(const seam_description *subdomain, seam_error *error)
{
    size_t cells = 1;
    for (size_t axis = 0; axis < subdomain->dimension; axis++) {
        const size_t along = subdomain->axis_cells[axis];
        if (!subdomain->edges[axis] || along == 0) {
            return SEAM_FAIL(error, SEAM_FAILED, "\"edges\" has no cells along %c", "xyz"[axis]);
        }
        SEAM_TRY(seam_expect_ascending("edges", subdomain->edges[axis], along + 1, error));
        cells = seam_product(cells, along, 1);
    }
    if (cells != subdomain->cells) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"cells\" is %zu, but \"edges\" makes %zu cells",
                         subdomain->cells, cells);
    }
    return SEAM_OK;
}

static seam_status check_listed_mesh(const seam_description *subdomain, seam_error *error)
{
    const size_t simplex = subdomain->dimension + 1;
    const size_t box = subdomain->dimension == 2 ? 4 : 8;
    if (subdomain->cell_points != simplex && subdomain->cell_points != box) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"cell_points\" is %zu, but must be %zu or %zu",
                         subdomain->cell_points, simplex, box);
    }
    if (subdomain->points == 0 || subdomain->cells == 0) {
        return SEAM_FAIL(error, SEAM_FAILED, "a mesh needs \"points\" and \"cells\" above 0");
    }
    SEAM_TRY(seam_expect_sign("coordinates", subdomain->coordinates,
                              seam_product(subdomain->points, subdomain->dimension, 1),
                              SEAM_ANY_SIGN, error));
    return seam_expect_whole("connectivity", subdomain->connectivity,
                             seam_product(subdomain->cells, subdomain->cell_points, 1), 0,
                             (double)subdomain->points - 1, error);
}

static seam_status check_mesh(const seam_description *subdomain, seam_error *error)
{
    const bool listed = subdomain->points > 0 || subdomain->connectivity;
    if (subdomain->edges[0] && listed) {
        return SEAM_FAIL(error, SEAM_FAILED, "there are two meshes; give \"edges\" or \"points\"");
    }
    if (subdomain->edges[0]) {
        SEAM_TRY(check_tensor_mesh(subdomain, error));
    } else if (listed) {
        SEAM_TRY(check_listed_mesh(subdomain, error));
    }
    return seam_expect_sign("volume", subdomain->volume, subdomain->volume ? subdomain->cells : 0,
                            SEAM_NOT_NEGATIVE, error);
}

static seam_status check_names(const seam_description *subdomain, seam_error *error)
{
    for (size_t i = 0; i < subdomain->terms; i++) {
        if (!subdomain->term_names || !subdomain->term_names[i] || !*subdomain->term_names[i]) {
            return SEAM_FAIL(error, SEAM_FAILED, "\"term_names\" has no name for term %zu", i);
        }
    }
    for (size_t i = 0; i < subdomain->properties; i++) {
        const seam_property *property = subdomain->property ? &subdomain->property[i] : NULL;
        if (!property || !property->name || !*property->name || property->components == 0) {
            return SEAM_FAIL(error, SEAM_FAILED,
                             "property %zu needs a \"name\" and \"components\" above 0", i);
        }
        SEAM_TRY(seam_expect_sign(property->name, property->values,
                                  seam_product(subdomain->cells, property->components, 1),
                                  SEAM_ANY_SIGN, error));
    }
    return SEAM_OK;
}

seam_status seam_description_check(const seam_description *subdomain, size_t dimension,
                                   seam_error *error)
{
    if (subdomain->dimension != dimension) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"dimension\" is %zu, but the case's is %zu",
                         subdomain->dimension, dimension);
    }
    if (!(subdomain->max_step >= 0)) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"max_step\" is %g, but must be at least 0",
                         subdomain->max_step);
    }
    if (subdomain->order > MOST_ORDER) {
        return SEAM_FAIL(error, SEAM_FAILED, "\"order\" is %zu, but must be at most %d",
                         subdomain->order, MOST_ORDER);
    }
    SEAM_TRY(check_faces(subdomain, error));
    SEAM_TRY(check_mesh(subdomain, error));
    return check_names(subdomain, error);
}
