#include "viewer/widgets.h"

#include "base/number.h"

typedef struct {
    const char *key;
    double low, high; /* the useful range; any allowed value can still be typed */
    bool logarithmic;
} Slider;

static const Slider SLIDERS[] = {
    {"ambient", 0, 1},      {"diffuse", 0, 1},          {"specular", 0, 1},  {"shininess", 1, 2000, true},
    {"reflectivity", 0, 1}, {"transparency", 0, 1},     {"ior", 1, 2.5},     {"fov", 5, 120},
    {"depth", 1, 32},       {"samples", 1, 1024, true}, {"exposure", -4, 4}, {"threads", 1, 0},
    {"metallic", 0, 1},     {"roughness", 0, 1},        {"clearcoat", 0, 1}, {"clearcoat_roughness", 0, 1},
    {"opacity", 0, 1},      {"inner", 0, 90},           {"outer", 0, 90},
};

void widget_heading(const char *text) {
    ui_separator();
    ui_text(UI_ACCENT, text);
}

void widget_label(const char *label, const char *help) {
    char text[48];
    text_format(text, sizeof text, "%s",
                strcmp(label, "fov") == 0                   ? "field of view"
                : strcmp(label, "specular") == 0            ? "highlight"
                : strcmp(label, "clearcoat_roughness") == 0 ? "coat rough"
                : strcmp(label, "shadow_catcher") == 0      ? "shadow only"
                                                            : label);
    for (char *c = text; *c; c++)
        *c = (char)(*c == '_' ? ' ' : c == text && *c >= 'a' && *c <= 'z' ? *c - 'a' + 'A' : *c);
    ui_text(UI_TEXT, text);
    ui_tooltip(help);
    ui_column(7.2F * ui_em());
    ui_next_width(ui_room());
}

static const Slider *slider_for(const Field *field) {
    for (size_t i = 0; i < COUNT_OF(SLIDERS); i++)
        if (strcmp(SLIDERS[i].key, field->key) == 0)
            return &SLIDERS[i];
    return NULL;
}

/* Of one pixel's drag. Places go by the size of the view, and the rest by their own. */
static double drag_speed(const App *app, const Field *field, double value) {
    const Camera *eye = &app->document.eye;
    if (strcmp(field->key, "rotation") == 0 || field->type == FIELD_INTEGER || field->type == FIELD_WHOLE)
        return 0.5;
    if (field->type == FIELD_VECTOR || field->type == FIELD_CORNERS)
        return eye->has_look_at ? vec_distance(eye->position, eye->look_at) / 800 : 0.01;
    return fmax(fabs(value), field->type == FIELD_DIRECTION ? 1 : 0.1) / 200;
}

static bool one_number(App *app, const Field *field, const char *id, double *value) {
    char typed[UI_TYPED_SIZE];
    const bool whole = field->type == FIELD_INTEGER || field->type == FIELD_WHOLE;
    const UiEdit edit = ui_number(id, value, drag_speed(app, field, *value), typed);
    if (edit == UI_DRAGGED)
        *value = CLAMP(whole ? round(*value) : *value, field->low, field->high);
    if (edit != UI_TYPED)
        return edit == UI_DRAGGED;
    const char *start = typed + strspn(typed, " "), *end = number_read(start, value);
    if (end != start && end[strspn(end, " ")] == '\0')
        return true;
    return app_check(app, FAIL(&app->error, "%s: \"%s\" is not a number%s", field->key, typed,
                               strchr(typed, ',') ? "; write decimals with a point" : ""));
}

bool widget_numbers(App *app, const char *label, const Field *field, void *values, int count) {
    static const char *const IDS[] = {"##x", "##y", "##z"};
    const Slider *slider = count == 1 ? slider_for(field) : NULL;
    double numbers[3];
    bool changed = false;
    memcpy(numbers, values, (size_t)count * sizeof *numbers);
    widget_label(label, field->help);
    ui_id_push(label);
    if (slider) {
        ui_next_width(ui_room() - 4 * ui_em());
        changed = ui_slider("##slider", &numbers[0], slider->low,
                            slider->high > 0 ? slider->high : field->high, slider->logarithmic);
        const double steps = field->type == FIELD_INTEGER || slider->logarithmic ? 1 : 100;
        numbers[0] = changed ? round(numbers[0] * steps) / steps : numbers[0];
        ui_same_line();
    }
    const float width = (ui_room() - (float)(count - 1) * ui_gap()) / (float)count;
    for (int i = 0; i < count; i++) {
        if (i > 0)
            ui_same_line();
        ui_next_width(width);
        changed |= one_number(app, field, IDS[i], &numbers[i]);
    }
    ui_id_pop();
    changed = changed && app_check(app, field_check(field, numbers, count, &app->error) ||
                                            FAIL_AT(&app->error, "%s: ", field->key));
    if (changed)
        memcpy(values, numbers, (size_t)count * sizeof *numbers);
    return changed;
}

/* A picker shows only colours up to white, so a brighter one is split into a hue and a strength. */
bool widget_color(App *app, const char *label, const char *help, Vec3 *color) {
    const double strength = fmax(vec_largest(*color), 1);
    const unsigned bytes[3] = {srgb_byte(color->x / strength), srgb_byte(color->y / strength),
                               srgb_byte(color->z / strength)};
    float srgb[3] = {(float)bytes[0] / 255, (float)bytes[1] / 255, (float)bytes[2] / 255};
    char hex[16];
    text_format(hex, sizeof hex, "#%02x%02x%02x", bytes[0], bytes[1], bytes[2]);
    widget_label(label, help);
    ui_id_push(label);
    bool changed = ui_color("##swatch", srgb);
    ui_same_line();
    ui_next_width(ui_room());
    if (ui_text_box("##hex", hex, sizeof hex, false, false)) {
        const char *digits = hex + (hex[0] == '#');
        changed = app_check(
            app, (strlen(digits) == 6 && strspn(digits, "0123456789abcdefABCDEF") == 6) ||
                     FAIL(&app->error, "%s: \"%s\" is not a colour; write it as #rrggbb", label, hex));
        for (int i = 0; i < 3; i++)
            srgb[i] = (float)(strtoul(digits, NULL, 16) >> (16 - 8 * i) & 255) / 255;
    }
    ui_id_pop();
    if (changed)
        *color = vec_scale(vec3(srgb_to_linear(roundf(srgb[0] * 255) / 255.0),
                                srgb_to_linear(roundf(srgb[1] * 255) / 255.0),
                                srgb_to_linear(roundf(srgb[2] * 255) / 255.0)),
                           strength);
    return changed;
}

static const char *name_at(const void *names, int index) { return ((const char *const *)names)[index]; }

bool widget_choice(const char *label, const char *help, const char *const *names, int *chosen) {
    const int before = *chosen;
    int count = 0;
    while (names[count])
        count++;
    widget_label(label, help);
    ui_id_push(label);
    ui_combo("##choice", chosen, count, name_at, names);
    ui_id_pop();
    return *chosen != before;
}

static bool name_row(App *app, const Field *field, const char **name) {
    char text[256];
    text_format(text, sizeof text, "%s", *name ? *name : "");
    widget_label(field->key, field->help);
    if (!ui_text_box("##name", text, sizeof text, false, false))
        return false;
    *name = *text ? assets_add_text(app->document.now.scene.assets, text) : NULL;
    return true;
}

static bool corner_rows(App *app, const Field *field, char *values) {
    const int width = field_width(field) / 3;
    bool changed = false;
    for (int i = 0; i < 3; i++) {
        char label[32];
        text_format(label, sizeof label, "%s %d",
                    field->type == FIELD_UVS ? "UV"
                    : field->given           ? "normal"
                                             : "vertex",
                    i + 1);
        changed |= widget_numbers(app, label, field, values + (size_t)(i * width) * sizeof(double), width);
    }
    return changed;
}

static bool switch_row(const Field *field, bool *value) {
    widget_label(field->key, field->help);
    ui_id_push(field->key);
    const bool changed = ui_checkbox("##switch", value);
    ui_id_pop();
    return changed;
}

bool widget_field(App *app, const Field *field, void *record) {
    void *value = field_in(field, record);
    double number;
    switch (field->type) {
    case FIELD_INTEGER:
        number = *(int *)value;
        if (!widget_numbers(app, field->key, field, &number, 1))
            return false;
        *(int *)value = (int)number;
        return true;
    case FIELD_BOOLEAN: return switch_row(field, value);
    case FIELD_NAME: return name_row(app, field, value);
    case FIELD_CHOICE: return widget_choice(field->key, field->help, field->choices, value);
    case FIELD_COLOR:
        return widget_color(app, strcmp(field->key, "color") == 0 ? "colour" : field->key, field->help,
                            value);
    case FIELD_CORNERS:
    case FIELD_UVS: {
        bool *given = field->given ? (bool *)record + field->given : NULL;
        const bool switched = given && switch_row(field, given);
        return ((!given || *given) && corner_rows(app, field, value)) || switched;
    }
    default:
        return field_width(field) > 0 && widget_numbers(app, field->key, field, value, field_width(field));
    }
}

bool widget_fields(App *app, const Record *record, void *item, const char *const *keys) {
    bool changed = false;
    for (const Field *field = record->fields; field < record->fields + record->count; field++)
        if (field_applies(field, record_kind(record, item)) && (!keys || text_find(keys, field->key) >= 0))
            changed |= widget_field(app, field, item);
    return changed;
}
