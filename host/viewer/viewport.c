/* The mouse and the flying keys in the picture, and the markers and handles drawn over it. */
#include "viewer/app.h"
#include "viewer/editor/navigate.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

#define ORBIT_DEGREES 180.0 /* for a drag of the picture's height */
#define HANDLE_EMS 5.5F
#define SHADOW 0xa0000000U

static const UiColor AXIS_COLORS[] = {0xff5050f0U, 0xff60d060U, 0xffff9040U};

/* A view whose pixels are the window's units. */
static View window_view(const App *app) {
    Settings settings = app->document.now.scene.settings;
    settings.width = (int)app->viewport.width;
    settings.height = (int)app->viewport.height;
    const Camera eye = navigate_fitted_eye(&app->document, app->viewport.width / app->viewport.height);
    return view_make(&app->document.now.scene, &eye, &settings);
}

static bool on_screen(const App *app, const View *view, Vec3 point, UiPoint *at) {
    double x, y;
    const bool ahead = navigate_project(view, point, &x, &y);
    *at = (UiPoint){ahead ? app->viewport.x + (float)x : 0, ahead ? app->viewport.y + (float)y : 0};
    return ahead;
}

static float distance_to_line(UiPoint p, UiPoint a, UiPoint b) {
    const float dx = b.x - a.x, dy = b.y - a.y,
                along = ((p.x - a.x) * dx + (p.y - a.y) * dy) / fmaxf(dx * dx + dy * dy, 1e-6F);
    const float t = CLAMP(along, 0.2F, 1); /* the handles crowd together at the centre */
    return hypotf(p.x - a.x - t * dx, p.y - a.y - t * dy);
}

/* A directional light is shown on the side that it shines from. Lights out of sight keep to the edge. */
static bool marker_place(const App *app, const View *view, const Light *light, UiPoint *at) {
    const Vec3 from = light->kind == LIGHT_DIRECTIONAL
                          ? vec_along(vec_along(view->eye, view->forward, 1), vec_unit(light->direction),
                                      -0.4 * view->pixel * view->settings.height)
                          : light->position;
    const UiRect r = app->viewport;
    const float margin = ui_em();
    if (light->kind == LIGHT_AMBIENT) {
        *at = (UiPoint){r.x + margin, r.y + r.height - margin};
        return true;
    }
    if (!on_screen(app, view, from, at))
        return false;
    *at = (UiPoint){CLAMP(at->x, r.x + margin, r.x + r.width - margin),
                    CLAMP(at->y, r.y + margin, r.y + r.height - margin)};
    return true;
}

/* Returns the light under the mouse, or -1. */
static int draw_markers(const App *app, const View *view, UiPoint mouse) {
    enum { MARKERS_MOST = 500 };
    const Scene *scene = &app->document.now.scene;
    const float size = 0.33F * ui_em();
    int pointed = -1;
    for (int i = 0; i < (int)MIN(scene->lights.count, MARKERS_MOST); i++) {
        const Light *light = &scene->lights.items[i];
        UiPoint at;
        if (!marker_place(app, view, light, &at))
            continue;
        const UiColor color = light == document_light(&app->document) ? UI_ACCENT : 0xffd0f4ffU;
        ui_draw_disk(at, 2.3F * size, SHADOW);
        ui_draw_disk(at, size, color);
        for (int ray = 0; ray < 8; ray++) {
            const float c = cosf((float)ray * (float)PI / 4) * size,
                        s = sinf((float)ray * (float)PI / 4) * size;
            ui_draw_line((UiPoint){at.x + 1.4F * c, at.y + 1.4F * s}, (UiPoint){at.x + 2 * c, at.y + 2 * s},
                         color, size / 4);
        }
        pointed = hypotf(mouse.x - at.x, mouse.y - at.y) < 2.5F * size ? i : pointed;
    }
    return pointed;
}

/* Where the selection's position is, and where its handles are drawn: a mesh may lie far from its origin. */
static bool selection_place(const Document *document, Vec3 *position, Vec3 *centre) {
    const Object *object = document_object(document);
    const Light *light = document_light(document);
    if (!object && !(light && light->kind >= LIGHT_POINT))
        return false;
    *position = *centre = object ? object->position : light->position;
    if (object && object->kind != OBJECT_PLANE)
        *centre = box_centre(object_bounds(object));
    return true;
}

/* Returns the handle under the mouse. */
static Drag draw_handles(const App *app, const View *view, Vec3 centre, UiPoint mouse) {
    const double length =
        HANDLE_EMS * ui_em() * view->pixel * vec_dot(vec_sub(centre, view->eye), view->forward);
    Drag pointed = DRAG_NONE;
    UiPoint from, to;
    for (int axis = 0; axis < 3 && on_screen(app, view, centre, &from); axis++) {
        if (!on_screen(app, view, vec_along(centre, vec_basis(axis), length), &to))
            continue;
        const bool near = pointed == DRAG_NONE && distance_to_line(mouse, from, to) < 0.5F * ui_em();
        const float thickness = ui_em() * (near || (int)app->drag == axis ? 0.3F : 0.17F);
        pointed = near ? (Drag)axis : pointed;
        ui_draw_line(from, to, SHADOW, thickness + 2);
        ui_draw_line(from, to, AXIS_COLORS[axis], thickness);
        ui_draw_label(to, AXIS_COLORS[axis], (const char *const[]){"X", "Y", "Z"}[axis]);
    }
    return pointed;
}

static void click(App *app, const View *view, double x, double y, int light) {
    Document *document = &app->document;
    double depth = 0;
    const int object = navigate_pick(&document->now.scene, view, x, y, &depth);
    if (!app->picking_focus) {
        document->now.selection = (Selection){light >= 0    ? SELECT_LIGHT
                                              : object >= 0 ? SELECT_OBJECT
                                                            : SELECT_NOTHING,
                                              light >= 0 ? light : object};
        app->show_selection = document->now.selection.kind != SELECT_NOTHING;
    } else if (object >= 0) {
        Camera camera = document->eye;
        camera.focus_distance = depth;
        camera.aperture = camera.aperture > 0 ? camera.aperture : depth / 80; /* or focusing would not show */
        app->picking_focus = !app_check(app, edit_camera(document, &camera, false, &app->error));
    }
}

static void handle_mouse(App *app, const UiInput *input) {
    Document *document = &app->document;
    const View view = window_view(app);
    const double x = input->at.x - app->viewport.x, y = input->at.y - app->viewport.y,
                 height = app->viewport.height;
    Vec3 position = vec_all(0), centre = position;
    const int light = app->panels_hidden ? -1 : draw_markers(app, &view, input->at);
    const Drag handle = selection_place(document, &position, &centre)
                            ? draw_handles(app, &view, centre, input->at)
                            : DRAG_NONE;
    double along;
    if (!input->over_panel && app->drag == DRAG_NONE &&
        (input->pressed[0] || input->pressed[1] || input->pressed[2])) {
        const bool grabs = input->pressed[0] && handle != DRAG_NONE && !app->picking_focus &&
                           navigate_along_axis(&view, x, y, centre, vec_basis(handle), &app->drag_offset);
        app->drag = grabs ? handle : DRAG_VIEW;
        app->drag_start = centre;
    }
    const bool moved = input->moved.x != 0 || input->moved.y != 0;
    if (app->drag == DRAG_VIEW && moved && (input->down[1] || input->down[2] || input->shift))
        navigate_slide(document, vec_scale(vec3(-input->moved.x, input->moved.y, 0),
                                           view.pixel / (2 * tan(document->eye.fov * DEGREE / 2))));
    else if (app->drag == DRAG_VIEW && moved && input->dragged)
        navigate_orbit(document, -ORBIT_DEGREES * input->moved.x / height,
                       ORBIT_DEGREES * input->moved.y / height);
    else if (app->drag >= DRAG_X && app->drag <= DRAG_Z && moved &&
             navigate_along_axis(&view, x, y, app->drag_start, vec_basis(app->drag), &along))
        app_check(app, edit_move_to(document,
                                    vec_along(position, vec_basis(app->drag),
                                              along - app->drag_offset -
                                                  vec_axis(vec_sub(centre, app->drag_start), app->drag)),
                                    &app->error));
    if (app->drag == DRAG_VIEW && input->released[0] && !input->dragged)
        click(app, &view, x, y, light);
    if (!input->down[0] && !input->down[1] && !input->down[2])
        app->drag = DRAG_NONE;
    if (!input->over_panel && input->wheel != 0)
        navigate_zoom(document, pow(0.88, input->wheel));
}

static void draw_split(const App *app) {
    const UiRect r = app->viewport;
    if (!app->show_difference)
        ui_draw_line((UiPoint){r.x + r.width / 2, r.y}, (UiPoint){r.x + r.width / 2, r.y + r.height}, UI_TEXT,
                     1);
    for (int side = 0; side < SIDES; side++) {
        char text[96];
        text_format(text, sizeof text, "%s: %.1f ms, %.1f million rays/s", app->status.devices[side],
                    1e3 * app->status.side_seconds[side], app->status.rays_per_second[side] / 1e6);
        ui_draw_label((UiPoint){r.x + r.width * (side ? 0.75F : 0.25F), r.y + 2.6F * ui_em()}, UI_TEXT,
                      *app->status.devices[side] ? text : "preparing...");
    }
}

static double key_axis(int more, int less) { return ui_key_is_down(more) - ui_key_is_down(less); }

bool viewport_handle(App *app, const UiInput *input, double seconds) {
    if (app->final_render)
        return false;
    handle_mouse(app, input);
    if (*app->devices.names[1])
        draw_split(app);
    const Vec3 flight = vec3(key_axis(GLFW_KEY_D, GLFW_KEY_A), key_axis(GLFW_KEY_E, GLFW_KEY_Q),
                             key_axis(GLFW_KEY_W, GLFW_KEY_S));
    /* The letter of a shortcut may still be down when Ctrl comes up. */
    app->keys_spent = vec_length(flight) > 0 &&
                      (app->keys_spent || input->ctrl || input->typing || app->dialog != DIALOG_NONE);
    if (vec_length(flight) == 0 || app->keys_spent)
        return false;
    navigate_slide(&app->document, vec_scale(flight, fmin(seconds, 0.05) * (input->shift ? 2 : 0.6)));
    return true;
}
