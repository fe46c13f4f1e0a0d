/* Every launch has the same work-items, and each may take the same number of steps. So a launch lasts about
 * as long whatever its pixels turn out to see, and the host only has to learn how fast the device steps. */
#include "device/opencl/single.h"

#include "base/system.h"
#include "device/opencl/buffers.h"
#include "device/opencl/queue.h"

#define LAUNCH_SECONDS 0.02

enum {
    IN_FLIGHT = 2, /* one running and one queued */
    STEPS_LEAST = 32,
    STEPS_MOST = 1 << 20, /* so that a work-group's sum fits in 32 bits */
    PACE_GROWTH = 4,      /* from one launch to the next, at most */
    RING_SHARE = 128,     /* places in the ring for each work-item */
    RING_MOST = 1 << 24,
    TICKETS_MOST = 1 << 30,
    RESOLVE_GROUP = 64
};

typedef struct {
    cl_event event;
    Board board;
    double sent;
    unsigned number, steps;
} Flight;

/* A range of samples whose tickets can be numbered. */
typedef struct {
    OpenCl *cl;
    const Job *job;
    PackedLaunch launch;
    size_t items, group;
    unsigned pixels, total;
    unsigned finished, resolved; /* all tickets below these are */
    Flight flights[IN_FLIGHT];
    unsigned landed; /* launches */
    double landed_at;
    Board board; /* of the latest to land */
    Error *error;
} Run;

static size_t round_up(size_t count, size_t step) { return (count + step - 1) / step * step; }

static bool bind_resolve(const Run *r, const PackedFrame *frame, const Layers *layers) {
    const cl_mem buffers[] = {r->cl->ring.memory, layers->linear.memory, layers->display.memory};
    bool ok = CL_CALL(r->error, clSetKernelArg, r->cl->program.resolve, 0, sizeof *frame, frame);
    for (cl_uint i = 0; ok && i < COUNT_OF(buffers); i++)
        ok = CL_CALL(r->error, clSetKernelArg, r->cl->program.resolve, 2 + i, sizeof(cl_mem), &buffers[i]);
    return ok;
}

static bool send_list(OpenCl *cl, const Job *job, Error *error) {
    const size_t size = tile_pixels(job->tile) * sizeof *job->film->display;
    return opencl_reserve(cl, &cl->board, sizeof(Board) + size, CL_MEM_READ_WRITE, "listed pixels", error) &&
           CL_CALL(error, clEnqueueWriteBuffer, cl->queue, cl->board.memory, CL_FALSE, sizeof(Board), size,
                   job->film->display + film_index(job->film, job->tile.x, job->tile.y), 0, NULL, NULL);
}

static bool begin(Run *r, const PackedFrame *frame, const Layers *layers) {
    OpenCl *cl = r->cl;
    const size_t slot_bytes = sizeof(int) * (size_t)SLOT_WORDS_FOR(cl->program.features);
    r->group = (size_t)cl->tuning.group_width * (size_t)cl->tuning.group_height;
    r->items = MIN(round_up(MIN(cl->threads, r->total), r->group),
                   (size_t)(cl->largest_buffer / slot_bytes / r->group * r->group));
    size_t places = 1;
    while (places < MIN(r->total, MIN(RING_SHARE * cl->threads, RING_MOST)) &&
           2 * places * sizeof(cl_float4) <= cl->largest_buffer)
        places *= 2;
    r->launch = (PackedLaunch){.band = (unsigned)cl->tuning.group_height, .ring_mask = (unsigned)places - 1};
    return (!r->job->view->listed || send_list(cl, r->job, r->error)) &&
           queue_clear_board(cl, frame, r->error) &&
           opencl_reserve(cl, &cl->slots, r->items * slot_bytes, CL_MEM_READ_WRITE, "unfinished samples",
                          r->error) &&
           opencl_reserve(cl, &cl->ring, MIN(places, r->total) * sizeof(cl_float4), CL_MEM_READ_WRITE,
                          "samples", r->error) &&
           queue_bind(cl, frame, (const cl_mem[]){cl->board.memory, cl->slots.memory, cl->ring.memory}, 3,
                      r->error) &&
           bind_resolve(r, frame, layers);
}

static bool send(Run *r) {
    const OpenCl *cl = r->cl;
    const double steps = CLAMP(cl->pace * LAUNCH_SECONDS / (double)cl->threads, STEPS_LEAST, STEPS_MOST);
    Flight *flight = &r->flights[r->launch.number % IN_FLIGHT];
    r->launch.steps =
        cl->options.steps_most > 0 ? (unsigned)fmin(steps, cl->options.steps_most) : (unsigned)steps;
    r->launch.end = MIN(r->total, r->resolved + r->launch.ring_mask + 1);
    *flight = (Flight){.sent = clock_now(), .number = r->launch.number, .steps = r->launch.steps};
    const bool ok =
        queue_render(cl, &r->launch, r->items, r->group, &flight->board, &flight->event, r->error);
    r->launch.number++;
    return ok;
}

/* A launch that was partly idle understates the pace, so it counts only if it beat that or ran long. */
static void learn_pace(OpenCl *cl, const Flight *flight, double steps, double seconds) {
    const double pace = steps / fmax(seconds, 1e-6), allowed = (double)flight->steps * (double)cl->threads;
    if (pace > cl->pace || steps > allowed / 2)
        cl->pace = fmin(pace, PACE_GROWTH * allowed / LAUNCH_SECONDS);
    else if (seconds > 2 * LAUNCH_SECONDS)
        cl->pace = fmin(cl->pace, allowed / seconds);
}

static void land(Run *r, Flight *flight) {
    const double now = clock_now();
    const unsigned finished = MIN(flight->board.oldest[flight->number & 1], r->total);
    learn_pace(r->cl, flight,
               (double)(board_total(&flight->board, TOTAL_STEPS) - board_total(&r->board, TOTAL_STEPS)),
               now - fmax(flight->sent, r->landed_at));
    atomic_fetch_add(r->job->done, finished - r->finished);
    r->finished = finished;
    r->board = flight->board;
    r->landed_at = now;
    r->landed++;
    opencl.clReleaseEvent(flight->event);
    flight->event = NULL;
}

/* Adds the finished tickets to the film or, if there are none, only tone-maps. */
static bool resolve(Run *r, unsigned shown_from) {
    PackedLaunch launch = r->launch;
    launch.begin = r->resolved;
    launch.end = r->finished;
    launch.shown_from = shown_from;
    const size_t group = MIN(RESOLVE_GROUP, r->cl->program.group_most),
                 items = round_up(launch.end > launch.begin ? MIN(launch.end - launch.begin, r->pixels)
                                                            : r->pixels,
                                  group);
    r->resolved = r->finished;
    return CL_CALL(r->error, clSetKernelArg, r->cl->program.resolve, 1, sizeof launch, &launch) &&
           CL_CALL(r->error, clEnqueueNDRangeKernel, r->cl->queue, r->cl->program.resolve, 1, NULL, &items,
                   &group, 0, NULL, NULL);
}

/* Takes in a launch if one has ended, and else queues another, or sleeps if enough are queued. */
static bool advance(Run *r, bool sending) {
    const unsigned flying = r->launch.number - r->landed;
    Flight *oldest = &r->flights[r->landed % IN_FLIGHT];
    bool done = false;
    if (flying > 0 &&
        !queue_wait(oldest->event, sending && flying < IN_FLIGHT ? 0 : HUGE_VAL, &done, r->error))
        return false;
    if (!done)
        return send(r);
    land(r, oldest);
    const bool wanted = r->finished == r->total || r->finished - r->resolved > r->launch.ring_mask / 4;
    return !wanted || r->finished == r->resolved || resolve(r, r->total);
}

static bool run_samples(Run *r, const PackedFrame *frame, const Layers *layers) {
    bool ok = begin(r, frame, layers);
    for (bool sending = true; ok && (sending || r->landed < r->launch.number);) {
        ok = advance(r, sending);
        sending = sending && r->finished < r->total && !atomic_load(r->job->cancel);
    }
    /* A cancelled job shows each pixel with the samples that it has. */
    if (ok && r->finished < r->total)
        ok = (r->finished == r->resolved || resolve(r, 0)) && (frame->end_sample == 1 || resolve(r, 0));
    if (!ok)
        opencl.clFinish(r->cl->queue); /* the flights' boards are about to go */
    for (int i = 0; i < IN_FLIGHT; i++)
        if (r->flights[i].event)
            opencl.clReleaseEvent(r->flights[i].event);
    return ok;
}

bool single_run(OpenCl *cl, const Job *job, const Layers *layers, Rays *rays, int *rows, Error *error) {
    PackedFrame frame = job_frame(job, pack_frame(cl->pack, job->view));
    const unsigned pixels = (unsigned)tile_pixels(job->tile), end = (unsigned)job->end_sample;
    frame.flags |= end > 1 ? FRAME_WRITE_LINEAR : 0;
    for (; frame.first_sample < end; frame.first_sample = frame.end_sample) {
        frame.end_sample = MIN(end, frame.first_sample + TICKETS_MOST / pixels);
        Run r = {.cl = cl,
                 .job = job,
                 .pixels = pixels,
                 .total = pixels * (frame.end_sample - frame.first_sample),
                 .error = error};
        if (!run_samples(&r, &frame, layers))
            return false;
        board_add_rays(&r.board, rays);
        cl->steps_taken += board_total(&r.board, TOTAL_STEPS);
        *rows = frame.first_sample > 0 || r.finished >= pixels
                    ? frame.height
                    : (int)(r.finished / ((unsigned)frame.width * r.launch.band) * r.launch.band);
        if (r.finished < r.total)
            break;
    }
    return true;
}
