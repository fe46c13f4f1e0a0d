/* Putting work in the device's queue, and waiting for it. */
#ifndef DEVICE_OPENCL_QUEUE_H
#define DEVICE_OPENCL_QUEUE_H

#include "device/opencl/state.h"

/* Sets the scene's buffers and the frame, which `render`'s arguments start with, and `count` buffers after
 * the launch's place. */
bool queue_bind(const OpenCl *cl, const PackedFrame *frame, const cl_mem *buffers, cl_uint count,
                Error *error);
bool queue_clear_board(OpenCl *cl, const PackedFrame *frame, Error *error);

/* Launches `render`, and then copies the board to `board`; `event` says when that is done. */
bool queue_render(const OpenCl *cl, const PackedLaunch *launch, size_t items, size_t group, Board *board,
                  cl_event *event, Error *error);

/* Sleeps until `event` completes, which sets `done`, or for at most `seconds`. */
bool queue_wait(cl_event event, double seconds, bool *done, Error *error);

/* Waits for as long as it takes, and releases `*event`, on failure too. */
bool queue_finish(cl_event *event, Error *error);

/* Has the driver wake those who wait for `event`, and sends the queue on its way. */
bool queue_send(const OpenCl *cl, cl_event event, Error *error);

static inline uint64_t board_total(const Board *board, int kind) {
    return (uint64_t)board->high[kind] << 32 | board->low[kind];
}
void board_add_rays(const Board *board, Rays *rays);

#endif
