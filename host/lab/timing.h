/* Times one cell's pictures, and checks them. */
#ifndef LAB_TIMING_H
#define LAB_TIMING_H

#include "lab/subject.h"
#include "lab/suite.h"
#include "render/renderer.h"

/* A renderer, kept for as long as cells of the same scene need it. */
typedef struct {
    Cell settings; /* of the cell that opened it, and what preparing it cost */
    Renderer renderer;
    bool ready;
} Bench;

/* What the cells of one scene share. Both arrays need room for every cell from the start, because devices
 * point into their renderers. */
typedef struct {
    const Suite *suite;
    const Run *run;
    atomic_bool *cancel;
    Error *error;
    const Scene *scene;
    Reference reference;
    ARRAY(Bench) benches;
    ARRAY(Truth) truths;
} Timing;

/* Closes what the scene needed. */
void timing_leave_scene(Timing *timing);

View timing_view(const Timing *timing, const Cell *cell, int width, int height);

/* Marks the cell, and returns false. */
bool cell_give_up(Cell *cell, CellStatus status, const char *note);

/* Fills in what the cell leaves to the scene, checks its picture, and finds how many make `sample_seconds`.
 */
void timing_warm_up(Timing *timing, Cell *cell, double sample_seconds);

/* Adds one timed sample to a cell that is still in the running. */
void timing_sample(Timing *timing, Cell *cell);

#endif
