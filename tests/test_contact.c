/* Seeded scenes in which one thing stands on another. Rounding must not decide which of their faces is met.
 */
#include "support.h"

enum { SIDE = 17 };
enum { POSE_AT_ORIGIN, POSE_UPRIGHT, POSE_TILTED, POSES };

typedef struct {
    const char *keys;
    double middle; /* the height of its own origin over the face that touches */
} Form;

static const Form UPPERS[] = {{"'type': 'box', 'size': [2.1, 1.3, 2.7]", 0.65},
                              {"'type': 'box', 'size': [30, 1.1, 17]", 0.55},
                              {"'type': 'cone', 'base_radius': 1.3, 'apex_radius': 1.1", 0},
                              {"'type': 'mesh', 'file': 'models/cone.obj'", 0}};
static const Form LOWERS[] = {{"'type': 'plane'", 0},
                              {"'type': 'box', 'size': [5, 0.7, 3]", -0.35},
                              {"'type': 'cone', 'base_radius': 2, 'apex_radius': 2", -1},
                              {"'type': 'triangle', 'vertices': [[-9, 0, 5], [9, 0, 5], [0, 0, -9]]", 0}};

/* The camera looks through the upper one or, where that is opaque, from within it. */
typedef struct {
    const char *upper, *lower; /* their materials */
    double eye;                /* its height */
} Sight;

static const Sight SIGHTS[] = {{"'transparency': 0.6", "", 4},
                               {"'transparency': 0.6", "'transparency': 0.6", 4},
                               {"'opacity': 0.5", "", 4},
                               {"'transparency': 0.6, 'ior': 1.5, 'thin': true", "", 4},
                               {"'transparency': 0.6, 'ior': 1.5", "", 4},
                               {"'color': [1, 0, 0]", "", 0.6}};

static Renderer renderers[DEVICES_MOST];
static int devices;

static void add_point(Text *text, const char *key, Vec3 point) {
    text_printf(text, "'%s': [%.17g, %.17g, %.17g], ", key, point.x, point.y, point.z);
}

static void add_form(Text *text, const Object *place, Form form, const char *material) {
    const Affine to_world = object_placement(place);
    text_printf(text, "{%s, ", form.keys);
    add_point(text, "position", affine_point(&to_world, vec3(0, form.middle, 0)));
    add_point(text, "rotation", place->rotation);
    add_point(text, "scale", place->scale);
    text_printf(text, "'material': {%s}}", material);
}

/* All but the objects. The camera is at height `eye` in the space of `place`, with a lamp of that `power`. */
static Text scene_begin(const Object *place, double eye, double power) {
    const Affine to_world = object_placement(place);
    const Vec3 camera = affine_point(&to_world, vec_scale(vec3(0.3, 1, 0.2), eye));
    Text text = {0};
    text_printf(&text, "{'render': {'width': %d, 'height': %d, 'depth': 6}, 'cameras': [{", SIDE, SIDE);
    add_point(&text, "position", camera);
    add_point(&text, "look_at", affine_point(&to_world, vec3(0.3, 0, 0.2)));
    text_printf(&text, "'fov': %g}], 'lights': [{'type': 'ambient', 'intensity': 0.3}, {", 4 / fabs(eye));
    add_point(&text, "position", camera);
    text_printf(&text, "'type': 'point', 'intensity': %g}], 'objects': [", power);
    return text;
}

static Scene scene_end(Text *text) {
    const Scene scene = scene_from("%s]}", text_string(text));
    text_free(text);
    return scene;
}

/* A shadow ray counts both of two see-through faces in one place, where the reference counts one. So a
 * see-through lower one has only ambient light. */
static Scene stack_of(Form upper, Form lower, Sight sight, int pose) {
    const double size = pow(10, between(-2, 2));
    Object place = {.position = random_offset(pose == POSE_AT_ORIGIN ? 0 : 5 * size), .scale = vec_all(size)};
    place.rotation = pose == POSE_TILTED ? random_offset(180) : vec3(0, between(0, 360), 0);
    Text text = scene_begin(&place, sight.eye, *sight.lower ? 0 : 1);
    add_form(&text, &place, upper, sight.upper);
    text_add(&text, ", ");
    add_form(&text, &place, lower, sight.lower);
    return scene_end(&text);
}

static void faces_that_touch_show_no_speckle(void **state) {
    (void)state;
    test_seed = 1;
    for (size_t upper = 0; upper < COUNT_OF(UPPERS); upper++)
        for (size_t lower = 0; lower < COUNT_OF(LOWERS); lower++)
            for (size_t sight = 0; sight < COUNT_OF(SIGHTS); sight++)
                for (int pose = 0; pose < POSES; pose++) {
                    char name[256];
                    text_format(name, sizeof name, "{%s} on {%s}, sight %zu, pose %d", UPPERS[upper].keys,
                                LOWERS[lower].keys, sight, pose);
                    compare_devices(renderers, devices,
                                    stack_of(UPPERS[upper], LOWERS[lower], SIGHTS[sight], pose), name, 0.02);
                }
}

/* A long shape's faces round coarsely, whereas the gap is small near the camera and the world's origin. The
 * end is seen from within, from without, and with a triangle lying on it. */
static void the_end_of_a_long_shape_casts_no_false_shadow(void **state) {
    (void)state;
    static const Form RODS[] = {{"'type': 'box', 'size': [2, 10, 2]", -5},
                                {"'type': 'cone', 'apex': [0, 10, 0], 'apex_radius': 1", -10},
                                {"'type': 'cone', 'apex': [0, -10, 0], 'apex_radius': 1", 0}};
    enum { WITHIN, WITHOUT, COVERED, VIEWS };
    test_seed = 2;
    for (size_t rod = 0; rod < COUNT_OF(RODS); rod++)
        for (int i = 0; i < 10 * VIEWS; i++) {
            Object place = {.rotation = random_offset(i < VIEWS ? 0 : 180)};
            place.scale = vec_all(between(0.1, 10));
            Text text = scene_begin(&place, i % VIEWS == WITHIN ? -0.5 : i % VIEWS == WITHOUT ? 0.5 : 2, 1);
            add_form(&text, &place, RODS[rod], "");
            if (i % VIEWS == COVERED) {
                text_add(&text, ", ");
                add_form(&text, &place,
                         (Form){"'type': 'triangle', 'vertices': [[-1, 0, 1], [2, 0, 1], [0, 0, -1]]", 0},
                         "");
            }
            char name[128];
            text_format(name, sizeof name, "{%s}, view %d", RODS[rod].keys, i);
            compare_devices(renderers, devices, scene_end(&text), name, 0.02);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(faces_that_touch_show_no_speckle),
                                       cmocka_unit_test(the_end_of_a_long_shape_casts_no_false_shadow)};
    devices = devices_open(renderers);
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    for (int i = 0; i < devices; i++)
        renderer_close(&renderers[i]);
    return failed;
}
