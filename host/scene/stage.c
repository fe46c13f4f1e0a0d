#include "scene/stage.h"

#include "scene/camera.h"
#include "scene/glows.h"

enum { SAMPLES = 8, DEPTH = 8, BRIGHTEST = 8 };

static bool add_lamp(Scene *scene, const char *name, int kind, double intensity, Vec3 color, Vec3 direction) {
    Light light = light_default(kind);
    light.name = name;
    light.intensity = intensity;
    light.color = color;
    light.direction = direction;
    return ARRAY_PUSH(&scene->lights, light);
}

static bool add_key(Scene *scene, double intensity) {
    return add_lamp(scene, "key", LIGHT_DIRECTIONAL, intensity, vec3(1, 0.96, 0.9), vec3(0.45, -0.7, -0.6));
}

bool stage_add_lamps(Scene *scene, Error *error) {
    return (add_lamp(scene, "ambient", LIGHT_AMBIENT, 0.1, vec3(0.9, 0.95, 1), vec3(0, -1, 0)) &&
            add_key(scene, 0.85) &&
            add_lamp(scene, "fill", LIGHT_DIRECTIONAL, 0.28, vec3(0.8, 0.88, 1), vec3(-0.8, -0.15, -0.5)) &&
            add_lamp(scene, "rim", LIGHT_DIRECTIONAL, 0.3, vec_all(1), vec3(-0.2, -0.4, 0.9))) ||
           FAIL_MEMORY(error);
}

static bool add_models_own(Scene *scene) {
    const Mesh *mesh = scene->objects.items[0].mesh;
    const Affine to_world = object_placement(&scene->objects.items[0]);
    if (!ARRAY_APPEND(&scene->cameras, mesh->cameras.items, mesh->cameras.count) ||
        !ARRAY_APPEND(&scene->lights, mesh->lights.items, mesh->lights.count))
        return false;
    for (size_t i = 0; i < scene->cameras.count; i++) {
        Camera *camera = &scene->cameras.items[i];
        camera->position = affine_point(&to_world, camera->position);
        camera->look_at = affine_point(&to_world, camera->look_at);
        camera->up = affine_vector(&to_world, camera->up);
        /* The file gives only a direction, and orbiting needs a place: that of the model's middle. */
        camera->rotation = camera_angles(camera);
        camera->has_look_at = false;
        *camera = camera_with_look_at(scene, camera);
    }
    for (size_t i = 0; i < scene->lights.count; i++) {
        scene->lights.items[i].position = affine_point(&to_world, scene->lights.items[i].position);
        scene->lights.items[i].direction = affine_vector(&to_world, scene->lights.items[i].direction);
    }
    /* Files that give real candelas and lux expect a camera that adapts. */
    double power = 0;
    for (size_t i = 0; i < scene->lights.count; i++)
        power += light_power(&scene->lights.items[i], scene_bounds(scene));
    for (size_t i = 0; power > BRIGHTEST && i < scene->lights.count; i++)
        scene->lights.items[i].intensity /= power;
    return true;
}

static bool add_floor(Scene *scene) {
    const Box bounds = scene_bounds(scene);
    Material catcher = MATERIAL_DEFAULT;
    catcher.shadow_catcher = true;
    Object floor = object_default(OBJECT_PLANE);
    floor.name = "floor";
    floor.position =
        vec3(box_centre(bounds).x, bounds.low.y - 1e-3 * box_radius(bounds), box_centre(bounds).z);
    floor.material = (int)scene->materials.count;
    return ARRAY_PUSH(&scene->materials, catcher) && ARRAY_PUSH(&scene->objects, floor);
}

bool stage_model(Scene *scene, Error *error) {
    scene->staged = scene->framed_tightly = true;
    scene->settings.samples = SAMPLES;
    scene->settings.depth = DEPTH;
    scene->settings.tonemap = TONEMAP_NEUTRAL;
    scene->environment = (Environment){assets_preset(scene->assets, 0), 1, 0, {0.15, 0.175, 0.23}, true};
    return (scene->environment.panorama && add_models_own(scene) &&
            (scene->lights.count > 0 || add_key(scene, 0.3)) && add_floor(scene)) ||
           FAIL_MEMORY(error);
}

bool stage_turn_up(Scene *scene, int up, Error *error) {
    for (size_t i = 0; i < scene->objects.count; i++)
        if (scene->objects.items[i].kind == OBJECT_MESH)
            scene->objects.items[i].up = up;
    if (!scene->staged)
        return true;
    const bool has_floor = scene->objects.count > 1,
               has_own_lights = scene->objects.items[0].mesh->lights.count > 0;
    const size_t lights = scene->lights.count, cameras = scene->cameras.count;
    scene->objects.count = 1;
    scene->cameras.count = 0;
    scene->lights.count = has_own_lights ? 0 : lights;
    Scene own = {.objects = {scene->objects.items, 1, 1}};
    const bool ok = add_models_own(&own) &&
                    ARRAY_APPEND(&scene->cameras, own.cameras.items, MIN(cameras, own.cameras.count)) &&
                    ARRAY_APPEND(&scene->lights, own.lights.items, own.lights.count) &&
                    (!has_floor || add_floor(scene));
    free(own.cameras.items);
    free(own.lights.items);
    return ok || FAIL_MEMORY(error);
}

void stage_remove_floor(Scene *scene) {
    for (size_t i = scene->objects.count; i-- > 0;)
        if (scene_material(scene, &scene->objects.items[i])->shadow_catcher)
            ARRAY_REMOVE(&scene->objects, i);
}
