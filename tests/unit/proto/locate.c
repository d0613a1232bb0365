/* Finding the cell that holds a point. */
#include "core/locate.h"
#include "unit/check.h"

static void assert_located(const seam_description *mesh, double x, double y, double z,
                           unsigned claim, size_t expected)
{
    size_t cell = 0;
    assert_int_equal(seam_locate(mesh, (double[]){x, y, z}, &cell), claim);
    assert_true(claim == 0 || cell == expected);
}

static seam_description two_by_two(const double *capacity)
{
    static const double x[] = {0, 0.1 + 0.2, 1}, y[] = {-1, 0, 5};
    return (seam_description){
        .dimension = 2, .cells = 4, .axis_cells = {2, 2}, .edges = {x, y}, .capacity = capacity};
}

static void a_point_on_an_edge_goes_to_the_cell_above_despite_rounding(void **state)
{
    (void)state;
    const seam_description mesh = two_by_two((double[]){1, 1, 1, 1});
    assert_located(&mesh, 0.1, 4, 0, 4, 2);
    assert_located(&mesh, 0.3, 0, 0, 4, 3);
    assert_located(&mesh, 0, -1, 0, 4, 0);
}

static void the_upper_boundary_is_claimed_weakly_and_the_outside_not_at_all(void **state)
{
    (void)state;
    const seam_description mesh = two_by_two((double[]){1, 1, 1, 1});
    assert_located(&mesh, 1, -0.5, 0, 3, 1);
    assert_located(&mesh, 0.1, 5, 0, 2, 2);
    assert_located(&mesh, 1, 5, 0, 1, 3);
    assert_located(&mesh, 1.000001, 1, 0, 0, 0);
    assert_located(&mesh, 0.5, -1.000001, 0, 0, 0);
    assert_located(&mesh, NAN, 1, 0, 0, 0);
}

static void beside_a_missing_cell_the_neighbour_takes_the_point(void **state)
{
    (void)state;
    const seam_description mesh = two_by_two((double[]){1, 1, 1, 0});
    assert_located(&mesh, 0.5, 1, 0, 0, 0);
    assert_located(&mesh, 0.5, 0, 0, 2, 1);
    assert_located(&mesh, 0.3, 0, 0, 3, 2);
}

static void triangles_and_quadrilaterals_hold_their_points(void **state)
{
    (void)state;
    seam_description mesh = {.dimension = 2,
                             .cells = 2,
                             .capacity = (double[]){1, 1},
                             .coordinates = (double[]){0, 0, 2, 0, 3, 1, 0, 1},
                             .cell_points = 3,
                             .connectivity = (double[]){0, 1, 2, 0, 3, 2}};
    assert_located(&mesh, 2, 0.5, 0, 1, 0);
    assert_located(&mesh, 0, 0.5, 0, 1, 1);
    assert_located(&mesh, 2.6, 0.5, 0, 0, 0);
    mesh.cells = 1;
    mesh.cell_points = 4;
    mesh.connectivity = (double[]){0, 1, 2, 3};
    assert_located(&mesh, 0.1, 0.9, 0, 1, 0);
    assert_located(&mesh, 2.5, 0.5, 0, 1, 0);
    assert_located(&mesh, 2.6, 0.5, 0, 0, 0);
}

static void a_sheared_hexahedron_holds_exactly_its_points(void **state)
{
    (void)state;
    seam_description mesh = {.dimension = 3,
                             .cells = 1,
                             .capacity = (double[]){1},
                             .coordinates = (double[]){0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0,
                                                       1, 0, 1, 2, 0, 1, 2, 1, 1, 1, 1, 1},
                             .cell_points = 8,
                             .connectivity = (double[]){0, 1, 2, 3, 4, 5, 6, 7}};
    for (int i = 0; i < 7 * 7 * 7; i++) {
        const int at[3] = {i % 7 - 1, i / 7 % 7 - 1, i / 49 - 1}; /* in quarters */
        const bool inside = (unsigned)at[0] <= 4 && (unsigned)at[1] <= 4 && (unsigned)at[2] <= 4;
        assert_located(&mesh, (at[0] + at[2]) / 4.0, at[1] / 4.0, at[2] / 4.0, inside, 0);
    }
    mesh.cell_points = 4;
    mesh.connectivity = (double[]){0, 1, 3, 4};
    assert_located(&mesh, 0.5, 0.2, 0.3, 1, 0);
    assert_located(&mesh, 0.2, 0.2, 0.3, 0, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_on_an_edge_goes_to_the_cell_above_despite_rounding),
        cmocka_unit_test(the_upper_boundary_is_claimed_weakly_and_the_outside_not_at_all),
        cmocka_unit_test(beside_a_missing_cell_the_neighbour_takes_the_point),
        cmocka_unit_test(triangles_and_quadrilaterals_hold_their_points),
        cmocka_unit_test(a_sheared_hexahedron_holds_exactly_its_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
