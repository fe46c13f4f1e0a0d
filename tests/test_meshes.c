/* Meshes that are large enough to be smoothed, checked and framed on several threads. */
#include "support.h"

enum { SIDE = 257, RIDGE = 100 };

/* Two slopes of 45 degrees, which meet at a crease along column RIDGE. */
static Mesh roof(void) {
    Mesh mesh = {0};
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            assert_true(mesh_add_position(&mesh, vec3(column, row, -abs(column - RIDGE))));
            const int at = row * SIDE + column;
            const Corner quad[] = {
                {at - SIDE - 1, -1, -1}, {at - SIDE, -1, -1}, {at, -1, -1}, {at - 1, -1, -1}};
            REQUIRE(row == 0 || column == 0 || mesh_add_polygon(&mesh, quad, 4, 0, &test_error));
        }
    }
    return mesh;
}

static void every_corner_gets_the_normal_of_its_own_slope(void **state) {
    (void)state;
    Mesh mesh = roof();
    REQUIRE(mesh_make_normals(&mesh, NULL, &test_error) && mesh_finish(&mesh, &test_error));
    assert_int_equal(mesh.faces.count, 2 * (SIDE - 1) * (SIDE - 1));
    for (const Face *face = mesh.faces.items; face < mesh.faces.items + mesh.faces.count; face++) {
        const double sum =
            mesh_corner(&mesh, face, 0).x + mesh_corner(&mesh, face, 1).x + mesh_corner(&mesh, face, 2).x;
        assert_true(face_has_normals(face));
        for (int k = 0; k < 3; k++)
            ASSERT_NEAR(vec_distance(vec_of(mesh.normals.items[face->corners[k].normal]),
                                     vec_unit(vec3(sum < 3 * RIDGE ? -1 : 1, 0, 1))),
                        0, 1e-6);
    }
    assert_true(vec_equal(mesh.bounds.low, vec3(0, 0, RIDGE + 1 - SIDE)));
    assert_true(vec_equal(mesh.bounds.high, vec3(SIDE - 1, SIDE - 1, 0)));
    mesh_clear(&mesh);
}

static void the_first_unusable_corner_is_the_one_reported(void **state) {
    (void)state;
    Mesh mesh = roof();
    mesh.faces.items[mesh.faces.count - 1].corners[2].position = SIDE * SIDE;
    assert_false(mesh_finish(&mesh, &test_error));
    assert_non_null(strstr(test_error.message, "a vertex that does not exist"));
    mesh.positions.items[39999].y = NAN;
    assert_false(mesh_finish(&mesh, &test_error));
    assert_non_null(strstr(test_error.message, "vertex 40000 is not a number"));
    mesh_clear(&mesh);
}

/* The roof's outline is that of its first and last rows of faces, which fall to different threads. */
static void the_first_camera_leaves_one_margin_round_the_whole_mesh(void **state) {
    (void)state;
    Scene scene = scene_from("{'objects': [{'type': 'mesh', 'file': 'models/gem.obj'}]}");
    Mesh mesh = roof();
    REQUIRE(mesh_finish(&mesh, &test_error));
    const Mesh *kept = scene.objects.items[0].mesh = assets_add_mesh(scene.assets, "roof", &mesh);
    scene.framed_tightly = true;
    const Camera camera = camera_first(&scene, &scene.settings);
    const View view = view_make(&scene, &camera, &scene.settings);
    double low = 0, high = 0;
    for (size_t i = 0; kept && i < kept->positions.count; i++) {
        const Vec3 offset = vec_sub(vec_of(kept->positions.items[i]), view.eye);
        const double row = vec_dot(offset, view.up) / vec_dot(offset, view.forward) / view.pixel;
        low = fmin(low, row);
        high = fmax(high, row);
    }
    ASSERT_NEAR(2 * high / scene.settings.height, 1 / 1.12, 1e-4);
    ASSERT_NEAR(-low, high, 0.01);
    mesh_clear(&mesh);
    scene_free(&scene);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_corner_gets_the_normal_of_its_own_slope),
        cmocka_unit_test(the_first_unusable_corner_is_the_one_reported),
        cmocka_unit_test(the_first_camera_leaves_one_margin_round_the_whole_mesh)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
