/* Cameras resolved into axes, and cameras made from others: framing, turntables and paths. */
#ifndef SCENE_CAMERA_H
#define SCENE_CAMERA_H

#include "scene/scene.h"

/* Everything about a picture that is not the scene's contents. It holds no pointers. */
typedef struct {
    Settings settings;
    Vec3 eye, forward, right, up;
    double pixel; /* the side of a pixel at distance 1; or at any, if `orthographic` */
    double aperture, focus;
    bool show_cost; /* node tests in red and primitive tests in green, in place of the picture */
    bool orthographic;
    bool matte;      /* white where nothing is met, and else black */
    bool show_depth; /* in the linear layer, in place of the light; for one sample */
    /* With `show_depth`: the film is one block wide, and no part of the picture. Each of its places comes
     * holding a pixel to trace, in the display layer, as LISTED_ROW_SHIFT says. */
    bool listed;
    double shift[2];  /* of every ray, in pixels */
    double footprint; /* the pixels that a texture filter spans; zero leaves it to the count of samples */
    double defocus; /* with `show_depth`: how much it widens in each unit of distance from the focal plane */
} View;

View view_make(const Scene *scene, const Camera *camera, const Settings *settings);

/* The direction, not of unit length, through a place in the image. Pixel (0, 0) spans 0 to 1. */
Vec3 view_direction(const View *view, double x, double y);
/* Where that ray starts, lens aside. */
Vec3 view_origin(const View *view, double x, double y);
/* A pixel's side at a depth. */
static inline double view_pixel_at(const View *view, double depth) {
    return view->orthographic ? view->pixel : view->pixel * depth;
}
/* Steps through the points on the lens, so that they do not follow those in the pixel. */
unsigned view_lens_step(const View *view);

/* A pixel's width at distance 1 as texture filters see it: several samples resolve finer detail. */
double view_spread(const View *view);

/* The scene's first camera, or one that frames its bounded objects. */
Camera camera_first(const Scene *scene, const Settings *settings);

/* `camera` moved, without turning, until `box` just fits in a picture of that aspect ratio. */
Camera camera_framing(const Camera *camera, Box box, double aspect);

/* The same view, given by look_at and up. */
Camera camera_with_look_at(const Scene *scene, const Camera *camera);

/* The same view at these settings, with a field of view from edge to edge as in a scene file. */
Camera camera_in_scene_terms(const Camera *camera, const Settings *settings);

/* The height of the view at the point looked at, which the camera must have. */
static inline double camera_height_seen(const Camera *camera) {
    return camera->orthographic > 0
               ? camera->orthographic
               : 2 * vec_distance(camera->position, camera->look_at) * tan(camera->fov * DEGREE / 2);
}

bool camera_same_view(const Camera *a, const Camera *b);

/* The angles about X, Y and Z that give the camera's direction. */
Vec3 camera_angles(const Camera *camera);

/* `camera` carried about its look_at point and its up axis. */
Camera camera_turned(const Scene *scene, const Camera *camera, double degrees);

/* A smooth path through the scene's cameras, of which there are two or more, as `t` goes from 0 to 1. */
Camera camera_on_path(const Scene *scene, double t);

#endif
