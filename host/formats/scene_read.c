/* JSON scenes, read through the field tables. */
#include "base/file.h"
#include "base/hash.h"
#include "formats/images.h"
#include "formats/scene_files.h"
#include "scene/fields.h"
#include "scene/limits.h"

enum { KEYS_MOST = 24 };

typedef struct {
    const Json *json;
    const char *folder;
    Scene *scene;
    Map materials;
    /* The model named last, which saves looking up each of many placements on the disk. */
    const char *last_file;
    const Mesh *last_mesh;
} Reader;

static bool read_record(Reader *r, const cJSON *node, const Record *record, void *item);

static bool out_of_memory(const Reader *r, const cJSON *node) {
    return JSON_FAIL(r->json, node, "out of memory");
}
static bool expect_string(const Reader *r, const cJSON *node) {
    return json_expect(r->json, node, cJSON_String, "a string");
}

static bool read_numbers(const Reader *r, const cJSON *node, const Field *field, int count, void *out) {
    double numbers[3];
    if (count == 1 || (field->type == FIELD_SCALE && !cJSON_IsArray(node))) {
        if (!json_expect(r->json, node, cJSON_Number, count == 1 ? "a number" : "a number or [x, y, z]"))
            return false;
        numbers[0] = numbers[1] = numbers[2] = node->valuedouble;
    } else if (!json_numbers(r->json, node, count, numbers)) {
        return false;
    }
    memcpy(out, numbers, (size_t)count * sizeof *numbers);
    return field_check(field, numbers, count, r->json->error) || JSON_LOCATE(r->json, node);
}

static bool read_color(const Reader *r, const cJSON *node, const Field *field, Vec3 *color) {
    if (!json_expect(r->json, node, cJSON_String | cJSON_Array, "a colour, as [r, g, b] or \"#rrggbb\""))
        return false;
    if (cJSON_IsArray(node))
        return read_numbers(r, node, field, 3, color);
    const char *text = node->valuestring;
    if (text[0] != '#' || strlen(text) != 7 || strspn(text + 1, "0123456789abcdefABCDEF") != 6)
        return JSON_FAIL(r->json, node, "\"%.80s\" is not a colour; write \"#rrggbb\" or [r, g, b]", text);
    const unsigned long rgb = strtoul(text + 1, NULL, 16);
    *color = vec3(srgb_to_linear((double)(rgb >> 16) / 255), srgb_to_linear((double)(rgb >> 8 & 255) / 255),
                  srgb_to_linear((double)(rgb & 255) / 255));
    return true;
}

static bool expect_items(const Reader *r, const cJSON *node, int count, const char *wanted) {
    return json_expect(r->json, node, cJSON_Array, wanted) &&
           (cJSON_GetArraySize(node) == count ||
            JSON_FAIL(r->json, node, "expected %s, not an array of %d", wanted, cJSON_GetArraySize(node)));
}

static bool read_corners(const Reader *r, const cJSON *node, const Field *field, char *out) {
    const int width = field_width(field) / 3;
    bool ok = expect_items(r, node, 3, "an array for each of three vertices");
    for (const cJSON *corner = node->child; ok && corner;
         corner = corner->next, out += (size_t)width * sizeof(double))
        ok = read_numbers(r, corner, field, width, out);
    return ok;
}

/* A scene written on Windows may use backslashes. */
static Path path_in(const Reader *r, const char *name) {
    Path path = path_join(r->folder, name);
    if (strchr(name, '\\') && !file_exists(path.text))
        for (char *c = strchr(path.text, '\\'); c; c = strchr(c, '\\'))
            *c = '/';
    return path;
}

static bool read_paint(const Reader *r, const cJSON *node, const Field *field, Paint *paint) {
    if (!cJSON_IsObject(node))
        return read_color(r, node, field, &paint->color);
    const cJSON *checker = json_get(node, "checker"), *size = json_get(node, "size"),
                *image = json_get(node, "image"), *scale = json_get(node, "scale");
    if (checker) {
        paint->kind = COLOR_CHECKER;
        return json_check_keys(r->json, node, (const char *const[]){"checker", "size", NULL}) &&
               expect_items(r, checker, 2, "two colours") &&
               read_color(r, checker->child, field, &paint->color) &&
               read_color(r, checker->child->next, field, &paint->odd) &&
               (!size || read_numbers(r, size, &CHECKER_SIZE_FIELD, 1, &paint->size));
    }
    if (!image)
        return json_check_keys(r->json, node,
                               (const char *const[]){"checker", "size", "image", "scale", NULL}) &&
               JSON_FAIL(r->json, node, "a pattern needs \"checker\" or \"image\"");
    if (!json_check_keys(r->json, node, (const char *const[]){"image", "scale", NULL}) ||
        !expect_string(r, image) || (scale && !read_numbers(r, scale, &IMAGE_SCALE_FIELD, 2, paint->scale)))
        return false;
    paint->kind = COLOR_IMAGE;
    paint->color = vec_all(1);
    paint->image = assets_find_texture(r->scene->assets, image->valuestring); /* a built-in one */
    if (!paint->image)
        paint->image = texture_load(r->scene->assets, path_in(r, image->valuestring).text, r->json->error);
    return paint->image || JSON_LOCATE(r->json, image);
}

/* Missing terms are zero. */
static bool read_terms(const Reader *r, const cJSON *node, Vec3 *terms) {
    double numbers[3] = {0, 0, 0};
    const int count = cJSON_GetArraySize(node);
    if (!cJSON_IsArray(node) || count < 1 || count > 3)
        return JSON_FAIL(r->json, node, "expected an array of one to three numbers");
    if (!json_numbers(r->json, node, count, numbers))
        return false;
    *terms = vec3(numbers[0], numbers[1], numbers[2]);
    return field_check(&SELLMEIER_FIELD, numbers, 3, r->json->error) || JSON_LOCATE(r->json, node);
}

static bool read_ior(const Reader *r, const cJSON *node, Ior *ior) {
    if (!json_expect(r->json, node, cJSON_Number | cJSON_String | cJSON_Object,
                     "a number, the name of a glass or {\"sellmeier\": ...}"))
        return false;
    if (cJSON_IsNumber(node))
        return read_numbers(r, node, &IOR_NUMBER_FIELD, 1, &ior->number);
    if (cJSON_IsString(node)) {
        int glass;
        if (!field_choose(GLASS_NAMES, node->valuestring, &glass, r->json->error))
            return JSON_LOCATE(r->json, node);
        *ior = ior_preset(glass);
        return true;
    }
    const cJSON *terms = node->child, *b = json_get(terms, "b"), *c = json_get(terms, "c");
    if (!json_check_keys(r->json, node, (const char *const[]){"sellmeier", NULL}) ||
        (terms && !json_check_keys(r->json, terms, (const char *const[]){"b", "c", NULL})))
        return false;
    if (!b || !c || cJSON_GetArraySize(b) != cJSON_GetArraySize(c))
        return JSON_FAIL(r->json, node, "Sellmeier terms need arrays \"b\" and \"c\" of equal length");
    ior->kind = IOR_SELLMEIER;
    return read_terms(r, b, &ior->terms.b) && read_terms(r, c, &ior->terms.c) &&
           (sellmeier_is_usable(&ior->terms) ||
            JSON_FAIL(r->json, terms,
                      "these terms do not give an index from 0.1 to 10 throughout 400 to 700 nm; C is in "
                      "square micrometres"));
}

static bool add_material(Reader *r, const cJSON *node, const char *name) {
    Material material = MATERIAL_DEFAULT;
    material.name = name;
    return read_record(r, node, &MATERIAL_RECORD, &material) &&
           (ARRAY_PUSH(&r->scene->materials, material) || out_of_memory(r, node));
}

static bool read_material(Reader *r, const cJSON *node, int *index) {
    if (!json_expect(r->json, node, cJSON_String | cJSON_Object, "a material or the name of one"))
        return false;
    *index =
        cJSON_IsString(node) ? map_get(&r->materials, node->valuestring) : (int)r->scene->materials.count;
    if (*index >= 0)
        return cJSON_IsString(node) || add_material(r, node, NULL);
    const char *wrong = node->valuestring, *nearest = NULL;
    for (size_t i = 0; i < r->scene->materials.count; i++) {
        const char *name = r->scene->materials.items[i].name;
        if (name && (!nearest || text_distance(name, wrong) < text_distance(nearest, wrong)))
            nearest = name;
    }
    if (nearest)
        return JSON_FAIL(r->json, node, "unknown material \"%.80s\"; did you mean \"%.80s\"?", wrong,
                         nearest);
    return JSON_FAIL(r->json, node, "unknown material \"%.80s\"; the scene has no \"materials\"", wrong);
}

static bool read_mesh(Reader *r, const cJSON *node, const Mesh **mesh) {
    if (!expect_string(r, node))
        return false;
    if (!r->last_mesh || strcmp(r->last_file, node->valuestring) != 0) {
        r->last_file = node->valuestring;
        r->last_mesh = assets_find_mesh(r->scene->assets, r->last_file); /* one that a program defined */
        if (!r->last_mesh)
            r->last_mesh = model_load(r->scene->assets, path_in(r, r->last_file).text, r->json->error);
    }
    *mesh = r->last_mesh;
    return *mesh || JSON_LOCATE(r->json, node);
}

static bool read_field(Reader *r, const cJSON *node, const Field *field, void *out) {
    double number;
    switch (field->type) {
    case FIELD_INTEGER:
        if (!read_numbers(r, node, field, 1, &number))
            return false;
        *(int *)out = (int)number;
        return true;
    case FIELD_BOOLEAN:
        *(bool *)out = cJSON_IsTrue(node);
        return json_expect(r->json, node, cJSON_True | cJSON_False, "true or false");
    case FIELD_NAME:
        return expect_string(r, node) &&
               ((*(const char **)out = assets_add_text(r->scene->assets, node->valuestring)) ||
                out_of_memory(r, node));
    case FIELD_CHOICE:
        return expect_string(r, node) &&
               (field_choose(field->choices, node->valuestring, out, r->json->error) ||
                JSON_LOCATE(r->json, node));
    case FIELD_COLOR: return read_color(r, node, field, out);
    case FIELD_CORNERS:
    case FIELD_UVS: return read_corners(r, node, field, out);
    case FIELD_PAINT: return read_paint(r, node, field, out);
    case FIELD_IOR: return read_ior(r, node, out);
    case FIELD_MATERIAL: return read_material(r, node, out);
    case FIELD_MESH: return read_mesh(r, node, out);
    default: return read_numbers(r, node, field, field_width(field), out);
    }
}

/* `item` holds the defaults for its kind. */
static bool read_record(Reader *r, const cJSON *node, const Record *record, void *item) {
    const int kind = record_kind(record, item);
    const char *keys[KEYS_MOST] = {record->kinds ? "type" : NULL};
    for (size_t i = 0, count = record->kinds != NULL; i < record->count; i++)
        if (field_applies(&record->fields[i], kind))
            keys[count++] = record->fields[i].key;
    if (!json_check_keys(r->json, node, keys))
        return false;
    for (const cJSON *member = node->child; member; member = member->next) {
        const Field *field = record_field(record, kind, member->string);
        if (field && !read_field(r, member, field, field_in(field, item)))
            return false;
        if (field && field->given)
            *((bool *)item + field->given) = true;
    }
    for (const Field *field = record->fields; field < record->fields + record->count; field++)
        if (field->required && field_applies(field, kind) && !json_get(node, field->key))
            return JSON_FAIL(r->json, node, "the required key \"%s\" is missing", field->key);
    return true;
}

static bool read_kind(const Reader *r, const cJSON *node, const Record *record, int *kind) {
    if (!json_expect(r->json, node, cJSON_Object, "an object"))
        return false;
    const cJSON *type = json_get(node, "type");
    if (type)
        return expect_string(r, type) &&
               (field_choose(record->kinds, type->valuestring, kind, r->json->error) ||
                JSON_LOCATE(r->json, type));
    for (const cJSON *member = node->child; member; member = member->next)
        if (text_distance(member->string, "type") <= 2 && strcmp(member->string, "size") != 0)
            return JSON_FAIL(r->json, member, "unknown key \"%.80s\"; did you mean \"type\"?",
                             member->string);
    return JSON_FAIL(r->json, node, "the required key \"type\" is missing");
}

static bool add_camera(Reader *r, const cJSON *node) {
    Camera camera = CAMERA_DEFAULT;
    if (!read_record(r, node, &CAMERA_RECORD, &camera))
        return false;
    if (camera.has_look_at && json_get(node, "rotation"))
        return JSON_FAIL(r->json, node, "give a camera look_at or rotation, not both");
    return (camera_check(&camera, r->json->error) || JSON_LOCATE(r->json, node)) &&
           (ARRAY_PUSH(&r->scene->cameras, camera) || out_of_memory(r, node));
}

static bool add_light(Reader *r, const cJSON *node) {
    int kind;
    if (!read_kind(r, node, &LIGHT_RECORD, &kind))
        return false;
    if (r->scene->lights.count >= LIMIT_LIGHTS)
        return JSON_FAIL(r->json, node, "there are more than %d lights, the limit", LIMIT_LIGHTS);
    Light light = light_default(kind);
    return read_record(r, node, &LIGHT_RECORD, &light) &&
           (ARRAY_PUSH(&r->scene->lights, light) || out_of_memory(r, node));
}

static bool add_object(Reader *r, const cJSON *node) {
    int kind;
    if (!read_kind(r, node, &OBJECT_RECORD, &kind))
        return false;
    if (r->scene->objects.count >= LIMIT_OBJECTS)
        return JSON_FAIL(r->json, node, "there are more than %d objects, the limit", LIMIT_OBJECTS);
    Object object = object_default(kind);
    return read_record(r, node, &OBJECT_RECORD, &object) &&
           (object_check(&object, r->json->error) || JSON_LOCATE(r->json, node)) &&
           (ARRAY_PUSH(&r->scene->objects, object) || out_of_memory(r, node));
}

static bool add_named_material(Reader *r, const cJSON *node) {
    if (map_get(&r->materials, node->string) >= 0)
        return JSON_FAIL(r->json, node, "duplicate key \"%.80s\"", node->string);
    const char *name = assets_add_text(r->scene->assets, node->string);
    return name && map_put(&r->materials, name, (int)r->scene->materials.count) ? add_material(r, node, name)
                                                                                : out_of_memory(r, node);
}

static bool read_list(Reader *r, const char *key, int type, bool (*add)(Reader *r, const cJSON *node)) {
    const cJSON *list = json_get(r->json->root, key);
    bool ok = !list || json_expect(r->json, list, type, type == cJSON_Array ? "an array" : "an object");
    for (const cJSON *node = list ? list->child : NULL; ok && node; node = node->next)
        ok = add(r, node);
    return ok;
}

static bool read_header(Reader *r) {
    static const char *const KEYS[] = {"version", "render",  "background", "cameras", "materials",
                                       "lights",  "objects", "$schema",    NULL};
    const cJSON *root = r->json->root, *version = json_get(root, "version"),
                *render = json_get(root, "render"), *background = json_get(root, "background");
    if (version && !json_expect(r->json, version, cJSON_Number, "a number"))
        return false;
    if (version && version->valuedouble != SCENE_VERSION)
        return JSON_FAIL(r->json, version, "this Glasswing reads version %d, not %g", SCENE_VERSION,
                         version->valuedouble);
    if (!json_check_keys(r->json, root, KEYS) ||
        (background && !read_color(r, background, &BACKGROUND_FIELD, &r->scene->background)))
        return false;
    return !render || (read_record(r, render, &SETTINGS_RECORD, &r->scene->settings) &&
                       (settings_check(&r->scene->settings, r->json->error) || JSON_LOCATE(r->json, render)));
}

bool scene_read_json(const Json *json, const char *folder, Scene *scene) {
    Reader r = {.json = json, .folder = folder, .scene = scene};
    bool ok = true;
    for (size_t i = 0; ok && i < scene->materials.count; i++)
        if (scene->materials.items[i].name)
            ok = map_put(&r.materials, scene->materials.items[i].name, (int)i) ||
                 out_of_memory(&r, json->root);
    ok = ok && read_header(&r) && read_list(&r, "cameras", cJSON_Array, add_camera) &&
         read_list(&r, "materials", cJSON_Object, add_named_material) &&
         read_list(&r, "lights", cJSON_Array, add_light) && read_list(&r, "objects", cJSON_Array, add_object);
    map_free(&r.materials);
    return ok;
}
