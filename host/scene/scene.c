#include "scene/scene.h"

#include "scene/limits.h"
#include "scene/pieces.h"

const Settings SETTINGS_DEFAULT = {
    .width = 960, .height = 540, .samples = 1, .depth = 6, .shading = SHADING_PHONG, .cutoff = 0.001};
const Camera CAMERA_DEFAULT = {.up = {0, 1, 0}, .fov = 45};

const Environment ENVIRONMENT_DEFAULT = {.intensity = 1};

Object object_default(int kind) {
    Object object;
    memset(&object, 0, sizeof object);
    object.kind = kind;
    object.material = -1;
    object.shading = SHADING_INHERIT;
    object.capped = true;
    object.scale = vec_all(1);
    if (kind == OBJECT_SPHERE) {
        object.radius = 1;
    } else if (kind == OBJECT_BOX) {
        object.size = vec_all(1);
    } else if (kind == OBJECT_PLANE) {
        object.normal.y = 1;
    } else if (kind == OBJECT_CONE) {
        object.apex.y = 1;
        object.base_radius = 1;
    } else if (kind == OBJECT_MESH) {
        object.up = UP_DECLARED;
    }
    return object;
}

Light light_default(int kind) {
    return (Light){.kind = kind,
                   .samples = 16,
                   .color = {1, 1, 1},
                   .direction = {0, -1, 0},
                   .normal = {0, -1, 0},
                   .intensity = 1,
                   .k = 1,
                   .radius = 1,
                   .outer = 45};
}

bool scene_init(Scene *scene, Error *error) {
    *scene =
        (Scene){.settings = SETTINGS_DEFAULT, .environment = ENVIRONMENT_DEFAULT, .assets = assets_create()};
    return scene->assets || FAIL_MEMORY(error);
}

#define COPY_LIST(list) ARRAY_APPEND(&copy->list, scene->list.items, scene->list.count)

bool scene_copy(Scene *copy, const Scene *scene, Error *error) {
    *copy = (Scene){.settings = scene->settings,
                    .background = scene->background,
                    .environment = scene->environment,
                    .staged = scene->staged,
                    .framed_tightly = scene->framed_tightly,
                    .assets = assets_share(scene->assets)};
    if (COPY_LIST(cameras) && COPY_LIST(materials) && COPY_LIST(lights) && COPY_LIST(objects))
        return true;
    scene_free(copy);
    return FAIL_MEMORY(error);
}

void scene_free(Scene *scene) {
    free(scene->cameras.items);
    free(scene->materials.items);
    free(scene->lights.items);
    free(scene->objects.items);
    assets_release(scene->assets);
    *scene = (Scene){0};
}

const Material *scene_material(const Scene *scene, const Object *object) {
    return object->material >= 0 ? &scene->materials.items[object->material] : &MATERIAL_DEFAULT;
}

Affine object_placement(const Object *object) {
    const Affine placement = affine_placement(object->scale, object->rotation, object->position);
    if (object->kind != OBJECT_MESH)
        return placement;
    const bool z_is_up = (object->up == UP_DECLARED ? object->mesh->up : object->up) == UP_Z;
    Affine upright = affine_placement(vec_all(1), vec3(z_is_up ? -90 : 0, 0, 0), vec_all(0));
    upright.offset = affine_vector(&upright, object->mesh->origin);
    return affine_chain(&placement, &upright);
}

/* The bounds of a ball under `m` or, if `axis` is not zero, of its slice square to that unit vector. */
static Box round_bounds(const Affine *m, Vec3 centre, double radius, Vec3 axis) {
    const Vec3 rows = vec3(vec_dot(m->x, m->x), vec_dot(m->y, m->y), vec_dot(m->z, m->z)),
               lengthwise = affine_vector(m, axis);
    const Vec3 squares = vec_max(vec_sub(rows, vec_mul(lengthwise, lengthwise)), vec_all(0));
    return box_around(affine_point(m, centre),
                      vec_scale(vec3(sqrt(squares.x), sqrt(squares.y), sqrt(squares.z)), radius));
}

Box object_bounds(const Object *object) {
    double radius;
    if (object_is_round(object, &radius))
        return box_around(object->position, vec_all(radius));
    const Affine m = object_placement(object);
    Box box = box_empty();
    switch (object->kind) {
    case OBJECT_SPHERE: return round_bounds(&m, vec_all(0), object->radius, vec_all(0));
    case OBJECT_BOX: return affine_box(&m, box_around(vec_all(0), vec_scale(object->size, 0.5)));
    case OBJECT_MESH: return affine_box(&m, object->mesh->bounds);
    case OBJECT_CONE: {
        const Vec3 axis = vec_unit(vec_sub(object->apex, object->base));
        return box_union(round_bounds(&m, object->base, object->base_radius, axis),
                         round_bounds(&m, object->apex, object->apex_radius, axis));
    }
    case OBJECT_TRIANGLE:
        for (int i = 0; i < 3; i++)
            box = box_with(box, affine_point(&m, object->vertices[i]));
        return box;
    default: return box;
    }
}

Box scene_bounds(const Scene *scene) {
    Box box = box_empty();
    for (size_t i = 0; i < scene->objects.count; i++)
        box = box_union(box, object_bounds(&scene->objects.items[i]));
    return box;
}

bool object_is_round(const Object *object, double *radius) {
    const Vec3 size = vec_abs(object->scale);
    if (object->kind != OBJECT_SPHERE || size.x != size.y || size.y != size.z)
        return false;
    *radius = object->radius * size.x;
    return true;
}

bool object_check(const Object *object, Error *error) {
    if (object->kind == OBJECT_CONE && vec_distance(object->base, object->apex) < LIMIT_SMALLEST)
        return FAIL(error, "a cone's base and apex must differ");
    if (object->kind == OBJECT_CONE && fmax(object->base_radius, object->apex_radius) < LIMIT_SMALLEST)
        return FAIL(error, "a cone needs a base_radius or an apex_radius above 0");
    const Box bounds = object_bounds(object);
    if (!box_is_empty(bounds) && box_magnitude(bounds) > 4 * LIMIT_COORDINATE)
        return FAIL(error, "once placed, the object reaches farther than %g from the origin, the limit",
                    LIMIT_COORDINATE);
    return true;
}

bool light_check(const Light *light, Error *error) {
    return light->kind != LIGHT_SPOT || light->inner <= light->outer ||
           FAIL(error, "inner must not be more than outer");
}

bool camera_check(const Camera *camera, Error *error) {
    if (camera->has_look_at && vec_distance(camera->look_at, camera->position) < LIMIT_SMALLEST)
        return FAIL(error, "look_at must differ from position");
    return true;
}

bool settings_check(const Settings *settings, Error *error) {
    if ((int64_t)settings->width * settings->height > LIMIT_IMAGE_PIXELS)
        return FAIL(error, "%d x %d is over the limit of %d pixels", settings->width, settings->height,
                    LIMIT_IMAGE_PIXELS);
    return true;
}

SceneCounts scene_count(const Scene *scene) {
    SceneCounts counts = {0};
    for (size_t i = 0; i < scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        counts.spheres += object->kind == OBJECT_SPHERE;
        counts.triangles +=
            object->kind == OBJECT_MESH ? object->mesh->triangles : (size_t)(object->kind == OBJECT_TRIANGLE);
    }
    return counts;
}

bool scene_is_lit_only_by_emission(const Scene *scene) {
    for (size_t i = 0; i < scene->lights.count; i++)
        if (scene->lights.items[i].intensity * vec_largest(scene->lights.items[i].color) > 0)
            return false;
    for (size_t i = 0; !scene->environment.panorama && i < scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        const Piece whole = {object, object->kind == OBJECT_MESH ? object->mesh : NULL};
        for (size_t k = 0; k < piece_material_count(&whole); k++)
            if (vec_largest(piece_material(scene, &whole, k)->emission) > 0)
                return true;
    }
    return false;
}
