#include "formats/override.h"

#include "base/number.h"
#include "base/text.h"
#include "formats/images.h"
#include "scene/fields.h"
#include "scene/stage.h"

static bool parse_field(const Field *field, const char *text, void *record, Error *error) {
    double number;
    int choice = 0;
    if (field->type == FIELD_BOOLEAN) {
        const bool ok =
            !*text || field_choose((const char *const[]){"true", "false", NULL}, text, &choice, error);
        *(bool *)field_in(field, record) = choice == 0;
        return ok;
    }
    if (field->type == FIELD_CHOICE)
        return field_choose(field->choices, text, field_in(field, record), error);
    if (!number_parse(text, &number))
        return FAIL(error, "\"%.80s\" is not a number", text);
    if (!field_check(field, &number, 1, error))
        return false;
    if (field->type == FIELD_INTEGER)
        *(int *)field_in(field, record) = (int)number;
    else
        *(double *)field_in(field, record) = number;
    return true;
}

static bool find_camera(const Scene *scene, const char *wanted, int *camera, Error *error) {
    Text names = {0};
    for (size_t i = 0; i < scene->cameras.count; i++) {
        const char *name = scene->cameras.items[i].name;
        if (name && strcmp(name, wanted) == 0) {
            *camera = (int)i;
            text_free(&names);
            return true;
        }
        if (name)
            text_printf(&names, "%s\"%s\"", names.count > 0 ? ", " : "", name);
    }
    error_describe(error, "there is no camera \"%s\"; the scene has %s", wanted,
                   names.count > 0 ? text_string(&names) : "no named cameras");
    text_free(&names);
    return false;
}

static bool parse_setting(Settings *settings, const char *key, const char *value, Error *error) {
    if (strcmp(key, "size") != 0) {
        const Field *field = record_field(&SETTINGS_RECORD, 0, key);
        return field ? parse_field(field, value, settings, error) : FAIL(error, "there is no such setting");
    }
    char width[32];
    const size_t size = strcspn(value, "xX");
    if (!value[size] || !text_format(width, sizeof width, "%.*s", (int)size, value))
        return FAIL(error, "\"%.80s\" is not a size such as 1280x720", value);
    return parse_setting(settings, "width", width, error) &&
           parse_setting(settings, "height", value + size + 1, error);
}

/* "#rrggbb", "r,g,b" or one number for a grey. */
static bool parse_color(const char *text, Vec3 *color) {
    double rgb[3];
    int count = 0;
    for (const char *rest = text; rest; count++) {
        char item[64];
        rest = text_next_item(rest, item, sizeof item);
        if (count == 3 || !number_parse(item + strspn(item, " "), &rgb[count]) ||
            !field_check(&BACKGROUND_FIELD, &rgb[count], 1, &(Error){0}))
            return color_parse(text, color);
    }
    *color = count == 3 ? vec3(rgb[0], rgb[1], rgb[2]) : vec_all(rgb[0]);
    return count != 2;
}

static bool set_background(Scene *scene, const char *value, Error *error) {
    const int preset = text_find(PANORAMA_PRESETS, value);
    Vec3 color;
    if (parse_color(value, &color)) {
        const bool goes_dark =
            scene->staged && scene->environment.panorama && scene->objects.items[0].mesh->lights.count == 0;
        scene->background = color;
        scene->environment = ENVIRONMENT_DEFAULT;
        scene->lights.count = goes_dark ? 0 : scene->lights.count;
        return !goes_dark || stage_add_lamps(scene, error);
    }
    if (preset < 0 && !image_is_named(value))
        return FAIL(
            error,
            "\"%.80s\" is not a colour such as #rrggbb or 0.1,0.2,0.3, nor studio or sky, nor an image file",
            value);
    const Panorama *panorama =
        preset >= 0 ? assets_preset(scene->assets, preset) : panorama_load(scene->assets, value, error);
    if (panorama)
        scene->environment = (Environment){panorama, 1};
    return panorama || (preset >= 0 && FAIL_MEMORY(error));
}

static bool set_up(Scene *scene, const char *value, Error *error) {
    int up;
    return field_choose(record_field(&OBJECT_RECORD, OBJECT_MESH, "up")->choices, value, &up, error) &&
           stage_turn_up(scene, up, error);
}

static bool set_floor(Scene *scene, const char *value, Error *error) {
    int off;
    if (!field_choose((const char *const[]){"on", "off", NULL}, value, &off, error))
        return false;
    if (off)
        stage_remove_floor(scene);
    return true;
}

static bool set_framing(Scene *scene, const char *value, Error *error) {
    int wide;
    if (!field_choose((const char *const[]){"tight", "wide", NULL}, value, &wide, error))
        return false;
    scene->cameras.count = 0;
    scene->framed_tightly = scene->staged && !wide;
    return true;
}

bool scene_override(Scene *scene, const char *key, const char *value, int *camera, Error *error) {
    static const struct {
        const char *key;
        bool (*set)(Scene *scene, const char *value, Error *error);
    } STAGING[] = {
        {"background", set_background}, {"up", set_up}, {"floor", set_floor}, {"framing", set_framing}};
    for (size_t i = 0; i < COUNT_OF(STAGING); i++)
        if (strcmp(key, STAGING[i].key) == 0)
            return STAGING[i].set(scene, value, error) || FAIL_AT(error, "%s: ", key);
    if (strcmp(key, "camera") == 0)
        return find_camera(scene, value, camera, error);
    Settings settings = scene->settings;
    if (!parse_setting(&settings, key, value, error) || !settings_check(&settings, error))
        return FAIL_AT(error, "%s: ", key);
    scene->settings = settings;
    return true;
}
