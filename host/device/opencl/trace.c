#include "device/opencl/trace.h"

#include "device/opencl/queue.h"
#include "device/opencl/single.h"

/* A block goes through this many samples at once, while its part of the scene is in the cache. */
enum { BLOCK_SAMPLES = PACKET_SAMPLES_MOST };

/* How often the host looks in on a launch of packets. */
#define LOOK_SECONDS 0.02

/* Neighbouring blocks share cache lines of the scene and of the film, so a thread draws several at once. Runs
 * are short enough for threads to finish together, and to stop soon when they are told. */
static unsigned run_length(const OpenCl *cl, const PackedFrame *frame, unsigned blocks) {
    enum { RUNS_EACH = 64, RUN_SAMPLES = 32 };
    return CLAMP(blocks / RUNS_EACH / (unsigned)MAX(cl->device.info.threads, 1), 1,
                 RUN_SAMPLES / (frame->end_sample - frame->first_sample));
}

/* Adds the samples of the blocks that have been drawn since the `reported` ones. */
static void report_blocks(const Job *job, uint64_t samples, unsigned blocks, unsigned drawn,
                          unsigned *reported) {
    drawn = CLAMP(drawn, *reported, blocks);
    atomic_fetch_add(job->done, samples * drawn / blocks - samples * *reported / blocks);
    *reported = drawn;
}

/* Traces the frame's samples of each block in one launch, as the end of a launch leaves threads idle. `whole`
 * says that none was left out by cancelling. */
static bool run_blocks(OpenCl *cl, const Job *job, const Layers *layers, const PackedFrame *frame, Rays *rays,
                       bool *whole, Error *error) {
    const unsigned blocks = tile_blocks(job->tile);
    const PackedLaunch launch = {.end = blocks, .run = run_length(cl, frame, blocks)};
    const uint64_t samples = tile_pixels(job->tile) * (frame->end_sample - frame->first_sample);
    Board board = {0};
    cl_event event = NULL;
    unsigned reported = 0;
    *cl->stop_word = atomic_load(job->cancel);
    *cl->drawn_word = 0;
    bool ok = queue_clear_board(cl, frame, error) &&
              queue_bind(cl, frame,
                         (const cl_mem[]){cl->board.memory, layers->linear.memory, layers->display.memory,
                                          cl->stop.memory},
                         4, error) &&
              queue_render(cl, &launch, MIN(cl->threads, blocks), 1, &board, &event, error);
    for (bool done = false; ok && !done;) {
        ok = queue_wait(event, LOOK_SECONDS, &done, error);
        *cl->stop_word = atomic_load(job->cancel);
        report_blocks(job, samples, blocks, ok && done ? board.drawn : *cl->drawn_word, &reported);
    }
    if (!ok) {
        *cl->stop_word = 1;
        opencl.clFinish(cl->queue);
    }
    if (event)
        opencl.clReleaseEvent(event);
    board_add_rays(&board, rays);
    *whole = board.drawn >= launch.end;
    return ok;
}

static bool packets_run(OpenCl *cl, const Job *job, const Layers *layers, Rays *rays, int *rows,
                        Error *error) {
    PackedFrame frame = job_frame(job, pack_frame(cl->pack, job->view));
    bool ok = true, whole = true;
    /* The mean must outlast a launch only if there are others. */
    frame.flags |= job->end_sample > BLOCK_SAMPLES ? FRAME_WRITE_LINEAR : 0;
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
