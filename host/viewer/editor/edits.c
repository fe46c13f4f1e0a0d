#include "viewer/editor/edits.h"

#include "base/text.h"
#include "scene/fields.h"
#include "scene/limits.h"
#include "scene/stage.h"
#include "viewer/editor/pick.h"
#include "viewer/editor/placing.h"

bool edit_starter_scene(Scene *scene, Error *error) {
    Camera camera = CAMERA_DEFAULT;
    camera.name = "main";
    camera.position = vec3(3, 3, 7);
    camera.look_at = vec3(0, 1, 0);
    camera.has_look_at = true;
    Material tiles = MATERIAL_DEFAULT;
    tiles.paint.kind = COLOR_CHECKER;
    tiles.paint.color = vec_all(0.4);
    tiles.paint.odd = vec_all(0.3);
    Object floor = object_default(OBJECT_PLANE);
    floor.name = "floor";
    floor.material = 0;
    if (!scene_init(scene, error) || !stage_add_lamps(scene, error))
        return false;
    scene->settings.samples = 16;
    return (ARRAY_PUSH(&scene->cameras, camera) && ARRAY_PUSH(&scene->materials, tiles) &&
            ARRAY_PUSH(&scene->objects, floor)) ||
           FAIL_MEMORY(error);
}

/* Makes room for one more of everything first, so that nothing can fail half way through an edit. */
static Scene *begin(Document *document, Error *error) {
    Scene *s = &document->now.scene;
    if (ARRAY_RESERVE(&s->objects, s->objects.count + 1) &&
        ARRAY_RESERVE(&s->materials, s->materials.count + 1) &&
        ARRAY_RESERVE(&s->lights, s->lights.count + 1) && ARRAY_RESERVE(&s->cameras, s->cameras.count + 1))
        return document_edit(document, error);
    error_describe(error, "out of memory");
    return NULL;
}

static bool name_is_taken(const Scene *scene, const char *name) {
    bool taken = false;
    for (size_t i = 0; i < scene->objects.count + scene->lights.count + scene->cameras.count && !taken; i++) {
        const size_t light = i - scene->objects.count, camera = light - scene->lights.count;
        const char *other = i < scene->objects.count      ? scene->objects.items[i].name
                            : light < scene->lights.count ? scene->lights.items[light].name
                                                          : scene->cameras.items[camera].name;
        taken = other && strcmp(other, name) == 0;
    }
    return taken;
}

/* `stem` with a number that makes it new, in place of any that it ends in. */
static const char *numbered_name(const Scene *scene, const char *stem, size_t number) {
    char name[128], bare[100];
    text_format(bare, sizeof bare, "%s", stem);
    char *last = strrchr(bare, ' ');
    if (last && last[1 + strspn(last + 1, "0123456789")] == '\0')
        *last = '\0';
    do
        text_format(name, sizeof name, "%s %zu", bare, number++);
    while (name_is_taken(scene, name));
    return assets_add_text(scene->assets, name);
}

static int add_material(Scene *scene, Material material) {
    material.name = NULL;
    scene->materials.items[scene->materials.count] = material;
    return (int)scene->materials.count++;
}

/* A round number near an eighth of the way to what the eye looks at. */
static double comfortable_size(const Camera *eye) {
    const double size = fmax(camera_height_seen(eye) / 8, 1e-9), unit = pow(10, floor(log10(size)));
    return round(size / unit) * unit;
}

static Vec3 snapped(Vec3 v, double size) {
    const double step = pow(10, floor(log10(size)) - 1);
    return vec_scale(vec3(round(v.x / step), round(v.y / step), round(v.z / step)), step);
}

static bool append_object(Document *document, Object object, const Material *material, Error *error) {
    if (document->now.scene.objects.count >= LIMIT_OBJECTS)
        return FAIL(error, "the scene has reached the limit of %d objects", LIMIT_OBJECTS);
    Scene *scene = record_check(&OBJECT_RECORD, &object, error) && object_check(&object, error)
                       ? begin(document, error)
                       : NULL;
    if (!scene)
        return false;
    object.material = material ? add_material(scene, *material) : object.material;
    document->now.selection = (Selection){SELECT_OBJECT, (int)scene->objects.count};
    scene->objects.items[scene->objects.count++] = object;
    return true;
}

static bool append_light(Document *document, Light light, Error *error) {
    if (document->now.scene.lights.count >= LIMIT_LIGHTS)
        return FAIL(error, "the scene has reached the limit of %d lights", LIMIT_LIGHTS);
    Scene *scene = record_check(&LIGHT_RECORD, &light, error) ? begin(document, error) : NULL;
    if (!scene)
        return false;
    document->now.selection = (Selection){SELECT_LIGHT, (int)scene->lights.count};
    scene->lights.items[scene->lights.count++] = light;
    return true;
}

bool edit_add_object(Document *document, int kind, const Mesh *mesh, Error *error) {
    static const Vec3 COLORS[] = {{0.8, 0.15, 0.1}, {0.1, 0.35, 0.8}, {0.85, 0.6, 0.1}, {0.15, 0.6, 0.3}};
    const Scene *scene = &document->now.scene;
    Camera eye = camera_with_look_at(scene, &document->eye);
    const Vec3 forward = vec_unit(vec_sub(eye.look_at, eye.position));
    const double size = comfortable_size(&eye), reach = vec_distance(eye.position, eye.look_at),
                 ahead = pick_along(scene, eye.position, forward, -1).distance;
    if (ahead < 2 * reach) /* just short of what is in the middle of the view */
        eye.look_at = vec_along(eye.position, forward, fmax(ahead - 1.5 * size, ahead / 2));
    Object object = object_default(kind);
    object.name = numbered_name(scene, mesh ? path_stem(mesh->path).text : OBJECT_RECORD.kinds[kind],
                                scene->objects.count + 1);
    object.position = snapped(eye.look_at, size);
    object.scale = vec_all(kind == OBJECT_BOX ? 1.5 * size : size);
    if (kind == OBJECT_CONE) {
        object.base.y = -1;
    } else if (kind == OBJECT_PLANE) {
        object.position.y =
            placing_ground(scene) < HUGE_VAL ? placing_ground(scene) : object.position.y - size;
    } else if (kind == OBJECT_TRIANGLE) {
        memcpy(object.vertices, (const Vec3[]){{-1, -1, 0}, {1, -1, 0}, {0, 1, 0}}, sizeof object.vertices);
    } else if (mesh) {
        object.mesh = mesh;
        object.scale = vec_all(1.5 * size / fmax(mesh->radius, 1e-9));
        object.position = vec_along(object.position, box_centre(mesh->bounds), -object.scale.x);
    }
    Object dropped = object;
    if (placing_drop(scene, -1, &dropped) &&
        object.position.y - dropped.position.y < 3 * size) /* still in view */
        object = dropped;
    Material material = MATERIAL_DEFAULT;
    material.paint.color =
        kind == OBJECT_PLANE ? vec_all(0.5) : COLORS[scene->objects.count % COUNT_OF(COLORS)];
    material.specular = kind == OBJECT_PLANE ? 0 : 0.3;
    return append_object(document, object, mesh ? NULL : &material, error);
}

bool edit_add_light(Document *document, int kind, Error *error) {
    const Scene *scene = &document->now.scene;
    const Camera eye = camera_with_look_at(scene, &document->eye);
    const View view = view_make(scene, &eye, &scene->settings);
    const double size = comfortable_size(&eye);
    const Vec3 offset =
        vec_scale(vec_along(vec_along(vec_scale(view.up, 2.5), view.right, 1.5), view.forward, -1), size);
    Light light = light_default(kind);
    light.name = numbered_name(scene, LIGHT_RECORD.kinds[kind], scene->lights.count + 1);
    light.position = snapped(vec_add(eye.look_at, offset), size);
    light.direction = light.normal = snapped(vec_scale(vec_unit(offset), -1), 0.5);
    light.radius = size / 2;
    light.intensity = kind == LIGHT_AMBIENT ? 0.1 : 0.6;
    return append_light(document, light, error);
}

bool edit_duplicate(Document *document, Error *error) {
    const Scene *scene = &document->now.scene;
    const Camera eye = camera_with_look_at(scene, &document->eye);
    const Vec3 right = view_make(scene, &eye, &scene->settings).right;
    if (document_light(document)) {
        Light light = *document_light(document);
        light.name = light.name ? numbered_name(scene, light.name, scene->lights.count + 1) : NULL;
        light.position = vec_along(light.position, right, comfortable_size(&eye));
        return append_light(document, light, error);
    }
    if (!document_object(document))
        return true;
    Object object = *document_object(document);
    const Material material = *scene_material(scene, &object);
    const Box bounds = object_bounds(&object);
    object.name = object.name ? numbered_name(scene, object.name, scene->objects.count + 1) : NULL;
    object.position =
        box_is_empty(bounds) ? object.position : vec_along(object.position, right, box_radius(bounds));
    return append_object(document, object, object.material >= 0 && !material.name ? &material : NULL, error);
}

bool edit_delete(Document *document, Error *error) {
    const Selection selection = document->now.selection;
    if (selection.kind == SELECT_NOTHING)
        return true;
    Scene *scene = document_edit(document, error);
    if (!scene)
        return false;
    if (selection.kind == SELECT_OBJECT)
        ARRAY_REMOVE(&scene->objects, selection.index);
    else
        ARRAY_REMOVE(&scene->lights, selection.index);
    document->now.selection.kind = SELECT_NOTHING;
    return true;
}

bool edit_object(Document *document, const Object *object, Error *error) {
    Scene *scene = record_check(&OBJECT_RECORD, object, error) && object_check(object, error)
                       ? document_edit(document, error)
                       : NULL;
    if (scene)
        scene->objects.items[document->now.selection.index] = *object;
    return scene != NULL;
}

bool edit_light(Document *document, const Light *light, Error *error) {
    Scene *scene = record_check(&LIGHT_RECORD, light, error) && light_check(light, error)
                       ? document_edit(document, error)
                       : NULL;
    if (scene)
        scene->lights.items[document->now.selection.index] = *light;
    return scene != NULL;
}

bool edit_move_to(Document *document, Vec3 position, Error *error) {
    if (document_light(document)) {
        Light light = *document_light(document);
        light.position = position;
        return edit_light(document, &light, error);
    }
    if (!document_object(document))
        return true;
    Object object = *document_object(document);
    object.position = position;
    return edit_object(document, &object, error);
}

bool edit_drop(Document *document, Error *error) {
    if (!document_object(document))
        return true;
    Object object = *document_object(document);
    return (placing_drop(&document->now.scene, document->now.selection.index, &object) ||
            FAIL(error, "there is nothing under it to rest on")) &&
           edit_object(document, &object, error);
}

bool edit_settings(Document *document, const Settings *settings, Error *error) {
    Scene *scene = record_check(&SETTINGS_RECORD, settings, error) && settings_check(settings, error)
                       ? document_edit(document, error)
                       : NULL;
    if (scene)
        scene->settings = *settings;
    return scene != NULL;
}

bool edit_background(Document *document, Vec3 color, const Environment *environment, Error *error) {
    Scene *scene =
        record_check(&ENVIRONMENT_RECORD, environment, error) ? document_edit(document, error) : NULL;
    if (scene) {
        scene->background = color;
        scene->environment = *environment;
    }
    return scene != NULL;
}

bool edit_camera(Document *document, const Camera *camera, bool add, Error *error) {
    Camera changed = *camera;
    Scene *scene = record_check(&CAMERA_RECORD, &changed, error) && camera_check(&changed, error)
                       ? begin(document, error)
                       : NULL;
    if (!scene)
        return false;
    if (add || scene->cameras.count == 0) {
        changed.name =
            add || !changed.name ? numbered_name(scene, "camera", scene->cameras.count + 1) : changed.name;
        document->now.camera = (int)scene->cameras.count++;
    }
    scene->cameras.items[document->now.camera] = changed;
    document_choose_camera(document, document->now.camera);
    return true;
}

bool edit_delete_camera(Document *document, Error *error) {
    if (document->now.scene.cameras.count == 0)
        return true;
    Scene *scene = document_edit(document, error);
    if (!scene)
        return false;
    ARRAY_REMOVE(&scene->cameras, document->now.camera);
    document_choose_camera(document, 0);
    return true;
}

bool edit_keep_view(Document *document, Error *error) {
    if (!document->eye_moved && document->now.scene.cameras.count > 0)
        return true;
    Scene *scene = begin(document, error);
    if (!scene)
        return false;
    Camera *cameras = scene->cameras.items;
    if (scene->cameras.count == 0 || !cameras[0].name || strcmp(cameras[0].name, SAVED_VIEW) != 0)
        memmove(cameras + 1, cameras, scene->cameras.count++ * sizeof *cameras);
    cameras[0] = document->eye;
    cameras[0].name = SAVED_VIEW;
    document_choose_camera(document, 0);
    return true;
}
