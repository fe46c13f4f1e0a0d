/* Tells time lost in sharing out a frame from time lost to the machine. For a scene and a picture's side, it
 * prints a median of each Figure. */
#include "base/statistics.h"
#include "base/system.h"
#include "base/thread.h"
#include "formats/scene_files.h"
#include "render/renderer.h"

#include <stdio.h>

/* The first THREADS tracers have one thread each, and the last has them all. */
enum { THREADS = 2, TRACERS = THREADS + 1, ROUNDS = 200 };

typedef enum {
    BUSY,     /* the share of a two-thread frame that the threads spend in tiles */
    TOGETHER, /* the speed of two threads on one frame, over one's */
    APART,    /* the same for two that each have their own packed scene and frame */
    FIGURES
} Figure;

typedef struct {
    Renderer renderer;
    Film film;
    const View *view;
    double seconds; /* of its last frame */
    bool failed;
    Error error;
} Tracer;

static const DeviceOps *own_ops;
static double in_tiles[THREADS];

static bool timed_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error) {
    const double start = clock_now();
    const bool ok = own_ops->trace(device, worker, job, rays, error);
    in_tiles[worker] += clock_now() - start;
    return ok;
}

static void time_tiles(Device *device) {
    static DeviceOps timed;
    own_ops = device->ops;
    timed = *own_ops;
    timed.trace = timed_trace;
    device->ops = &timed;
}

static void time_frame(void *tracers, size_t index) {
    Tracer *t = (Tracer *)tracers + index;
    const double start = clock_now();
    t->failed |= renderer_trace(&t->renderer, t->view, &t->film, 0, 1, NULL, &t->error) != RENDER_DONE;
    t->seconds = clock_now() - start;
}

static bool compare(Tracer *tracers, Error *error) {
    double figures[FIGURES][ROUNDS];
    time_tiles(tracers[THREADS].renderer.members.items[0].device);
    for (int round = 0; round < ROUNDS; round++) {
        in_tiles[0] = in_tiles[1] = 0;
        time_frame(tracers, THREADS);
        time_frame(tracers, 0);
        const double together = tracers[THREADS].seconds, alone = tracers[0].seconds;
        thread_share(THREADS, THREADS, time_frame, tracers);
        figures[BUSY][round] = (in_tiles[0] + in_tiles[1]) / (THREADS * together);
        figures[TOGETHER][round] = alone / together;
        figures[APART][round] = alone / tracers[0].seconds + alone / tracers[1].seconds;
    }
    for (int i = 0; i < TRACERS; i++)
        if (tracers[i].failed)
            return FAIL(error, "%s", tracers[i].error.message);
    for (int i = 0; i < FIGURES; i++) {
        statistics_sort(figures[i], ROUNDS);
        printf("%f\n", statistics_quantile(figures[i], ROUNDS, 0.5));
    }
    return true;
}

static bool measure(Scene *scene, int side, Error *error) {
    static Tracer tracers[TRACERS];
    scene->settings.width = scene->settings.height = side;
    scene->settings.samples = 1;
    const Camera camera = camera_first(scene, &scene->settings);
    const View view = view_make(scene, &camera, &scene->settings);
    bool ok = true;
    for (int i = 0; ok && i < TRACERS; i++) {
        Tracer *t = &tracers[i];
        t->view = &view;
        ok = film_create(&t->film, (Tile){0, 0, side, side}, FILM_DISPLAY, error) &&
             renderer_open(&t->renderer, &(RendererOptions){"cpu", {.threads = i < THREADS ? 1 : THREADS}},
                           error) &&
             renderer_prepare(&t->renderer, scene, &view, error);
    }
    ok = ok && compare(tracers, error);
    for (int i = 0; i < TRACERS; i++) {
        renderer_close(&tracers[i].renderer);
        film_free(&tracers[i].film);
    }
    return ok;
}

int main(int argc, char **argv) {
    static Error error;
    Scene scene = {0};
    const long side = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
    const bool ok = ((side > 0 && side <= 1 << 14) || FAIL(&error, "usage: thread-use SCENE SIDE")) &&
                    scene_load(argv[1], &scene, &error) && measure(&scene, (int)side, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    scene_free(&scene);
    return !ok;
}
