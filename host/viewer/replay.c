#include "viewer/replay.h"

#include "base/statistics.h"
#include "base/system.h"

#define FLIGHT_SECONDS 8.0
#define SETTLING_SECONDS 0.5 /* flown but not counted: the resolution starts from a guess */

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
    const Camera first = camera_first(scene, &scene->settings);
    document->eye =
        scene->cameras.count > 1 ? camera_on_path(scene, t) : camera_turned(scene, &first, 360 * t);
    if (t == 1 && replay->intervals.count > 0 && !app->quit) {
        report(replay, app);
        app->quit = true;
    }
}

void replay_free(Replay *replay) {
    free(replay->intervals.items);
    free(replay->scales.items);
}
