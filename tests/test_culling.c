/* Seeded scenes of a few objects: a wave skips only what none of its rays can meet. */
#include "pack/parts.h"
#include "support.h"

#define LANES 4
#define FEATURES (FEATURES_PLAIN | FEATURE_CUTOUTS)
#include "kernels/packets/culling.h"

#ifdef EMULATED
enum { SCENES = 12 };
#else
enum { SCENES = 120 };
#endif

/* Lamps lie among the objects, and often straight above part of the floor. */
static Scene random_scene(int number) {
    Text objects = {0}, lights = {0};
    test_seed = (uint64_t)number;
    for (int i = 0; i <= number % 7; i++) {
        text_printf(&objects, ", {'type': %s, ",
                    ONE_OF("'sphere'", "'sphere'", "'box'", "'mesh', 'file': 'models/gem.obj'",
                           "'mesh', 'file': 'models/gem.obj', 'shading': 'flat'",
                           "'triangle', 'vertices': [[-1, 0, 0], [1, 0, 0], [0, 2, 0]]"));
        add_vector(&objects, "position", -2, 2);
        add_vector(&objects, "rotation", -180, 180);
        const double size = exp2(between(-3, 0));
        text_printf(&objects, "'scale': %.3f, 'material': {%s}}", size,
                    ONE_OF("", "'reflectivity': 0.5", "'transparency': 0.5"));
    }
    for (int i = 0; i < (number % 10 == 9 ? 40 : number % 3); i++) { /* more than a RootSet has bits */
        text_add(&objects, ", {'type': 'plane', ");
        add_vector(&objects, "position", -9, -3);
        add_vector(&objects, "normal", 0, 1);
        text_add(&objects, "'material': {'transparency': 0.5, 'ior': 1}}");
    }
    for (int i = 0; i < 3; i++) {
        text_add(&lights, i > 0 ? ", {" : "{");
        add_vector(&lights, i == 0 ? "direction" : "position", i == 0 ? -1 : -4, i == 0 ? 0.3 : 4);
        text_add(&lights, i == 0 ? "'type': 'directional'}"
                                 : ONE_OF("'type': 'point'}", "'type': 'disk', 'samples': 2}"));
    }
    const Scene scene = scene_from(
        "{'render': {'width': 160, 'height': 96, 'samples': %d, 'depth': 3, 'integrator': '%s'}, "
        "'background': %s, 'cameras': "
        "[{'position': [1, 3, 8], 'look_at': [0, -1, 0]}], 'lights': [%s], 'objects': [{'type': 'plane', "
        "'position': [0, -2, 0], 'normal': [%g, 1, 0], 'material': {'shadow_catcher': %s}}%s]}",
        number % 3 == 2 ? 8 : 1 + number % 2, number % 11 == 10 ? "path" : "whitted",
        number % 8 == 1 ? ONE_OF("{'preset': 'sky'}", "{'preset': 'sky', 'backdrop': [1, 0.5, 0.2]}")
                        : ONE_OF("[0, 0, 0]", "[0.4, 0.6, 1]", "[1, 1, 1]"),
        text_string(&lights), number % 5 ? 0 : 0.2, number % 4 == 1 ? "true" : "false",
        text_string(&objects));
    text_free(&objects);
    text_free(&lights);
    return scene;
}

/* The second picture comes from the same buffers, as only the frame's flags follow `accel`. */
static void culling_changes_no_picture_and_no_ray_count(void **state) {
    (void)state;
    for (int number = 0; number < SCENES; number++) {
        Renderer renderer;
        REQUIRE(renderer_open(&renderer, &(RendererOptions){.devices = "cpu"}, &test_error));
        Scene scene = random_scene(number);
        Film culled = draw(&renderer, &scene), whole;
        const uint64_t rays = rays_total(&renderer.members.items[0].rays);
        for (int i = 0; i < PACK_WIDTHS; i++)
            renderer.packs[i].accel = ACCEL_NONE;
        const View view = view_make(&scene, scene.cameras.items, &scene.settings);
        REQUIRE(film_create(&whole, culled.area, FILM_LINEAR, &test_error) &&
                renderer_trace(&renderer, &view, &whole, 0, view.settings.samples, NULL, &test_error) ==
                    RENDER_DONE);
        const double share = film_compare(&culled, &whole, 1e-4, NULL).differing;
        if (share > 0)
            fail_msg("scene %d: %.3f%% differ", number, 100 * share);
        assert_int_equal(rays_total(&renderer.members.items[0].rays), 2 * rays);
        film_free(&culled);
        film_free(&whole);
        renderer_close(&renderer);
        scene_free(&scene);
    }
}

/* Six samples, which go in two passes if the film keeps their mean. */
static Film draw_in_passes(const Scene *scene, int accel, int layers) {
    Renderer renderer;
    Film film;
    const View view = view_make(scene, scene->cameras.items, &scene->settings);
    REQUIRE(renderer_open(&renderer, &(RendererOptions){.devices = "cpu", .accel = accel}, &test_error) &&
            renderer_prepare(&renderer, scene, &view, &test_error) &&
            film_create(&film, (Tile){0, 0, view.settings.width, view.settings.height}, layers, &test_error));
    for (int first = 0, step = film.linear ? 3 : 6; first < 6; first += step)
        REQUIRE(renderer_trace(&renderer, &view, &film, first, first + step, NULL, &test_error) ==
                RENDER_DONE);
    const Rays rays = renderer_rays(&renderer);
    assert_int_equal(rays.of[COUNT_EYE], 6 * tile_pixels(film.area));
    renderer_close(&renderer);
    return film;
}

static void blocks_that_see_nothing_are_drawn_as_if_traced(void **state) {
    (void)state;
    for (int number = 0; number < 6; number++) {
        Scene scene = scene_from(
            "{'render': {'width': %d, 'height': %d, 'samples': 6, 'exposure': -1, 'tonemap': '%s'}, "
            "'background': [0.2, 0.7, 3], "
            "'cameras': [{'position': [0, 0, 20], 'look_at': [0, 0, 0]}], 'objects': [{'type': 'sphere'}]}",
            64 + 3 * number, 49 + 3 * number, (const char *[]){"clamp", "filmic", "neutral"}[number % 3]);
        const int layers = FILM_DISPLAY | (number % 2 ? FILM_LINEAR : 0);
        Film culled = draw_in_passes(&scene, ACCEL_BVH, layers),
             traced = draw_in_passes(&scene, ACCEL_NONE, layers);
        assert_memory_equal(culled.display, traced.display,
                            tile_pixels(culled.area) * sizeof *culled.display);
        if (culled.linear)
            assert_memory_equal(culled.linear, traced.linear, tile_pixels(culled.area) * sizeof(Triple));
        film_free(&culled);
        film_free(&traced);
        scene_free(&scene);
    }
}

static const World *at_block(World *world, int left, int top) {
    world->frame.x = left;
    world->frame.y = top;
    return world;
}

/* The roots in the way from a patch of floor about (x, 0, 0) to the scene's lamp. */
static RootSet roots_over(const World *world, float x) {
    ShadingPoint point;
    point.start =
        vec((vfloat){-0.1F, 0.1F, -0.1F, 0.1F} + x, splat(1e-5F), (vfloat){-0.1F, -0.1F, 0.1F, 0.1F});
    point.live = mask_of(ALL_LANES);
    Starts starts;
    starts_bound(world, &point, 1, &starts);
    const vvec position = splat3(world->lights->position);
    return shaft_roots(world, &starts, &(Source){0, 0}, &position, 1);
}

static void clear_ways_are_found_unless_everything_is_to_be_tested(void **state) {
    (void)state;
    static const char *const OBJECTS[] = {"'sphere'", "'mesh', 'file': 'models/gem.obj'",
                                          "'triangle', 'vertices': [[-1, 0, -1], [1, 0, -1], [0, 0, 1]]"};
    for (size_t i = 0; i < COUNT_OF(OBJECTS); i++) {
        Scene scene = scene_from("{'render': {'width': 256, 'height': 256}, 'cameras': [{'position': [0, 2, "
                                 "9], 'look_at': [0, 2, 0]}], "
                                 "'lights': [{'type': 'point', 'position': [0, 9, 0]}], 'objects': [{'type': "
                                 "'plane'}, {'type': %s, "
                                 "'position': [0, 2, 0]}]}",
                                 OBJECTS[i]);
        const View view = view_make(&scene, scene.cameras.items, &scene.settings);
        Pack pack = {.width = LANES, .threads = 1};
        REQUIRE(pack_update(&pack, &scene, &test_error));
        World world = pack_world(&pack, &view);
        assert_int_equal(roots_over(&world, 0), root_bit(1));
        assert_int_equal(roots_over(&world, 4), 0);
        assert_int_equal(frustum_roots(at_block(&world, 0, 0)), 0);
        assert_int_equal(frustum_roots(at_block(&world, 0, 240)), root_bit(0));
        assert_int_equal(frustum_roots(at_block(&world, 120, 120)), root_bit(0) | root_bit(1));
        pack.accel = ACCEL_NONE;
        world = pack_world(&pack, &view);
        assert_int_equal(roots_over(&world, 4) & frustum_roots(at_block(&world, 0, 0)), EVERY_ROOT);
        pack_free(&pack);
        scene_free(&scene);
    }
}

static void a_catcher_is_skipped_only_where_it_is_in_full_light(void **state) {
    (void)state;
    for (int catcher = 0; catcher < 2; catcher++) {
        Scene scene = scene_from("{'render': {'width': 256, 'height': 256}, 'cameras': [{'position': [0, 2, "
                                 "9], 'look_at': [0, 2, 0]}], "
                                 "'objects': [{'type': 'plane', 'material': {'shadow_catcher': %s}}, "
                                 "{'type': 'sphere', 'position': [0, 1, 0]}]}",
                                 catcher ? "true" : "false");
        const View view = view_make(&scene, scene.cameras.items, &scene.settings);
        Pack pack = {.width = LANES, .threads = 1};
        REQUIRE(pack_update(&pack, &scene, &test_error));
        World world = pack_world(&pack, &view);
        const Sampler samples = {.count = 1};
        assert_int_equal(catches_nothing(at_block(&world, 0, 240), root_bit(0), &samples), catcher);
        assert_false(catches_nothing(at_block(&world, 0, 240), root_bit(0) | root_bit(1), &samples));
        assert_false(
            catches_nothing(at_block(&world, 120, 190), root_bit(0), &samples));        /* under the sphere */
        assert_false(catches_nothing(at_block(&world, 0, 120), root_bit(0), &samples)); /* on the horizon */
        pack_free(&pack);
        scene_free(&scene);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(culling_changes_no_picture_and_no_ray_count),
        cmocka_unit_test(a_catcher_is_skipped_only_where_it_is_in_full_light),
        cmocka_unit_test(blocks_that_see_nothing_are_drawn_as_if_traced),
        cmocka_unit_test(clear_ways_are_found_unless_everything_is_to_be_tested)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
