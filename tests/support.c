#include "support.h"

#include "base/hash.h"
#include "device/backends.h"

#include <stdio.h>

Error test_error;

void assert_near(double got, double expected, double tolerance, int line) {
    if (!(fabs(got - expected) <= tolerance))
        fail_msg("line %d: got %.7g, expected %.7g within %g", line, got, expected, tolerance);
}

uint64_t test_seed;

double between(double low, double high) { return low + (high - low) * hash_random(&test_seed); }

const char *one_of(const char *const *choices, int count) { return choices[(int)between(0, count)]; }

void add_vector(Text *text, const char *key, double low, double high) {
    text_printf(text, "'%s': ", key);
    for (int i = 0; i < 3; i++)
        text_printf(text, "%s%.3f", i ? ", " : "[", between(low, high));
    text_add(text, "], ");
}

void double_quotes(char *text) {
    for (char *quote = strchr(text, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';
}

Scene scene_from(const char *format, ...) {
    static char text[1 << 16];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    double_quotes(text);
    Scene scene;
    Json json;
    REQUIRE(scene_init(&scene, &test_error) && json_parse(&json, "test", text, &test_error) &&
            scene_read_json(&json, SOURCE_FOLDER "/scenes", &scene));
    json_close(&json);
    return scene;
}

Vec3 random_offset(double most) {
    const double x = between(-most, most), y = between(-most, most);
    return vec3(x, y, between(-most, most));
}

Mesh shed(int specks, double size, Vec3 centre) {
    static const int WALLS[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                    {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}};
    const Vec3 u = vec_unit(vec3(1, 2, 3)), v = vec_unit(vec3(4, -5, 2)), axes[] = {u, v, vec_cross(u, v)};
    Mesh mesh = {0};
    assert_true(ARRAY_PUSH(&mesh.materials, material_default(MODEL_PHONG)) &&
                ARRAY_PUSH(&mesh.materials, material_default(MODEL_PHONG)));
    for (int i = 0; i < 8; i++) {
        const Vec3 sides = vec3(i & 1 ? 1 : -1, i & 2 ? 1 : -1, i & 4 ? 1 : -1);
        assert_true(mesh_add_position(&mesh, vec_along(centre, vec_blend(axes, sides), size)));
    }
    for (const int(*wall)[4] = WALLS; wall < WALLS + 6; wall++) {
        const Corner quad[] = {
            {(*wall)[0], -1, -1}, {(*wall)[1], -1, -1}, {(*wall)[2], -1, -1}, {(*wall)[3], -1, -1}};
        REQUIRE(mesh_add_polygon(&mesh, quad, 4, SHED_WALLS, &test_error));
    }
    for (int first = 8; first < 8 + 3 * specks; first += 3) {
        const Vec3 at = vec_add(centre, random_offset(0.39 * size));
        for (int k = 0; k < 3; k++)
            assert_true(mesh_add_position(&mesh, vec_add(at, random_offset(0.01 * size))));
        const Corner speck[] = {{first, -1, -1}, {first + 1, -1, -1}, {first + 2, -1, -1}};
        REQUIRE(mesh_add_polygon(&mesh, speck, 3, SHED_SPECKS, &test_error));
    }
    REQUIRE(mesh_finish(&mesh, &test_error));
    return mesh;
}

Film draw(Renderer *renderer, const Scene *scene) {
    const Camera camera = camera_first(scene, &scene->settings);
    const View view = view_make(scene, &camera, &scene->settings);
    Film film;
    REQUIRE(film_create(&film, (Tile){0, 0, view.settings.width, view.settings.height}, FILM_LINEAR,
                        &test_error));
    REQUIRE(renderer_prepare(renderer, scene, &view, &test_error));
    REQUIRE(renderer_trace(renderer, &view, &film, 0, view.settings.samples, NULL, &test_error) ==
            RENDER_DONE);
    return film;
}

int scene_features(const Scene *scene, const View *view, int width) {
    Pack pack = {.width = width, .threads = 1};
    REQUIRE(pack_update(&pack, scene, &test_error));
    const int features = pack_features(&pack, view);
    pack_free(&pack);
    return features;
}

int devices_open(Renderer *renderers) {
    int count = 0;
    REQUIRE(renderer_open(&renderers[count++], &(RendererOptions){.devices = "reference"}, &test_error));
    for (int lanes = 1; lanes <= cpu_describe().lanes; lanes = MAX(2 * lanes, 4))
        REQUIRE(renderer_open(&renderers[count++], &(RendererOptions){"cpu", {.lanes = lanes}}, &test_error));
#ifdef GLASSWING_HAS_OPENCL
    for (int lanes = 0; lanes < 2; lanes++)
        REQUIRE(renderer_open(&renderers[count++], &(RendererOptions){"cl", {0, lanes, FEATURES_FULL}},
                              &test_error));
#endif
    return count;
}

double share_unlike(Renderer *renderer, const Scene *scene, const Film *truth, double threshold) {
    Film film = draw(renderer, scene);
    const double share = film_compare(&film, truth, threshold, NULL).differing;
    film_free(&film);
    return share;
}

void compare_devices(Renderer *renderers, int count, Scene scene, const char *name, double share_most) {
    Film truth = draw(&renderers[0], &scene);
    for (int i = 1; i < count; i++) {
        const double share = share_unlike(&renderers[i], &scene, &truth, 0.01);
        if (share >= share_most)
            fail_msg("%s on %s, %d lanes: %.2f%% differ", name, renderer_device(&renderers[i])->name,
                     renderer_device(&renderers[i])->lanes, 100 * share);
    }
    film_free(&truth);
    scene_free(&scene);
}
