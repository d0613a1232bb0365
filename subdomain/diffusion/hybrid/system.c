#include "diffusion/hybrid/system.h"

#include <string.h>

#include "diffusion/hybrid/element.h"

typedef struct {
    const diffusion_problem *problem;
    hybrid_system *system;
    bool *unknown;    /* [position] */
    uint32_t *number; /* [position] of the unknown there */
    face_order order;
    /* While it is assembled, each column has room for `depth` entries, and its count in `start`. */
    sparse_matrix matrix;
    size_t depth;
} assembly;

static void mark_unknowns(assembly *a)
{
    const tensor_mesh *mesh = a->problem->mesh;
    const face_layout *layout = &a->system->layout;
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        if (!mesh_is_active(mesh, cell)) {
            continue;
        }
        const size_t place = layout_place(layout, mesh, cell);
        const rt0_element element = element_of(a->problem, cell);
        for (size_t side = 0; side < 2 * mesh->dimension; side++) {
            a->unknown[layout_position(layout, place, side)] |= element.slope[side / 2] > 0;
        }
    }
    for (size_t index = 0; index < mesh->boundary_faces; index++) {
        const boundary_face *face = &mesh->boundary[index];
        const size_t place = layout_place(layout, mesh, face->cell);
        a->unknown[layout_position(layout, place, side_of(face))] &=
            a->problem->condition[index] != SEAM_DIRICHLET;
    }
}

static void add_entry(assembly *a, size_t position, size_t other, double value)
{
    if (!a->unknown[position] || !a->unknown[other]) {
        return;
    }
    const sparse_index row = a->number[position];
    sparse_index *count = &a->matrix.start[a->number[other]];
    sparse_index *rows = a->matrix.row + a->number[other] * a->depth;
    double *values = a->matrix.value + a->number[other] * a->depth;
    sparse_index at = 0;
    while (at < *count && rows[at] < row) {
        at++;
    }
    if (at == *count || rows[at] != row) {
        for (sparse_index i = (*count)++; i > at; i--) {
            rows[i] = rows[i - 1];
            values[i] = values[i - 1];
        }
        rows[at] = row;
        values[at] = 0;
    }
    values[at] += value;
}

static void close_gaps(const assembly *a)
{
    const sparse_matrix *matrix = &a->matrix;
    size_t end = 0;
    for (size_t column = 0; column < a->order.unknowns; column++) {
        const size_t count = (size_t)matrix->start[column];
        memmove(matrix->row + end, matrix->row + column * a->depth, count * sizeof *matrix->row);
        memmove(matrix->value + end, matrix->value + column * a->depth,
                count * sizeof *matrix->value);
        matrix->start[column] = (sparse_index)end;
        end += count;
    }
    matrix->start[matrix->size] = (sparse_index)end;
}

static void add_cell(assembly *a, size_t cell)
{
    const face_layout *layout = &a->system->layout;
    const size_t place = layout_place(layout, a->problem->mesh, cell);
    const rt0_element element = element_of(a->problem, cell);
    for (size_t face = 0; face < 2 * element.dimension; face++) {
        const size_t position = layout_position(layout, place, face);
        for (size_t other = 0; other < face; other++) {
            const double value = element_stiffness(&element, face, other);
            add_entry(a, position, layout_position(layout, place, other), value);
            add_entry(a, layout_position(layout, place, other), position, value);
        }
        add_entry(a, position, position, element_stiffness(&element, face, face));
    }
}

static void add_load(assembly *a, size_t position, size_t face, double weight)
{
    if (a->unknown[position]) {
        a->system->load[a->system->loads++] =
            (boundary_term){(uint32_t)position, (uint32_t)face, weight};
    }
}

static void add_boundary(assembly *a, size_t index)
{
    const tensor_mesh *mesh = a->problem->mesh;
    hybrid_system *system = a->system;
    const boundary_face *face = &mesh->boundary[index];
    const size_t place = layout_place(&system->layout, mesh, face->cell);
    const size_t position = layout_position(&system->layout, place, side_of(face));
    double given = 1;
    if (a->problem->condition[index] == SEAM_NEUMANN) {
        add_load(a, position, index, -face->area);
        return;
    }
    if (a->problem->condition[index] == SEAM_ROBIN) {
        add_load(a, position, index, face->area);
        add_entry(a, position, position, a->problem->alpha[index] * face->area);
        given = 1 / a->problem->alpha[index];
    } else {
        const rt0_element element = element_of(a->problem, face->cell);
        for (size_t other = 0; other < 2 * mesh->dimension; other++) {
            add_load(a, layout_position(&system->layout, place, other), index,
                     -element_stiffness(&element, other, side_of(face)));
        }
    }
    if (!a->unknown[position]) {
        system->given[system->givens++] =
            (boundary_term){(uint32_t)position, (uint32_t)index, given};
    }
}

static seam_status assemble(assembly *a, seam_pool *scratch, seam_error *error)
{
    const tensor_mesh *mesh = a->problem->mesh;
    const size_t positions = mesh->dimension * a->system->layout.places;
    a->unknown = SEAM_NEW(scratch, bool, positions);
    a->number = SEAM_NEW(scratch, uint32_t, positions);
    SEAM_TRY(seam_pool_check(scratch, error));
    mark_unknowns(a);
    SEAM_TRY(order_faces(mesh, a->unknown, scratch, &a->order, error));

    const size_t size = a->order.unknowns;
    a->depth = 4 * mesh->dimension - 1;
    a->matrix = (sparse_matrix){.size = (sparse_index)size,
                                .start = SEAM_NEW(scratch, sparse_index, size + 1),
                                .row = SEAM_NEW(scratch, sparse_index, size * a->depth),
                                .value = SEAM_NEW(scratch, double, size * a->depth)};
    SEAM_TRY(seam_pool_check(scratch, error));
    for (size_t i = 0; i < a->order.unknowns; i++) {
        a->number[a->order.position[i]] = (uint32_t)i;
    }
    for (size_t cell = 0; cell < mesh->cells; cell++) {
        if (mesh_is_active(mesh, cell)) {
            add_cell(a, cell);
        }
    }
    for (size_t index = 0; index < mesh->boundary_faces; index++) {
        add_boundary(a, index);
    }
    close_gaps(a);
    return SEAM_OK;
}

seam_status system_build(const diffusion_problem *problem, factor_method *factorise,
                         seam_pool *pool, hybrid_system *system, seam_error *error)
{
    const tensor_mesh *mesh = problem->mesh;
    system->layout = layout_faces(mesh);
    system->faces = SEAM_NEW(pool, double, mesh->dimension * system->layout.places);
    system->load = SEAM_NEW(pool, boundary_term, 2 * mesh->dimension * mesh->boundary_faces);
    system->given = SEAM_NEW(pool, boundary_term, mesh->boundary_faces);
    SEAM_TRY(seam_pool_check(pool, error));

    seam_pool scratch = {0};
    assembly a = {.problem = problem, .system = system};
    seam_status status = assemble(&a, &scratch, error);
    if (status == SEAM_OK && a.order.unknowns > 0) {
        status = factorise(&a.matrix, &a.order, pool, &system->factor, error);
    }
    seam_pool_release(&scratch);
    return status;
}

void system_release(hybrid_system *system)
{
    if (system->factor.release) {
        system->factor.release(system->factor.self);
    }
    system->factor = (sparse_factor){0};
}

void system_solve(const hybrid_system *system, const double *data)
{
    double *faces = system->faces;
    for (const boundary_term *term = system->load; term < system->load + system->loads; term++) {
        faces[term->position] += term->weight * data[term->face];
    }
    if (system->factor.solve) {
        faces[0] = 0;
        system->factor.solve(system->factor.self, faces);
    }
    for (const boundary_term *term = system->given; term < system->given + system->givens; term++) {
        faces[term->position] = term->weight * data[term->face];
    }
}
