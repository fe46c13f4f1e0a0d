/* Draws the traced picture with OpenGL 3.3. */
#ifndef VIEWER_BLIT_H
#define VIEWER_BLIT_H

#include "viewer/blend.h"
#include "viewer/editor/live.h"
#include "viewer/reuse.h"

typedef enum { PASS_PLAIN, PASS_SPLIT, PASS_OUTLINE, PASSES } BlitPass;

typedef struct {
    unsigned programs[PASSES], vertex_array, textures[LAYERS];
    Reuse reuse;
    Blend blend;
    bool sketched, with_edges;
    int width, height;
    bool present[LAYERS];
} Blit;

/* What GLASSWING_REUSE asks for. Else none where OpenGL runs in software, and so would take its time from the
 * tracer. */
SketchScheme blit_scheme(void);

bool blit_open(Blit *blit, Error *error);
void blit_upload(Blit *blit, const LivePicture *picture);

/* Clears the framebuffer and fills `place`, counted from its bottom left; or, with `fit`, as much of it as
 * keeps the picture's shape. */
void blit_draw(const Blit *blit, Tile place, bool fit, int difference_gain);

#endif
