#include "scene/override.h"

#include "base/number.h"
#include "base/text.h"
#include "scene/fields.h"

static bool parse_field(const Field *field, const char *text, void *record, Error *error) {
    double number;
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

bool scene_override(Scene *scene, const char *key, const char *value, int *camera, Error *error) {
    if (strcmp(key, "camera") == 0)
        return find_camera(scene, value, camera, error);
    Settings settings = scene->settings;
    if (!parse_setting(&settings, key, value, error) || !settings_check(&settings, error))
        return FAIL_AT(error, "%s: ", key);
    scene->settings = settings;
    return true;
}
