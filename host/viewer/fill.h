/* Makes a whole picture of a sketch's samples, in OpenGL. Each round doubles the resolution. It keeps what
 * was traced, and gives every other pixel a blend of its four neighbours and a measure of doubt. */
#ifndef VIEWER_FILL_H
#define VIEWER_FILL_H

#include "viewer/canvas.h"
#include "viewer/editor/sketch.h"

typedef enum { FILL_GRID, FILL_MIDDLES, FILL_CHOSEN, FILL_SIDES, FILL_STEPS } FillStep;

typedef struct {
    unsigned programs[FILL_STEPS], grid, vertex_array, buffers[2];
    Canvas lattice, spare; /* the picture ends in the first */
} Fill;

bool fill_open(Fill *fill, Error *error);

/* Leaves another framebuffer bound. */
void fill_run(Fill *fill, const Sketch *sketch);

#endif
