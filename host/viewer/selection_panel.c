/* The selected object or light. */
#include "viewer/editor/placing.h"
#include "viewer/widgets.h"

static void object_panel(App *app) {
    static const char *const SHAPE_KEYS[] = {"radius",   "size",        "normal",      "base",
                                             "apex",     "base_radius", "apex_radius", "capped",
                                             "vertices", "normals",     "uvs",         NULL};
    static const char *const SHADINGS[] = {"as the scene", "flat", "gouraud", "phong", NULL};
    Object object = *document_object(&app->document);
    bool changed = widget_fields(app, &OBJECT_RECORD, &object,
                                 (const char *const[]){"name", "position", "rotation", "scale", NULL});
    double size = fabs(object.scale.x);
    Field uniform = *record_field(&OBJECT_RECORD, object.kind, "scale");
    uniform.type = FIELD_NUMBER;
    uniform.help = "Scales all three ways at once, about the object's middle";
    if (widget_numbers(app, "uniform", &uniform, &size, 1)) {
        object = placing_scaled(&object, vec_all(size / fabs(object.scale.x)));
        changed = true;
    }
    changed |= widget_fields(app, &OBJECT_RECORD, &object, SHAPE_KEYS);
    if (object.kind == OBJECT_MESH) {
        int up = object.up + 1;
        changed |= widget_choice("up", "The file's axis that points up",
                                 (const char *const[]){"as the file says", "y", "z", NULL}, &up);
        object.up = up - 1;
        char text[256];
        text_format(text, sizeof text, "%s, %llu triangles", path_name(object.mesh->path),
                    (unsigned long long)object.mesh->triangles);
        ui_paragraph(UI_DIM, text);
    }
    if (object.kind == OBJECT_MESH || object.kind == OBJECT_TRIANGLE) {
        int shading = object.shading + 1;
        changed |= widget_choice("shading", "Overrides the scene's shading", SHADINGS, &shading);
        object.shading = shading - 1;
    }
    if (changed)
        app_check(app, edit_object(&app->document, &object, &app->error));
    material_panel(app);
}

void selection_panel(App *app) {
    if (document_object(&app->document)) {
        object_panel(app);
    } else if (document_light(&app->document)) {
        Light light = *document_light(&app->document);
        if (widget_fields(app, &LIGHT_RECORD, &light, NULL))
            app_check(app, edit_light(&app->document, &light, &app->error));
    } else {
        ui_paragraph(UI_TEXT, "Click an object or a light, in the picture or in the list, to change it.");
        ui_paragraph(UI_DIM, "Drag in the picture to orbit, right-drag to pan, and turn the wheel to zoom. "
                             "F1 shows every shortcut.");
    }
}
