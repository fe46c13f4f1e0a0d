/* Seeded random scenes: every fast path against the reference, and against itself. */
#include "support.h"

#include "device/backends.h"

#ifdef EMULATED
enum { SCENES = 1 };
#else
enum { SCENES = 14 };
#endif

static void add_rich_material(Text *text) {
    add_vector(text, "color", 0.2, 1);
    text_add(text, ONE_OF("", "", "'opacity': 0.6, ",
                          "'opacity': {'image': 'textures/tiles.png', 'channel': 'g', 'cutoff': 0.5}, ",
                          "'one_sided': true, ", "'emission': [1, 0.5, 0.2], ",
                          "'emission': {'image': 'textures/planet.png'}, "));
    text_add(text, ONE_OF("", "'normal_map': {'image': 'textures/planet.png', 'strength': 0.3, 'rotation': "
                              "20, 'wrap': 'mirror'}, "));
    text_add(text, ONE_OF("'roughness': 0.4", "'metallic': 1, 'roughness': 0.22",
                          "'metallic': 0.5, 'roughness': {'image': 'textures/wood.png'}",
                          "'roughness': 0.7, 'clearcoat': 1",
                          "'roughness': 0.2, 'transparency': 1, 'absorption': {'color': [0.9, 0.5, 0.3]}",
                          "'roughness': 0, 'transparency': 0.9, 'thin': true",
                          "'transparency': 1, 'ior': 1.3", "'specular': 0.3"));
    text_add(text, "}}");
}

static void add_object(Text *text, int number, bool optics, bool rich) {
    static const char *const SHAPES[] = {"'sphere'",
                                         "'box'",
                                         "'cone', 'apex_radius': 0.3",
                                         "'cone', 'capped': false, 'apex': [0.3, 1.5, 0]",
                                         ("'triangle', 'vertices': [[-1, 0, 0], [1, 0, 0], [0, 2, 0]], "
                                          "'normals': [[-1, 0, 3], [1, 0, 3], [0, 1, 3]]"),
                                         "'mesh', 'file': 'models/cone.obj'",
                                         "'mesh', 'file': 'models/cone.obj'",
                                         "'mesh', 'file': 'models/gem.obj'"};
    text_printf(text, ", {'type': %s, ", SHAPES[number % 8]);
    add_vector(text, "position", -2.5, 2.5);
    add_vector(text, "rotation", -180, 180);
    if (between(0, 1) < 0.5)
        add_vector(text, "scale", 0.5, 1.2);
    else
        text_printf(text, "'scale': %s, ", ONE_OF("0.8", "1.1", "[-1, 1, 1]"));
    text_printf(text, "%s'material': {",
                optics ? ONE_OF("", "'shading': 'gouraud', ", "'shading': 'flat', ") : "");
    if (rich) {
        add_rich_material(text);
        return;
    }
    if (optics && between(0, 1) < 0.5)
        text_add(text, ONE_OF("'color': {'checker': ['#ffffff', '#204080'], 'size': 0.7}, ",
                              "'color': {'image': 'textures/tiles.png'}, "));
    else
        add_vector(text, "color", 0, 1);
    add_vector(text, "tint", 0.6, 1);
    add_vector(text, "emission", 0, 0.1);
    text_add(text, ONE_OF("", "'reflectivity': 0.6, ", "'transparency': 0.5, ",
                          "'transparency': 0.8, 'reflectivity': 0.3, "));
    text_printf(text, "'ior': %s, 'ambient': 0.7, 'diffuse': 0.9, ",
                optics ? ONE_OF("1", "1.5", "'sf11'") : ONE_OF("1", "1.33", "1.6"));
    text_printf(text, "'specular': %s, 'shininess': 30}}", ONE_OF("0", "0.5"));
}

/* Odd seeds add textures, dispersion, a lens and a disk light; every fourth is a path-traced one. From the
 * ninth on they have the later materials under an environment, and the odd ones are path-traced. */
static Scene random_scene(int number) {
    const bool rich = number >= 8, optics = number % 2 && !rich;
    Text objects = {0};
    test_seed = (uint64_t)number;
    for (int i = 0; i < 11; i++)
        add_object(&objects, i, optics, rich);
    const Scene scene = scene_from(
        "{'render': {'width': %d, 'height': 53, 'depth': 5, 'samples': %d, 'integrator': '%s'}, "
        "'background': %s, 'cameras': [{'position': [1, 2, 8], 'look_at': [0, 0, 0], "
        "'aperture': %g}], 'lights': [{'type': 'ambient', 'intensity': 0.1}, {'type': "
        "'directional', 'direction': [1, -2, -1], 'intensity': 0.4}, {'type': 'point', "
        "'position': [4, 5, 3], 'falloff': 'linear', 'intensity': 3}, {'type': %s, 'position': "
        "[-4, 4, 5], 'falloff': 'square', 'intensity': 20}], 'objects': [{'type': 'plane', "
        "'position': [0, -3, 0], 'normal': [0.1, 1, 0], 'material': {'reflectivity': 0.2}}%s]}",
        61 + 2 * number, 1 + optics, number % 4 == 3 || (rich && number % 2) ? "path" : "whitted",
        rich ? "{'image': 'textures/planet.png', 'rotation': 70}" : "[0.2, 0.3, 0.5]", 0.05 * optics,
        optics ? "'disk', 'samples': 2"
        : rich ? "'spot', 'direction': [4, -4, -5], 'outer': 25, 'range': 14"
               : "'point'",
        text_string(&objects));
    text_free(&objects);
    return scene;
}

/* One image under every way of wrapping, seen so closely that its edges' texels fill many pixels. */
static Scene corners_of_an_image(void) {
    static const char *const WRAPS[] = {"repeat", "clamp", "mirror"};
    Text objects = {0};
    for (int i = 0; i < 18; i++)
        text_printf(&objects,
                    "%s{'type': 'box', 'position': [%d, %d, 0], 'material': {'color': {'image': "
                    "'textures/planet.png', "
                    "'scale': [0.01, 0.01], 'offset': [0.995, -0.005], 'wrap': '%s', 'wrap_v': '%s', "
                    "'filter': '%s'}}}",
                    i > 0 ? ", " : "", i % 6, i / 6, WRAPS[i % 3], WRAPS[i / 6],
                    i % 6 < 3 ? "smooth" : "nearest");
    const Scene scene = scene_from(
        "{'render': {'width': 96, 'height': 48, 'samples': 1}, 'cameras': [{'position': [2.51, 1.01, 6], "
        "'look_at': [2.51, 1.01, 0], 'fov': 30}], 'lights': [{'type': 'ambient', 'intensity': 4}], "
        "'objects': [%s]}",
        text_string(&objects));
    text_free(&objects);
    return scene;
}

/* Maps that are read in the same places as the one before them, and maps that differ from it in one way. */
static Scene maps_in_a_row(void) {
    static const char *const SECOND[] = {"planet.png'",
                                         "planet.png', 'channel': 'b'",
                                         "planet.png', 'offset': [0.3, 0]",
                                         "planet.png', 'filter': 'nearest'",
                                         "planet.png', 'wrap': 'mirror'",
                                         "tiles.png'"};
    Text objects = {0};
    for (int i = 0; i < 12; i++) {
        const char *scale = i < 6 ? "[0.1, 0.1]" : "[1.5, 1.5]";
        text_printf(&objects,
                    "%s{'type': 'box', 'position': [%d, %d, 0], 'size': [0.9, 0.9, 0.9], 'material': {"
                    "'emission': {'image': 'textures/planet.png', 'scale': %s}, 'roughness': 0.6, "
                    "'metallic': {'image': 'textures/%s, 'scale': %s}, "
                    "'normal_map': {'image': 'textures/planet.png', 'strength': 0.3, 'scale': %s}}}",
                    i > 0 ? ", " : "", i % 6, i / 6, scale, SECOND[i % 6], scale, scale);
    }
    const Scene scene = scene_from(
        "{'render': {'width': 144, 'height': 56, 'samples': 1}, 'cameras': [{'position': [1.01, 1.51, 6], "
        "'look_at': [2.41, 0.51, 0], 'fov': 24}], 'lights': [{'type': 'directional', "
        "'direction': [1, -1, -2], 'intensity': 2}], 'objects': [%s]}",
        text_string(&objects));
    text_free(&objects);
    return scene;
}

/* One-sided meshes, stored and placed, with the eye inside the first. A bent mirror scatters the rays, so
 * that they come to back faces as bundles, fans and strays. */
static Scene one_sided_meshes(void) {
    Text objects = {0};
    test_seed = 5;
    for (int i = 0; i < 80; i++) {
        text_printf(&objects, ", {'type': 'mesh', 'file': 'models/%s.obj', ", i < 70 ? "gem" : "cone");
        add_vector(&objects, "position", -3, 3);
        add_vector(&objects, "rotation", -180, 180);
        text_printf(&objects, "'scale': %s, 'material': {", ONE_OF("0.5", "[-0.5, 0.5, 0.5]", "1.2"));
        add_vector(&objects, "color", 0, 1);
        text_printf(&objects, "'reflectivity': 0.3, 'one_sided': %s}}", i % 4 ? "true" : "false");
    }
    const Scene scene = scene_from(
        "{'render': {'width': 80, 'height': 64, 'samples': 1, 'depth': 3}, 'cameras': [{'position': [0, 0, "
        "7], "
        "'look_at': [0, 0, 0]}], 'lights': [{'type': 'ambient'}, {'type': 'point', 'position': [0, 3, 6]}], "
        "'objects': [{'type': 'mesh', 'file': 'models/gem.obj', 'scale': 40, 'material': {'one_sided': "
        "true}}, "
        "{'type': 'sphere', 'material': {'reflectivity': 1}}%s]}",
        text_string(&objects));
    text_free(&objects);
    return scene;
}

/* Paths end at every depth, so packets pool their rays again and again. A checker tells the pixels apart. */
static Scene long_paths(void) {
    return scene_from(
        "{'render': {'width': 40, 'height': 24, 'samples': 2, 'depth': 24, 'integrator': 'path'}, "
        "'background': [0.5, 0.5, 0.5], "
        "'cameras': [{'position': [0, 0.5, 2.5], 'look_at': [0.3, 0, 0]}], 'lights': [{'type': 'point', "
        "'position': [0, 0.8, 0], 'intensity': 0.3}], "
        "'objects': [{'type': 'box', 'position': [0, -1, 0], 'size': [9, 0.2, 9], 'material': {'color': "
        "{'checker': ['#ffffff', '#ff4080'], 'size': 0.33}}}, "
        "{'type': 'box', 'position': [0, 1.2, 0], 'size': [9, 0.2, 9], 'material': {'color': '#ffffff'}}]}");
}

static void every_device_matches_the_reference(void **state) {
    (void)state;
    static Renderer renderers[DEVICES_MOST];
    const int count = devices_open(renderers);
    for (int number = 0; number < SCENES; number++) {
        char name[32];
        text_format(name, sizeof name, "scene %d", number);
        compare_devices(renderers, count, random_scene(number), name, number < 8 ? 0.005 : 0.01);
    }
    compare_devices(renderers, count, corners_of_an_image(), "an image's corners", 0.002);
    compare_devices(renderers, count, maps_in_a_row(), "maps in a row", 0.002);
    compare_devices(renderers, count, one_sided_meshes(), "one-sided meshes", 0.005);
    compare_devices(renderers, count, long_paths(), "long paths", 0.01);
    for (int i = 0; i < count; i++)
        renderer_close(&renderers[i]);
}

/* Most blocks are empty, and specks and a tilted horizon cut the corners of the others. */
static void skipping_empty_blocks_loses_nothing(void **state) {
    (void)state;
    Text objects = {0};
    test_seed = 2;
    for (int i = 0; i < 40; i++) {
        text_add(&objects, ", {'type': 'sphere', ");
        add_vector(&objects, "position", -3, 3);
        text_add(&objects, "'radius': 0.03, 'material': {'emission': [1, 0, 0]}}");
    }
    Scene scene = scene_from(
        "{'render': {'width': 203, 'height': 150, 'samples': 2}, 'background': [0, 0, 1], "
        "'cameras': [{'position': [0, 0, 9], 'look_at': [0.2, 1, 0]}], 'objects': [{'type': 'plane', "
        "'position': [0, -4, 0], 'normal': [0.3, 1, 0]}%s]}",
        text_string(&objects));
    Renderer skipping, searching;
    REQUIRE(
        renderer_open(&skipping, &(RendererOptions){.devices = "cpu"}, &test_error) &&
        renderer_open(&searching, &(RendererOptions){.devices = "cpu", .accel = ACCEL_NONE}, &test_error));
    Film truth = draw(&searching, &scene);
    ASSERT_NEAR(share_unlike(&skipping, &scene, &truth, 1e-4), 0, 0);
    assert_int_equal(renderer_rays(&skipping).of[COUNT_EYE], 203 * 150 * 2);
    renderer_close(&skipping);
    renderer_close(&searching);
    film_free(&truth);
    scene_free(&scene);
    text_free(&objects);
}

static void threads_and_acceleration_leave_the_picture_alone(void **state) {
    (void)state;
    Scene scene = random_scene(3);
    scene.settings.width = 37;
    scene.settings.height = 21;
    Renderer renderer;
    REQUIRE(renderer_open(&renderer, &(RendererOptions){"cpu", {.threads = 1}}, &test_error));
    Film first = draw(&renderer, &scene);
    for (int accel = ACCEL_BVH; accel <= ACCEL_NONE; accel++) {
        renderer_close(&renderer);
        REQUIRE(renderer_open(&renderer, &(RendererOptions){"cpu", {.threads = 5}, accel}, &test_error));
        ASSERT_NEAR(share_unlike(&renderer, &scene, &first, accel == ACCEL_BVH ? 0 : 0.01), 0,
                    accel == ACCEL_BVH ? 0 : 0.002);
    }
    scene.settings.seed = 1;
    assert_true(share_unlike(&renderer, &scene, &first, 0.01) > 0.1);
    renderer_close(&renderer);
    film_free(&first);
    scene_free(&scene);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_device_matches_the_reference),
                                       cmocka_unit_test(skipping_empty_blocks_loses_nothing),
                                       cmocka_unit_test(threads_and_acceleration_leave_the_picture_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
