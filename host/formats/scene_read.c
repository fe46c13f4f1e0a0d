/* JSON scenes, read through the field tables. */
#include "base/file.h"
#include "base/hash.h"
#include "formats/images.h"
#include "formats/locate.h"
#include "formats/model_batch.h"
#include "formats/scene_files.h"
#include "formats/texture_batch.h"
#include "scene/fields.h"
#include "scene/limits.h"

enum { KEYS_MOST = 40 };

typedef struct {
    const Json *json;
    const char *folder;
    Scene *scene;
    Map materials;
    /* The model named last, which saves looking up each of many placements on the disk. */
    const char *last_file;
    const Mesh *last_mesh;
} Reader;

/* `item` holds the defaults for its kind. `other` is one more key to allow, or null. */
static bool read_members(Reader *r, const cJSON *node, const Record *record, void *item, const char *other);

static bool read_record(Reader *r, const cJSON *node, const Record *record, void *item) {
    return read_members(r, node, record, item, record->kinds ? "type" : NULL);
}

static bool out_of_memory(const Reader *r, const cJSON *node) {
    return JSON_FAIL(r->json, node, "out of memory");
}
static bool expect_string(const Reader *r, const cJSON *node) {
    return json_expect(r->json, node, cJSON_String, "a string");
}

static bool read_numbers(const Reader *r, const cJSON *node, const Field *field, int count, void *out) {
    double numbers[3];
    if (count == 1 || ((field->type == FIELD_SCALE || field->type == FIELD_PAIR) && !cJSON_IsArray(node))) {
        if (!json_expect(r->json, node, cJSON_Number,
                         count == 1   ? "a number"
                         : count == 2 ? "a number or [u, v]"
                                      : "a number or [x, y, z]"))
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
    return color_parse(node->valuestring, color) ||
           JSON_FAIL(r->json, node, "\"%.80s\" is not a colour; write \"#rrggbb\" or [r, g, b]",
                     node->valuestring);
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

static bool read_paint(const Reader *r, const cJSON *node, const Field *field, Paint *paint) {
    if (!cJSON_IsObject(node))
        return read_color(r, node, field, &paint->color);
    const cJSON *checker = json_get(node, "checker"), *size = json_get(node, "size");
    paint->kind = COLOR_CHECKER;
    return json_check_keys(
               r->json, node,
               (const char *const[]){"checker", "size", checker ? NULL : "image", "scale", NULL}) &&
           (checker || JSON_FAIL(r->json, node, "a pattern needs \"checker\" or \"image\"")) &&
           expect_items(r, checker, 2, "two colours") &&
           read_color(r, checker->child, field, &paint->color) &&
           read_color(r, checker->child->next, field, &paint->odd) &&
           (!size || read_numbers(r, size, &CHECKER_SIZE_FIELD, 1, &paint->size));
}

/* A name is that of a built-in image, of a file, or of a model and, after a #, of an image in that. */
static bool read_image(const Reader *r, const cJSON *node, ImageMap *map) {
    if (!expect_string(r, node))
        return false;
    Assets *assets = r->scene->assets;
    const TextureKind kind = map_texture_kind(map->kind);
    const Path path = locate_exactly(r->folder, node->valuestring);
    const char *mark = strrchr(path.text, '#');
    Path model = path, key;
    if (mark)
        model.text[mark - path.text] = '\0';
    map->image = assets_find_texture(assets, node->valuestring, kind);
    if (!map->image && mark && !file_exists(path.text) && file_exists(model.text) &&
        model_load(assets, model.text, r->json->error) &&
        text_format(key.text, PATH_SIZE, "%s%s", file_resolve(model.text).text, mark))
        map->image = assets_find_texture(assets, key.text, kind);
    map->image = map->image ? map->image : texture_load(assets, path.text, kind, r->json->error);
    return map->image || JSON_LOCATE(r->json, node);
}

static bool read_panorama(const Reader *r, const cJSON *node, const Field *field, const Panorama **panorama) {
    Assets *assets = r->scene->assets;
    int preset;
    if (!expect_string(r, node))
        return false;
    if (field->type == FIELD_PRESET)
        return (field_choose(field->choices, node->valuestring, &preset, r->json->error) ||
                JSON_LOCATE(r->json, node)) &&
               ((*panorama = assets_preset(assets, preset)) || out_of_memory(r, node));
    *panorama = assets_find_panorama(assets, node->valuestring); /* a built-in one */
    *panorama =
        *panorama ? *panorama
                  : panorama_load(assets, locate_exactly(r->folder, node->valuestring).text, r->json->error);
    return *panorama || JSON_LOCATE(r->json, node);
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
    if (cJSON_IsString(node) && strcmp(node->valuestring, "air") == 0) {
        ior->number = IOR_AIR;
        return true;
    }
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
    Material material = material_default(
        json_get(node, "metallic") || json_get(node, "roughness") ? MODEL_PHYSICAL : MODEL_PHONG);
    material.name = name;
    for (const cJSON *member = cJSON_IsObject(node) ? node->child : NULL; member; member = member->next)
        if (!record_field(&MATERIAL_RECORD, material.model, member->string) &&
            record_field(&MATERIAL_RECORD, !material.model, member->string))
            return JSON_FAIL(
                r->json, member,
                material.model == MODEL_PHYSICAL
                    ? "\"%s\" is a Phong term, and cannot stand beside \"metallic\" or \"roughness\""
                    : "\"%s\" needs \"metallic\" or \"roughness\" beside it",
                member->string);
    return read_record(r, node, &MATERIAL_RECORD, &material) &&
           (ARRAY_PUSH(&r->scene->materials, material) || out_of_memory(r, node));
}

/* Null if none has a name. */
static const char *nearest_material(const Material *materials, size_t count, const char *wanted) {
    const char *nearest = NULL;
    for (size_t i = 0; i < count; i++) {
        const char *name = materials[i].name;
        if (name && (!nearest || strcmp(name, wanted) == 0 ||
                     text_distance(name, wanted) < text_distance(nearest, wanted)))
            nearest = name;
    }
    return nearest;
}

static bool read_material(Reader *r, const cJSON *node, int *index) {
    if (!json_expect(r->json, node, cJSON_String | cJSON_Object, "a material or the name of one"))
        return false;
    *index =
        cJSON_IsString(node) ? map_get(&r->materials, node->valuestring) : (int)r->scene->materials.count;
    if (*index >= 0)
        return cJSON_IsString(node) || add_material(r, node, NULL);
    const char *wrong = node->valuestring,
               *nearest = nearest_material(r->scene->materials.items, r->scene->materials.count, wrong);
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
            r->last_mesh =
                model_load(r->scene->assets, locate_exactly(r->folder, r->last_file).text, r->json->error);
    }
    *mesh = r->last_mesh;
    return *mesh || JSON_LOCATE(r->json, node);
}

static bool read_replacements(Reader *r, const cJSON *node, const Replacement **out) {
    ARRAY(Replacement) list = {0};
    bool ok = json_expect(r->json, node, cJSON_Object,
                          "an object whose keys are the names of the model's materials");
    for (const cJSON *member = node->child; ok && member; member = member->next) {
        Replacement next = {assets_add_text(r->scene->assets, member->string)};
        ok = (json_get(node, member->string) == member ||
              JSON_FAIL(r->json, member, "duplicate key \"%.80s\"", member->string)) &&
             read_material(r, member, &next.material) &&
             ((next.name && ARRAY_PUSH(&list, next)) || out_of_memory(r, member));
    }
    ok = ok && (list.count == 0 ||
                (ARRAY_PUSH(&list, (Replacement){0}) &&
                 (*out = assets_add_copy(r->scene->assets, list.items, list.count * sizeof *list.items))) ||
                out_of_memory(r, node));
    free(list.items);
    return ok;
}

static bool check_replacements(const Reader *r, const cJSON *node, const Mesh *mesh) {
    for (const cJSON *member = node ? node->child : NULL; member; member = member->next) {
        const char *nearest = nearest_material(mesh->materials.items, mesh->materials.count, member->string);
        if (!nearest)
            return JSON_FAIL(r->json, member, "the model has no named materials");
        if (strcmp(nearest, member->string) != 0)
            return JSON_FAIL(r->json, member, "the model has no material \"%.80s\"; did you mean \"%.80s\"?",
                             member->string, nearest);
    }
    return true;
}

static bool read_field(Reader *r, const cJSON *node, const Field *field, void *item) {
    void *out = field_in(field, item);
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
    case FIELD_IMAGE: return read_image(r, node, item);
    case FIELD_PANORAMA:
    case FIELD_PRESET: return read_panorama(r, node, field, out);
    case FIELD_ABSORPTION: return read_record(r, node, &ABSORPTION_RECORD, out);
    case FIELD_REPLACEMENTS: return read_replacements(r, node, out);
    case FIELD_IOR: return read_ior(r, node, out);
    case FIELD_MATERIAL: return read_material(r, node, out);
    case FIELD_MESH: return read_mesh(r, node, out);
    default: return read_numbers(r, node, field, field_width(field), out);
    }
}

/* The image multiplies the term's "factor", which is 1 unless it is given. */
static bool read_map(Reader *r, const cJSON *node, const Field *field, Material *material) {
    const cJSON *factor = field->type == FIELD_MAP ? NULL : json_get(node, "factor");
    ImageMap map = map_default(field->map - 1, NULL);
    Field value = *field;
    value.type = field->type == FIELD_PAINT ? FIELD_COLOR : field->type;
    field_reset_factor(field, material);
    return read_members(r, node, &MAP_RECORD, &map, field->type == FIELD_MAP ? NULL : "factor") &&
           (!factor || read_field(r, factor, &value, material)) &&
           ((material->maps[map.kind] = assets_add_copy(r->scene->assets, &map, sizeof map)) ||
            out_of_memory(r, node));
}

static bool is_map(const cJSON *node, const Field *field) {
    return field->type == FIELD_MAP || (field->map != 0 && cJSON_IsObject(node) &&
                                        (field->type != FIELD_PAINT || json_get(node, "image")));
}

static bool read_members(Reader *r, const cJSON *node, const Record *record, void *item, const char *other) {
    const int kind = record_kind(record, item);
    const char *keys[KEYS_MOST] = {other};
    for (size_t i = 0, count = other != NULL; i < record->count; i++)
        if (field_applies(&record->fields[i], kind))
            keys[count++] = record->fields[i].key;
    if (!json_check_keys(r->json, node, keys))
        return false;
    for (const cJSON *member = node->child; member; member = member->next) {
        const Field *field = record_field(record, kind, member->string);
        if (field &&
            !(is_map(member, field) ? read_map(r, member, field, item) : read_field(r, member, field, item)))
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
           (light_check(&light, r->json->error) || JSON_LOCATE(r->json, node)) &&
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
           (kind != OBJECT_MESH || check_replacements(r, json_get(node, "materials"), object.mesh)) &&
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

static bool read_background(Reader *r, const cJSON *node) {
    r->scene->environment = ENVIRONMENT_DEFAULT;
    if (!cJSON_IsObject(node))
        return read_color(r, node, &BACKGROUND_FIELD, &r->scene->background);
    return read_record(r, node, &ENVIRONMENT_RECORD, &r->scene->environment) &&
           (!json_get(node, "image") != !json_get(node, "preset") ||
            JSON_FAIL(r->json, node, "an environment needs either \"image\" or \"preset\""));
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
    if (!json_check_keys(r->json, root, KEYS) || (background && !read_background(r, background)))
        return false;
    return !render || (read_record(r, render, &SETTINGS_RECORD, &r->scene->settings) &&
                       (settings_check(&r->scene->settings, r->json->error) || JSON_LOCATE(r->json, render)));
}

static bool load_images(const Reader *r) {
    TextureBatch batch = {r->scene->assets};
    const bool ok = texture_batch_add_scene(&batch, r->json->root, r->folder);
    texture_batch_finish(&batch);
    return ok || out_of_memory(r, r->json->root);
}

bool scene_read_json(const Json *json, const char *folder, Scene *scene) {
    Reader r = {.json = json, .folder = folder, .scene = scene};
    bool ok = true;
    for (size_t i = 0; ok && i < scene->materials.count; i++)
        if (scene->materials.items[i].name)
            ok = map_put(&r.materials, scene->materials.items[i].name, (int)i) ||
                 out_of_memory(&r, json->root);
    ok = ok && read_header(&r) && load_images(&r) && read_list(&r, "cameras", cJSON_Array, add_camera) &&
         read_list(&r, "materials", cJSON_Object, add_named_material) &&
         read_list(&r, "lights", cJSON_Array, add_light) &&
         (model_batch_load(scene->assets, json, folder) || out_of_memory(&r, json->root)) &&
         read_list(&r, "objects", cJSON_Array, add_object);
    map_free(&r.materials);
    return ok;
}
