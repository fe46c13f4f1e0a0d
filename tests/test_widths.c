/* Packets of widths that are not this processor's own, against the reference. */
#include "support.h"

#include "device/backends.h"

/* Everything is smaller than a packet, so packets part ways, and some only after crossing glass. */
static Scene clutter(int count) {
    Text objects = {0};
    test_seed = 1;
    for (int i = 0; i < count; i++) {
        text_printf(&objects, ", {'type': %s, ",
                    ONE_OF("'sphere'", "'box'", "'mesh', 'file': 'models/cone.obj'"));
        add_vector(&objects, "position", -2, 2);
        add_vector(&objects, "rotation", -180, 180);
        text_printf(&objects, "'scale': 0.25, 'material': {%s}}",
                    ONE_OF("", "'reflectivity': 0.5", "'transparency': 0.6"));
    }
    const Scene scene =
        scene_from("{'render': {'width': 64, 'height': 48, 'depth': 3, 'samples': 11}, "
                   "'cameras': [{'position': [0, 1, 7], "
                   "'look_at': [0, 0, 0]}], 'lights': [{'type': 'disk', 'samples': 1, 'position': [0, 9, "
                   "0]}], 'objects': [{'type': 'plane', "
                   "'position': [0, -2.5, 0]}%s]}",
                   text_string(&objects));
    text_free(&objects);
    return scene;
}

/* OpenCL runs 16 lanes on any processor. Two passes make it add to a film that it has been lent.
 * The second has samples side by side, and some left over. */
static void compare_widths(const Scene *scene) {
    const RendererOptions widths[] = {
        {"cpu", {.lanes = 4}},
        {"cpu"},
#ifdef GLASSWING_HAS_OPENCL
        {"cl", {.lanes = 4}},
        {"cl",
         {.lanes = 16, .spare_features = cpu_describe().lanes == 16 ? FEATURES_FULL : 0}}, /* built already */
#endif
    };
    const Camera camera = camera_first(scene, &scene->settings);
    const View view = view_make(scene, &camera, &scene->settings);
    Renderer renderer;
    REQUIRE(renderer_open(&renderer, &(RendererOptions){.devices = "reference"}, &test_error));
    Film truth = draw(&renderer, scene), film = draw(&renderer, scene);
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        renderer_close(&renderer);
        film_clear(&film);
        REQUIRE(renderer_open(&renderer, &widths[i], &test_error) &&
                renderer_prepare(&renderer, scene, &view, &test_error));
        REQUIRE(renderer_trace(&renderer, &view, &film, 0, 1, NULL, &test_error) == RENDER_DONE);
        REQUIRE(renderer_trace(&renderer, &view, &film, 1, 11, NULL, &test_error) == RENDER_DONE);
        ASSERT_NEAR(film_compare(&film, &truth, 0.01, NULL).differing, 0, 0.005);
    }
    renderer_close(&renderer);
    film_free(&film);
    film_free(&truth);
}

static bool has_strays(const Scene *scene, int integrator, int width) {
    View view = view_make(scene, scene->cameras.items, &scene->settings);
    view.settings.integrator = integrator;
    return (scene_features(scene, &view, width) & FEATURE_STRAYS) != 0;
}

static void every_width_matches_in_clutter_and_over_two_passes(void **state) {
    (void)state;
    for (int strays = 0; strays < 2; strays++) {
        Scene scene = clutter(strays ? 400 : 120);
        assert_int_equal(has_strays(&scene, INTEGRATOR_WHITTED, 4), strays);
        compare_widths(&scene);
        scene_free(&scene);
    }
}

/* Otherwise a GPU would compile a second kernel that is the same as the first. */
static void only_packets_choose_strays(void **state) {
    (void)state;
    Scene chess;
    REQUIRE(scene_load(SOURCE_FOLDER "/scenes/chess.json", &chess, &test_error));
    for (int width = 2; width <= 16; width *= 2) {
        assert_false(has_strays(&chess, INTEGRATOR_WHITTED, width));
        assert_int_equal(has_strays(&chess, INTEGRATOR_PATH, width), width > 2);
    }
    scene_free(&chess);
}

/* OpenCL then has no test of its own for them. */
static void a_kernel_for_trees_draws_lone_triangles(void **state) {
    (void)state;
#ifdef GLASSWING_HAS_OPENCL
    Scene scene = scene_from(
        "{'render': {'width': 64, 'height': 48}, 'cameras': [{'position': [0, 3, 6], 'look_at': [0, 0, 0]}], "
        "'lights': [{'type': 'point', 'position': [1, 6, 2]}], 'objects': [{'type': 'plane'}, "
        "{'type': 'triangle', 'vertices': [[-2, 1, 1], [0, 1, 1], [-1, 2, -1]]}, "
        "{'type': 'triangle', 'vertices': [[0, 1, 1], [2, 1, 1], [1, 2, -1]], 'material': {'transparency': "
        "%g}}]}",
        0.5);
    const RendererOptions options[] = {{"reference"},
                                       {"cl", {.lanes = 4, .spare_features = FEATURE_TREES}, ACCEL_NONE}};
    Film films[2];
    for (size_t i = 0; i < COUNT_OF(films); i++) {
        Renderer renderer;
        REQUIRE(renderer_open(&renderer, &options[i], &test_error));
        films[i] = draw(&renderer, &scene);
        renderer_close(&renderer);
    }
    ASSERT_NEAR(film_compare(&films[0], &films[1], 0.01, NULL).differing, 0, 0.005);
    film_free(&films[0]);
    film_free(&films[1]);
    scene_free(&scene);
#else
    skip();
#endif
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_width_matches_in_clutter_and_over_two_passes),
                                       cmocka_unit_test(only_packets_choose_strays),
                                       cmocka_unit_test(a_kernel_for_trees_draws_lone_triangles)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
