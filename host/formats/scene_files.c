#include "formats/scene_files.h"

#include "base/encoding.h"
#include "base/file.h"
#include "base/system.h"
#include "formats/models.h"
#include "scene/stage.h"

const char *model_name(Assets *assets, const char *name) {
    Text text = {0};
    encoding_add(&text, name, encoding_guess(name));
    const char *kept = text.failed ? NULL : assets_add_text(assets, text_string(&text));
    text_free(&text);
    return kept;
}

Path model_image_path(const char *model, size_t number) {
    Path path;
    text_format(path.text, PATH_SIZE, "%s#%zu", file_resolve(model).text, number);
    return path;
}

/* Finishes a mesh that was read from `path`, and hands it to the assets. */
static const Mesh *keep_mesh(Assets *assets, const char *path, Mesh *mesh, Error *error) {
    const Mesh *kept = NULL;
    if (!mesh_finish(mesh, error))
        error_locate(error, "%s: ", path);
    else if (!(kept = assets_add_mesh(assets, file_resolve(path).text, mesh)))
        error_describe(error, "%s: out of memory", path);
    return kept;
}

static bool read_model(Assets *assets, const char *path, Mesh *mesh, Error *error) {
    if (path_has_extension(path, ".obj"))
        return obj_read(path, assets, mesh, error);
    if (path_has_extension(path, ".gltf") || path_has_extension(path, ".glb") ||
        path_has_extension(path, ".vrm"))
        return gltf_read(path, assets, mesh, error);
    if (path_has_extension(path, ".ply"))
        return ply_read(path, assets, mesh, error);
    if (path_has_extension(path, ".json"))
        return FAIL(error, "%s: this is a scene, not a model", path);
    if (!path_has_extension(path, ".nff"))
        return import_read(path, assets, mesh, error);
    Scene rest;
    const bool ok = scene_init(&rest, error) && nff_read(path, &rest, mesh, error);
    scene_free(&rest);
    return ok;
}

const Mesh *model_load(Assets *assets, const char *path, Error *error) {
    const Mesh *kept = assets_find_mesh(assets, file_resolve(path).text);
    Mesh mesh = {0};
    if (!kept && read_model(assets, path, &mesh, error))
        kept = keep_mesh(assets, path, &mesh, error);
    mesh_clear(&mesh);
    return kept;
}

static bool add_mesh_object(Scene *scene, const Mesh *mesh, const char *name, Error *error) {
    Object object = object_default(OBJECT_MESH);
    object.mesh = mesh;
    object.name = mesh ? assets_add_text(scene->assets, name) : NULL;
    return mesh && ((object.name && ARRAY_PUSH(&scene->objects, object)) || FAIL_MEMORY(error));
}

static bool load_nff(const char *path, Scene *scene, Error *error) {
    Mesh mesh = {0};
    const bool ok = nff_read(path, scene, &mesh, error) &&
                    (mesh.faces.count == 0 ||
                     add_mesh_object(scene, keep_mesh(scene->assets, path, &mesh, error), "polygons", error));
    mesh_clear(&mesh);
    return ok;
}

static bool load_json(const char *path, Scene *scene, Error *error) {
    Json json;
    const bool ok = json_open(&json, path, error) && scene_read_json(&json, path_folder(path).text, scene);
    json_close(&json);
    return ok;
}

static bool load(const char *path, bool portable, Scene *scene, Error *error) {
    bool ok = scene_init(scene, error);
    if (ok && portable)
        assets_make_portable(scene->assets);
    if (ok && path_has_extension(path, ".json"))
        ok = load_json(path, scene, error);
    else if (ok && path_has_extension(path, ".nff"))
        ok = load_nff(path, scene, error);
    else if (ok)
        ok = add_mesh_object(scene, model_load(scene->assets, path, error), path_stem(path).text, error) &&
             stage_model(scene, error);
    if (!ok)
        scene_free(scene);
    return ok;
}

bool scene_load(const char *path, Scene *scene, Error *error) { return load(path, false, scene, error); }
bool scene_load_portable(const char *path, Scene *scene, Error *error) {
    return load(path, true, scene, error);
}

bool scene_save(const Scene *scene, const char *path, Error *error) {
    Text text = {0};
    scene_write_json(scene, file_resolve(path_folder(path).text).text, &text);
    const bool ok = file_write_text(path, &text, error);
    text_free(&text);
    return ok;
}

bool scene_bundled_folder(Path *folder) {
    /* The build tree has a link named scenes beside the program. */
    static const char *const PLACES[] = {GLASSWING_SCENES_FROM_PROGRAM, "scenes", "../scenes"};
    for (size_t i = 0; i < COUNT_OF(PLACES); i++) {
        *folder = file_resolve(path_join(system_own_folder().text, PLACES[i]).text);
        if (file_exists(path_join(folder->text, "threads.json").text))
            return true;
    }
    return false;
}
