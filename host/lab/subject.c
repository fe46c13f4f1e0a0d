#include "lab/subject.h"

#include "base/hash.h"
#include "base/system.h"

#define TOLERANCE 0.01
#define TRUTH_SECONDS 0.15
enum { PROBES_FEWEST = 16, SHADES = 6 };

bool subject_generate(int count, Scene *scene, Error *error) {
    if (!scene_init(scene, error))
        return false;
    Camera camera = CAMERA_DEFAULT;
    camera.position = vec3(1.6, 2.2, 3.6);
    camera.has_look_at = true;
    Light lamp = light_default(LIGHT_POINT), ambient = light_default(LIGHT_AMBIENT);
    lamp.position = vec3(-3, 8, 6);
    ambient.intensity = 0.15;
    Object floor = object_default(OBJECT_PLANE);
    floor.position.y = -1.3;
    scene->settings.depth = 2;
    bool ok = ARRAY_PUSH(&scene->cameras, camera) && ARRAY_PUSH(&scene->lights, lamp) &&
              ARRAY_PUSH(&scene->lights, ambient) && ARRAY_RESERVE(&scene->objects, (size_t)count + 1) &&
              ARRAY_PUSH(&scene->objects, floor);
    for (int i = 1; ok && i <= SHADES; i++) {
        Material material = MATERIAL_DEFAULT;
        material.paint.color = vec3(i & 1 ? 0.8 : 0.1, i & 2 ? 0.6 : 0.1, i & 4 ? 0.8 : 0.1);
        material.specular = 0.4;
        material.reflectivity = i == SHADES ? 0.5 : 0;
        ok = ARRAY_PUSH(&scene->materials, material);
    }
    uint64_t state = 1;
    Object ball = object_default(OBJECT_SPHERE);
    ball.radius = round(0.45e6 / cbrt(count)) / 1e6;
    for (int i = 0; ok && i < count; i++) {
        ball.position.x = 2 * hash_random(&state) - 1;
        ball.position.y = 2 * hash_random(&state) - 1;
        ball.position.z = 2 * hash_random(&state) - 1;
        ball.material = i % SHADES;
        scene->objects.items[scene->objects.count++] = ball;
    }
    if (!ok)
        scene_free(scene);
    return ok || FAIL_MEMORY(error);
}

const char *const RAY_SCENES[] = {"eye rays", "shadow rays", "mirror rays", "diffuse rays", NULL};

bool subject_of_rays(int index, Scene *scene, Error *error) {
    enum { SHADOW = 1, MIRROR, DIFFUSE, SPHERES = 1024, LAMPS = 4 };
    if (!subject_generate(SPHERES, scene, error))
        return false;
    Light lamp = scene->lights.items[0];
    bool ok = true;
    ARRAY_REMOVE(&scene->lights, 0);
    for (int i = 0; index == SHADOW && i < LAMPS; i++) {
        lamp.position.x = 4 * i - 6;
        lamp.intensity = 1.0 / LAMPS;
        ok = ok && ARRAY_PUSH(&scene->lights, lamp);
    }
    for (size_t i = 0; i < scene->materials.count; i++)
        scene->materials.items[i].reflectivity = index == MIRROR ? 0.8 : 0;
    scene->settings.depth = index < MIRROR ? 1 : 3;
    scene->settings.integrator = index == DIFFUSE ? INTEGRATOR_PATH : INTEGRATOR_WHITTED;
    scene->background = vec_all(0.6);
    if (!ok)
        scene_free(scene);
    return ok || FAIL_MEMORY(error);
}

static Vec3 pixel_color(const Reference *reference, const View *view, size_t pixel,
                        const atomic_bool *cancel) {
    const size_t width = (size_t)view->settings.width;
    Vec3 sum = vec_all(0);
    Rays rays = {{0}};
    for (int sample = 0; sample < view->settings.samples; sample++)
        sum = vec_add(sum, reference_sample(reference, view, (int)(pixel % width), (int)(pixel / width),
                                            sample, cancel, &rays));
    return vec_scale(sum, 1.0 / view->settings.samples);
}

static bool is_close(Vec3 got, Vec3 expected, double tolerance) {
    return vec_length(vec_sub(got, expected)) <= tolerance * (1 + vec_largest(expected));
}

/* A pixel that a float's rounding of the eye ray can change, as among many small mirrors, has no one right
 * value and is passed over. */
void truth_make(const Reference *reference, const View *view, const atomic_bool *cancel, Truth *truth) {
    View nudged = *view;
    nudged.forward = vec_along(vec_along(view->forward, view->right, 2e-6), view->up, 2e-6);
    const double pixels = (double)view->settings.width * view->settings.height, start = clock_now();
    uint64_t state = 1;
    *truth = (Truth){.settings = view->settings};
    for (int tried = 0;
         tried < PROBES_MOST && (truth->count < PROBES_FEWEST || clock_now() < start + TRUTH_SECONDS);
         tried++) {
        const size_t pixel = (size_t)(hash_random(&state) * pixels);
        const Vec3 color = pixel_color(reference, view, pixel, cancel);
        truth->pixels[truth->count] = pixel;
        truth->colors[truth->count] = color;
        truth->count += is_close(pixel_color(reference, &nudged, pixel, cancel), color, TOLERANCE / 2);
    }
}

void truth_clear_film(const Film *film) {
    for (size_t i = 0; i < 3 * tile_pixels(film->area); i++)
        film->linear[i] = -1;
}

int truth_count_wrong(const Truth *truth, const Film *film) {
    int wrong = 0;
    for (int i = 0; i < truth->count; i++)
        wrong += !is_close(film_color(film, truth->pixels[i]), truth->colors[i], TOLERANCE);
    return wrong;
}
