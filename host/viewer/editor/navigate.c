#include "viewer/editor/navigate.h"

#include "scene/limits.h"

static Camera aimed_eye(const Document *document) {
    return camera_with_look_at(&document->now.scene, &document->eye);
}

static void move_eye(Document *document, const Camera *eye) {
    const double farthest = vec_largest(vec_max(vec_abs(eye->position), vec_abs(eye->look_at)));
    if (farthest < LIMIT_COORDINATE &&
        vec_distance(eye->position, eye->look_at) > fmax(1e-9 * farthest, 1000 * LIMIT_SMALLEST)) {
        document->eye = *eye;
        document->eye_moved = true;
    }
}

Camera navigate_fitted_eye(const Document *document, double aspect) {
    const Settings *settings = &document->now.scene.settings;
    const double widening = fmin(settings->width / (settings->height * aspect), 8);
    Camera eye = document->eye;
    if (widening > 1) {
        eye.fov = 2 * atan(tan(eye.fov * DEGREE / 2) * widening) / DEGREE;
        eye.orthographic *= widening;
    }
    return eye;
}

void navigate_orbit(Document *document, double across_degrees, double up_degrees) {
    const Scene *scene = &document->now.scene;
    Camera eye = camera_turned(scene, &document->eye, across_degrees);
    const View view = view_make(scene, &eye, &scene->settings);
    const double elevation = asin(CLAMP(-vec_dot(view.forward, vec_unit(eye.up)), -1, 1)),
                 distance = vec_distance(eye.position, eye.look_at);
    const double turn = CLAMP(elevation + up_degrees * DEGREE, -89 * DEGREE, 89 * DEGREE) - elevation;
    eye.position =
        vec_along(vec_along(eye.look_at, view.forward, -distance * cos(turn)), view.up, distance * sin(turn));
    move_eye(document, &eye);
}

void navigate_slide(Document *document, Vec3 step) {
    Camera eye = aimed_eye(document);
    const View view = view_make(&document->now.scene, &eye, &document->now.scene.settings);
    const double height = camera_height_seen(&eye);
    const Vec3 shift = vec_scale(vec_blend((const Vec3[]){view.right, view.up, view.forward}, step), height);
    eye.position = vec_add(eye.position, shift);
    eye.look_at = vec_add(eye.look_at, shift);
    move_eye(document, &eye);
}

void navigate_zoom(Document *document, double factor) {
    Camera eye = aimed_eye(document);
    eye.position = vec_along(eye.look_at, vec_sub(eye.position, eye.look_at), factor);
    eye.focus_distance *= factor;
    eye.orthographic *= factor;
    move_eye(document, &eye);
}

void navigate_frame(Document *document, double aspect) {
    const Camera eye = aimed_eye(document);
    const Light *light = document_light(document);
    Box box = document_object(document) ? object_bounds(document_object(document)) : box_empty();
    if (light && light->kind >= LIGHT_POINT)
        box = box_around(light->position, vec_all(vec_distance(eye.position, eye.look_at) / 5));
    const Camera framing =
        camera_framing(&eye, box_is_empty(box) ? scene_bounds(&document->now.scene) : box, aspect);
    move_eye(document, &framing);
}

void navigate_look_along(Document *document, int axis) {
    Camera eye = aimed_eye(document);
    /* From above it leans by a hair, so that up stays up and orbiting goes on as before. */
    eye.position = vec_along(eye.look_at, axis == 1 ? vec3(0, 1, 1e-4) : vec_basis(axis),
                             vec_distance(eye.position, eye.look_at));
    eye.up = vec3(0, 1, 0);
    move_eye(document, &eye);
}

void navigate_switch_projection(Document *document) {
    Camera eye = aimed_eye(document);
    eye.orthographic = eye.orthographic > 0 ? 0 : camera_height_seen(&eye);
    eye.aperture = 0;
    move_eye(document, &eye);
}

bool navigate_project(const View *view, Vec3 point, double *x, double *y) {
    const Vec3 offset = vec_sub(point, view->eye);
    const double pixel = view_pixel_at(view, vec_dot(offset, view->forward));
    *x = view->settings.width / 2.0 + vec_dot(offset, view->right) / pixel;
    *y = view->settings.height / 2.0 - vec_dot(offset, view->up) / pixel;
    return pixel > 0 && fabs(*x) + fabs(*y) < 1e6;
}

Pick navigate_pick(const Scene *scene, const View *view, double x, double y) {
    const Vec3 dir = vec_unit(view_direction(view, x, y));
    Pick pick = pick_along(scene, view_origin(view, x, y), dir, -1);
    pick.distance *= vec_dot(dir, view->forward);
    return pick;
}

bool navigate_along_axis(const View *view, double x, double y, Vec3 start, Vec3 axis, double *distance) {
    const Vec3 dir = vec_unit(view_direction(view, x, y)), offset = vec_sub(view_origin(view, x, y), start);
    const double cosine = vec_dot(dir, axis), sine_squared = 1 - cosine * cosine;
    *distance = (vec_dot(offset, axis) - cosine * vec_dot(offset, dir)) / sine_squared;
    return sine_squared > 1e-3;
}
