/* Tells time lost in sharing out a frame from time lost to the machine. For a scene and a picture's side, it
 * prints two medians: the share of a two-thread frame that the threads spend in tiles, and that time over
 * what one thread takes. */
#include "base/statistics.h"
#include "base/system.h"
#include "formats/scene_files.h"
#include "render/renderer.h"

#include <stdio.h>

enum { THREADS = 2, PAIRS = 200 };

static const DeviceOps *own_ops;
static double in_tiles[THREADS];

static bool timed_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error) {
    const double start = clock_now();
    const bool ok = own_ops->trace(device, worker, job, rays, error);
    in_tiles[worker] += clock_now() - start;
    return ok;
}

static bool time_frame(Renderer *renderer, const View *view, const Film *film, double *seconds,
                       Error *error) {
    const double start = clock_now();
    const bool ok = renderer_trace(renderer, view, film, 0, 1, NULL, error) == RENDER_DONE;
    *seconds = clock_now() - start;
    return ok;
}

static bool compare(Renderer *one, Renderer *two, const View *view, const Film *film, Error *error) {
    static DeviceOps timed;
    own_ops = two->members.items[0].device->ops;
    timed = *own_ops;
    timed.trace = timed_trace;
    two->members.items[0].device->ops = &timed;
    double busy[PAIRS], work[PAIRS];
    for (int pair = 0; pair < PAIRS; pair++) {
        double alone, together;
        in_tiles[0] = in_tiles[1] = 0;
        if (!time_frame(one, view, film, &alone, error) || !time_frame(two, view, film, &together, error))
            return false;
        busy[pair] = (in_tiles[0] + in_tiles[1]) / (THREADS * together);
        work[pair] = (in_tiles[0] + in_tiles[1]) / alone;
    }
    statistics_sort(busy, PAIRS);
    statistics_sort(work, PAIRS);
    printf("%f %f\n", statistics_quantile(busy, PAIRS, 0.5), statistics_quantile(work, PAIRS, 0.5));
    return true;
}

static bool measure(Scene *scene, int side, Error *error) {
    static Renderer renderers[THREADS];
    scene->settings.width = scene->settings.height = side;
    scene->settings.samples = 1;
    const Camera camera = camera_first(scene, &scene->settings);
    const View view = view_make(scene, &camera, &scene->settings);
    Film film = {0};
    bool ok = film_create(&film, (Tile){0, 0, side, side}, FILM_DISPLAY, error);
    for (int i = 0; ok && i < THREADS; i++)
        ok = renderer_open(&renderers[i], &(RendererOptions){"cpu", {.threads = i + 1}}, error) &&
             renderer_prepare(&renderers[i], scene, &view, error);
    ok = ok && compare(&renderers[0], &renderers[1], &view, &film, error);
    for (int i = 0; i < THREADS; i++)
        renderer_close(&renderers[i]);
    film_free(&film);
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
