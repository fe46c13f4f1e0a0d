/* One frame of a moving view: a grid of samples. If rays are few, the grid is coarser still, and most of them
 * go where the picture has edges. */
#ifndef VIEWER_EDITOR_SKETCH_H
#define VIEWER_EDITOR_SKETCH_H

#include "render/renderer.h"
#include "viewer/editor/edges.h"

enum { SKETCH_ROUNDS = 3 };

/* Starts zeroed. */
typedef struct {
    View whole;   /* the picture that it stands for */
    View lattice; /* on whose pixels the samples lie; with rounds, it reaches a little beyond the picture */
    int columns, rows; /* of the grid */
    int rounds;        /* each halves the distance between samples, down to one of the lattice's pixels */
    ARRAY(Sample) grid, chosen;
    ARRAY(Place) places;        /* of the chosen samples */
    size_t ends[SKETCH_ROUNDS]; /* of each round's among those */
} Sketch;

/* What is kept from frame to frame. It starts zeroed. */
typedef struct {
    Edges edges;
    ARRAY(float) linear;
    ARRAY(uint32_t) display;
    double pace; /* the least time that choosing has taken for a ray */
    int timings;
} Sketcher;

/* The third suits the device. The last seeks edges on any device, though only where rays are few. */
typedef enum { SKETCH_NONE, SKETCH_GRID, SKETCH_BY_DEVICE, SKETCH_EDGES } SketchScheme;

typedef struct {
    int width, height;       /* of a picture with as many eye rays as may be traced */
    double choosing_seconds; /* if finding edges would take longer, all rays go to the grid */
    uint64_t number;         /* counts the frames, and moves the grid */
    SketchScheme scheme;
} SketchOrder;

RenderResult sketch_trace(Sketcher *sketcher, Renderer *renderer, const View *whole, const SketchOrder *order,
                          const Control *control, Sketch *sketch, Error *error);

/* The `number`th frame of `whole`, with one sample in each of its pixels, which are `spacing` times as wide.
 */
View sketch_coarse_view(const View *whole, int width, int height, double spacing, uint64_t number);

/* The points in a line of the grid, after some rounds. */
static inline int sketch_span(int points, int rounds) { return ((points - 1) << rounds) + 1; }

void sketch_free(Sketch *sketch);
void sketcher_free(Sketcher *sketcher);

#endif
