/* Each effect against a closed form, on every device. */
#include "optics.h"

static void local_terms_follow_the_equation_with_each_falloff(void **state) {
    (void)state;
    const char *const names[] = {"none", "linear", "square"};
    const double falloffs[] = {1, 1 / (5.0 + 2), 1 / 25.0};
    for (int i = 0; i < 3; i++)
        ASSERT_NEAR(
            SEEN(PIXEL("") "'lights': [{'type': 'ambient', 'intensity': 0.2}, {'type': 'point', 'position': "
                           "[3, 0, 4], 'intensity': 2, 'k': 2, 'falloff': '%s'}], 'objects': [" WALL(
                               "'color': [0.5, 0.5, 0.5], 'ambient': 0.3, 'diffuse': 0.7, 'specular': 0.4, "
                               "'shininess': 5, 'emission': [0.1, 0.1, 0.1]") "]}",
                 names[i])
                .x,
            0.1 + 0.5 * 0.3 * 0.2 + 2 * falloffs[i] * (0.5 * 0.7 * 0.8 + 0.4 * pow(0.8, 5)), 1e-4);
}

static void mirrors_and_alpha_blend_with_their_weights(void **state) {
    (void)state;
    ASSERT_NEAR(SEEN(PIXEL("") AMBIENT "'background': [2, 2, 2], 'objects': [" WALL(
                         "'reflectivity': 0.25, 'transparency': 0.4, 'tint': [0.5, 1, 1]") "]}")
                    .x,
                0.6 * 0.75 * 0.8 + 2 * 0.5 * (0.6 * 0.25 + 0.4), 1e-5);
}

static void a_shadow_lightens_through_both_sides_of_a_sphere(void **state) {
    (void)state;
    ASSERT_NEAR(SEEN(PIXEL("") "'lights': [{'type': 'point', 'position': [3, 0, 4]}], 'objects': [" WALL(
                         "") ", {'type': 'sphere', 'position': [1.5, 0, 2], 'radius': 0.5, 'material': "
                             "{'transparency': 0.5}}]}")
                    .x,
                0.8 * 0.8 * 0.25, 1e-5);
}

static void bk7_has_its_published_indices_and_fresnel_reflectance(void **state) {
    (void)state;
    const Ior bk7 = ior_preset(0);
    const double wavelengths[] = {0.4861, 0.5876, 0.6563}, indices[] = {1.52238, 1.51680, 1.51432};
    for (int i = 0; i < 3; i++)
        ASSERT_NEAR(ior_at(&bk7, wavelengths[i]), indices[i], 1e-5);
    /* Only the mirrored light comes back. The channels centre on 450, 540 and about 605 nm. */
    const Vec3 f = SEEN(PIXEL(", 'cutoff': 0") "'background': [1, 1, 1], 'objects': [" WALL(
        "'transparency': 1, 'ior': 'bk7'") ", {'type': 'plane', 'normal': [0, 0, 1], 'position': [0, 0, "
                                           "-1]}]}");
    for (int i = 0; i < 3; i++) {
        const double root = sqrt(vec_axis(f, i));
        ASSERT_NEAR((1 + root) / (1 - root), ior_at(&bk7, (const double[]){0.605, 0.54, 0.45}[i]), 8e-4);
    }
}

static void a_prism_deviates_by_snells_law(void **state) {
    (void)state;
    /* The ray enters square on, and leaves by a face tilted 20 degrees. A small glow sits on its way out. */
    const double in = 20 * DEGREE, out = asin(1.5 * sin(in)), ratio = sin(in - out) / sin(in + out),
                 other = tan(in - out) / tan(in + out);
    for (int miss = 0; miss < 2; miss++)
        ASSERT_NEAR(
            SEEN(PIXEL(", 'depth': 3") "'materials': {'g': {'transparency': 1, 'ior': 1.5}}, 'objects': "
                                       "[{'type': 'plane', 'normal': [0, 0, 1], 'position': [0, 0, 1], "
                                       "'material': 'g'}, {'type': 'plane', 'normal': [%.9f, 0, %.9f], "
                                       "'material': 'g'}, {'type': 'sphere', 'radius': 0.001, 'position': "
                                       "[%.9f, 0, %.9f], 'material': {'emission': [1, 1, 1]}}]}",
                 -sin(in), -cos(in), sin(out - in + 0.002 * miss), -cos(out - in))
                .x,
            miss ? 0 : 0.96 * (1 - (ratio * ratio + other * other) / 2), 1e-4);
}

static void glass_keeps_white_white_through_total_internal_reflection(void **state) {
    (void)state;
    for (int i = 0; i < 2; i++) {
        double range[2];
        const Vec3 mean = mean_color(
            scene_from(
                "{'render': {'width': 15, 'height': 15, 'depth': 32, 'cutoff': 0.00001}, 'background': [1, "
                "1, 1], 'objects': [{'type': 'box', 'material': {'transparency': 1, 'ior': %s}}]}",
                i ? "'bk7'" : "1.5"),
            range);
        ASSERT_NEAR(mean.x, 1, 0.01);
        ASSERT_NEAR(mean.z, 1, 0.01);
        ASSERT_NEAR(range[0], 1, 0.1);
    }
}

static void a_disk_light_gives_its_irradiance_and_penumbra(void **state) {
    (void)state;
#define DISK                                                                                                 \
    PIXEL("")                                                                                                \
    "'lights': [{'type': 'disk', 'position': [0, 0, 10], 'normal': [0, 0, -1], 'radius': %g, 'samples': "    \
    "1024}], 'objects': [" WALL("'color': [1, 1, 1]") "%s]}"
    ASSERT_NEAR(SEEN(DISK, 10.0, "").x, 2 * (sqrt(2) - 1), 1e-3);
    /* An edge that hides the disk beyond half its radius hides a segment of angle 120 degrees. */
    ASSERT_NEAR(SEEN(DISK, 0.2, ", {'type': 'box', 'size': [2, 2, 0.001], 'position': [1.08, 0, 8]}").x,
                1 - (2 * PI / 3 - sin(2 * PI / 3)) / (2 * PI), 0.01);
}

static void a_lens_blurs_by_the_circle_of_confusion(void **state) {
    (void)state;
    /* Half way to the focus the beam is half the aperture wide, so a disk of radius 0.1 fills 0.16 of it. */
    ASSERT_NEAR(SEEN("{'render': {'width': 1, 'height': 1, 'samples': 2000}, 'cameras': [{'fov': 0.001, "
                     "'aperture': 0.5, 'focus_distance': 10}], 'objects': [{'type': 'sphere', 'radius': 0.1, "
                     "'position': [0, 0, -5], 'material': {'emission': [1, 1, 1]}}]}")
                    .x,
                0.16, 0.005);
}

static void samples_average_over_the_pixel(void **state) {
    (void)state;
    ASSERT_NEAR(SEEN("{'render': {'width': 1, 'height': 1, 'samples': 256}, 'cameras': [{'fov': 90}], "
                     "'objects': [{'type': 'triangle', 'vertices': [[0.5, -9, -1], [9, 0, -1], [0.5, 9, "
                     "-1]], 'material': {'emission': [1, 1, 1]}}]}")
                    .x,
                0.25, 0.01);
}

static void path_passes_the_white_furnace_and_sees_a_glowing_sphere(void **state) {
    (void)state;
    ASSERT_NEAR(SEEN("{'render': {'width': 8, 'height': 8, 'samples': 16, 'depth': 32, 'integrator': "
                     "'path'}, 'background': [1, 1, 1], 'objects': [{'type': 'sphere', 'material': {'color': "
                     "[1, 1, 1], 'reflectivity': 0.3}}, {'type': 'box', 'position': [1, 0, 1], 'material': "
                     "{'color': [1, 1, 1], 'transparency': 0.5, 'ior': 1.3}}]}")
                    .x,
                1, 0.01);
    ASSERT_NEAR(SEEN(PIXEL(", 'samples': 16, 'integrator': 'path'") "'objects': [" WALL(
                         "") ", {'type': 'sphere', 'position': [3, 0, 4], 'radius': 0.05, 'material': "
                             "{'color': [0, 0, 0], 'emission': [10000, 0, 0]}}]}")
                    .x,
                0.8 * 10000 * pow(0.05 / 5, 2) * 0.8, 0.002);
}

static void the_three_shadings_differ_as_defined(void **state) {
    (void)state;
    const char *const names[] = {"flat", "gouraud", "phong"};
    const double expected[] = {1, 0.8, 0.8 / hypot(0.8, 0.3)};
    for (int i = 0; i < 3; i++)
        ASSERT_NEAR(SEEN(PIXEL("") "'lights': [{'type': 'directional', 'direction': [0, 0, -1]}], 'objects': "
                                   "[{'type': 'triangle', 'shading': '%s', 'vertices': [[-1, -1, 0], [1, -1, "
                                   "0], [0, 1, 0]], 'normals': [[-0.6, 0, 0.8], [0.6, 0, 0.8], [0, 0.6, "
                                   "0.8]], 'material': {'color': [1, 1, 1]}}]}",
                         names[i])
                        .x,
                    expected[i], 1e-4);
}

static void a_far_checker_is_its_mean_and_looking_along_up_works(void **state) {
    (void)state;
    double range[2];
    mean_color(
        scene_from(
            "{'render': {'width': 9, 'height': 9}, 'cameras': [{'position': [0, 900, 0], 'look_at': [0, 0, "
            "0]}], " AMBIENT
            "'objects': [{'type': 'plane', 'material': {'color': {'checker': ['#ffffff', '#000000']}}}]}"),
        range);
    ASSERT_NEAR(range[0], 0.5, 1e-4);
    ASSERT_NEAR(range[1], 0.5, 1e-4);
}

static void no_scale_or_distance_gives_acne_or_loses_a_triangle(void **state) {
    (void)state;
    const double cases[][2] = {{1e3, 0}, {1e-3, 0}, {1e-7, 0}, {1, 1e6}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const double s = cases[i][0], far = cases[i][1];
        double range[2];
        mean_color(
            scene_from("{'render': {'width': 21, 'height': 21}, 'cameras': [{'position': [%g, -0.0, %g], "
                       "'fov': 10}], 'lights': [{'type': 'directional', 'direction': [0, 0, -1]}], "
                       "'objects': [{'type': 'triangle', 'position': [%g, 0, 0], 'scale': %g, 'rotation': "
                       "[0, 60, 0], 'vertices': [[-9, -5, 0], [9, -5, 0], [0, 9, 0]]}, {'type': 'triangle', "
                       "'position': [%g, 0, 0], 'vertices': [[0, 0, 0], [0, 0, 0], [0, 0, 0]]}]}",
                       far, 5 * s, far, s, far),
            range);
        ASSERT_NEAR(range[0], 0.4, 1e-4);
        ASSERT_NEAR(range[1], 0.4, 1e-4);
    }
}

static void a_closed_mesh_has_no_pinholes(void **state) {
    (void)state;
    double range[2];
    mean_color(scene_from("{'render': {'width': 101, 'height': 101}, 'background': [1, 1, 1], 'cameras': "
                          "[{'position': [0, 0.5, 0], 'rotation': [90, 0, 0], 'fov': 120}], 'objects': "
                          "[{'type': 'mesh', 'file': 'models/cone.obj'}]}"),
               range);
    ASSERT_NEAR(range[1], 0, 0);
}

static void a_coarse_mesh_does_not_shadow_itself_at_the_terminator(void **state) {
    (void)state;
    /* The light is just behind the flat face, and in front of the shading normal at the hit. */
    const double cosine = vec_dot(vec_unit(vec3(0.3, 0, 0.8)), vec_unit(vec3(1, 0, -0.05)));
    ASSERT_NEAR(SEEN(PIXEL("") "'lights': [{'type': 'directional', 'direction': [-1, 0, 0.05]}], 'objects': "
                               "[{'type': 'triangle', 'vertices': [[-3, 0, 0], [1, -1, 0], [1, 1, 0]], "
                               "'normals': [[-0.6, 0, 0.8], [0.6, 0, 0.8], [0.6, 0, 0.8]]}]}")
                    .x,
                0.8 * cosine, 1e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(local_terms_follow_the_equation_with_each_falloff),
        cmocka_unit_test(mirrors_and_alpha_blend_with_their_weights),
        cmocka_unit_test(a_shadow_lightens_through_both_sides_of_a_sphere),
        cmocka_unit_test(bk7_has_its_published_indices_and_fresnel_reflectance),
        cmocka_unit_test(a_prism_deviates_by_snells_law),
        cmocka_unit_test(glass_keeps_white_white_through_total_internal_reflection),
        cmocka_unit_test(a_disk_light_gives_its_irradiance_and_penumbra),
        cmocka_unit_test(a_lens_blurs_by_the_circle_of_confusion),
        cmocka_unit_test(samples_average_over_the_pixel),
        cmocka_unit_test(path_passes_the_white_furnace_and_sees_a_glowing_sphere),
        cmocka_unit_test(the_three_shadings_differ_as_defined),
        cmocka_unit_test(a_far_checker_is_its_mean_and_looking_along_up_works),
        cmocka_unit_test(no_scale_or_distance_gives_acne_or_loses_a_triangle),
        cmocka_unit_test(a_closed_mesh_has_no_pinholes),
        cmocka_unit_test(a_coarse_mesh_does_not_shadow_itself_at_the_terminator),
    };
    return run_on_every_device(tests, COUNT_OF(tests));
}
