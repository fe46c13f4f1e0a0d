/* The mouse and the flying keys in the picture, and the markers drawn over it. */
#include "viewer/app.h"
#include "viewer/editor/navigate.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

#define ORBIT_DEGREES 180.0 /* for a drag of the picture's height */

/* A view whose pixels are the window's units. */
static View window_view(const App *app) {
    Settings settings = app->document.now.scene.settings;
    settings.width = (int)app->viewport.width;
    settings.height = (int)app->viewport.height;
    const Camera eye = navigate_fitted_eye(&app->document, app->viewport.width / app->viewport.height);
    return view_make(&app->document.now.scene, &eye, &settings);
}

bool viewport_place(const App *app, const View *view, Vec3 point, UiPoint *at) {
    double x, y;
    const bool ahead = navigate_project(view, point, &x, &y);
    *at = (UiPoint){ahead ? app->viewport.x + (float)x : 0, ahead ? app->viewport.y + (float)y : 0};
    return ahead;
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
    if (!viewport_place(app, view, from, at))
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
        ui_draw_disk(at, 2.3F * size, UI_SHADOW);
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

static void click(App *app, const View *view, double x, double y, int light) {
    Document *document = &app->document;
    const Scene *scene = &document->now.scene;
    const Pick pick = navigate_pick(scene, view, x, y);
    const bool is_seen =
        pick.object >= 0 && !scene_material(scene, &scene->objects.items[pick.object])->shadow_catcher;
    if (!app->picking_focus) {
        document->now.selection = light >= 0 ? (Selection){SELECT_LIGHT, light}
                                  : is_seen  ? (Selection){SELECT_OBJECT, pick.object, pick.part}
                                             : (Selection){SELECT_NOTHING};
        app->show_selection = document->now.selection.kind != SELECT_NOTHING;
    } else if (pick.object >= 0) {
        Camera camera = document->eye;
        camera.focus_distance = pick.distance;
        camera.aperture =
            camera.aperture > 0 ? camera.aperture : pick.distance / 80; /* or focusing would not show */
        app->picking_focus = !app_check(app, edit_camera(document, &camera, false, &app->error));
    }
}

/* The height in the window of the frame that will be rendered. */
static float frame_height(const App *app) {
    const Settings *settings = &app->document.now.scene.settings;
    return fminf(app->viewport.height,
                 app->viewport.width * (float)settings->height / (float)settings->width);
}

/* Dims what lies outside that frame. */
static void draw_frame(const App *app) {
    const Settings *settings = &app->document.now.scene.settings;
    const UiRect r = app->viewport;
    const float above = roundf((r.height - frame_height(app)) / 2),
                beside = roundf(
                    (r.width - frame_height(app) * (float)settings->width / (float)settings->height) / 2);
    const UiRect margins[] = {{r.x, r.y, r.width, above},
                              {r.x, r.y + r.height - above, r.width, above},
                              {r.x, r.y, beside, r.height},
                              {r.x + r.width - beside, r.y, beside, r.height}};
    for (size_t i = 0; i < COUNT_OF(margins); i++)
        ui_draw_box(margins[i], 0x70000000U, 0x70000000U);
}

static void handle_mouse(App *app, const UiInput *input) {
    Document *document = &app->document;
    const View view = window_view(app);
    const double height = app->viewport.height;
    const int light = app->panels_hidden ? -1 : draw_markers(app, &view, input->at);
    if (!handles_follow(app, &view, input) && !input->over_panel &&
        (input->pressed[0] || input->pressed[1] || input->pressed[2]))
        app->drag = DRAG_VIEW;
    const bool moved = input->moved.x != 0 || input->moved.y != 0;
    if (app->drag == DRAG_VIEW && moved && (input->down[1] || input->down[2] || input->shift))
        navigate_slide(document, vec_scale(vec3(-input->moved.x, input->moved.y, 0), 1 / frame_height(app)));
    else if (app->drag == DRAG_VIEW && moved && input->dragged)
        navigate_orbit(document, -ORBIT_DEGREES * input->moved.x / height,
                       ORBIT_DEGREES * input->moved.y / height);
    if (app->drag == DRAG_VIEW && input->released[0] && !input->dragged)
        click(app, &view, input->at.x - app->viewport.x, input->at.y - app->viewport.y, light);
    if (!input->down[0] && !input->down[1] && !input->down[2])
        app->drag = DRAG_NONE;
    if (!input->over_panel && input->wheel.y != 0)
        navigate_zoom(document, pow(0.88, input->wheel.y));
    if (!input->over_panel && input->wheel.x != 0)
        navigate_slide(document, vec3(-0.05 * input->wheel.x, 0, 0));
}

static void draw_difference_scale(const App *app) {
    const UiRect r = app->viewport;
    const Difference *d = &app->status.difference;
    const float em = ui_em(), middle = r.x + r.width / 2;
    char text[96];
    text_format(text, sizeof text, "PSNR %.1f dB; the largest difference is %.0f of 255", d->psnr,
                255 * d->largest);
    ui_draw_label((UiPoint){middle, r.y + 4.6F * em}, UI_TEXT,
                  d->largest > 0 ? text : "The two pictures are the same");
    ui_draw_box((UiRect){middle - 6 * em, r.y + 6 * em, 12 * em, 0.8F * em}, 0xff000000U, 0xffffffffU);
    text_format(text, sizeof text, "%.0f", 255.0 / app->difference_gain);
    ui_draw_label((UiPoint){middle - 7 * em, r.y + 6.4F * em}, UI_TEXT, "0");
    ui_draw_label((UiPoint){middle + 7.6F * em, r.y + 6.4F * em}, UI_TEXT, text);
}

static void draw_split(const App *app) {
    const UiRect r = app->viewport;
    const LiveStatus *s = &app->status;
    if (app->difference_gain > 0)
        draw_difference_scale(app);
    else
        ui_draw_line((UiPoint){r.x + r.width / 2, r.y}, (UiPoint){r.x + r.width / 2, r.y + r.height}, UI_TEXT,
                     1);
    for (int side = 0; side < SIDES; side++) {
        char text[128];
        if (s->standing_in[side] || !*s->devices[side])
            text_format(text, sizeof text, "cpu, while %s compiles", app->devices.names[side]);
        else
            text_format(text, sizeof text, "%s: %.1f ms, %.1f million rays/s", s->devices[side],
                        1e3 * s->side_seconds[side], s->rays_per_second[side] / 1e6);
        ui_draw_label((UiPoint){r.x + r.width * (side ? 0.75F : 0.25F), r.y + 2.6F * ui_em()}, UI_TEXT, text);
    }
}

static double key_axis(int more, int less) { return ui_key_is_down(more) - ui_key_is_down(less); }

bool viewport_handle(App *app, const UiInput *input, double seconds) {
    if (app->final_render)
        return false;
    if (!app->panels_hidden)
        draw_frame(app);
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
