/* What one ray meets. It needs no tree, so it is right at once after any edit. */
#ifndef VIEWER_EDITOR_PICK_H
#define VIEWER_EDITOR_PICK_H

#include "scene/scene.h"

typedef struct {
    int object;       /* -1 if there is none */
    const char *part; /* the name of the material there, in a model that has several */
    double distance;
} Pick;

/* `dir` is of unit length. The object `ignored`, which may be -1, is not there for the ray. */
Pick pick_along(const Scene *scene, Vec3 origin, Vec3 dir, int ignored);

#endif
