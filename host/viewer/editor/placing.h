/* Turning, scaling and setting down an object. These work on copies, which edit_object can then commit. */
#ifndef VIEWER_EDITOR_PLACING_H
#define VIEWER_EDITOR_PLACING_H

#include "scene/scene.h"

/* The point that it turns and scales about: a mesh may lie far from its origin. */
Vec3 placing_centre(const Object *object);

/* About one of the world's axes. */
Object placing_turned(const Object *object, int axis, double degrees);

/* Along its own axes. */
Object placing_scaled(const Object *object, Vec3 factors);

/* Moves it up or down until it rests on what is under its top. `index` is its own in the scene, or -1. False
 * if nothing is there. */
bool placing_drop(const Scene *scene, int index, Object *object);

/* The height of the scene's lowest point, planes aside; infinite if it has none. */
double placing_ground(const Scene *scene);

#endif
