/* The cameras. */
#include "viewer/widgets.h"

static const char *camera_name(const void *user, int index) {
    const Scene *scene = user;
    return scene->cameras.count == 0          ? "(automatic)"
           : scene->cameras.items[index].name ? scene->cameras.items[index].name
                                              : "(unnamed)";
}

void camera_chooser(App *app) {
    const Scene *scene = &app->document.now.scene;
    int chosen = app->document.now.camera;
    if (ui_combo("##camera", &chosen, (int)MAX(scene->cameras.count, 1), camera_name, scene))
        document_choose_camera(&app->document, chosen);
}

static void camera_buttons(App *app) {
    Document *document = &app->document;
    const float width = (ui_room() - 2 * ui_gap()) / 3;
    ui_disable_begin(!document->eye_moved);
    if (ui_button("Keep view", width))
        app_check(app, edit_camera(document, &document->eye, false, &app->error));
    ui_tooltip("Move this camera to where you are looking from");
    ui_disable_end();
    ui_same_line();
    if (ui_button("Add camera", width))
        app_check(app, edit_camera(document, &document->eye, true, &app->error));
    ui_tooltip("A new camera, where you are looking from");
    ui_same_line();
    ui_disable_begin(document->now.scene.cameras.count == 0);
    if (ui_button("Remove", width))
        app_check(app, edit_delete_camera(document, &app->error));
    ui_disable_end();
    ui_paragraph(
        UI_DIM,
        document->eye_moved
            ? "The view has moved. Saving adds it as the first camera; choosing this camera again goes back."
            : "Looking around leaves the camera as it is until you keep the view.");
}

void camera_panel(App *app) {
    Document *document = &app->document;
    const Scene *scene = &document->now.scene;
    widget_label("camera", "The first is the one that `render` uses");
    camera_chooser(app);
    camera_buttons(app);
    ui_separator();

    Camera camera = document->eye, aimed = camera_with_look_at(scene, &camera);
    Vec3 angles = camera_angles(&camera);
    bool changed =
        widget_fields(app, &CAMERA_RECORD, &camera, (const char *const[]){"name", "position", NULL});
    if (widget_numbers(app, "angles", record_field(&CAMERA_RECORD, 0, "rotation"), &angles, 3)) {
        camera.rotation = angles;
        camera.has_look_at = false;
        changed = true;
    }
    if (widget_fields(app, &CAMERA_RECORD, &aimed, (const char *const[]){"look_at", NULL})) {
        camera = aimed;
        changed = true;
    }
    changed |= widget_fields(app, &CAMERA_RECORD, &camera,
                             (const char *const[]){camera.orthographic > 0 ? "orthographic" : "fov", NULL});

    widget_heading("Depth of field");
    changed |= widget_fields(app, &CAMERA_RECORD, &camera, (const char *const[]){"aperture", NULL});
    double focus =
        camera.focus_distance > 0 ? camera.focus_distance : vec_distance(aimed.position, aimed.look_at);
    if (widget_numbers(app, "focus distance", record_field(&CAMERA_RECORD, 0, "focus_distance"), &focus, 1)) {
        camera.focus_distance = focus;
        changed = true;
    }
    if (ui_button(app->picking_focus ? "Now click in the picture" : "Click to focus", ui_room()))
        app->picking_focus = !app->picking_focus;
    if (changed)
        app_check(app, edit_camera(document, &camera, false, &app->error));
}
