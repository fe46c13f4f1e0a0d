/* Shows sketches that have rays at edges, each blended with the picture before it, in OpenGL.
 *
 * Each pixel has a doubt, which is least where a ray was traced and grows with the distance from one. A pixel
 * looks up its own point of the scene in the picture before, and the less doubtful of the two counts more.
 * The old one's doubt grows with age, in a mirror, and where the new frame contradicts its depth or colour.
 * An edit forgets it. */
#ifndef VIEWER_BLEND_H
#define VIEWER_BLEND_H

#include "viewer/fill.h"

typedef struct {
    unsigned program, soften; /* programs */
    Fill fill;
    Canvas pictures[2];
    int newest;
    View view; /* of the newest picture */
    uint64_t scene;
} Blend;

bool blend_open(Blend *blend, Error *error);

/* `scene` differs after any edit. */
void blend_add(Blend *blend, const Sketch *sketch, uint64_t scene);

/* Fills the viewport with the newest picture. */
void blend_draw(const Blend *blend);

#endif
