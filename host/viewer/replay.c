#include "viewer/replay.h"

#include "base/statistics.h"
#include "base/system.h"
#include "viewer/editor/tracer.h"
#include "viewer/gl.h"

#define FLIGHT_SECONDS 8.0
#define SETTLING_SECONDS 0.5 /* flown but not counted: the resolution starts from a guess */

enum { FLIGHT_FRAMES = 240, COMPARED_EVERY = 20 };

static Camera camera_at(const Scene *scene, double t) {
    const Camera first = camera_first(scene, &scene->settings);
    return scene->cameras.count > 1 ? camera_on_path(scene, t) : camera_turned(scene, &first, 360 * t);
}

static void report(Replay *replay, const App *app) {
    double *times = replay->intervals.items, total = 0;
    const size_t count = replay->intervals.count;
    for (size_t i = 0; i < count; i++)
        total += times[i];
    statistics_sort(times, count);
    statistics_sort(replay->scales.items, count);
    const double width = app->viewport.width * app->density, height = app->viewport.height * app->density;
    const double held = statistics_quantile(replay->scales.items, count, 0.5),
                 least = statistics_quantile(replay->scales.items, count, 0.05);
    printf("window       %.0f x %.0f on %s\n", width, height, app->status.devices[0]);
    printf("frames       %zu in %.1f s, %.1f a second\n", count, total, (double)count / total);
    printf("frame time   p50 %.1f ms, p95 %.1f ms, p99 %.1f ms\n",
           1e3 * statistics_quantile(times, count, 0.5), 1e3 * statistics_quantile(times, count, 0.95),
           1e3 * statistics_quantile(times, count, 0.99));
    printf("resolution   median %.0f x %.0f (%.0f%% of each side), p5 %.0f x %.0f\n", width * held,
           height * held, 100 * held, width * least, height * least);
}

void replay_step(Replay *replay, App *app, const LivePicture *shown) {
    const double now = clock_now();
    Document *document = &app->document;
    const Scene *scene = &document->now.scene;
    if (app->status.phase == LIVE_FAILED) {
        error_describe(&app->error, "%s", app->message);
        app->failed = app->quit = true;
    }
    if (replay->start == 0 && !shown)
        return;
    replay->start = replay->start == 0 ? now : replay->start;
    if (shown && now > replay->start + SETTLING_SECONDS &&
        !(ARRAY_PUSH(&replay->scales, (double)shown->height / (app->viewport.height * app->density)) &&
          ARRAY_PUSH(&replay->intervals, now - replay->last_shown)))
        app->failed = app->quit = !FAIL_MEMORY(&app->error);
    replay->last_shown = shown ? now : replay->last_shown;

    const double t = fmin((now - replay->start) / FLIGHT_SECONDS, 1);
    document->eye = camera_at(scene, t);
    if (t == 1 && replay->intervals.count > 0 && !app->quit) {
        report(replay, app);
        app->quit = true;
    }
}

void replay_free(Replay *replay) {
    free(replay->intervals.items);
    free(replay->scales.items);
}

typedef struct {
    App *app;
    Blit *blit;
    Tracer tracer;
    LivePicture traced, pair; /* the second holds a whole frame, and what the window would show of it */
    double sketching, choosing,
        stretching; /* seconds, over the compared frames; the second is part of the first */
    bool at_edges;
} Comparison;

static bool trace(Comparison *c, const View *view) {
    LiveStatus status;
    return tracer_trace(&c->tracer, view, 0, view->settings.samples, view->settings.samples > 1,
                        &(Control){0}, &status, &c->app->error) == RENDER_DONE &&
           (tracer_picture(&c->tracer, &c->traced) || FAIL_MEMORY(&c->app->error));
}

/* Draws what was uploaded last. Returns its mean squared error. */
static double error_as_shown(Comparison *c) {
    const int width = c->pair.width, height = c->pair.height;
    blit_draw(c->blit, (Tile){0, 0, width, height}, false, 0);
    for (int y = 0; y < height; y++)
        glReadPixels(0, height - 1 - y, width, 1, GL_RGBA, GL_UNSIGNED_BYTE,
                     c->pair.layers[1] + (size_t)y * (size_t)width);
    return pow(live_picture_difference(&c->pair).rmse, 2);
}

static View view_of_share(const Scene *scene, const Camera *camera, double share) {
    Settings settings = scene->settings;
    settings.width = MAX((int)lround(settings.width * sqrt(share)), 1);
    settings.height = MAX((int)lround(settings.height * sqrt(share)), 1);
    settings.samples = share < 1 ? 1 : settings.samples;
    return view_make(scene, camera, &settings);
}

static bool glance(Comparison *c, const Camera *camera, int frame) {
    const Scene *scene = &c->app->document.now.scene;
    const View whole = view_of_share(scene, camera, 1),
               small = view_of_share(scene, camera, c->app->options->share);
    const SketchOrder order = {small.settings.width, small.settings.height, HUGE_VAL, (uint64_t)frame,
                               c->app->scheme == SKETCH_NONE ? SKETCH_BY_DEVICE : c->app->scheme};
    LiveStatus status;
    const Costs *costs = &c->tracer.renderers[0]->costs;
    glFinish(); /* OpenGL may share the cores */
    const double start = clock_now(), traced = costs->trace;
    if (tracer_glance(&c->tracer, &whole, &order, &(Control){0}, &status, &c->app->error) != RENDER_DONE)
        return false;
    const double seconds = clock_now() - start;
    c->sketching += frame % COMPARED_EVERY == 0 ? seconds : 0;
    c->choosing += frame % COMPARED_EVERY == 0 ? seconds - (costs->trace - traced) : 0;
    c->at_edges = c->tracer.sketch.chosen.count > 0 || c->at_edges;
    return tracer_picture(&c->tracer, &c->traced) || FAIL_MEMORY(&c->app->error);
}

/* Adds the frame's squared errors, with reuse and stretched. */
static bool compare_frame(Comparison *c, const Camera *camera, double *errors) {
    const Scene *scene = &c->app->document.now.scene;
    const View whole = view_of_share(scene, camera, 1),
               small = view_of_share(scene, camera, c->app->options->share);
    if (!trace(c, &whole))
        return false;
    live_picture_free(&c->pair);
    c->pair = c->traced;
    c->traced = (LivePicture){0};
    c->pair.layers[1] = malloc((size_t)c->pair.width * (size_t)c->pair.height * sizeof(uint32_t));
    if (!c->pair.layers[1])
        return FAIL_MEMORY(&c->app->error);
    errors[0] += error_as_shown(c);
    const Costs *costs = &c->tracer.renderers[0]->costs;
    const double traced = costs->trace;
    if (!trace(c, &small))
        return false;
    c->stretching += costs->trace - traced;
    blit_upload(c->blit, &c->traced);
    errors[1] += error_as_shown(c);
    return true;
}

/* A window may be hidden or clipped, so the frames are drawn elsewhere. */
static void draw_off_screen(const Settings *settings) {
    GLuint frame, pixels;
    glGenFramebuffers(1, &frame);
    glGenRenderbuffers(1, &pixels);
    glBindFramebuffer(GL_FRAMEBUFFER, frame);
    glBindRenderbuffer(GL_RENDERBUFFER, pixels);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, settings->width, settings->height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, pixels);
}

static void report_comparison(const Comparison *c, const double *errors) {
    const double compared = (double)FLIGHT_FRAMES / COMPARED_EVERY,
                 reused = -10 * log10(errors[0] / compared), stretched = -10 * log10(errors[1] / compared);
    printf("frames       %d, of which %.0f are compared with %d x %d at %d samples\n", FLIGHT_FRAMES,
           compared, c->pair.width, c->pair.height, c->app->document.now.scene.settings.samples);
    printf("stretched    %.2f dB\nwith reuse   %.2f dB\ngain         %.2f dB\n", stretched, reused,
           reused - stretched);
    printf("rays go      %s\n", c->at_edges ? "to edges" : "to a grid");
    printf("tracing      %.1f ms a frame, of which %.1f ms choose the rays; %.1f ms for stretching\n",
           1e3 * c->sketching / compared, 1e3 * c->choosing / compared, 1e3 * c->stretching / compared);
}

static void wake_nobody(void *user) { (void)user; }

void replay_compare(App *app, Blit *blit) {
    if (app->loader.kind != CHORE_NONE || app->quit)
        return;
    const Scene *scene = &app->document.now.scene;
    const LiveRequest request = {app->devices, camera_at(scene, 0), .outlined = -1};
    const View first = view_of_share(scene, &request.camera, 1);
    Comparison comparison = {app, blit}, *c = &comparison;
    double errors[2] = {0};
    tracer_init(&c->tracer, wake_nobody, NULL);
    draw_off_screen(&scene->settings);
    bool ok = tracer_prepare(&c->tracer, scene, &request, &first, &app->error);
    for (int frame = 1; ok && frame <= FLIGHT_FRAMES; frame++) {
        const Camera camera = camera_at(scene, (double)frame / FLIGHT_FRAMES);
        ok = glance(c, &camera, frame);
        if (ok)
            blit_upload(blit, &c->traced);
        ok = ok && (frame % COMPARED_EVERY != 0 || compare_frame(c, &camera, errors));
    }
    if (ok)
        report_comparison(c, errors);
    app->quit = true;
    app->failed = !ok;
    tracer_close(&c->tracer);
    live_picture_free(&c->traced);
    live_picture_free(&c->pair);
}
