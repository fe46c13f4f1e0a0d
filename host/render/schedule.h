/* The tile queue. Workers take tiles sized to their own speed, so faster devices take more. */
#ifndef RENDER_SCHEDULE_H
#define RENDER_SCHEDULE_H

#include "base/thread.h"
#include "render/renderer.h"

/* Pixels; as floats, under the smallest buffer limit that OpenCL allows. A 4K frame fits. */
enum { TILE_MOST = 9 << 20 };

typedef struct {
    Renderer *renderer;
    Job job;             /* the whole of it */
    ARRAY(Tile) waiting; /* a stack; failed tiles come back here */
    size_t pixels_left;
    atomic_ullong done;
    Monitor monitor;
} Schedule;

/* Runs every working device until no tile waits or the job is cancelled. A device that fails is marked and
 * passed to `on_failure`; tiles may then be left waiting. False if no thread could be started. */
bool schedule_run(Schedule *schedule, const Control *control,
                  void (*on_failure)(Renderer *renderer, const Member *member, const char *message,
                                     Error *error),
                  Error *error);

#endif
