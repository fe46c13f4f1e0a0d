#include "device/opencl/trace.h"

#include "device/opencl/queue.h"
#include "device/opencl/single.h"

/* A block goes through this many samples at once, while its part of the scene is in the cache. */
enum { BLOCK_SAMPLES = 8 };

/* A launch of packets is then told to draw no more blocks. */
#define PACKET_LAUNCH_SECONDS 0.1

/* Neighbouring blocks share cache lines of the scene and of the film, so a thread draws several at once. Runs
 * are short enough for threads to finish together, and to stop soon when they are told. */
static unsigned run_length(const OpenCl *cl, const PackedFrame *frame, unsigned blocks) {
    enum { RUNS_EACH = 64, RUN_SAMPLES = 32 };
    return CLAMP(blocks / RUNS_EACH / (unsigned)MAX(cl->device.info.threads, 1), 1,
                 RUN_SAMPLES / (frame->end_sample - frame->first_sample));
}

/* Traces the frame's samples of each block. `whole` says that none was left out by cancelling. */
static bool run_blocks(OpenCl *cl, const Job *job, const Layers *layers, const PackedFrame *frame, Rays *rays,
                       bool *whole, Error *error) {
    const unsigned blocks = (unsigned)((frame->width + BLOCK_SIDE - 1) / BLOCK_SIDE *
                                       ((frame->height + BLOCK_SIDE - 1) / BLOCK_SIDE));
    const PackedLaunch launch = {.end = blocks, .run = run_length(cl, frame, blocks)};
    const uint64_t samples = tile_pixels(job->tile) * (frame->end_sample - frame->first_sample);
    Board board = {0};
    bool ok = queue_clear_board(cl, frame, error) &&
              queue_bind(cl, frame,
                         (const cl_mem[]){cl->board.memory, layers->linear.memory, layers->display.memory,
                                          cl->stop.memory},
                         4, error);
    while (ok && board.drawn < launch.end && !atomic_load(job->cancel)) {
        const unsigned before = board.drawn;
        cl_event event = NULL;
        bool done = false;
        *cl->stop_word = 0;
        ok = queue_render(cl, &launch, MIN(cl->threads, launch.end), 1, &board, &event, error);
        /* A driver that compiles as it launches may be told to stop before it has begun, and then starts
         * again. */
        ok = ok && queue_wait(event, PACKET_LAUNCH_SECONDS, &done, error);
        *cl->stop_word = 1;
        ok = ok && queue_wait(event, HUGE_VAL, &done, error);
        if (!ok)
            opencl.clFinish(cl->queue);
        if (event)
            opencl.clReleaseEvent(event);
        atomic_fetch_add(job->done,
                         samples * MIN(board.drawn, launch.end) / launch.end - samples * before / launch.end);
    }
    board_add_rays(&board, rays);
    *whole = board.drawn >= launch.end;
    return ok;
}

static bool packets_run(OpenCl *cl, const Job *job, const Layers *layers, Rays *rays, int *rows,
                        Error *error) {
    PackedFrame frame = job_frame(job, pack_frame(cl->pack, job->view));
    bool ok = true, whole = true;
    frame.flags |= job->end_sample > 1 ? FRAME_WRITE_LINEAR : 0;
    for (int first = job->first_sample; ok && whole && first < job->end_sample; first += BLOCK_SAMPLES) {
        frame.first_sample = (unsigned)first;
        frame.end_sample = (unsigned)MIN(first + BLOCK_SAMPLES, job->end_sample);
        ok = run_blocks(cl, job, layers, &frame, rays, &whole, error);
        *rows = whole ? job->tile.height : *rows;
    }
    return ok;
}

bool opencl_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error) {
    (void)worker;
    OpenCl *cl = (OpenCl *)device;
    Layers layers;
    int rows = 0;
    const bool ok =
        layers_open(cl, job, &layers, error) &&
        (device->info.lanes == 1 ? single_run : packets_run)(cl, job, &layers, rays, &rows, error) &&
        layers_read(cl, job, &layers, rows, error);
    if (!ok || rows == 0)
        opencl.clFinish(cl->queue); /* nothing may touch the host's memory after this returns */
    layers_close(&layers);
    return ok;
}
