/* Settings given as text, as on a command line. */
#ifndef FORMATS_OVERRIDE_H
#define FORMATS_OVERRIDE_H

#include "scene/scene.h"

/* `key` is one of the "render" section's, or "size", "background", "up", "floor" or "framing"; or "camera",
 * which sets `*camera` to an index. */
bool scene_override(Scene *scene, const char *key, const char *value, int *camera, Error *error);

#endif
