/* The selected object's material. */
#include "scene/pieces.h"
#include "viewer/widgets.h"

static const char *const MAP_LABELS[MAP_KINDS] = {
    "opacity",     "colour",       "transparency", "emission",       "occlusion", "roughness",   "metallic",
    "reflectance", "gloss colour", "clearcoat",    "coat roughness", "normals",   "coat normals"};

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
    Document *document = &app->document;
    int index, chosen = 0;
    const Material *material = edit_selected_material(document, &index);
    Shared shared = {.scene = &document->now.scene,
                     .first = document_object(document)->kind == OBJECT_MESH && index < 0 ? "(the model's)"
                                                                                          : "(its own)"};
    for (size_t i = 0; i < shared.scene->materials.count; i++)
        if (shared.scene->materials.items[i].name && ARRAY_PUSH(&shared.named, (int)i) && (int)i == index)
            chosen = (int)shared.named.count;
    const int before = chosen;
    if (shared.named.count > 0) {
        widget_label("shared", "A named material changes for every object that uses it");
        ui_combo("##shared", &chosen, (int)shared.named.count + 1, shared_name, &shared);
    }
    if (chosen != before)
        app_check(app, chosen == 0
                           ? edit_material(document, material, true, &app->error)
                           : edit_use_material(document, shared.named.items[chosen - 1], &app->error));
    free(shared.named.items);
}

static void describe_part(const void *user, int index, UiRow *row) {
    const Object *object = user;
    const char *name = index > 0 ? object->mesh->materials.items[index - 1].name : "The whole model";
    text_format(row->text, sizeof row->text, "%s", name ? name : "(unnamed)");
    row->note =
        index > 0 && piece_replacement(&(Piece){object, object->mesh}, (size_t)index - 1) != object->material
            ? "changed"
            : NULL;
}

static void choose_part(App *app) {
    const Object *object = document_object(&app->document);
    const Material *materials = object->mesh->materials.items;
    const char **part = &app->document.now.selection.part;
    const int count = (int)object->mesh->materials.count + 1;
    int chosen = 0;
    for (int i = count - 1; *part && i > 0; i--)
        chosen = materials[i - 1].name && strcmp(materials[i - 1].name, *part) == 0 ? i : chosen;
    const int clicked = ui_list("parts", (1.34F * (float)MIN(count, 6) + 0.9F) * ui_em(), count, chosen,
                                describe_part, object, NULL);
    if (clicked >= 0)
        *part = clicked > 0 ? materials[clicked - 1].name : NULL;
}

/* The image of one term, if it has one. */
static bool map_rows(App *app, Material *material, int kind) {
    if (!material->maps[kind])
        return false;
    ImageMap map = *material->maps[kind];
    ui_id_push(MAP_LABELS[kind]);
    ui_separator();
    widget_label(MAP_LABELS[kind], map.image->path);
    const bool removed = ui_button("Remove", 0);
    ui_same_line();
    ui_text(UI_DIM, path_name(map.image->path));
    map.channel = map_channel(&map);
    const bool changed = widget_fields(app, &MAP_RECORD, &map,
                                       (const char *const[]){"channel", "scale", "rotation", "offset", "wrap",
                                                             "filter", "cutoff", "strength", NULL});
    ui_id_pop();
    const ImageMap *kept = changed ? assets_add_copy(app->document.now.scene.assets, &map, sizeof map) : NULL;
    material->maps[kind] = removed ? NULL : kept ? kept : material->maps[kind];
    return changed || removed;
}

static bool image_rows(App *app, Material *material) {
    bool changed = false;
    widget_heading("Images");
    if (ui_dropdown_begin("Add an image as...")) {
        for (const Field *field = MATERIAL_RECORD.fields;
             field < MATERIAL_RECORD.fields + MATERIAL_RECORD.count; field++) {
            if (field->map == 0 || !field_applies(field, material->model) ||
                !ui_menu_item(MAP_LABELS[field->map - 1], NULL, false, true))
                continue;
            app->map_kind = field->map - 1;
            app_do(app, ACTION_TEXTURE);
        }
        ui_dropdown_end();
    }
    for (int kind = 0; kind < MAP_KINDS; kind++)
        changed |= map_rows(app, material, kind);
    return changed;
}

static bool paint_rows(App *app, Material *material) {
    Paint *paint = &material->paint;
    bool changed = !material->maps[MAP_COLOR] &&
                   widget_choice("pattern", "One colour, or two in cells",
                                 (const char *const[]){"plain", "checker", NULL}, &paint->kind);
    changed |= widget_color(app, "colour", "Click the square for a picker", &paint->color);
    if (paint->kind == COLOR_CHECKER) {
        changed |= widget_color(app, "other colour", "Of the odd cells", &paint->odd);
        changed |= widget_numbers(app, "cell size", &CHECKER_SIZE_FIELD, &paint->size, 1);
    }
    return changed;
}

/* What the other model has no key for would not be saved, so it goes. */
static bool model_row(Material *material) {
    int model = material->model;
    if (!widget_choice("model", "Which terms describe the surface",
                       (const char *const[]){"Phong", "metallic-roughness", NULL}, &model))
        return false;
    const Material fresh = material_default(model);
    for (const Field *field = MATERIAL_RECORD.fields; field < MATERIAL_RECORD.fields + MATERIAL_RECORD.count;
         field++) {
        if (field_applies(field, model))
            continue;
        if (!record_field(&MATERIAL_RECORD, model, field->key))
            memcpy(field_in(field, material), field_of(field, &fresh),
                   (size_t)field_width(field) * sizeof(double));
        if (field->map != 0)
            material->maps[field->map - 1] = NULL;
    }
    material->ior = material->transparency > 0 ? material->ior : fresh.ior;
    material->model = model;
    return true;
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

static bool glass_rows(App *app, Material *material) {
    if (material->transparency == 0)
        return false;
    bool changed = widget_color(app, "absorption", "What is left of white light after the distance below",
                                &material->absorption.color);
    changed |= widget_fields(app, &ABSORPTION_RECORD, &material->absorption,
                             (const char *const[]){"distance", NULL});
    return widget_fields(app, &MATERIAL_RECORD, material, (const char *const[]){"thin", NULL}) || changed;
}

static void term_rows(App *app, Material material) {
    bool changed = paint_rows(app, &material);
    changed |= model_row(&material);
    changed |= widget_fields(app, &MATERIAL_RECORD, &material,
                             (const char *const[]){"ambient", "diffuse", "specular", "shininess",
                                                   "reflectivity", "metallic", "roughness", "clearcoat",
                                                   "clearcoat_roughness", "transparency", NULL});
    changed |= ior_rows(app, &material.ior);
    changed |= glass_rows(app, &material);
    changed |=
        widget_fields(app, &MATERIAL_RECORD, &material, (const char *const[]){"tint", "emission", NULL});
    changed |= glow_row(app, &material.emission);
    changed |= widget_fields(app, &MATERIAL_RECORD, &material,
                             (const char *const[]){"opacity", "unlit", "one_sided", "shadow_catcher", NULL});
    changed |= image_rows(app, &material);
    if (changed)
        app_check(app, edit_material(&app->document, &material, false, &app->error));
}

void material_panel(App *app) {
    static const char *const PRESETS[PRESET_COUNT] = {"Matte", "Plastic", "Metal", "Glass", "Glow"};
    Document *document = &app->document;
    const Object object = *document_object(document);
    const bool has_parts = object.kind == OBJECT_MESH && object.mesh->materials.count > 1;
    widget_heading("Material");
    if (has_parts)
        choose_part(app);
    const float width = (ui_room() - (PRESET_COUNT - 1) * ui_gap()) / PRESET_COUNT;
    for (int preset = 0; preset < PRESET_COUNT; preset++) {
        if (preset > 0)
            ui_same_line();
        if (ui_button(PRESETS[preset], width))
            app_check(app, edit_preset(document, (Preset)preset, &app->error));
    }
    choose_material(app);
    int index;
    edit_selected_material(document, &index);
    const bool is_whole = !document->now.selection.part,
               changed =
                   is_whole ? index >= 0 || (has_parts && object.replacements) : index != object.material;
    if (object.kind == OBJECT_MESH && changed && ui_button("Use the model's own again", ui_room()))
        app_check(app, edit_use_material(document, -1, &app->error));
    const Material *material = edit_selected_material(document, &index);
    if (has_parts && is_whole && index < 0)
        ui_paragraph(UI_DIM, "Click a part, in the picture or in this list, to change its material alone. "
                             "The buttons above replace them all.");
    else
        term_rows(app, *material);
}
