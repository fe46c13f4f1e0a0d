#include "viewer/editor/side.h"

#include "base/system.h"
#include "base/text.h"

#define PATIENCE_SECONDS 0.15

void side_init(Side *side, void (*wake)(void *user), void *user) {
    *side = (Side){.wake = wake, .user = user};
    monitor_init(&side->monitor);
}

void side_close(Side *side) {
    thread_join(&side->thread);
    renderer_close(&side->wanted);
    renderer_close(&side->stand_in);
    scene_free(&side->scene);
    monitor_free(&side->monitor);
}

static void raise_flag(Side *side, bool *flag) {
    monitor_enter(&side->monitor);
    *flag = true;
    monitor_wake(&side->monitor);
    monitor_leave(&side->monitor);
}

static void run(void *context) {
    Side *side = context;
    side->ok = side->wanted.members.count > 0 || renderer_open(&side->wanted, &side->options, &side->error);
    if (side->ok && side->wanted.members.count == 1 && renderer_device(&side->wanted)->kind >= DEVICE_CPU)
        raise_flag(side, &side->is_native);
    side->ok = side->ok && renderer_prepare(&side->wanted, &side->scene, &side->view, &side->error);
    if (!side->ok)
        renderer_close(&side->wanted);
    raise_flag(side, &side->finished);
    side->wake(side->user);
}

/* A device that compiles nothing is waited for: a stand-in would only do the same work again. */
static bool finishes_within(Side *side, double seconds) {
    const double deadline = clock_now() + seconds;
    monitor_enter(&side->monitor);
    while (!side->finished && seconds > 0 && (side->is_native || clock_now() < deadline))
        monitor_wait(&side->monitor, seconds / 4);
    const bool finished = side->finished;
    monitor_leave(&side->monitor);
    return finished;
}

bool side_has_news(Side *side) { return side->standing_in && finishes_within(side, 0); }

static bool is_open_for(const Side *side, const RendererOptions *options) {
    return strcmp(side->devices, options->devices) == 0 && side->options.accel == options->accel &&
           side->options.device.threads == options->device.threads &&
           side->options.device.lanes == options->device.lanes;
}

static bool start(Side *side, const RendererOptions *options, const Scene *scene, const View *view,
                  Error *error) {
    if (!is_open_for(side, options))
        renderer_close(&side->wanted);
    text_format(side->devices, sizeof side->devices, "%s", options->devices);
    side->options = *options;
    side->options.devices = side->devices;
    side->view = *view;
    side->error = *error;
    side->finished = false;
    side->is_native = strcmp(options->devices, "cpu") == 0;
    scene_free(&side->scene);
    if (!scene_copy(&side->scene, scene, error))
        return false;
    if (!thread_start(&side->thread, run, side))
        run(side);
    return true;
}

Renderer *side_prepare(Side *side, const RendererOptions *options, const Scene *scene, const View *view,
                       Error *error) {
    if (!side->standing_in || finishes_within(side, 0)) {
        thread_join(&side->thread);
        const bool has_failed = side->standing_in && !side->ok && is_open_for(side, options);
        if (!has_failed && !start(side, options, scene, view, error))
            return NULL;
        /* After a stand-in, what is left to do is brief unless the device has changed again. */
        side->standing_in =
            !finishes_within(side, side->standing_in ? 10 * PATIENCE_SECONDS : PATIENCE_SECONDS);
    }
    if (side->standing_in)
        return (side->stand_in.members.count > 0 ||
                renderer_open(&side->stand_in, &(RendererOptions){.devices = "cpu"}, error)) &&
                       renderer_prepare(&side->stand_in, scene, view, error)
                   ? &side->stand_in
                   : NULL;
    thread_join(&side->thread);
    renderer_close(&side->stand_in);
    memcpy(error->message, side->error.message, sizeof error->message);
    return side->ok ? &side->wanted : NULL;
}
