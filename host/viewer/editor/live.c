#include "base/system.h"
#include "base/thread.h"
#include "formats/images.h"
#include "viewer/editor/tracer.h"

/* Under a thirtieth of a second, to leave the window time to show the frame. */
#define FRAME_SECONDS 0.025
#define REST_SECONDS 0.08 /* without a request, before refining starts */
#define PASS_SECONDS 0.2
#define LEAST_SCALE 0.04

struct Live {
    Thread thread;
    void (*wake)(void);
    atomic_bool cancel;

    Monitor monitor; /* guards the fields down to the next gap */
    LiveRequest request;
    Scene new_scene; /* zeroed unless one waits */
    uint64_t requests;
    bool quit, stop, interruptible;
    Path export_path;
    LiveStatus status;
    LivePicture picture;
    bool picture_waits, message_is_error;
    char message[ERROR_SIZE];

    /* The render thread's own. */
    Scene scene;
    LiveRequest job;
    LiveStatus progress;
    Tracer tracer;
    LivePicture draft;
    double scale; /* of the picture's sides while moving */
    int pass_samples;
    Error error;
};

static void post_message(Live *live, const char *message, bool is_error) {
    monitor_enter(&live->monitor);
    text_format(live->message, sizeof live->message, "%s", message);
    live->message_is_error = is_error;
    monitor_leave(&live->monitor);
    live->wake();
}

static void post_warning(void *live, const char *message) { post_message(live, message, true); }

static void publish(Live *live, int phase, bool with_picture) {
    with_picture = with_picture && tracer_picture(&live->tracer, &live->draft);
    live->progress.phase = phase;
    live->progress.pictures += with_picture;
    if (with_picture && live->draft.layers[1])
        live->progress.difference = live_picture_difference(&live->draft);
    if (phase == LIVE_FAILED)
        post_message(live, live->error.message, true);
    monitor_enter(&live->monitor);
    live->status = live->progress;
    if (with_picture) {
        const LivePicture old = live->picture;
        live->picture = live->draft;
        live->draft = old;
        live->picture_waits = true;
    }
    monitor_leave(&live->monitor);
    live->wake();
}

static View whole_view(const Live *live) {
    Settings settings = live->scene.settings;
    settings.width = MAX(live->job.width, 1);
    settings.height = MAX(live->job.height, 1);
    return view_make(&live->scene, &live->job.camera, &settings);
}

/* One sample at whatever size fits in a frame's time. Tracing time goes with the area. */
static void show_quickly(Live *live) {
    const View whole = whole_view(live);
    const SketchOrder order = {MAX((int)lround(whole.settings.width * live->scale), 1),
                               MAX((int)lround(whole.settings.height * live->scale), 1), FRAME_SECONDS / 10,
                               live->progress.pictures, live->job.scheme};
    const double start = clock_now();
    const RenderResult result = tracer_glance(
        &live->tracer, &whole, &order, &(Control){.cancel = &live->cancel}, &live->progress, &live->error);
    live->progress.seconds = clock_now() - start;
    const double fitting = live->scale * sqrt(FRAME_SECONDS / live->progress.seconds);
    if (result == RENDER_DONE)
        live->scale = CLAMP(live->scale + (fitting - live->scale) * (fitting < live->scale ? 0.8 : 0.3),
                            LEAST_SCALE, 1);
    publish(live, result == RENDER_FAILED ? LIVE_FAILED : LIVE_MOVING, result == RENDER_DONE);
}

static void begin_request(Live *live, bool scene_changed) {
    const View view = whole_view(live);
    live->progress.samples = 0;
    live->progress.progress = 0;
    live->pass_samples = 1;
    if (scene_changed || tracer_is_stale(&live->tracer, &live->job)) {
        publish(live, LIVE_PREPARING, false);
        if (!tracer_prepare(&live->tracer, &live->scene, &live->job, &view, &live->error)) {
            publish(live, LIVE_FAILED, false);
            return;
        }
    }
    if (live->job.final)
        publish(live, LIVE_REFINING, false);
    else
        show_quickly(live);
}

static bool report_progress(void *user, double fraction) {
    Live *live = user;
    live->progress.progress =
        (live->progress.samples + fraction * live->pass_samples) / live->scene.settings.samples;
    if (live->job.final)
        publish(live, LIVE_REFINING, false);
    return true;
}

/* Samples that fill no packet are traced one at a time, which is slower. */
static int in_whole_packets(int samples) {
    return samples < PACKET_SAMPLES_MOST ? samples : samples - samples % PACKET_SAMPLES_MOST;
}

static void refine(Live *live) {
    const View view = whole_view(live);
    LiveStatus *progress = &live->progress;
    live->pass_samples = MIN(live->pass_samples, view.settings.samples - progress->samples);
    const double start = clock_now();
    const RenderResult result =
        tracer_trace(&live->tracer, &view, progress->samples, progress->samples + live->pass_samples, true,
                     &(Control){&live->cancel, report_progress, live}, progress, &live->error);
    progress->seconds = (clock_now() - start) / live->pass_samples;
    progress->samples += result == RENDER_DONE ? live->pass_samples : 0;
    live->pass_samples =
        in_whole_packets((int)CLAMP(PASS_SECONDS / progress->seconds, 1, 2 * live->pass_samples));
    /* A stopped full render shows its unfinished pass; a view that moves on does not. */
    publish(live,
            result == RENDER_FAILED                                                    ? LIVE_FAILED
            : result == RENDER_CANCELLED || progress->samples == view.settings.samples ? LIVE_DONE
                                                                                       : LIVE_REFINING,
            result == RENDER_DONE || (result == RENDER_CANCELLED && live->job.final));
}

static bool write_film(Live *live, const Film *film, const char *path) {
    Renderer *renderer = live->tracer.renderers[0];
    View view = live->tracer.view;
    if (!renderer_fetch(renderer, film, &live->error))
        return false;
    if (!view.settings.transparent)
        return image_write(path, film, system_threads(), &live->error);
    Film clear;
    view.settings.samples = MAX(live->progress.samples, 1);
    const bool ok = film_create(&clear, film->area, FILM_LINEAR | FILM_DISPLAY | FILM_ALPHA, &live->error) &&
                    renderer_add_alpha(renderer, &view, film, &clear, NULL, &live->error) == RENDER_DONE &&
                    image_write(path, &clear, system_threads(), &live->error);
    film_free(&clear);
    return ok;
}

static void export_picture(Live *live, const char *path) {
    const Film *film = &live->tracer.films[0];
    const bool ok = live->progress.phase == LIVE_DONE && live->job.final
                        ? write_film(live, film, path)
                        : FAIL(&live->error, "there is no finished picture to export");
    if (ok)
        error_describe(&live->error, "Exported %s (%d x %d)", path, film->area.width, film->area.height);
    post_message(live, live->error.message, !ok);
}

/* Called inside the monitor, which it leaves while it works. */
static void take_request(Live *live) {
    Scene old = {0};
    const bool scene_changed = live->new_scene.assets != NULL;
    if (scene_changed) {
        old = live->scene;
        live->scene = live->new_scene;
        live->new_scene = (Scene){0};
    }
    live->job = live->request;
    live->progress.request = live->requests;
    live->interruptible = false;
    atomic_store(&live->cancel, false);
    monitor_leave(&live->monitor);
    begin_request(live, scene_changed);
    scene_free(&old);
    monitor_enter(&live->monitor);
}

static void run(void *context) {
    Live *live = context;
    double shown = 0;
    monitor_enter(&live->monitor);
    while (!live->quit) {
        const int phase = live->progress.phase;
        const bool unfinished = phase == LIVE_MOVING || phase == LIVE_REFINING;
        if (live->progress.request != live->requests ||
            (!live->job.final && tracer_has_news(&live->tracer))) {
            take_request(live);
            shown = clock_now();
        } else if (*live->export_path.text && !unfinished) {
            const Path path = live->export_path;
            live->export_path.text[0] = '\0';
            monitor_leave(&live->monitor);
            export_picture(live, path.text);
            monitor_enter(&live->monitor);
        } else if (!unfinished || (phase == LIVE_MOVING && clock_now() < shown + REST_SECONDS)) {
            monitor_wait(&live->monitor, unfinished ? REST_SECONDS / 4 : 3600);
        } else {
            live->interruptible = true;
            atomic_store(&live->cancel, live->stop);
            monitor_leave(&live->monitor);
            refine(live);
            monitor_enter(&live->monitor);
        }
    }
    monitor_leave(&live->monitor);
}

static void wake_render_thread(void *context) {
    Live *live = context;
    monitor_enter(&live->monitor);
    monitor_wake(&live->monitor);
    monitor_leave(&live->monitor);
}

Live *live_start(void (*wake)(void), Error *error) {
    Live *live = calloc(1, sizeof *live);
    if (live) {
        live->wake = wake;
        live->scale = 0.25;
        live->error = (Error){.warn = post_warning, .user = live};
        monitor_init(&live->monitor);
        tracer_init(&live->tracer, wake_render_thread, live);
    }
    if (live && thread_start(&live->thread, run, live))
        return live;
    free(live);
    error_describe(error, "cannot start the render thread");
    return NULL;
}

void live_finish(Live *live) {
    monitor_enter(&live->monitor);
    live->quit = true;
    atomic_store(&live->cancel, true);
    monitor_wake(&live->monitor);
    monitor_leave(&live->monitor);
    thread_join(&live->thread);
    tracer_close(&live->tracer);
    scene_free(&live->scene);
    scene_free(&live->new_scene);
    live_picture_free(&live->picture);
    live_picture_free(&live->draft);
    monitor_free(&live->monitor);
    free(live);
}

uint64_t live_submit(Live *live, const Scene *scene, const LiveRequest *request, Error *error) {
    Scene copy = {0};
    if (scene && !scene_copy(&copy, scene, error))
        return 0;
    monitor_enter(&live->monitor);
    if (scene) {
        const Scene unseen = live->new_scene;
        live->new_scene = copy;
        copy = unseen;
    }
    /* A quick frame is left to finish, or a steady drag would never show one; unless its device is left. */
    if (live->interruptible || strcmp(request->devices.names[0], live->request.devices.names[0]) != 0 ||
        request->devices.accel != live->request.devices.accel)
        atomic_store(&live->cancel, true);
    live->request = *request;
    live->stop = false;
    const uint64_t count = ++live->requests;
    monitor_wake(&live->monitor);
    monitor_leave(&live->monitor);
    scene_free(&copy);
    return count;
}

void live_stop(Live *live) {
    monitor_enter(&live->monitor);
    live->stop = true;
    atomic_store(&live->cancel, true);
    monitor_leave(&live->monitor);
}

void live_export(Live *live, const char *path) {
    monitor_enter(&live->monitor);
    live->export_path = path_of(path);
    monitor_wake(&live->monitor);
    monitor_leave(&live->monitor);
}

LiveStatus live_status(Live *live) {
    monitor_enter(&live->monitor);
    const LiveStatus status = live->status;
    monitor_leave(&live->monitor);
    return status;
}

bool live_take_picture(Live *live, LivePicture *picture) {
    monitor_enter(&live->monitor);
    const bool waits = live->picture_waits;
    if (waits) {
        const LivePicture old = *picture;
        *picture = live->picture;
        live->picture = old;
    }
    live->picture_waits = false;
    monitor_leave(&live->monitor);
    return waits;
}

bool live_take_message(Live *live, char *message, bool *is_error) {
    monitor_enter(&live->monitor);
    text_format(message, ERROR_SIZE, "%s", live->message);
    *is_error = live->message_is_error;
    live->message[0] = '\0';
    monitor_leave(&live->monitor);
    return *message != '\0';
}
