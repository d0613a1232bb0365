/* Matching faces, and transfers between them. */
#include <stdlib.h>
#include <string.h>

#include "interface/water.h"
#include "unit/check.h"

enum { MOST = 200 };

/* A subdomain's boundary, built face by face. */
typedef struct {
    seam_description description;
    double corners[MOST * 12];
    double flow[MOST];
    double ones[MOST];
} outline;

typedef struct {
    outline part[2];
    double turn; /* of the whole picture, about the z axis */
    layout_part named[2];
    layout found;
    seam_pool pool;
} scene;

static scene *new_scene(size_t dimension, double turn)
{
    scene *self = test_calloc(1, sizeof *self);
    self->turn = turn;
    for (size_t s = 0; s < 2; s++) {
        outline *part = &self->part[s];
        part->description = (seam_description){.dimension = dimension,
                                               .corners = part->corners,
                                               .flow = part->flow,
                                               .porosity = part->ones,
                                               .diffusion = part->ones,
                                               .width = part->ones};
        self->named[s] =
            (layout_part){.name = s ? "second" : "first", .description = &part->description};
    }
    return self;
}

static void discard(scene *self)
{
    seam_pool_release(&self->pool);
    test_free(self);
}

static void add_face(scene *self, size_t s, double corner[][3], double flow)
{
    outline *part = &self->part[s];
    const size_t dimension = part->description.dimension;
    const size_t corners = 2 * (dimension - 1);
    const size_t face = part->description.faces++;
    for (size_t k = 0; k < corners; k++) {
        const double turned[3] = {cos(self->turn) * corner[k][0] - sin(self->turn) * corner[k][1],
                                  sin(self->turn) * corner[k][0] + cos(self->turn) * corner[k][1],
                                  corner[k][2]};
        memcpy(part->corners + (face * corners + k) * dimension, turned,
               dimension * sizeof(double));
    }
    part->flow[face] = flow;
    part->ones[face] = 1;
}

/* The water that crosses the plane x = 1 below (y, z). It flows both ways. */
static double stream(double y, double z)
{
    return sin(9 * y) * (z + sin(7 * z));
}

/* The unit square or cube's side in the plane x = 1, cut evenly. */
static void add_wall(scene *self, size_t s, size_t along_y, size_t along_z)
{
    for (size_t i = 0; i < along_y; i++) {
        for (size_t j = 0; j < along_z; j++) {
            const double y[2] = {(double)i / (double)along_y, (double)(i + 1) / (double)along_y};
            const double z[2] = {(double)j / (double)along_z, (double)(j + 1) / (double)along_z};
            const double flow =
                stream(y[1], z[1]) - stream(y[0], z[1]) - stream(y[1], z[0]) + stream(y[0], z[0]);
            add_face(
                self, s,
                (double[4][3]){{1, y[0], z[0]}, {1, y[1], z[0]}, {1, y[1], z[1]}, {1, y[0], z[1]}},
                s ? -flow : flow);
        }
    }
}

static void add_rectangle(scene *self, size_t s, double x0, double x1, double y0, double y1)
{
    double ring[5][3] = {{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}, {x0, y0}};
    for (size_t k = 0; k < 4; k++) {
        add_face(self, s, ring + k, 0);
    }
}

static seam_status arrange(scene *self, seam_error *error)
{
    SEAM_TRY(layout_create(self->named, 2, &self->pool, &self->found, error));
    return water_distribute(&self->found, &self->pool, error);
}

static void assert_advection_keeps_mass_and_constants(scene *self)
{
    seam_error error;
    transfer_term *share = NULL;
    size_t shares = 0;
    assert_ok(water_sources(&self->found, &self->pool, &share, &shares, &error));
    double received[2 * MOST] = {0};
    double delivered[2 * MOST] = {0};
    for (size_t k = 0; k < shares; k++) {
        assert_true(share[k].weight > 0);
        received[share[k].to] += share[k].weight;
        delivered[share[k].from] -= share[k].weight * self->found.face[share[k].to].flow;
    }
    for (size_t f = 0; f < self->found.faces; f++) {
        const double flow = self->found.face[f].flow;
        assert_near(received[f], flow < 0, 1e-14);
        assert_near(delivered[f], fmax(flow, 0), 1e-13);
    }
}

static void unrelated_meshes_meet_at_any_angle(void **state)
{
    (void)state;
    unsigned short seed[3] = {7, 8, 9};
    for (size_t trial = 0; trial < 200; trial++) {
        seam_error error;
        const size_t dimension = 2 + trial % 2;
        scene *self = new_scene(dimension, trial < 20 ? 0 : 7 * erand48(seed));
        for (size_t s = 0; s < 2; s++) {
            const size_t along_y = 1 + (size_t)nrand48(seed) % 12;
            add_wall(self, s, along_y, dimension == 3 ? 1 + (size_t)nrand48(seed) % 12 : 1);
            add_face(self, s,
                     (double[4][3]){{2. * (double)s, 0, 0},
                                    {2. * (double)s, 1, 0},
                                    {2. * (double)s, 1, 1},
                                    {2. * (double)s, 0, 1}},
                     0);
        }
        assert_ok(arrange(self, &error));
        assert_int_equal(self->found.interfaces, 1);
        assert_near(self->found.interface[0].area, 1, 1e-13);
        assert_int_equal(self->found.interface[0].faces[1], self->part[1].description.faces - 1);
        assert_advection_keeps_mass_and_constants(self);
        discard(self);
    }
}

static void triangles_cover_a_square(void **state)
{
    (void)state;
    seam_error error;
    scene *self = new_scene(3, 0.3);
    add_wall(self, 0, 3, 2);
    memset(self->part[0].flow, 0, sizeof self->part[0].flow);
    add_face(self, 1, (double[4][3]){{1, 0, 0}, {1, 1, 0}, {1, 1, 1}, {1, 1, 1}}, 0);
    add_face(self, 1, (double[4][3]){{1, 0, 0}, {1, 0, 1}, {1, 1, 1}, {1, 1, 1}}, 0);
    add_face(self, 1, (double[4][3]){{2, 0, 0}, {2, 0, 1}, {2, 1, 1}, {2, 1, 1}}, 0);
    assert_ok(arrange(self, &error));
    assert_near(self->found.interface[0].area, 1, 1e-14);
    assert_int_equal(self->found.overlaps, 10);
    discard(self);
}

static void assert_refused(scene *self, const char *words)
{
    seam_error error;
    assert_int_equal(arrange(self, &error), SEAM_BAD_INPUT);
    if (!strstr(error.text, words)) {
        fail_msg("%s", error.text);
    }
    discard(self);
}

static void misplaced_subdomains_are_refused(void **state)
{
    (void)state;
    const struct {
        double x0, x1, y0, y1;
        const char *words;
    } second[] = {
        {1.25, 2, 0, 1, "is 0.25"},      {1, 2, 1, 2, "share no face"}, {0.4, 2, 0, 1, "overlap"},
        {0.2, 0.6, 0.3, 0.5, "overlap"}, {0, 1, 0, 1, "overlap"},       {1, 2, 0, 0.5, "cover 50%"},
    };
    for (size_t k = 0; k < sizeof second / sizeof *second; k++) {
        scene *self = new_scene(2, 0);
        add_rectangle(self, 0, 0, 1, 0, 1);
        add_rectangle(self, 1, second[k].x0, second[k].x1, second[k].y0, second[k].y1);
        assert_refused(self, second[k].words);
    }
}

static void flows_that_disagree_are_refused(void **state)
{
    (void)state;
    scene *self = new_scene(2, 0);
    add_rectangle(self, 0, 0, 1, 0, 1);
    add_rectangle(self, 1, 1, 2, 0, 1);
    self->part[0].flow[1] = 3e-14;
    self->part[1].flow[3] = -2e-14;
    assert_refused(self, "near (1, 0.5): 3e-14 leaves \"first\" but 2e-14 enters \"second\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unrelated_meshes_meet_at_any_angle),
        cmocka_unit_test(triangles_cover_a_square),
        cmocka_unit_test(misplaced_subdomains_are_refused),
        cmocka_unit_test(flows_that_disagree_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
