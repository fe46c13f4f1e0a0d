#include "scene/camera.h"

#include "base/system.h"
#include "base/thread.h"
#include "scene/limits.h"
#include "scene/pieces.h"

typedef struct {
    Vec3 forward, right, up;
} Axes;

static Axes axes_of(const Camera *camera) {
    if (!camera->has_look_at) {
        const Affine m = affine_placement(vec_all(1), camera->rotation, vec_all(0));
        return (Axes){affine_vector(&m, vec3(0, 0, -1)), affine_vector(&m, vec3(1, 0, 0)),
                      affine_vector(&m, vec3(0, 1, 0))};
    }
    const Vec3 forward = vec_unit(vec_sub(camera->look_at, camera->position));
    Vec3 right = vec_cross(forward, vec_unit(camera->up));
    right = vec_length(right) > 1e-9 ? vec_unit(right) : vec_tangent(forward);
    return (Axes){forward, right, vec_cross(right, forward)};
}

/* To look_at or, for a camera without one, to the depth of the scene's middle. */
static double subject_distance(const Scene *scene, const Camera *camera) {
    if (camera->has_look_at)
        return vec_distance(camera->look_at, camera->position);
    const Box bounds = scene_bounds(scene);
    if (box_is_empty(bounds))
        return 1;
    const double depth = vec_dot(vec_sub(box_centre(bounds), camera->position), axes_of(camera).forward);
    return fmax(depth > 0.01 * box_radius(bounds) ? depth : box_radius(bounds), 1e-6);
}

Camera camera_in_scene_terms(const Camera *camera, const Settings *settings) {
    Camera plain = *camera;
    if (camera->fov_between_centres)
        plain.fov =
            fmin(2 * atan(tan(camera->fov * DEGREE / 2) * settings->height / MAX(settings->height - 1, 1)) /
                     DEGREE,
                 179.9);
    plain.fov_between_centres = false;
    return plain;
}

View view_make(const Scene *scene, const Camera *camera, const Settings *settings) {
    const Axes axes = axes_of(camera);
    const double fov = camera_in_scene_terms(camera, settings).fov;
    View view = {*settings,
                 camera->position,
                 axes.forward,
                 axes.right,
                 axes.up,
                 2 * tan(fov * DEGREE / 2) / settings->height,
                 camera->aperture,
                 camera->focus_distance,
                 .orthographic = camera->orthographic > 0};
    view.pixel = view.orthographic ? camera->orthographic / settings->height : view.pixel;
    if (view.focus == 0)
        view.focus = view.aperture > 0 ? subject_distance(scene, camera) : 1;
    return view;
}

static Vec3 across_view(const View *view, Vec3 middle, double x, double y) {
    const Vec3 across =
        vec_along(middle, view->right, (x + view->shift[0] - view->settings.width / 2.0) * view->pixel);
    return vec_along(across, view->up, (view->settings.height / 2.0 - y - view->shift[1]) * view->pixel);
}

Vec3 view_direction(const View *view, double x, double y) {
    return view->orthographic ? view->forward : across_view(view, view->forward, x, y);
}

Vec3 view_origin(const View *view, double x, double y) {
    return view->orthographic ? across_view(view, view->eye, x, y) : view->eye;
}

unsigned view_lens_step(const View *view) {
    const unsigned samples = (unsigned)view->settings.samples;
    /* Its product with a sample's number has to fit in 32 bits. */
    for (unsigned step = (unsigned)(0.618 * MIN(samples, 4096)) + 1;; step++) {
        unsigned a = samples;
        for (unsigned b = step, rest; b != 0; a = b, b = rest)
            rest = a % b;
        if (a == 1)
            return step;
    }
}

double view_spread(const View *view) {
    return view->footprint > 0 ? view->pixel * view->footprint
                               : view->pixel / fmin(sqrt(view->settings.samples), 4);
}

Camera camera_framing(const Camera *camera, Box box, double aspect) {
    const double margin = 1.08, high = tan(camera->fov * DEGREE / 2) / margin, wide = high * aspect;
    if (box_is_empty(box))
        box = box_around(vec_all(0), vec_all(1));
    const Axes axes = axes_of(camera);
    const Vec3 centre = box_centre(box), half = vec_sub(box.high, centre);
    double distance = 1000 * LIMIT_SMALLEST + 1e-6 * box_magnitude(box);
    for (int i = 0; i < 8; i++) {
        const Vec3 corner = vec_sub(vec3(i & 1 ? box.high.x : box.low.x, i & 2 ? box.high.y : box.low.y,
                                         i & 4 ? box.high.z : box.low.z),
                                    centre);
        const double needed =
            fmax(fabs(vec_dot(corner, axes.right)) / wide, fabs(vec_dot(corner, axes.up)) / high);
        distance = fmax(distance, needed - vec_dot(corner, axes.forward));
    }
    Camera framing = *camera;
    if (camera->orthographic > 0) {
        framing.orthographic =
            2 * margin * fmax(vec_dot(vec_abs(axes.up), half), vec_dot(vec_abs(axes.right), half) / aspect) +
            LIMIT_SMALLEST;
    }
    framing.position = vec_along(centre, axes.forward, -distance);
    framing.look_at = centre;
    framing.up = camera->has_look_at ? camera->up : axes.up;
    framing.has_look_at = true;
    framing.rotation = vec_all(0);
    framing.focus_distance = 0;
    return framing;
}

enum { SIDES = 4, SHARES_MOST = 64, SHARE_FACES_LEAST = 1 << 15 };

/* How far a mesh's vertices reach in four directions, going by one face in every `stride`. */
typedef struct {
    const Mesh *mesh;
    size_t stride, shares;
    Vec3 directions[SIDES];
    double most[SHARES_MOST][SIDES];
} Extent;

static void measure_share(void *context, size_t share) {
    Extent *e = context;
    const size_t taken = (e->mesh->faces.count + e->stride - 1) / e->stride;
    double most[SIDES] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (size_t i = taken * share / e->shares, end = taken * (share + 1) / e->shares; i < end; i++) {
        for (int k = 0; k < 3; k++) {
            const Vec3 corner = mesh_corner(e->mesh, &e->mesh->faces.items[i * e->stride], k);
            for (int side = 0; side < SIDES; side++)
                most[side] = MAX(most[side], vec_dot(e->directions[side], corner));
        }
    }
    memcpy(e->most[share], most, sizeof most);
}

/* Raises `reach` to the piece's along each of `sides`, from `centre`. */
static void piece_reach(const Piece *piece, size_t stride, const Vec3 *sides, Vec3 centre, double *reach) {
    Extent e;
    e.mesh = piece->mesh;
    e.stride = stride;
    e.shares = CLAMP(piece->mesh->faces.count / stride / SHARE_FACES_LEAST, 1, SHARES_MOST);
    for (int side = 0; side < SIDES; side++)
        e.directions[side] = affine_normal_back(&piece->to_world, sides[side]);
    thread_share(e.shares > 1 ? system_threads() : 1, e.shares, measure_share, &e);
    for (int side = 0; side < SIDES; side++)
        for (size_t share = 0; share < e.shares; share++)
            reach[side] =
                fmax(reach[side],
                     e.most[share][side] + vec_dot(sides[side], vec_sub(piece->to_world.offset, centre)));
}

/* Slides the four sides of the view inwards until each touches a vertex of the model. */
static Camera framing_tightly(Camera camera, const Object *model, double aspect) {
    enum { VERTICES_MOST = 1 << 24 };
    const Axes axes = axes_of(&camera);
    const double high = tan(camera.fov * DEGREE / 2) / 1.12, wide = high * aspect;
    const Box bounds = object_bounds(model);
    const Vec3 centre = box_centre(bounds);
    const Vec3 sides[] = {
        vec_along(axes.right, axes.forward, -wide), vec_along(vec_scale(axes.right, -1), axes.forward, -wide),
        vec_along(axes.up, axes.forward, -high), vec_along(vec_scale(axes.up, -1), axes.forward, -high)};
    double reach[] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (size_t i = 0, stride = 1 + (size_t)model->mesh->triangles / VERTICES_MOST;
         i < object_piece_count(model); i++) {
        const Piece piece = object_piece(model, i);
        piece_reach(&piece, stride, sides, centre, reach);
    }
    const double distance = fmax(fmax((reach[0] + reach[1]) / (2 * wide), (reach[2] + reach[3]) / (2 * high)),
                                 0.1 * box_radius(bounds));
    camera.look_at = vec_along(vec_along(centre, axes.right, (reach[0] - reach[1]) / 2), axes.up,
                               (reach[2] - reach[3]) / 2);
    camera.position = vec_along(camera.look_at, axes.forward,
                                -distance - 1000 * LIMIT_SMALLEST - 1e-12 * box_magnitude(bounds));
    return camera;
}

Camera camera_first(const Scene *scene, const Settings *settings) {
    if (scene->cameras.count > 0)
        return scene->cameras.items[0];
    const double aspect = (double)settings->width / settings->height;
    Camera camera = CAMERA_DEFAULT;
    camera.position = vec3(0.45, 0.35, 1);
    camera.has_look_at = true;
    if (!scene->framed_tightly || scene->objects.count == 0 || scene->objects.items[0].kind != OBJECT_MESH)
        return camera_framing(&camera, scene_bounds(scene), aspect);
    camera.position = vec3(0.6, 0.38, 1);
    camera.fov = 30;
    return framing_tightly(camera, &scene->objects.items[0], aspect);
}

Camera camera_with_look_at(const Scene *scene, const Camera *camera) {
    if (camera->has_look_at)
        return *camera;
    const Axes axes = axes_of(camera);
    /* A roll this slight is the rounding of a file's single-precision rotation. */
    const bool level = fabs(axes.right.y) < 1e-9 + 1e-5 * axes.up.y && axes.up.y > 1e-6;
    Camera aimed = *camera;
    aimed.look_at = vec_along(camera->position, axes.forward, subject_distance(scene, camera));
    aimed.up = level ? vec3(0, 1, 0) : axes.up;
    aimed.rotation = vec_all(0);
    aimed.has_look_at = true;
    return aimed;
}

bool camera_same_view(const Camera *a, const Camera *b) {
    const Axes x = axes_of(a), y = axes_of(b);
    return vec_equal(a->position, b->position) && vec_equal(a->look_at, b->look_at) &&
           vec_equal(x.forward, y.forward) && vec_equal(x.up, y.up) && a->fov == b->fov &&
           a->orthographic == b->orthographic && a->aperture == b->aperture &&
           a->focus_distance == b->focus_distance;
}

Vec3 camera_angles(const Camera *camera) {
    if (!camera->has_look_at)
        return camera->rotation;
    const Axes a = axes_of(camera);
    const double y = asin(CLAMP(-a.right.z, -1, 1));
    if (fabs(a.right.z) > 1 - 1e-12)
        return vec_scale(vec3(atan2(a.forward.y, a.up.y), y, 0), 1 / DEGREE);
    const Vec3 angles =
        vec_scale(vec3(atan2(a.up.z, -a.forward.z), y, atan2(a.right.y, a.right.x)), 1 / DEGREE);
    /* Of the two answers, take the one with less roll. */
    if (fabs(angles.z) <= 90)
        return angles;
    return vec3(remainder(angles.x + 180, 360), remainder(180 - angles.y, 360),
                remainder(angles.z + 180, 360));
}

Camera camera_turned(const Scene *scene, const Camera *camera, double degrees) {
    Camera turned = camera_with_look_at(scene, camera);
    const Vec3 axis = vec_unit(turned.up), arm = vec_sub(turned.position, turned.look_at);
    const Vec3 flat = vec_along(arm, axis, -vec_dot(arm, axis));
    turned.position = vec_along(vec_along(turned.position, flat, cos(degrees * DEGREE) - 1),
                                vec_cross(axis, flat), sin(degrees * DEGREE));
    return turned;
}

/* The Catmull-Rom curve between b and c. */
static Vec3 spline(Vec3 a, Vec3 b, Vec3 c, Vec3 d, double t) {
    const Vec3 ends = vec_along(vec_scale(b, 1 + t * t * (2 * t - 3)), c, t * t * (3 - 2 * t));
    return vec_along(vec_along(ends, vec_sub(c, a), t * (t - 1) * (t - 1) / 2), vec_sub(d, b),
                     t * t * (t - 1) / 2);
}

Camera camera_on_path(const Scene *scene, double t) {
    const int last = (int)scene->cameras.count - 1, from = MIN((int)(t * last), last - 1);
    const double s = t * last - from;
    Camera k[4];
    for (int i = 0; i < 4; i++) {
        k[i] = camera_with_look_at(scene, &scene->cameras.items[CLAMP(from + i - 1, 0, last)]);
        k[i].focus_distance = k[i].focus_distance > 0 ? k[i].focus_distance : subject_distance(scene, &k[i]);
    }
    Camera camera = k[1];
    camera.position = spline(k[0].position, k[1].position, k[2].position, k[3].position, s);
    camera.look_at = spline(k[0].look_at, k[1].look_at, k[2].look_at, k[3].look_at, s);
    if (vec_distance(camera.position, camera.look_at) < LIMIT_SMALLEST)
        camera.look_at = vec_add(camera.position, axes_of(&k[1]).forward);
    camera.up = vec_along(vec_scale(vec_unit(k[1].up), 1 - s), vec_unit(k[2].up), s);
    camera.fov += (k[2].fov - k[1].fov) * s;
    camera.aperture += (k[2].aperture - k[1].aperture) * s;
    camera.focus_distance += (k[2].focus_distance - k[1].focus_distance) * s;
    return camera;
}
