/* A libFuzzer harness for the format named by EXTENSION: reads, packs and traces a tiny picture. */
#include "base/system.h"
#include "formats/images.h"
#include "formats/scene_files.h"
#include "render/renderer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void trace(Scene *scene, int lanes, Error *error) {
    scene->settings.width = 5;
    scene->settings.height = 3;
    scene->settings.samples = MIN(scene->settings.samples, 2);
    scene->settings.depth = MIN(scene->settings.depth, 7);
    for (size_t i = 0; i < scene->lights.count; i++)
        scene->lights.items[i].samples = MIN(scene->lights.items[i].samples, 2);
    const Camera camera = camera_first(scene, &scene->settings);
    const View view = view_make(scene, &camera, &scene->settings);
    float pixels[5 * 3 * 3] = {0};
    Renderer renderer;
    if (renderer_open(&renderer, &(RendererOptions){"cpu", {1, lanes, 0}}, error) &&
        renderer_prepare(&renderer, scene, &view, error))
        renderer_trace(&renderer, &view, &(Film){{0, 0, 5, 3}, pixels, NULL}, 0, view.settings.samples, NULL,
                       error);
    renderer_close(&renderer);
    for (size_t i = 0; i < COUNT_OF(pixels); i++)
        if (!isfinite(pixels[i]))
            abort();
}

/* A model goes without its stage, whose environment takes far longer to make than a small file does to read.
 */
static bool load(const char *path, Scene *scene, Error *error) {
    if (path_has_extension(path, ".json") || path_has_extension(path, ".nff"))
        return scene_load(path, scene, error);
    Object object = object_default(OBJECT_MESH);
    return scene_init(scene, error) && (object.mesh = model_load(scene->assets, path, error)) &&
           ARRAY_PUSH(&scene->objects, object) &&
           ARRAY_APPEND(&scene->lights, object.mesh->lights.items, object.mesh->lights.count) &&
           ARRAY_PUSH(&scene->lights, light_default(LIGHT_DIRECTIONAL));
}

/* Our own reader alone, which is told the low bytes of the size that the header states. */
static void read_png(const char *path, Error *error) {
    enum { WIDTH_AT = 19, HEIGHT_AT = 23 };
    Bytes bytes = {0};
    if (file_read(path, UINT32_MAX, &bytes, error) && bytes.count > HEIGHT_AT) {
        Pixels pixels = {NULL, MAX(bytes.items[WIDTH_AT], 1), MAX(bytes.items[HEIGHT_AT], 1)};
        png_try_decode(&bytes, &pixels, error);
        free(pixels.data);
    }
    free(bytes.items);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char path[48], model[48], obj[160];
    Error error = {0};
    Scene scene = {0};
    Film film = {0};
    bool encoded;
    text_format(path, sizeof path, "fuzz-%d%s", system_process_id(), EXTENSION);
    text_format(model, sizeof model, "%s.obj", path);
    text_format(obj, sizeof obj, "mtllib %s\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", path);
    const bool is_library = path_has_extension(path, ".mtl");
    if (!file_write(path, data, size, &error) || (is_library && !file_write(model, obj, strlen(obj), &error)))
        abort();
    if (path_has_extension(path, ".pfm"))
        image_read(path, &film, &encoded, &error);
    else if (path_has_extension(path, ".png"))
        read_png(path, &error);
    else if (load(is_library ? model : path, &scene, &error))
        trace(&scene, size % 2 ? 1 : 0, &error);
    film_free(&film);
    scene_free(&scene);
    file_remove(path);
    file_remove(model);
    return 0;
}
