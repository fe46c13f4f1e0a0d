/* The public functions for scenes and errors. */
#include "api/handles.h"
#include "base/system.h"
#include "formats/override.h"
#include "formats/scene_files.h"
#include "scene/fields.h"
#include "scene/limits.h"

Error *api_error(void) {
    static _Thread_local Error error;
    return &error;
}

const char *gw_version(void) { return GLASSWING_VERSION; }
const char *gw_error(void) { return api_error()->message; }

void gw_on_warning(void (*warn)(void *user, const char *message), void *user) {
    api_error()->warn = warn;
    api_error()->user = user;
}

gw_status gw_scene_open(const char *path, gw_scene **scene) {
    API_REQUIRE(scene);
    const double start = clock_now();
    *scene = calloc(1, sizeof **scene);
    if (!*scene)
        return api_status(FAIL_MEMORY(api_error()));
    if (path ? scene_load(path, &(*scene)->scene, api_error()) : scene_init(&(*scene)->scene, api_error())) {
        (*scene)->load_seconds = clock_now() - start;
        return GW_OK;
    }
    free(*scene);
    *scene = NULL;
    return GW_FAILED;
}

void gw_scene_close(gw_scene *scene) {
    if (scene)
        scene_free(&scene->scene);
    free(scene);
}

gw_status gw_scene_add(gw_scene *scene, const char *json) {
    API_REQUIRE(scene && json);
    Scene *s = &scene->scene;
    const Scene before = *s;
    Json parsed;
    const bool ok = json_parse(&parsed, "(text)", json, api_error()) && scene_read_json(&parsed, ".", s);
    json_close(&parsed);
    if (!ok) { /* reading only appends */
        s->settings = before.settings;
        s->background = before.background;
        s->environment = before.environment;
        s->cameras.count = before.cameras.count;
        s->materials.count = before.materials.count;
        s->lights.count = before.lights.count;
        s->objects.count = before.objects.count;
    }
    if (s->objects.count != before.objects.count)
        s->staged = s->framed_tightly = false;
    return api_status(ok);
}

gw_status gw_scene_define_mesh(gw_scene *scene, const char *name, const float *positions, size_t vertex_count,
                               const uint32_t *indices, size_t triangle_count) {
    API_REQUIRE(scene && name && positions && indices && triangle_count <= LIMIT_TRIANGLES &&
                vertex_count <= INT32_MAX);
    for (size_t i = 0; i < 3 * triangle_count; i++)
        if (indices[i] >= vertex_count)
            return API_REFUSE("%s: triangle %zu uses vertex %u of %zu", name, i / 3, (unsigned)indices[i],
                              vertex_count);
    Error *error = api_error();
    Mesh mesh = {0};
    bool ok = ARRAY_APPEND(&mesh.positions, positions, vertex_count) || FAIL_MEMORY(error);
    for (const uint32_t *at = indices; ok && at < indices + 3 * triangle_count; at += 3)
        ok = mesh_add_polygon(
            &mesh, (const Corner[]){{(int)at[0], -1, -1}, {(int)at[1], -1, -1}, {(int)at[2], -1, -1}}, 3, 0,
            error);
    ok = ok && mesh_make_normals(&mesh, NULL, error) && mesh_finish(&mesh, error) &&
         (assets_add_mesh(scene->scene.assets, name, &mesh) || FAIL_MEMORY(error));
    mesh_clear(&mesh);
    return api_status(ok || FAIL_AT(error, "%s: ", name));
}

gw_status gw_scene_set(gw_scene *scene, const char *key, const char *value) {
    API_REQUIRE(scene && key && value);
    return scene_override(&scene->scene, key, value, &scene->camera, api_error()) ? GW_OK : GW_BAD_ARGUMENT;
}

gw_status gw_scene_animate(gw_scene *scene, const char *motion, int frame, int frame_count) {
    API_REQUIRE(scene && motion && frame >= 0 && frame < frame_count);
    int kind;
    if (!field_choose((const char *const[]){"turntable", "path", NULL}, motion, &kind, api_error()))
        return GW_BAD_ARGUMENT;
    if (kind == 1 && scene->scene.cameras.count < 2)
        return API_REFUSE("a path needs two or more cameras, and the scene has %zu",
                          scene->scene.cameras.count);
    scene->motion = kind == 0 ? MOTION_TURNTABLE : MOTION_PATH;
    scene->frame = frame;
    scene->frame_count = frame_count;
    return GW_OK;
}

void gw_scene_size(const gw_scene *scene, int *width, int *height) {
    *width = scene->scene.settings.width;
    *height = scene->scene.settings.height;
}

View api_view(const gw_scene *scene) {
    const Scene *s = &scene->scene;
    Scene loose = *s; /* a model that turns needs room on every side */
    loose.framed_tightly = s->framed_tightly && scene->motion == MOTION_NONE;
    Camera camera = scene->camera > 0 && (size_t)scene->camera < s->cameras.count
                        ? s->cameras.items[scene->camera]
                        : camera_first(&loose, &s->settings);
    if (scene->motion == MOTION_TURNTABLE) /* a turn ends one frame short of its start, so that it loops */
        camera = camera_turned(s, &camera, 360.0 * scene->frame / scene->frame_count);
    else if (scene->motion == MOTION_PATH)
        camera = camera_on_path(s, (double)scene->frame / MAX(scene->frame_count - 1, 1));
    return view_make(s, &camera, &s->settings);
}
