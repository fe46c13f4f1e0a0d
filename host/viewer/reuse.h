/* Shows sketches that are plain grids, each sharpened with those before it, in OpenGL.
 *
 * Each frame is traced small, with its samples in new places, and keeps their depths. A pixel of the window
 * looks up its own point of the scene in each recent frame, and weighs the sample that it finds there by how
 * near that now falls, reaching further along an edge than across it. A sample that is now hidden, or whose
 * colour the newest frame contradicts, is left out. Samples are never resampled, so nothing blurs with age,
 * and an edit forgets them all. */
#ifndef VIEWER_REUSE_H
#define VIEWER_REUSE_H

#include "viewer/editor/sketch.h"

enum { REUSE_FRAMES = 16 };

typedef struct {
    unsigned program, texture;
    int width, height, layers; /* of the texture */
    View views[REUSE_FRAMES];  /* by layer */
    int newest, count;
    double aperture;
    uint64_t scene;
} Reuse;

bool reuse_open(Reuse *reuse, Error *error);

/* `scene` differs after any edit. */
void reuse_add(Reuse *reuse, const Sketch *sketch, uint64_t scene);

/* Fills the viewport, which is `height` pixels high, with the newest frame's view. */
void reuse_draw(const Reuse *reuse, int height);

#endif
