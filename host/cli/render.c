/* `glasswing render`, on the public API. */
#include "api/handles.h"
#include "base/system.h"
#include "base/thread.h"
#include "cli/heatmap.h"
#include "cli/scene_options.h"
#include "formats/images.h"
#include "formats/json.h"
#include "scene/limits.h"

#include <signal.h>

typedef struct {
    const Arguments *arguments;
    Path output;
    int layer, threads, lanes;
    int frames; /* zero for a still */
    bool quiet;
    gw_scene *scene;
    gw_renderer *renderer;
    int renderer_status; /* of opening it */
    Tile area;
    gw_format format;
    void *pixels;
    int frame, written;
    double start, write_seconds;
    Error error;
} Run;

static volatile sig_atomic_t has_pixels, interrupted;

/* Before tracing starts there is nothing to keep, and a driver's compiler cannot be asked to stop. */
static void on_interrupt(void) {
    if (!has_pixels)
        _Exit(EXIT_INTERRUPTED);
    interrupted = 1;
}

static int on_progress(void *user, double fraction) {
    Run *run = user;
    if (!has_pixels)
        run->start = clock_now();
    has_pixels = 1;
    char label[48] = "";
    if (run->frames > 0)
        text_format(label, sizeof label, "frame %d of %d", run->frame + 1, run->frames);
    /* Frames that were skipped took no time, so they do not count towards the estimate. */
    const int left = MAX(run->frames - run->frame, 1);
    if (!run->quiet)
        progress_draw(label, (run->written + fraction) / (run->written + left), run->start);
    return interrupted;
}

static Path frame_path(const Run *run) {
    char tag[16];
    text_format(tag, sizeof tag, "-%0*d", run->frames > 9999 ? 7 : 4, run->frame + 1);
    return run->frames > 0 ? path_tagged(run->output.text, tag) : run->output;
}

static int render_frame(Run *run) {
    const size_t size = tile_pixels(run->area) * api_pixel_size(run->format);
    Path path = frame_path(run);
    if (run->written > 0)
        memset(run->pixels, 0, size);
    const gw_status status =
        gw_render(run->renderer, run->scene, run->format, run->pixels, size, on_progress, run);
    if (status != GW_OK && status != GW_CANCELLED)
        return cli_report(run->arguments, status);
    if (status == GW_CANCELLED)
        path = path_tagged(path.text, ".partial");
    for (size_t i = 3; status == GW_CANCELLED && run->format == GW_RGBA8 && i < size; i += 4)
        ((unsigned char *)run->pixels)[i] = 255;
    const double start = clock_now();
    if (gw_image_write(path.text, run->format, run->pixels, run->area.width, run->area.height) != GW_OK)
        return cli_fail(gw_error());
    run->write_seconds += clock_now() - start;
    run->written++;
    if (status == GW_CANCELLED) {
        progress_clear();
        fprintf(stderr, "Interrupted. The unfinished picture is in %s\n", path.text);
    }
    return interrupted ? EXIT_INTERRUPTED : EXIT_DONE;
}

static int render_frames(Run *run) {
    const char *motion = cli_value(run->arguments, "animate");
    const bool transparent = run->scene->scene.settings.transparent,
               has_alpha = path_has_extension(run->output.text, ".png") ||
                           path_has_extension(run->output.text, ".exr");
    if (transparent && !has_alpha)
        cli_warn(NULL, "only .png and .exr keep transparency; the background will be black");
    run->format = run->layer == FILM_DISPLAY ? GW_RGBA8 : transparent && has_alpha ? GW_RGBA32F : GW_RGB32F;
    gw_scene_size(run->scene, &run->area.width, &run->area.height);
    run->pixels = film_alloc_layer(run->area, api_pixel_size(run->format));
    int status = run->pixels ? EXIT_DONE : cli_fail("out of memory for a picture of that size");
    for (run->frame = 0; status == EXIT_DONE && run->frame < MAX(run->frames, 1); run->frame++) {
        if (run->frames > 0)
            status = cli_report(run->arguments, gw_scene_animate(run->scene, motion ? motion : "turntable",
                                                                 run->frame, run->frames));
        if (status == EXIT_DONE &&
            !(cli_value(run->arguments, "resume") && file_exists(frame_path(run).text)))
            status = render_frame(run);
    }
    progress_clear();
    return status;
}

static double stat_of(const cJSON *stats, const char *section, const char *key) {
    return cJSON_GetNumberValue(json_get(json_get(stats, section), key));
}

static void print_summary(const Run *run, const cJSON *stats) {
    const cJSON *devices = json_get(stats, "devices");
    const double seconds = stat_of(stats, "seconds", "trace");
    if (run->written == 0) {
        fprintf(stderr, "%s: nothing to do; it is all there already\n", run->output.text);
        return;
    }
    fprintf(stderr, "%s: ", run->output.text);
    if (run->frames > 0)
        fprintf(stderr, "%d of %d frames, ", run->written, run->frames);
    fprintf(stderr, "%d x %d in %.3f s, %.1f million rays a second, on", run->area.width, run->area.height,
            seconds, stat_of(stats, "rays", "total") / seconds / 1e6);
    for (const cJSON *device = devices->child; device; device = device->next) {
        fprintf(stderr, "%s %s (%s)", device == devices->child ? "" : ",",
                cJSON_GetStringValue(json_get(device, "name")),
                cJSON_GetStringValue(json_get(device, "description")));
        if (devices->child->next)
            fprintf(stderr, " %.0f%%%s", 100 * cJSON_GetNumberValue(json_get(device, "share")),
                    cJSON_IsTrue(json_get(device, "failed")) ? " until it failed" : "");
    }
    fputc('\n', stderr);
}

/* A second pass, so that the picture's own timings never pay for counting. */
static int count_tests(Run *run, cJSON *stats) {
    const char *path = cli_value(run->arguments, "heatmap");
    if (!path && !cli_value(run->arguments, "count-tests"))
        return EXIT_DONE;
    Heat heat;
    has_pixels = 0;
    run->written = run->frames = 0;
    const gw_status status =
        heatmap_render(run->renderer, run->scene, path, on_progress, run, &heat, &run->error);
    progress_clear();
    if (status != GW_OK)
        return status == GW_CANCELLED ? EXIT_INTERRUPTED : cli_fail(run->error.message);
    cJSON *tests = cJSON_AddObjectToObject(stats, "tests");
    if (!cJSON_AddNumberToObject(tests, "nodes", heat.nodes) ||
        !cJSON_AddNumberToObject(tests, "primitives", heat.primitives))
        return cli_fail("out of memory");
    const double pixels = (double)tile_pixels(run->area);
    if (!run->quiet)
        fprintf(
            stderr,
            "%.1f node tests and %.1f primitive tests a pixel; the heat map's scale runs from 0 to %.0f\n",
            heat.nodes / pixels, heat.primitives / pixels, heat.hottest);
    return EXIT_DONE;
}

static int report(Run *run) {
    const char *path = cli_value(run->arguments, "stats");
    cJSON *stats = cJSON_Parse(gw_renderer_stats(run->renderer));
    int status = cJSON_AddNumberToObject(cJSON_GetObjectItem(stats, "seconds"), "write",
                                         round(run->write_seconds * 1e9) / 1e9)
                     ? EXIT_DONE
                     : cli_fail("out of memory");
    if (status == EXIT_DONE && !run->quiet)
        print_summary(run, stats);
    status = status == EXIT_DONE ? count_tests(run, stats) : status;
    if (status == EXIT_DONE && path && !json_save(stats, path, &run->error))
        status = cli_fail(run->error.message);
    cJSON_Delete(stats);
    return status;
}

/* The scene's name, in the working folder. Beside a model, that is often the name of its texture. */
static Path default_output(const char *scene) {
    const bool beside_model = !path_has_extension(scene, ".json") && !path_has_extension(scene, ".nff") &&
                              strcmp(file_resolve(path_folder(scene).text).text, file_resolve(".").text) == 0;
    Path output;
    text_format(output.text, PATH_SIZE, "%s%s.png", path_stem(scene).text, beside_model ? "-render" : "");
    return output;
}

static int check_outputs(Run *run) {
    const char *output = cli_value(run->arguments, "output"), *heatmap = cli_value(run->arguments, "heatmap"),
               *stats = cli_value(run->arguments, "stats");
    Error *error = &run->error;
    run->output = output ? path_of(output) : default_output(run->arguments->operands[0]);
    int layer;
    if (!image_layer_for(run->output.text, &run->layer, error) ||
        (heatmap && !image_layer_for(heatmap, &layer, error)))
        return cli_misuse(run->arguments, "%s", error->message);
    const bool ok = file_check_writable(frame_path(run).text, error) &&
                    (!heatmap || file_check_writable(heatmap, error)) &&
                    (!stats || file_check_writable(stats, error));
    return ok ? EXIT_DONE : cli_fail(error->message);
}

static void open_renderer(void *context) {
    Run *run = context;
    const Arguments *arguments = run->arguments;
    gw_on_warning(cli_warn, NULL); /* each thread has its own */
    run->renderer_status =
        cli_report(arguments, gw_renderer_open(cli_value(arguments, "device"), run->threads, run->lanes,
                                               cli_value(arguments, "accel"), &run->renderer));
}

/* Drivers can take as long to start as a model does to load, so the two go on together. The scene keeps the
 * main thread, whose heap grows quickest. A device that is named is opened first, so that its failure costs
 * no wait. */
static int open_both(Run *run) {
    const Arguments *arguments = run->arguments;
    const char *devices = cli_value(arguments, "device");
    Thread opener = {0};
    if ((devices && strcmp(devices, "auto") != 0) || !thread_start(&opener, open_renderer, run)) {
        open_renderer(run);
        if (run->renderer_status != EXIT_DONE)
            return run->renderer_status;
    }
    const int status = cli_report(arguments, cli_open_scene(arguments, arguments->operands[0], &run->scene));
    thread_join(&opener);
    return run->renderer_status != EXIT_DONE ? run->renderer_status : status;
}

static int run_render(const Arguments *arguments) {
    Run run = {.arguments = arguments, .quiet = cli_value(arguments, "quiet") != NULL};
    if (!cli_integer(arguments, "threads", 1, LIMIT_THREADS, &run.threads) ||
        !cli_integer(arguments, "lanes", 1, 16, &run.lanes) ||
        !cli_integer(arguments, "frames", 1, 9999999, &run.frames))
        return EXIT_USAGE;
    if (cli_value(arguments, "animate") && run.frames == 0)
        return cli_misuse(arguments, "--animate needs --frames");
    system_on_interrupt(on_interrupt);
    api_error()->note = run.quiet ? NULL : cli_note;
    int leads = 1, status = cli_check_scene_options(arguments);
    if (status == EXIT_DONE)
        status = open_both(&run);
    if (status == EXIT_DONE)
        status = cli_report(arguments, gw_renderer_join(run.renderer, run.scene, &leads));
    if (status == EXIT_DONE && leads)
        status = check_outputs(&run);
    if (status == EXIT_DONE && leads)
        status = render_frames(&run);
    if (status == EXIT_DONE && leads)
        status = report(&run);
    gw_renderer_close(run.renderer);
    gw_scene_close(run.scene);
    free(run.pixels);
    return status;
}

static const Option OPTIONS[] = {
    {"output", "FILE", ".png, .jpg, .ppm; or linear .pfm, .exr (default: the scene's name, .png)"},
    DEVICE_OPTIONS,
    SCENE_OPTIONS,
    {"frames", "N", "render N frames, numbered as FILE-0001.png"},
    {"animate", "MOTION", "turntable (default), or path through the scene's cameras"},
    {"resume", NULL, "skip frames that are already written"},
    {"stats", "FILE", "write ray counts and timings as JSON"},
    {"heatmap", "FILE", "write an image of each pixel's traversal cost"},
    {"count-tests", NULL, "count node and primitive tests, in a second pass"},
    QUIET_OPTION,
    {0},
};

const Command RENDER_COMMAND = {
    "render",
    "SCENE",
    "Render a scene or a model to an image file",
    "SCENE is a .json or .nff scene, or a model, which is framed and lit for you.\nExample: glasswing render "
    "bunny.obj -o bunny.png --size 1280x720 --samples 16\n",
    1,
    1,
    OPTIONS,
    run_render};
