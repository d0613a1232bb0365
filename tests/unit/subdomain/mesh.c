/* Tensor meshes. */
#include <string.h>

#include "unit/subdomain/samples.h"

static void the_boundary_of_a_notched_mesh_is_closed_and_ordered(void **state)
{
    (void)state;
    tensor_mesh *mesh = sample_mesh(4, 6, 3, 2, true);
    assert_int_equal(mesh->boundary_faces, 2 * (4 + 6) * 3 + 2 * (24 - 6));
    double area[6] = {0};
    for (size_t side = 0; side < 6; side++) {
        for (size_t i = mesh->side_start[side]; i < mesh->side_start[side + 1]; i++) {
            const boundary_face *face = &mesh->boundary[i];
            assert_int_equal(2 * face->axis + (face->sign > 0), side);
            assert_true(i == mesh->side_start[side] || face[-1].cell < face->cell);
            assert_true(mesh_is_active(mesh, face->cell));
            area[side] += face->area;
        }
    }
    for (size_t side = 0; side < 4; side++) {
        assert_near(area[side], 1, 1e-14);
    }
    assert_near(area[4], area[5], 0);
    mesh_destroy(&mesh);
    assert_null(mesh);
}

static void faces_are_numbered_with_x_fastest(void **state)
{
    (void)state;
    tensor_mesh *mesh = sample_mesh(4, 3, 2, 1, false);
    const size_t cell = 1 + 4 * (2 + 3 * 1);
    assert_null(mesh->active);
    assert_int_equal(mesh_lower_face(mesh, cell, 0), 1 + 5 * (2 + 3 * 1));
    assert_int_equal(mesh_lower_face(mesh, cell, 1), 1 + 4 * (2 + 4 * 1));
    assert_int_equal(mesh_lower_face(mesh, cell, 2), cell);
    assert_int_equal(mesh->faces[1], 4 * 4 * 2);
    mesh_destroy(&mesh);
}

static void a_crop_knows_its_parents_cells_and_faces(void **state)
{
    (void)state;
    seam_error error;
    tensor_mesh *mesh = sample_mesh(6, 4, 0, 3, true);
    tensor_mesh *crop = NULL;
    assert_ok(mesh_crop(mesh, (size_t[]){2, 1}, (size_t[]){6, 4}, NULL, &crop, &error));
    double volume[12];
    mesh_crop_cells(crop, 1, mesh->volume, volume);
    assert_memory_equal(volume, crop->volume, sizeof volume);

    double whole[7 * 4];
    double part[5 * 3];
    for (size_t face = 0; face < mesh->faces[0]; face++) {
        whole[face] = (double)face;
    }
    mesh_crop_faces(crop, mesh, 0, whole, part);
    size_t cut = 0;
    for (size_t i = 0; i < crop->boundary_faces; i++) {
        const size_t parent = crop->parent_boundary[i];
        cut += parent == MESH_NONE;
        if (parent != MESH_NONE && crop->boundary[i].axis == 0) {
            assert_near(part[crop->boundary[i].face], (double)mesh->boundary[parent].face, 0);
        }
    }
    assert_int_equal(cut, 3 + 4);
    mesh_destroy(&crop);
    mesh_destroy(&mesh);
}

static void a_cell_with_no_width_is_refused(void **state)
{
    (void)state;
    seam_error error;
    tensor_mesh *mesh = NULL;
    const double *edges[] = {(double[]){0, 1}, (double[]){0, 2, 2}};
    assert_int_equal(mesh_create(2, (size_t[]){1, 2}, edges, NULL, &mesh, &error), SEAM_BAD_INPUT);
    assert_non_null(strstr(error.text, "y = 2"));
    assert_null(mesh);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_boundary_of_a_notched_mesh_is_closed_and_ordered),
        cmocka_unit_test(faces_are_numbered_with_x_fastest),
        cmocka_unit_test(a_crop_knows_its_parents_cells_and_faces),
        cmocka_unit_test(a_cell_with_no_width_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
