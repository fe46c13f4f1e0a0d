/* A hash of all that decides a scene's picture. A scene that uses only the first release's keys keeps the
 * hash that release gave it, so that results from then and now can be compared. */
#ifndef LAB_FINGERPRINT_H
#define LAB_FINGERPRINT_H

#include "scene/scene.h"

/* Meshes and textures count; names and paths do not. */
uint64_t scene_fingerprint(const Scene *scene);

#endif
