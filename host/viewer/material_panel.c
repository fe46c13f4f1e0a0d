/* The selected object's material. */
#include "viewer/widgets.h"

typedef struct {
    const Scene *scene;
    ARRAY(int) named;
    const char *first; /* what the first entry, which is no named material, is called */
} Shared;

static const char *shared_name(const void *user, int index) {
    const Shared *shared = user;
    return index == 0 ? shared->first : shared->scene->materials.items[shared->named.items[index - 1]].name;
}

static void choose_material(App *app) {
    Object object = *document_object(&app->document);
    Shared shared = {.scene = &app->document.now.scene,
                     .first =
                         object.kind == OBJECT_MESH && object.material < 0 ? "(the model's)" : "(its own)"};
    int chosen = 0;
    for (size_t i = 0; i < shared.scene->materials.count; i++)
        if (shared.scene->materials.items[i].name && ARRAY_PUSH(&shared.named, (int)i) &&
            (int)i == object.material)
            chosen = (int)shared.named.count;
    const int before = chosen;
    if (shared.named.count > 0) {
        widget_label("shared", "A named material changes for every object that uses it");
        ui_combo("##shared", &chosen, (int)shared.named.count + 1, shared_name, &shared);
    }
    if (chosen != before && chosen == 0) {
        app_check(app,
                  edit_material(&app->document, scene_material(shared.scene, &object), true, &app->error));
    } else if (chosen != before) {
        object.material = shared.named.items[chosen - 1];
        app_check(app, edit_object(&app->document, &object, &app->error));
    }
    free(shared.named.items);
}

static bool paint_rows(App *app, Paint *paint) {
    static const char *const KINDS[] = {"plain", "checker", "image", NULL};
    int kind = paint->kind;
    bool changed = widget_choice("pattern", "One colour, two in cells, or a picture", KINDS, &kind);
    if (changed && kind == COLOR_IMAGE) {
        app_do(app, ACTION_TEXTURE);
        return false;
    }
    paint->kind = kind;
    if (kind == COLOR_IMAGE) {
        widget_label("image", "PNG, JPEG, BMP, TGA or HDR");
        if (ui_button("Choose...", 0))
            app_do(app, ACTION_TEXTURE);
        ui_same_line();
        ui_text(UI_DIM, path_name(paint->image->path));
        return widget_numbers(app, "repeats", &IMAGE_SCALE_FIELD, paint->scale, 2);
    }
    changed |= widget_color(app, "colour", "Click the square for a picker", &paint->color);
    if (kind == COLOR_CHECKER) {
        changed |= widget_color(app, "other colour", "Of the odd cells", &paint->odd);
        changed |= widget_numbers(app, "cell size", &CHECKER_SIZE_FIELD, &paint->size, 1);
    }
    return changed;
}

static bool ior_rows(App *app, Ior *ior) {
    const char *names[16] = {"one index", "Sellmeier terms"};
    for (int i = 0; GLASS_NAMES[i]; i++)
        names[IOR_PRESET + i] = GLASS_NAMES[i];
    int kind = ior->kind;
    bool changed = widget_choice("glass", "All but the first split light into colours", names, &kind);
    if (changed && kind == IOR_NUMBER)
        *ior = (Ior){.number = round(ior_at(ior, 0.5876) * 1000) / 1000};
    else if (changed && (kind >= IOR_PRESET || ior->kind == IOR_NUMBER))
        *ior = ior_preset(MAX(kind - IOR_PRESET, 0));
    ior->kind = kind;
    if (kind == IOR_NUMBER)
        return widget_numbers(app, "index", &IOR_NUMBER_FIELD, &ior->number, 1) || changed;
    Field terms = SELLMEIER_FIELD;
    terms.type = FIELD_NUMBER;
    const bool b = widget_numbers(app, "Sellmeier B", &terms, &ior->terms.b, 3),
               c = widget_numbers(app, "Sellmeier C", &terms, &ior->terms.c, 3);
    ior->kind = b || c ? IOR_SELLMEIER : kind;
    return changed || b || c;
}

static bool glow_row(App *app, Vec3 *emission) {
    static const Field STRENGTH = {
        .key = "glow",
        .type = FIELD_NUMBER,
        .high = 1e6,
        .help = "The emission's strength; it lights other things under the path integrator"};
    const double before = vec_largest(*emission);
    double strength = before;
    if (!widget_numbers(app, "glow", &STRENGTH, &strength, 1))
        return false;
    *emission = before > 0 ? vec_scale(*emission, strength / before) : vec_all(strength);
    return true;
}

void material_panel(App *app) {
    static const char *const PRESETS[PRESET_COUNT] = {"Matte", "Metal", "Glass", "Glowing"};
    Document *document = &app->document;
    widget_heading("Material");
    const float width = (ui_room() - (PRESET_COUNT - 1) * ui_gap()) / PRESET_COUNT;
    for (int preset = 0; preset < PRESET_COUNT; preset++) {
        if (preset > 0)
            ui_same_line();
        if (ui_button(PRESETS[preset], width))
            app_check(app, edit_preset(document, (Preset)preset, &app->error));
    }
    choose_material(app);
    Object object = *document_object(document);
    if (object.kind == OBJECT_MESH && object.material < 0) {
        ui_paragraph(UI_DIM, "The model brings its own materials. A change here replaces them all.");
    } else if (object.kind == OBJECT_MESH && ui_button("Use the model's own materials", ui_room())) {
        object.material = -1;
        app_check(app, edit_object(document, &object, &app->error));
    }
    Material material = *scene_material(&document->now.scene, document_object(document));
    bool changed = paint_rows(app, &material.paint);
    changed |= widget_fields(app, &MATERIAL_RECORD, &material,
                             (const char *const[]){"ambient", "diffuse", "specular", "shininess",
                                                   "reflectivity", "transparency", NULL});
    changed |= ior_rows(app, &material.ior);
    changed |=
        widget_fields(app, &MATERIAL_RECORD, &material, (const char *const[]){"tint", "emission", NULL});
    changed |= glow_row(app, &material.emission);
    if (changed)
        app_check(app, edit_material(document, &material, false, &app->error));
}
