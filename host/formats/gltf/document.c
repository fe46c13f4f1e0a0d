/* The file's container, its lists, and checked reading of its JSON. */
#include "base/file.h"
#include "formats/gltf/state.h"

#include <stdarg.h>

enum { WARNINGS_MOST = 20 };

static const char *const LIST_NAMES[LIST_KINDS] = {
    "accessors", "buffers",  "bufferViews", "cameras", "images",   "materials", "meshes",
    "nodes",     "samplers", "scenes",      "skins",   "textures", "lights"};

static const char *const EXTENSIONS[] = {"EXT_mesh_gpu_instancing",  "EXT_meshopt_compression",
                                         "EXT_texture_webp",         "KHR_draco_mesh_compression",
                                         "KHR_lights_punctual",      "KHR_materials_clearcoat",
                                         "KHR_materials_dispersion", "KHR_materials_emissive_strength",
                                         "KHR_materials_ior",        "KHR_materials_pbrSpecularGlossiness",
                                         "KHR_materials_specular",   "KHR_materials_transmission",
                                         "KHR_materials_unlit",      "KHR_materials_volume",
                                         "KHR_mesh_quantization",    "KHR_meshopt_compression",
                                         "KHR_texture_transform",    "KHR_xmp",
                                         "KHR_xmp_json_ld",          NULL};

bool gltf_fail(Gltf *g, const cJSON *node, const char *format, ...) {
    if (g->failed)
        return false;
    char message[ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    g->failed = true;
    return node ? JSON_FAIL(&g->json, node, "%s", message) : FAIL(g->json.error, "%s: %s", g->path, message);
}

bool gltf_room(Gltf *g, bool ok) { return ok || gltf_fail(g, NULL, "out of memory"); }

void gltf_warn(Gltf *g, const char *format, ...) {
    char message[ERROR_SIZE / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (!g->failed && g->warned.count <= WARNINGS_MOST && map_get(&g->warned, message) < 0 &&
        gltf_room(g, map_put(&g->warned, message, 0)))
        error_warn(g->json.error, "%s: %s", g->path,
                   g->warned.count <= WARNINGS_MOST ? message
                                                    : "further warnings about this file are not shown");
}

const cJSON *gltf_member(Gltf *g, const cJSON *object, const char *key, int types) {
    const cJSON *node = g->failed ? NULL : json_get(object, key);
    if (!node || cJSON_IsNull(node))
        return NULL;
    g->failed = !json_expect(&g->json, node, types,
                             types == cJSON_Number   ? "a number"
                             : types == cJSON_String ? "a string"
                             : types == cJSON_Array  ? "an array"
                             : types == cJSON_Object ? "an object"
                                                     : "true or false");
    return g->failed ? NULL : node;
}

const cJSON *gltf_extension(Gltf *g, const cJSON *object, const char *name) {
    return gltf_member(g, gltf_member(g, object, "extensions", cJSON_Object), name, cJSON_Object);
}

const char *gltf_text(Gltf *g, const cJSON *object, const char *key, const char *fallback) {
    const cJSON *node = gltf_member(g, object, key, cJSON_String);
    return node ? node->valuestring : fallback;
}

double gltf_number(Gltf *g, const cJSON *object, const char *key, double fallback, double low, double high) {
    const cJSON *node = gltf_member(g, object, key, cJSON_Number);
    return node ? CLAMP(node->valuedouble, low, high) : fallback;
}

void gltf_numbers(Gltf *g, const cJSON *object, const char *key, int count, double *numbers) {
    const cJSON *node = gltf_member(g, object, key, cJSON_Array);
    g->failed = g->failed || (node && !json_numbers(&g->json, node, count, numbers));
    for (int i = 0; node && i < count; i++)
        if (!(fabs(numbers[i]) <= LIMIT_COORDINATE))
            numbers[i] = gltf_fail(g, node, "a number is larger than the limit of %g", LIMIT_COORDINATE);
}

static size_t whole_number(Gltf *g, const cJSON *node) {
    const double value = cJSON_IsNumber(node) ? node->valuedouble : -1;
    return value >= 0 && value <= (double)LIMIT_MODEL_BYTES && value == floor(value)
               ? (size_t)value
               : gltf_fail(g, node, "expected a whole number from 0 to 2^32");
}

size_t gltf_size(Gltf *g, const cJSON *object, const char *key, size_t fallback) {
    const cJSON *node = gltf_member(g, object, key, cJSON_Number);
    return node                   ? whole_number(g, node)
           : fallback != REQUIRED ? fallback
                                  : gltf_fail(g, object, "the required key \"%s\" is missing", key);
}

int gltf_index_in(Gltf *g, const cJSON *node, ListKind list) {
    const size_t index = node ? whole_number(g, node) : 0;
    if (node && index >= g->lists[list].count)
        gltf_fail(g, node, "there is no %s[%zu]; the file has %zu", LIST_NAMES[list], index,
                  g->lists[list].count);
    return node && !g->failed ? (int)index : -1;
}

int gltf_index(Gltf *g, const cJSON *object, const char *key, ListKind list) {
    return gltf_index_in(g, gltf_member(g, object, key, cJSON_Number), list);
}

int gltf_required_index(Gltf *g, const cJSON *object, const char *key, ListKind list) {
    gltf_size(g, object, key, REQUIRED);
    return gltf_index(g, object, key, list);
}

static void check_extension(Gltf *g, const cJSON *node, const char *name, bool required) {
    if (!name || text_find(EXTENSIONS, name) >= 0)
        return;
    const char *meaning = strcmp(name, "KHR_texture_basisu") == 0 ? " (KTX2 textures)" : "";
    if (required)
        gltf_fail(g, node, "the file needs the extension %.80s%s, which Glasswing does not read", name,
                  meaning);
    gltf_warn(g, "the extension %.80s%s is not drawn", name, meaning);
}

void gltf_check_extensions(Gltf *g, const cJSON *object) {
    const cJSON *node, *list = gltf_member(g, object, "extensions", cJSON_Object);
    cJSON_ArrayForEach (node, list)
        check_extension(g, node, node->string, false);
}

static size_t word_at(const Bytes *bytes, size_t at) {
    uint32_t word = 0;
    if (at + sizeof word <= bytes->count)
        memcpy(&word, bytes->items + at, sizeof word);
    return word;
}

/* A .glb is a header and then chunks, each with its size and its type: the JSON, and perhaps a buffer. */
static bool open_binary(Gltf *g, Error *error) {
    enum { HEADER = 12, CHUNK_HEADER = 8, CHUNK_JSON = 0x4e4f534a, CHUNK_BIN = 0x004e4942 };
    const Bytes *file = &g->file;
    const size_t start = HEADER + CHUNK_HEADER, end = start + word_at(file, HEADER);
    if (file->count >= start && word_at(file, 4) != 2)
        return FAIL(error, "%s: this is glTF version %zu; only 2 is read", g->path, word_at(file, 4));
    if (end > file->count || word_at(file, HEADER + 4) != CHUNK_JSON)
        return FAIL(error, "%s: byte %d: the JSON chunk is damaged, or the file is cut short", g->path,
                    HEADER);
    if (word_at(file, end + 4) == CHUNK_BIN) {
        g->chunk = (Bytes){file->items + end + CHUNK_HEADER, word_at(file, end), 0};
        if (g->chunk.count > file->count - end - CHUNK_HEADER)
            return FAIL(error, "%s: byte %zu: the file is cut short within its binary chunk", g->path, end);
    }
    return json_parse_bytes(&g->json, g->path, file->items + start, end - start, error);
}

static void read_lists(Gltf *g) {
    for (int list = 0; list < LIST_KINDS; list++) {
        const cJSON *item,
            *array = gltf_member(g,
                                 list == LIST_LIGHTS ? gltf_extension(g, g->json.root, "KHR_lights_punctual")
                                                     : g->json.root,
                                 LIST_NAMES[list], cJSON_Array);
        cJSON_ArrayForEach (item, array)
            if (cJSON_IsObject(item) || gltf_fail(g, item, "expected an object"))
                gltf_room(g, ARRAY_PUSH(&g->lists[list], (Entry){item}));
    }
}

bool gltf_open(Gltf *g, Error *error) {
    if (!file_read(g->path, LIMIT_MODEL_BYTES, &g->file, error) ||
        !(strncmp((const char *)g->file.items, "glTF", 4) == 0
              ? open_binary(g, error)
              : json_parse_bytes(&g->json, g->path, g->file.items, g->file.count, error)))
        return false;
    const cJSON *root = g->json.root, *asset = gltf_member(g, root, "asset", cJSON_Object), *node;
    const char *version = gltf_text(g, asset, "version", "1");
    if (version[0] != '2')
        gltf_fail(g, asset,
                  asset ? "this is glTF version %.20s; only 2 is read"
                        : "there is no \"asset\", so this is not glTF 2%.0s",
                  version);
    for (int required = 1; required >= 0; required--) {
        const cJSON *names =
            gltf_member(g, root, required ? "extensionsRequired" : "extensionsUsed", cJSON_Array);
        cJSON_ArrayForEach (node, names)
            check_extension(g, node, cJSON_GetStringValue(node), required);
    }
    read_lists(g);
    return !g->failed;
}

void gltf_close(Gltf *g) {
    for (int list = 0; list < LIST_KINDS; list++) {
        for (size_t i = 0; i < g->lists[list].count; i++)
            if (g->lists[list].items[i].bytes.capacity > 0)
                free(g->lists[list].items[i].bytes.items);
        free(g->lists[list].items);
    }
    json_close(&g->json);
    map_free(&g->warned);
    free(g->file.items);
    free(g->looks);
    free(g->draco.items);
    free(g->draco_bytes.items);
}
