/* Environments, real materials, solids and sampled light against closed forms, on every device. */
#include "optics.h"

#define PATH(samples) ", 'integrator': 'path', 'samples': " #samples
#define SUN(direction) "'lights': [{'type': 'directional', 'direction': " direction "}], "
#define BALL(material) "'objects': [{'type': 'sphere', 'material': {" material "}}]}"

/* Gives the scene a panorama whose light is `paint`'s of u and v. */
static Scene under(Scene scene, Vec3 (*paint)(double u, double v), double rotation) {
    enum { WIDTH = 64, HEIGHT = 32 };
    static float rgb[HEIGHT][WIDTH][3];
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < 3 * WIDTH; x++)
            rgb[y][x / 3][x % 3] =
                (float)vec_axis(paint((floor(x / 3.0) + 0.5) / WIDTH, 1 - (y + 0.5) / HEIGHT), x % 3);
    scene.environment = (Environment){
        assets_add_panorama(scene.assets, "test", panorama_create(&(Pixels){rgb, WIDTH, HEIGHT, true})), 1,
        rotation};
    return scene;
}

static Vec3 ramps(double u, double v) { return vec3(u, v, 0); }
static Vec3 upper_half(double u, double v) { return (void)u, vec_all(v > 0.5); }

static void the_panorama_lies_as_the_interface_says(void **state) {
    (void)state;
    const Vec3 dirs[] = {{0, 0, -1}, {1, 0, 0}, {-1, 1, -1}};
    for (size_t i = 0; i < COUNT_OF(dirs); i++) {
        const Vec3
            d = vec_unit(dirs[i]),
            seen = mean_color(
                under(scene_from(
                          "{'render': {'width': 1, 'height': 1}, 'cameras': [{'look_at': [%g, %g, %g]}]}",
                          d.x, d.y, d.z),
                      ramps, 0),
                NULL);
        ASSERT_NEAR(seen.x, 0.5 + atan2(d.x, -d.z) / (2 * PI), 0.004);
        ASSERT_NEAR(seen.y, 0.5 + asin(d.y) / PI, 0.004);
    }
    /* A quarter turn counter-clockwise from above brings what lay along +X to -Z. */
    ASSERT_NEAR(mean_color(under(scene_from(PIXEL("") "'objects': []}"), ramps, 90), NULL).x, 0.75, 0.004);
}

static void half_a_sky_lights_a_matte_ball_by_its_tilt(void **state) {
    (void)state;
    for (int i = 0; i < 4; i++) {
        const double rise = i % 2 ? 0.6 : 0;
        ASSERT_NEAR(mean_color(under(scene_from(PIXEL("%s") "'objects': [{'type': 'sphere', 'position': [0, "
                                                            "%g, 0], 'material': {'color': [1, 1, 1]}}]}",
                                                i < 2 ? "" : PATH(1024), -rise),
                                     upper_half, 0),
                               NULL)
                        .y,
                    (1 + rise) / 2, 0.01);
    }
}

static Vec3 white(double u, double v) { return (void)u, (void)v, vec_all(1); }
static Vec3 brighter_to_the_right(double u, double v) { return vec_all(1 + panorama_direction(u, v).x); }

static double level_face_under(Vec3 (*paint)(double u, double v), Vec3 normal, const char *material) {
    const Scene scene = scene_from(
        "{'render': {'width': 1, 'height': 1}, 'cameras': [{'position': [0, %g, 1], 'look_at': [0, 0, 0]}], "
        "'objects': [{'type': 'plane', 'normal': [%g, %g, 0], 'material': {%s}}]}",
        normal.y, normal.x, normal.y, material);
    return mean_color(under(scene, paint, 0), NULL).y;
}

/* Which way a floor's or a ceiling's normal leans is down to rounding. */
static void a_level_face_takes_the_same_light_whichever_way_it_leans(void **state) {
    (void)state;
    for (int i = 0; i < 8; i++) {
        const Vec3 normal = vec3(i & 1 ? 1e-5 : -1e-5, i & 2 ? 1 : -1, 0);
        const char *material = i & 4 ? "'metallic': 1, 'roughness': 1" : "";
        ASSERT_NEAR(level_face_under(brighter_to_the_right, normal, material) /
                        level_face_under(white, normal, material),
                    1, 0.01);
    }
}

static void the_ggx_peak_is_a_quarter_over_alpha_squared(void **state) {
    (void)state;
    for (int tenths = 2; tenths < 10; tenths += 3)
        ASSERT_NEAR(SEEN(PIXEL("") SUN("[0, 0, -1]") "'objects': [" WALL(
                             "'color': [0.5, 0.5, 0.5], 'metallic': 1, 'roughness': 0.%d") "]}",
                         tenths)
                            .x *
                        4 * pow(tenths / 10.0, 4),
                    0.5, 1e-3);
}

static void no_roughness_gains_energy_in_a_white_furnace(void **state) {
    (void)state;
    const char *const kinds[] = {"'metallic': 1", "'metallic': 0", "'clearcoat': 1", "'transparency': 1"};
    for (int i = 0; i < 16; i++) {
        const double roughness = i / 4 / 3.0; /* NOLINT(bugprone-integer-division) */
        const Vec3 seen =
            SEEN("{'render': {'width': 6, 'height': 6, 'depth': 24" PATH(
                     64) "}, 'background': [1, 1, 1], 'cameras': [{'position': [0, 0, 9], 'orthographic': "
                         "1.4}], " BALL("'color': [1, 1, 1], 'roughness': %g, %s"),
                 roughness, kinds[i % 4]);
        assert_true(seen.x < 1.01 && seen.x > (roughness == 0 ? 0.97 : 0.2));
    }
}

static void absorption_goes_by_the_distance_inside(void **state) {
    (void)state;
#define SLAB                                                                                                 \
    "{'type': 'box', 'size': [1, 1, 1.5], 'position': [%g, 0, 2], 'material': {'transparency': 1, "          \
    "'absorption': {'color': [0.5, 1, 1], 'distance': 0.5}}}"
    ASSERT_NEAR(SEEN(PIXEL("") "'background': [1, 1, 1], 'objects': [" SLAB "]}", 0.0).x, 0.125, 1e-3);
    /* The shadow ray crosses it at 45 degrees, in by one side and out by the other. */
    ASSERT_NEAR(
        SEEN(PIXEL("") SUN("[-1, 0, -1]") "'objects': [" WALL("'color': [1, 1, 1]") ", " SLAB "]}", 2.0).x,
        sqrt(0.5) * pow(0.5, sqrt(2) / 0.5), 1e-3);
}

static void a_normal_map_shades_like_the_tilted_surface(void **state) {
    (void)state;
    const unsigned char texel[] = {179, 204, 215, 255};
    const Vec3 normal = vec_unit(vec3(texel[0] - 127.5, texel[1] - 127.5, texel[2] - 127.5));
    Scene scene = scene_from(
        PIXEL("") SUN("[-1, -2, -2]") "'objects': [{'type': 'box', 'material': {'roughness': 0.6}}]}");
    const ImageMap map = map_default(
        MAP_NORMAL, assets_add_texture(scene.assets, "n",
                                       texture_create(&(Pixels){(void *)texel, 1, 1}, TEXTURE_NORMALS)));
    scene.materials.items[0].maps[MAP_NORMAL] = &map;
    ASSERT_NEAR(mean_color(scene, NULL).x,
                SEEN(PIXEL("") SUN("[-1, -2, -2]") "'objects': [{'type': 'plane', 'normal': [%g, %g, %g], "
                                                   "'material': {'roughness': 0.6}}]}",
                     normal.x, normal.y, normal.z)
                    .x,
                1e-3);
}

/* Square on, each surface passes 1 - R, and light goes to and fro between them: a pile of n passes (1 - R) /
 * (1 + (n - 1) R). */
static void a_bubble_in_glass_has_the_indices_of_both_sides(void **state) {
    (void)state;
    const double outer = 0.04, inner = pow((1.5 - 1.2) / (1.5 + 1.2), 2);
    ASSERT_NEAR(
        SEEN(PIXEL(", 'depth': 12, 'cutoff': 1e-6") "'objects': [{'type': 'sphere', 'material': "
                                                    "{'transparency': 1, 'ior': 1.5}}, {'type': 'sphere', "
                                                    "'radius': 0.5, 'material': {'transparency': 1, 'ior': "
                                                    "1.2}}, "
                                                    "{'type': 'plane', 'normal': [0, 0, 1], 'position': [0, "
                                                    "0, -2], 'material': {'emission': [1, 1, 1]}}]}")
            .x,
        1 / (1 + 2 * outer / (1 - outer) + 2 * inner / (1 - inner)), 1e-3);
}

static void glass_against_the_same_glass_has_no_seam(void **state) {
    (void)state;
    double range[2];
    mean_color(
        scene_from("{'render': {'width': 15, 'height': 15, 'depth': 12}, 'cameras': [{'position': [0, 0, 5], "
                   "'fov': 2}], 'materials': {'g': {'transparency': 1, 'ior': 1.5}}, 'objects': [{'type': "
                   "'box', 'material': 'g'}, "
                   "{'type': 'box', 'position': [0, 0, 1], 'material': 'g'}, {'type': 'plane', 'normal': [0, "
                   "0, 1], 'position': [0, 0, -0.5], 'material': {'emission': [1, 1, 1]}}]}"),
        range);
    ASSERT_NEAR(range[0], 0.96, 1e-3);
    ASSERT_NEAR(range[1], 0.96, 1e-3);
}

static void every_glowing_shape_gives_its_irradiance(void **state) {
    (void)state;
    /* A square and a disk that face the wall from 6 away, behind the eye; and a ball as an ellipsoid. */
    const double x = 0.5 / hypot(1, 0.5), square = 4 / PI * x * atan(x), disk = 9.0 / (9 + 36);
    const struct {
        const char *object;
        double share;
    } PANELS[] = {{"'box', 'size': [6, 6, 0.2], 'position': [0, 0, 6.1]", square},
                  {"'triangle', 'vertices': [[-3, -3, 6], [3, -3, 6], [3, 3, 6]]", square / 2},
                  {"'cone', 'base': [0, 0, 6], 'apex': [0, 0, 7], 'base_radius': 3, 'apex_radius': 2", disk},
                  {"'sphere', 'scale': [3, 3, 3.0001], 'position': [0, 0, 9]", 1.0 / 9}};
    for (size_t i = 0; i < COUNT_OF(PANELS); i++)
        ASSERT_NEAR(SEEN(PIXEL(PATH(1024)) "'objects': [" WALL(
                             "'color': [1, 1, 1]") ", {'type': %s, 'material': {'color': [0, 0, 0], "
                                                   "'emission': [1, 1, 1]}}]}",
                         PANELS[i].object)
                            .x /
                        PANELS[i].share,
                    1, 0.01);
}

static void many_lamps_are_chosen_fairly(void **state) {
    (void)state;
    Text lamps = {0};
    for (int i = 1; i <= 12; i++)
        text_printf(&lamps, "{'type': 'directional', 'direction': [0, 0, -1], 'color': [%g, 0.01, 0]}, ",
                    i / 78.0);
    const Vec3 seen = SEEN(PIXEL(PATH(512)) "'lights': [%s], 'objects': [" WALL("'color': [1, 1, 1]") "]}",
                           text_string(&lamps));
    ASSERT_NEAR(seen.x, 1, 0.005);
    ASSERT_NEAR(seen.y, 0.12, 0.005);
    text_free(&lamps);
}

static void opacity_and_thin_sheets_bend_nothing(void **state) {
    (void)state;
#define SHEET(material)                                                                                      \
    "'objects': [{'type': 'plane', 'normal': [0, 1, 1], 'material': {" material                              \
    "}}, {'type': 'sphere', 'radius': 0.05, 'position': [0, 0, -5], 'material': {'emission': [1, 1, 1]}}]}"
    ASSERT_NEAR(SEEN(PIXEL(", 'depth': 1") SHEET("'opacity': 0.3, 'ior': 1.5")).x, 0.7, 1e-4);
    ASSERT_NEAR(SEEN(PIXEL("") SHEET("'transparency': 1, 'ior': 1.5, 'thin': true")).x, 1 - 0.0502, 1e-3);
    ASSERT_NEAR(SEEN(PIXEL("") SUN("[-1, 0, -1]") "'objects': [" WALL(
                         "'color': [1, 1, 1]") ", {'type': 'sphere', 'position': [2, 0, 2], 'material': "
                                               "{'opacity': 0.25}}]}")
                    .x,
                sqrt(0.5) * 0.75 * 0.75, 1e-4);
}

/* The rays of each kind that it takes to draw the scene, which is freed. */
static Rays rays_taken(Scene scene, Vec3 *color) {
    const Rays before = renderer_rays(device);
    *color = mean_color(scene, NULL);
    Rays taken = renderer_rays(device);
    for (int kind = 0; kind < COUNT_KINDS; kind++)
        taken.of[kind] -= before.of[kind];
    return taken;
}

/* The eye sees a red front, or else its back and then a green one. */
static void the_back_of_a_one_sided_triangle_costs_no_ray(void **state) {
    (void)state;
#define PANE(z, turn, color)                                                                                 \
    "{'type': 'triangle', 'vertices': [[-1, -1, 0], [1, -1, 0], [0, 1, 0]], 'position': [0, 0, " z "], "     \
    "'rotation': [0, " turn ", 0], 'material': {'one_sided': true, 'unlit': true, 'color': " color "}}"
    for (int turned = 0; turned < 2; turned++) {
        Vec3 seen;
        const Rays rays =
            rays_taken(scene_from(PIXEL("") "'objects': [" PANE("1", "%d", "[1, 0, 0]") ", " PANE(
                                      "0", "0", "[0, 1, 0]") "]}",
                                  180 * turned),
                       &seen);
        ASSERT_NEAR(seen.x, 1 - turned, 1e-6);
        ASSERT_NEAR(seen.y, turned, 1e-6);
        assert_int_equal(rays.of[COUNT_EYE_HITS], 1);
        assert_int_equal(rays.of[COUNT_REFRACTION], 0);
    }
    /* It still casts a shadow. */
    ASSERT_NEAR(SEEN(PIXEL("") SUN("[0, 0, -1]") "'objects': [" WALL("'color': [1, 1, 1]") ", " PANE(
                         "1", "180", "[1, 0, 0]") "]}")
                    .x,
                0, 1e-6);
}

/* A tilted mirror shows a glow under the catcher, which the eye itself cannot see through it. The catcher
 * comes before another plane, or after it. */
static void only_eye_rays_meet_a_shadow_catcher(void **state) {
    (void)state;
    static const char *const PLANES[] = {
        "{'type': 'plane', 'position': [0, -1, 0], 'material': {'shadow_catcher': true}}",
        "{'type': 'plane', 'position': [0, -2, 0], 'material': {'emission': [0, 1, 0]}}"};
    for (int first = 0; first < 2; first++) {
        Vec3 seen;
        const Rays rays = rays_taken(
            scene_from(
                PIXEL("") "'objects': [%s, %s, {'type': 'sphere', 'radius': 0.5, 'position': [0, 0.35, 0], "
                          "'material': {'reflectivity': 1}}]}",
                PLANES[first], PLANES[1 - first]),
            &seen);
        ASSERT_NEAR(seen.y, 1, 1e-5);
        assert_int_equal(rays.of[COUNT_REFLECTION], 1);
        assert_int_equal(rays.of[COUNT_REFRACTION], 0);
        ASSERT_NEAR(SEEN("{'render': {'width': 1, 'height': 1}, 'cameras': [{'look_at': [0, -1, -1]}], "
                         "'objects': [%s, %s]}",
                         PLANES[first], PLANES[1 - first])
                        .y,
                    0, 1e-6);
    }
}

static void a_spot_fades_between_its_angles(void **state) {
    (void)state;
    ASSERT_NEAR(SEEN(PIXEL("") "'lights': [{'type': 'spot', 'position': [3, 0, 4], 'direction': [0, 0, -1], "
                               "'inner': 0, 'outer': 60}], 'objects': [" WALL("'color': [1, 1, 1]") "]}")
                    .x,
                0.8 * pow((0.8 - 0.5) / (1 - 0.5), 2), 1e-4);
}

/* A glass ball images a small glow onto the wall. */
static void caustics_focus_what_shadow_rays_would_dim(void **state) {
    (void)state;
#define LENS(more)                                                                                           \
    "{'render': {'width': 1, 'height': 1" PATH(2048) more                                                    \
        "}, 'cameras': [{'position': [3, 0, 0.3], 'look_at': [0, 0, 0], 'fov': 0.01}], 'objects': [" WALL(   \
            "'color': [1, 1, 1]") ", {'type': 'sphere', 'position': [0, 0, 1.6], 'material': "               \
                                  "{'transparency': 1, 'ior': 1.5}}, {'type': 'sphere', 'position': [0, 0, " \
                                  "20], 'material': {'color': [0, 0, 0], 'emission': [1, 1, 1]}}]}"
    const double direct = 1 / 400.0;
    ASSERT_NEAR(SEEN(LENS(", 'depth': 2")).x, direct, 1e-4);
    assert_true(SEEN(LENS(", 'depth': 4, 'caustics': true")).x > 20 * direct);
}

static void the_optical_cases_match_their_twins(void **state) {
    (void)state;
    const char *const cases[] = {"glass_on_floor", "nested_glass", "air_bubble",   "inverted_winding",
                                 "map_d",          "gltf_mask",    "window_sheet", "two_sided_faces"};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Film films[2];
        for (int twin = 0; twin < 2; twin++) {
            Path path;
            Scene scene;
            text_format(path.text, PATH_SIZE, SOURCE_FOLDER "/tests/data/cases/%s/%s", cases[i],
                        i == 7 ? (twin ? "twin.obj" : "a.obj")
                        : twin ? "twin.json"
                               : "scene.json");
            REQUIRE(scene_load(path.text, &scene, &test_error));
            scene.settings.width = scene.settings.height = 48;
            scene.settings.samples = 1;
            scene.environment = ENVIRONMENT_DEFAULT;
            films[twin] = draw(device, &scene);
            scene_free(&scene);
        }
        /* The twin of the pane lacks its faint reflection, the mask's edges are filtered, and only the case's
         * front face has a colour. */
        if (i == 7)
            assert_true(film_color(&films[0], 24 * 48 + 24).x > 0.1 &&
                        film_color(&films[0], 24 * 48 + 24).z == 0);
        else if (film_compare(&films[0], &films[1], i == 6 ? 0.12 : 0.05, NULL).differing >
                 (i == 4 ? 0.05 : 0.02))
            fail_msg("%s: %.1f%% differ", cases[i],
                     100 * film_compare(&films[0], &films[1], 0.05, NULL).differing);
        film_free(&films[0]);
        film_free(&films[1]);
    }
}

static void an_unlit_surface_takes_nothing_from_sky_or_lamps(void **state) {
    (void)state;
    static const char *const KINDS[] = {"'reflectivity': 0.5", "'metallic': 1, 'roughness': 1",
                                        "'roughness': 0, 'clearcoat': 1",
                                        "'transparency': 0.5, 'emission': [1, 1, 1]"};
    for (size_t i = 0; i < 2 * COUNT_OF(KINDS); i++) {
        const Scene scene =
            scene_from(PIXEL("%s") SUN("[0, 0, -1]") BALL("'unlit': true, 'color': [0.2, 0.4, 0], %s"),
                       i % 2 ? PATH(4) : "", KINDS[i / 2]);
        ASSERT_NEAR(vec_length(vec_sub(mean_color(under(scene, upper_half, 0), NULL), vec3(0.2, 0.4, 0))), 0,
                    1e-5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_panorama_lies_as_the_interface_says),
        cmocka_unit_test(half_a_sky_lights_a_matte_ball_by_its_tilt),
        cmocka_unit_test(a_level_face_takes_the_same_light_whichever_way_it_leans),
        cmocka_unit_test(the_ggx_peak_is_a_quarter_over_alpha_squared),
        cmocka_unit_test(no_roughness_gains_energy_in_a_white_furnace),
        cmocka_unit_test(absorption_goes_by_the_distance_inside),
        cmocka_unit_test(a_normal_map_shades_like_the_tilted_surface),
        cmocka_unit_test(a_bubble_in_glass_has_the_indices_of_both_sides),
        cmocka_unit_test(glass_against_the_same_glass_has_no_seam),
        cmocka_unit_test(every_glowing_shape_gives_its_irradiance),
        cmocka_unit_test(many_lamps_are_chosen_fairly),
        cmocka_unit_test(opacity_and_thin_sheets_bend_nothing),
        cmocka_unit_test(the_back_of_a_one_sided_triangle_costs_no_ray),
        cmocka_unit_test(only_eye_rays_meet_a_shadow_catcher),
        cmocka_unit_test(a_spot_fades_between_its_angles),
        cmocka_unit_test(an_unlit_surface_takes_nothing_from_sky_or_lamps),
        cmocka_unit_test(caustics_focus_what_shadow_rays_would_dim),
        cmocka_unit_test(the_optical_cases_match_their_twins),
    };
    return run_on_every_device(tests, COUNT_OF(tests));
}
