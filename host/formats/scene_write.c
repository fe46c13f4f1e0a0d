/* JSON scenes, written through the field tables: one item to a line, defaults left out. cJSON's printer
 * is not used because it rounds numbers, and a saved scene must give the same pixels. */
#include "base/number.h"
#include "formats/scene_files.h"
#include "scene/camera.h"
#include "scene/fields.h"

typedef struct {
    const Scene *scene;
    const char *folder;
    Text *text;
} Writer;

static void write_record(const Writer *w, const Record *record, const void *item, const void *defaults);

static void write_numbers(const Writer *w, const void *values, int count) {
    for (int i = 0; i < count; i++) {
        double number;
        memcpy(&number, (const char *)values + (size_t)i * sizeof number, sizeof number);
        text_printf(w->text, "%s%s", i > 0 ? ", " : count > 1 ? "[" : "", number_exact(number).text);
    }
    text_add(w->text, count > 1 ? "]" : "");
}

static void write_rows(const Writer *w, const char *values, int width) {
    for (size_t row = 0; row < 3; row++) {
        text_add(w->text, row > 0 ? ", " : "[");
        write_numbers(w, values + row * (size_t)width * sizeof(double), width);
    }
    text_add(w->text, "]");
}

/* As "#rrggbb" where that loses nothing. */
static void write_color(const Writer *w, const Vec3 *color) {
    const unsigned r = srgb_byte(color->x), g = srgb_byte(color->y), b = srgb_byte(color->z);
    if (vec_equal(*color,
                  vec3(srgb_to_linear(r / 255.0), srgb_to_linear(g / 255.0), srgb_to_linear(b / 255.0))))
        text_printf(w->text, "\"#%02x%02x%02x\"", r, g, b);
    else
        write_numbers(w, color, 3);
}

static void write_path(const Writer *w, const char *path) {
    text_add_json(w->text, path_relative(w->folder, path).text);
}

static void write_paint(const Writer *w, const Paint *paint) {
    if (paint->kind == COLOR_CHECKER) {
        text_add(w->text, "{\"checker\": [");
        write_color(w, &paint->color);
        text_add(w->text, ", ");
        write_color(w, &paint->odd);
        text_printf(w->text, "], \"size\": %s}", number_exact(paint->size).text);
    } else {
        write_color(w, &paint->color);
    }
}

static void write_ior(const Writer *w, const Ior *ior) {
    if (ior->kind == IOR_NUMBER) {
        write_numbers(w, &ior->number, 1);
    } else if (ior->kind >= IOR_PRESET) {
        text_add_json(w->text, GLASS_NAMES[ior->kind - IOR_PRESET]);
    } else {
        text_add(w->text, "{\"sellmeier\": {\"b\": ");
        write_numbers(w, &ior->terms.b, 3);
        text_add(w->text, ", \"c\": ");
        write_numbers(w, &ior->terms.c, 3);
        text_add(w->text, "}}");
    }
}

static void write_terms(const Writer *w, const Material *material) {
    const Material defaults = material_default(material->model);
    write_record(w, &MATERIAL_RECORD, material, &defaults);
}

static void write_material(const Writer *w, const Material *material) {
    if (material->name)
        text_add_json(w->text, material->name);
    else
        write_terms(w, material);
}

static void write_replacements(const Writer *w, const Replacement *first) {
    for (const Replacement *r = first; r->name; r++) {
        text_add(w->text, r == first ? "{" : ", ");
        text_add_json(w->text, r->name);
        text_add(w->text, ": ");
        write_material(w, &w->scene->materials.items[r->material]);
    }
    text_add(w->text, "}");
}

static void write_value(const Writer *w, const Field *field, const void *value) {
    const Vec3 *vector = value;
    switch (field->type) {
    case FIELD_INTEGER: text_printf(w->text, "%d", *(const int *)value); break;
    case FIELD_BOOLEAN: text_add(w->text, *(const bool *)value ? "true" : "false"); break;
    case FIELD_NAME: text_add_json(w->text, *(const char *const *)value); break;
    case FIELD_CHOICE: text_add_json(w->text, field->choices[*(const int *)value]); break;
    case FIELD_SCALE: write_numbers(w, value, vec_equal(*vector, vec_all(vector->x)) ? 1 : 3); break;
    case FIELD_COLOR: write_color(w, value); break;
    case FIELD_CORNERS:
    case FIELD_UVS: write_rows(w, value, field_width(field) / 3); break;
    case FIELD_PAINT: write_paint(w, value); break;
    case FIELD_IMAGE: write_path(w, (*(const Texture *const *)value)->path); break;
    case FIELD_PANORAMA: write_path(w, (*(const Panorama *const *)value)->path); break;
    case FIELD_PRESET: text_add_json(w->text, (*(const Panorama *const *)value)->path); break;
    case FIELD_ABSORPTION: write_record(w, &ABSORPTION_RECORD, value, &MATERIAL_DEFAULT.absorption); break;
    case FIELD_REPLACEMENTS: write_replacements(w, *(const Replacement *const *)value); break;
    case FIELD_IOR: write_ior(w, value); break;
    case FIELD_MATERIAL: write_material(w, &w->scene->materials.items[*(const int *)value]); break;
    case FIELD_MESH: write_path(w, (*(const Mesh *const *)value)->path); break;
    default: write_numbers(w, value, field_width(field));
    }
}

static bool is_worth_writing(const Field *field, const void *item, const void *defaults) {
    const void *value = field_of(field, item), *usual = field_of(field, defaults);
    if (field->required || field->always || field->given)
        return field->required || field->always || *((const bool *)item + field->given);
    switch (field->type) {
    case FIELD_NAME: return *(const char *const *)value != NULL;
    case FIELD_MAP: return false;
    case FIELD_REPLACEMENTS: return *(const Replacement *const *)value != NULL;
    case FIELD_ABSORPTION: return material_absorbs(item);
    case FIELD_PANORAMA:
    case FIELD_PRESET:
        return (text_find(PANORAMA_PRESETS, (*(const Panorama *const *)value)->path) >= 0) ==
               (field->type == FIELD_PRESET);
    case FIELD_BOOLEAN: return *(const bool *)value != *(const bool *)usual;
    case FIELD_PAINT:
        return ((const Paint *)value)->kind != COLOR_PLAIN ||
               !vec_equal(((const Paint *)value)->color, MATERIAL_DEFAULT.paint.color);
    case FIELD_IOR:
        return ((const Ior *)value)->kind != IOR_NUMBER ||
               ((const Ior *)value)->number != ((const Ior *)usual)->number;
    default:
        return memcmp(value, usual,
                      field_width(field) > 0 ? (size_t)field_width(field) * sizeof(double) : sizeof(int)) !=
               0;
    }
}

static void write_map(const Writer *w, const Field *field, const Material *material) {
    const ImageMap defaults = map_default(field->map - 1, NULL);
    const double *factor = field_of(field, material);
    write_record(w, &MAP_RECORD, material->maps[field->map - 1], &defaults);
    if (field->type == FIELD_MAP || w->text->failed ||
        (factor[0] == 1 && (field->type == FIELD_NUMBER || (factor[1] == 1 && factor[2] == 1))))
        return;
    w->text->count--; /* the closing brace */
    text_add(w->text, ", \"factor\": ");
    write_numbers(w, factor, field->type == FIELD_NUMBER ? 1 : 3);
    text_add(w->text, "}");
}

static void write_record(const Writer *w, const Record *record, const void *item, const void *defaults) {
    const int kind = record_kind(record, item);
    bool first = !record->kinds;
    text_add(w->text, "{");
    if (record->kinds)
        text_printf(w->text, "\"type\": \"%s\"", record->kinds[kind]);
    for (const Field *field = record->fields; field < record->fields + record->count; field++) {
        const bool mapped = field->map != 0 && ((const Material *)item)->maps[field->map - 1];
        if (!field_applies(field, kind) || !(mapped || is_worth_writing(field, item, defaults)))
            continue;
        text_printf(w->text, "%s\"%s\": ", first ? "" : ", ", field->key);
        if (mapped)
            write_map(w, field, item);
        else
            write_value(w, field, field_of(field, item));
        first = false;
    }
    text_add(w->text, "}");
}

static void begin_item(const Writer *w, size_t index) { text_add(w->text, index > 0 ? ",\n    " : "\n    "); }

void scene_write_json(const Scene *scene, const char *folder, Text *text) {
    const Writer w = {scene, folder, text};
    text_printf(text, "{\n  \"version\": %d,\n  \"render\": ", SCENE_VERSION);
    write_record(&w, &SETTINGS_RECORD, &scene->settings, &SETTINGS_DEFAULT);
    text_add(text, ",\n  \"background\": ");
    if (scene->environment.panorama)
        write_record(&w, &ENVIRONMENT_RECORD, &scene->environment, &ENVIRONMENT_DEFAULT);
    else
        write_color(&w, &scene->background);
    text_add(text, ",\n  \"cameras\": [");
    for (size_t i = 0; i < scene->cameras.count; i++) {
        const Camera camera = camera_in_scene_terms(&scene->cameras.items[i], &scene->settings);
        begin_item(&w, i);
        write_record(&w, &CAMERA_RECORD, &camera, &CAMERA_DEFAULT);
    }
    text_add(text, "\n  ],\n  \"materials\": {");
    for (size_t i = 0, written = 0; i < scene->materials.count; i++) {
        if (!scene->materials.items[i].name)
            continue;
        begin_item(&w, written++);
        text_add_json(text, scene->materials.items[i].name);
        text_add(text, ": ");
        write_terms(&w, &scene->materials.items[i]);
    }
    text_add(text, "\n  },\n  \"lights\": [");
    for (size_t i = 0; i < scene->lights.count; i++) {
        const Light defaults = light_default(scene->lights.items[i].kind);
        begin_item(&w, i);
        write_record(&w, &LIGHT_RECORD, &scene->lights.items[i], &defaults);
    }
    text_add(text, "\n  ],\n  \"objects\": [");
    for (size_t i = 0; i < scene->objects.count; i++) {
        const Object defaults = object_default(scene->objects.items[i].kind);
        begin_item(&w, i);
        write_record(&w, &OBJECT_RECORD, &scene->objects.items[i], &defaults);
    }
    text_add(text, "\n  ]\n}\n");
}
