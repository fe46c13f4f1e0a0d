/* Moving the eye, and going between the picture and the scene. */
#ifndef VIEWER_EDITOR_NAVIGATE_H
#define VIEWER_EDITOR_NAVIGATE_H

#include "viewer/editor/document.h"
#include "viewer/editor/pick.h"

/* The eye, with its field of view widened if a picture of that shape would otherwise crop the scene's. */
Camera navigate_fitted_eye(const Document *document, double aspect);

/* About the point looked at; it stops short of the poles. */
void navigate_orbit(Document *document, double across_degrees, double up_degrees);

/* Moves the eye and the point looked at along the view's right, up and forward, in picture heights at
 * that point. */
void navigate_slide(Document *document, Vec3 step);

/* Multiplies the distance to the point looked at. */
void navigate_zoom(Document *document, double factor);

/* Fits the selection in the picture or, without one, the whole scene. */
void navigate_frame(Document *document, double aspect);

/* Looks at the same point from along one of the world's axes. */
void navigate_look_along(Document *document, int axis);

/* Goes from perspective to an orthographic view of the same height, or back. */
void navigate_switch_projection(Document *document);

/* Where `point` shows, in pixels; false if it is behind the eye. */
bool navigate_project(const View *view, Vec3 point, double *x, double *y);

/* What is at a place in the picture. The distance is along the view's axis. */
Pick navigate_pick(const Scene *scene, const View *view, double x, double y);

/* How far along the line from `start` by `axis` is the point nearest the ray through a place in the picture.
 * False where the two are nearly parallel. */
bool navigate_along_axis(const View *view, double x, double y, Vec3 start, Vec3 axis, double *distance);

#endif
