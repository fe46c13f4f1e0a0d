/* The handles that move, turn and scale the selection. */
#include "viewer/app.h"
#include "viewer/editor/navigate.h"
#include "viewer/editor/placing.h"

#define HANDLE_EMS 5.5F
#define SNAP_DEGREES 15.0
#define SNAP_FACTOR 0.25

enum { RING_POINTS = 48 };

static const UiColor AXIS_COLORS[] = {0xff5050f0U, 0xff60d060U, 0xffff9040U, UI_TEXT};

typedef struct {
    App *app;
    const View *view;
    UiPoint mouse, middle;
    Vec3 centre;
    double length; /* of a handle, in the scene's units */
    Action tool;
    Drag pointed;
} Handles;

/* `from` leaves out the first part of the line. */
static float distance_to_line(UiPoint p, UiPoint a, UiPoint b, float from) {
    const float dx = b.x - a.x, dy = b.y - a.y,
                along = ((p.x - a.x) * dx + (p.y - a.y) * dy) / fmaxf(dx * dx + dy * dy, 1e-6F),
                t = CLAMP(along, from, 1);
    return hypotf(p.x - a.x - t * dx, p.y - a.y - t * dy);
}

static void draw_stroke(Handles *h, Drag handle, const UiPoint *points, int count) {
    for (int i = 1; i < count && h->pointed == DRAG_NONE;
         i++) /* straight handles crowd together at the centre */
        if (distance_to_line(h->mouse, points[i - 1], points[i], count == 2 ? 0.2F : 0) < 0.5F * ui_em())
            h->pointed = handle;
    const float thickness = ui_em() * (h->pointed == handle || h->app->drag == handle ? 0.3F : 0.17F);
    for (int layer = 0; layer < 2; layer++)
        for (int i = 1; i < count; i++)
            ui_draw_line(points[i - 1], points[i], layer ? AXIS_COLORS[handle] : UI_SHADOW,
                         layer ? thickness : thickness + 2);
}

/* Scaling goes along the object's own axes, and the rest along the world's. */
static Vec3 axis_of(const Handles *h, int axis) {
    if (h->tool != ACTION_SCALE)
        return vec_basis(axis);
    const Affine turn =
        affine_placement(vec_all(1), document_object(&h->app->document)->rotation, vec_all(0));
    return affine_column(&turn, axis);
}

static void draw_axis(Handles *h, int axis) {
    UiPoint points[RING_POINTS + 1] = {h->middle};
    bool seen = true;
    for (int i = 0; i <= RING_POINTS && h->tool == ACTION_ROTATE; i++) {
        const double angle = 2 * PI * i / RING_POINTS;
        const Vec3 out = vec_along(vec_scale(vec_basis((axis + 1) % 3), cos(angle)),
                                   vec_basis((axis + 2) % 3), sin(angle));
        seen &= viewport_place(h->app, h->view, vec_along(h->centre, out, h->length), &points[i]);
    }
    if (h->tool == ACTION_ROTATE && seen) {
        draw_stroke(h, (Drag)axis, points, RING_POINTS + 1);
    } else if (viewport_place(h->app, h->view, vec_along(h->centre, axis_of(h, axis), h->length),
                              &points[1])) {
        draw_stroke(h, (Drag)axis, points, 2);
        if (h->tool == ACTION_SCALE)
            ui_draw_disk(points[1], 0.45F * ui_em(), AXIS_COLORS[axis]);
        else
            ui_draw_label(points[1], AXIS_COLORS[axis], (const char *const[]){"X", "Y", "Z"}[axis]);
    }
}

static bool along_axis(const Handles *h, Vec3 start, int axis, double *distance) {
    return navigate_along_axis(h->view, h->mouse.x - h->app->viewport.x, h->mouse.y - h->app->viewport.y,
                               start, axis_of(h, axis), distance);
}

static double in_steps(double value, double step) { return step > 0 ? round(value / step) * step : value; }

/* The angle that the mouse has gone round the centre, anticlockwise about the axis. */
static double dragged_degrees(const Handles *h) {
    const UiPoint from = h->app->drag_mouse, c = h->middle;
    const double turn = atan2f(from.y - c.y, from.x - c.x) - atan2f(h->mouse.y - c.y, h->mouse.x - c.x);
    return (vec_axis(h->view->forward, h->app->drag) > 0 ? -turn : turn) / DEGREE;
}

static Vec3 dragged_factors(const Handles *h, bool snaps) {
    const App *app = h->app;
    double along = app->drag_offset;
    const double factor = app->drag == DRAG_ALL
                              ? exp2f((h->mouse.x - app->drag_mouse.x + app->drag_mouse.y - h->mouse.y) /
                                      (8 * ui_em()))
                          : along_axis(h, app->drag_centre, app->drag, &along) ? along / app->drag_offset
                                                                               : 1,
                 kept = snaps ? fmax(in_steps(factor, SNAP_FACTOR), SNAP_FACTOR) : fmax(factor, 0.01);
    return app->drag == DRAG_ALL ? vec_all(kept) : vec_along(vec_all(1), vec_basis(app->drag), kept - 1);
}

static bool follow_drag(const Handles *h, bool snaps) {
    App *app = h->app;
    double along;
    if (h->tool != ACTION_MOVE) {
        const Object object = h->tool == ACTION_SCALE
                                  ? placing_scaled(&app->drag_object, dragged_factors(h, snaps))
                                  : placing_turned(&app->drag_object, app->drag,
                                                   in_steps(dragged_degrees(h), snaps ? SNAP_DEGREES : 0));
        return edit_object(&app->document, &object, &app->error);
    }
    if (!along_axis(h, app->drag_centre, app->drag, &along))
        return true;
    const double step = pow(10, floor(log10(h->length))), start = vec_axis(app->drag_position, app->drag),
                 end = in_steps(start + along - app->drag_offset, snaps ? step : 0);
    return edit_move_to(
        &app->document,
        vec_along(vec_along(app->drag_position, vec_basis(app->drag), -start), vec_basis(app->drag), end),
        &app->error);
}

static void begin_drag(const Handles *h) {
    App *app = h->app;
    const Object *object = document_object(&app->document);
    if (h->tool != ACTION_ROTATE && h->pointed != DRAG_ALL &&
        !along_axis(h, h->centre, h->pointed, &app->drag_offset))
        return;
    app->drag = h->pointed;
    app->drag_centre = h->centre;
    app->drag_mouse = h->mouse;
    app->drag_position = object ? object->position : h->centre;
    app->drag_object = object ? *object : (Object){0};
}

bool handles_follow(App *app, const View *view, const UiInput *input) {
    const Object *object = document_object(&app->document);
    const Light *light = document_light(&app->document);
    if (!object && !(light && light->kind >= LIGHT_POINT))
        return false;
    Handles h = {app,
                 view,
                 input->at,
                 .centre = object ? placing_centre(object) : light->position,
                 .tool = object ? app->tool : ACTION_MOVE,
                 .pointed = DRAG_NONE};
    h.length =
        HANDLE_EMS * ui_em() * view_pixel_at(view, vec_dot(vec_sub(h.centre, view->eye), view->forward));
    if (!viewport_place(app, view, h.centre, &h.middle))
        return false;
    if (h.tool == ACTION_SCALE && hypotf(h.mouse.x - h.middle.x, h.mouse.y - h.middle.y) < ui_em())
        h.pointed = DRAG_ALL;
    for (int axis = 0; axis < 3; axis++)
        draw_axis(&h, axis);
    if (h.tool == ACTION_SCALE)
        ui_draw_disk(h.middle, (h.pointed == DRAG_ALL ? 0.7F : 0.55F) * ui_em(), AXIS_COLORS[DRAG_ALL]);
    const bool dragging = app->drag != DRAG_NONE && app->drag != DRAG_VIEW;
    if (dragging && (input->moved.x != 0 || input->moved.y != 0))
        app_check(app, follow_drag(&h, app->snapping != input->ctrl));
    else if (app->drag == DRAG_NONE && input->pressed[0] && !input->over_panel && !app->picking_focus &&
             h.pointed != DRAG_NONE)
        begin_drag(&h);
    return app->drag != DRAG_NONE && app->drag != DRAG_VIEW;
}
