/* Seeded scenes: a pixel's samples give the same side by side as they do one at a time. */
#include "support.h"

#include "device/backends.h"

#ifdef EMULATED
enum { SCENES = 2 };
#else
enum { SCENES = 16 };
#endif

static bool is_supersampled(const Scene *scene, View view, int width) {
    return (scene_features(scene, &view, width) & FEATURE_SUPERSAMPLING) != 0;
}

/* Every kind of source that moves from sample to sample, seen through every kind of surface that a shadow ray
 * can cross. The deepest stacks leave room for the fewest packets, and the picture ends in the middle of one.
 */
static Scene random_scene(int number) {
    Text objects = {0};
    test_seed = (uint64_t)number;
    for (int i = 0; i < 20; i++) {
        text_printf(&objects, ", {'type': %s, ",
                    ONE_OF("'sphere'", "'box'", "'mesh', 'file': 'models/gem.obj'"));
        add_vector(&objects, "position", -1.5, 1.5);
        add_vector(&objects, "rotation", -180, 180);
        text_printf(&objects, "'scale': 0.3, 'material': {%s}}",
                    number % 2 == 0
                        ? ONE_OF("'specular': 0.5", "'reflectivity': 0.5", "'transparency': 0.6")
                        : ONE_OF("'color': {'image': 'textures/tiles.png'}", "'opacity': 0.5",
                                 "'metallic': 1, 'roughness': 0.2", "'transparency': 1, 'ior': 'sf11'",
                                 "'transparency': 1, 'absorption': {'color': [0.9, 0.5, 0.3]}"));
    }
    const Scene scene = scene_from(
        "{'render': {'width': %d, 'height': %d, 'samples': %d, 'depth': %d, 'cutoff': 0.05}, 'background': "
        "[0.4, 0.6, 1], "
        "'cameras': [{'position': [1, 3, 7], 'look_at': [0, -1, 0], 'aperture': %g}], "
        "'lights': [{'type': 'disk', 'position': [2, 5, 1], 'radius': 1.5, 'samples': 2, 'intensity': 0.5}, "
        "{'type': 'point', 'position': [-4, 4, 4], 'intensity': 0.3}], "
        "'objects': [{'type': 'plane', 'position': [0, -2, 0], 'material': {'shadow_catcher': %s}}%s]}",
        41 + number, 41 - number, 8 + number % 10, number % 5 == 1 ? DEEPEST_DEPTH : 4,
        number % 3 == 2 ? 0.1 : 0, number % 4 < 2 ? "true" : "false", text_string(&objects));
    text_free(&objects);
    return scene;
}

static void compare_orders(Renderer *renderer, const Scene *scene, int number) {
    const View view = view_make(scene, scene->cameras.items, &scene->settings);
    const Rays before = renderer_rays(renderer);
    Film together = draw(renderer, scene), apart;
    const Rays between_them = renderer_rays(renderer);
    assert_true(is_supersampled(scene, view, renderer_device(renderer)->lanes));
    REQUIRE(film_create(&apart, together.area, FILM_LINEAR, &test_error));
    for (int sample = 0; sample < view.settings.samples; sample++)
        REQUIRE(renderer_trace(renderer, &view, &apart, sample, sample + 1, NULL, &test_error) ==
                RENDER_DONE);
    const double share = film_compare(&together, &apart, 1e-3, NULL).differing;
    if (share > 0.002) /* a ray at an edge may round the other way */
        fail_msg("scene %d on %s, %d lanes: %.2f%% differ", number, renderer_device(renderer)->name,
                 renderer_device(renderer)->lanes, 100 * share);
    for (int kind = 0; kind < COUNT_KINDS; kind++) {
        const double rays = (double)(between_them.of[kind] - before.of[kind]);
        ASSERT_NEAR((double)(renderer_rays(renderer).of[kind] - between_them.of[kind]), rays,
                    kind == COUNT_EYE ? 0 : 1e-3 * rays);
    }
    film_free(&together);
    film_free(&apart);
}

static void the_order_of_samples_changes_no_picture_and_no_ray_count(void **state) {
    (void)state;
    static Renderer renderers[DEVICES_MOST];
    int count = 0;
    for (int lanes = 4; lanes <= cpu_describe().lanes; lanes *= 2)
        REQUIRE(renderer_open(&renderers[count++], &(RendererOptions){"cpu", {.lanes = lanes}}, &test_error));
#ifdef GLASSWING_HAS_OPENCL
    REQUIRE(renderer_open(&renderers[count++], &(RendererOptions){"cl", {.spare_features = FEATURES_FULL}},
                          &test_error));
#endif
    for (int number = 0; number < SCENES; number++) {
        Scene scene = random_scene(number);
        for (int i = 0; i < count; i++)
            if (renderer_device(&renderers[i])->lanes > 1)
                compare_orders(&renderers[i], &scene, number);
        scene_free(&scene);
    }
    for (int i = 0; i < count; i++)
        renderer_close(&renderers[i]);
}

static void only_scenes_that_gain_are_supersampled(void **state) {
    (void)state;
    Scene scene = random_scene(0), few = scene_from("{'render': {'samples': %d}, 'cameras': [{}], 'objects': "
                                                    "[{'type': 'box'}, {'type': 'sphere'}]}",
                                                    8);
    const View view = view_make(&scene, scene.cameras.items, &scene.settings);
    View seven = view, path = view, lens = view, cost = view;
    seven.settings.samples = 7;
    path.settings.integrator = INTEGRATOR_PATH;
    lens.aperture = 0.1;
    lens.settings.samples = LENS_SPIRAL_LEAST;
    cost.show_cost = true;
    assert_true(is_supersampled(&scene, view, 8) && is_supersampled(&scene, seven, 4));
    assert_false(is_supersampled(&scene, view, NODE_WIDTH_FOR(1)));
    assert_false(is_supersampled(&scene, seven, 8));
    assert_false(is_supersampled(&scene, path, 8));
    assert_false(is_supersampled(&scene, lens, 8));
    assert_false(is_supersampled(&scene, cost, 8));
    assert_false(is_supersampled(&few, view, 8));
    scene_free(&scene);
    scene_free(&few);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_order_of_samples_changes_no_picture_and_no_ray_count),
        cmocka_unit_test(only_scenes_that_gain_are_supersampled)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
