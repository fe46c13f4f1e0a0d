#include "lab/subject.h"

#include "base/hash.h"
#include "base/system.h"
#include "scene/fields.h"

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

#define HASH_ARRAY(hash, a) hash_bytes(hash, (a).items, (a).count * sizeof *(a).items)

static uint64_t hash_paint(uint64_t hash, const Paint *p) {
    const double numbers[] = {p->kind,     p->clamp,     p->color.x,  p->color.y, p->color.z,
                              p->odd.x,    p->odd.y,     p->odd.z,    p->size,    p->scale[0],
                              p->scale[1], p->offset[0], p->offset[1]};
    hash = hash_bytes(hash, numbers, sizeof numbers);
    return p->kind == COLOR_IMAGE
               ? hash_bytes(hash, p->image->texels,
                            (size_t)p->image->width * (size_t)p->image->height * sizeof(uint32_t))
               : hash;
}

static uint64_t hash_record(uint64_t hash, const Record *record, const void *item) {
    hash += (uint64_t)record_kind(record, item);
    for (const Field *field = record->fields; field < record->fields + record->count; field++) {
        const void *value = field_of(field, item);
        const Ior *ior = value;
        if (!field_applies(field, record_kind(record, item)) || field->type == FIELD_NAME ||
            field->type == FIELD_MESH)
            continue;
        if (field->type == FIELD_PAINT)
            hash = hash_paint(hash, value);
        else if (field->type == FIELD_IOR)
            hash = ior->kind == IOR_NUMBER ? hash_bytes(hash, &ior->number, sizeof ior->number)
                                           : hash_bytes(hash, &ior->terms, sizeof ior->terms);
        else
            hash = hash_bytes(hash, value,
                              field_width(field) > 0         ? (size_t)field_width(field) * sizeof(double)
                              : field->type == FIELD_BOOLEAN ? sizeof(bool)
                                                             : sizeof(int));
    }
    return hash;
}

static uint64_t hash_mesh(uint64_t hash, const Mesh *mesh) {
    hash = HASH_ARRAY(HASH_ARRAY(HASH_ARRAY(HASH_ARRAY(hash, mesh->positions), mesh->faces), mesh->uvs),
                      mesh->colors);
    for (size_t i = 0; i < mesh->materials.count; i++)
        hash = hash_record(hash, &MATERIAL_RECORD, &mesh->materials.items[i]);
    return HASH_ARRAY(hash, mesh->normals);
}

uint64_t subject_hash(const Scene *scene) {
    uint64_t hash = hash_record(hash_bytes(0, &scene->background, sizeof scene->background), &SETTINGS_RECORD,
                                &scene->settings);
    if (scene->cameras.count > 0)
        hash = hash_record(hash, &CAMERA_RECORD, &scene->cameras.items[0]);
    for (size_t i = 0; i < scene->materials.count; i++)
        hash = hash_record(hash, &MATERIAL_RECORD, &scene->materials.items[i]);
    for (size_t i = 0; i < scene->lights.count; i++)
        hash = hash_record(hash, &LIGHT_RECORD, &scene->lights.items[i]);
    const Mesh *last = NULL;
    for (size_t i = 0; i < scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        hash = hash_record(hash, &OBJECT_RECORD, object);
        if (object->kind == OBJECT_MESH && object->mesh != last)
            hash = hash_mesh(hash, last = object->mesh);
    }
    return hash;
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
