#include "lab/timing.h"

#include "base/system.h"
#include "lab/platform.h"

enum { PROBE_SIDE = 32, FRAMES_MOST = 1 << 16 };

static bool is_cancelled(const Timing *timing) { return atomic_load(timing->cancel); }

bool cell_give_up(Cell *cell, CellStatus status, const char *note) {
    cell->status = (int)status;
    cell->trace.count = 0;
    text_format(cell->note, sizeof cell->note, "%s", note);
    return false;
}

View timing_view(const Timing *timing, const Cell *cell, int width, int height) {
    const Scene *scene = timing->scene;
    Settings settings = scene->settings;
    settings.width = width;
    settings.height = height;
    settings.depth = cell->depth;
    settings.samples = cell->samples;
    const Camera camera = camera_first(scene, &settings);
    return view_make(scene, &camera, &settings);
}

static bool needs_same_renderer(const Cell *a, const Cell *b) {
    return strcmp(a->device, b->device) == 0 && a->threads == b->threads && a->lanes == b->lanes &&
           strcmp(a->variant, b->variant) == 0 && a->accel == b->accel &&
           (a->depth > SHALLOW_DEPTH) == (b->depth > SHALLOW_DEPTH);
}

/* Null, with the cell marked, if its device cannot be made ready. */
static Renderer *renderer_for(Timing *timing, Cell *cell) {
    Bench *bench = timing->benches.items;
    while (bench < timing->benches.items + timing->benches.count &&
           !needs_same_renderer(&bench->settings, cell))
        bench++;
    if (bench == timing->benches.items + timing->benches.count) {
        const RendererOptions options = {
            cell->device,
            {run_device(timing->run, cell->device)->gpu ? 0 : cell->threads, cell->lanes, .form = cell->form,
             .group_width = cell->group_width, .group_height = cell->group_height,
             .source = strcmp(cell->variant, OWN_KERNEL) == 0 ? timing->suite->kernel.items : NULL},
            cell->accel};
        const View view = timing_view(timing, cell, cell->width, cell->height);
        timing->benches.count++;
        *bench = (Bench){.settings = *cell};
        bench->ready = renderer_open(&bench->renderer, &options, timing->error) &&
                       renderer_prepare(&bench->renderer, timing->scene, &view, timing->error);
        if (!bench->ready && options.device.source) /* a note has no room for the compiler's log */
            error_warn(timing->error, "%s", timing->error->message);
        text_format(bench->settings.note, sizeof bench->settings.note, "%s", timing->error->message);
    }
    if (!bench->ready) {
        cell_give_up(cell, CELL_FAILED, bench->settings.note);
        return NULL;
    }
    cell->build = round(bench->renderer.costs.build * 1e9) / 1e9;
    cell->compile = round(bench->renderer.costs.compile * 1e9) / 1e9;
    cell->transfer = round(bench->renderer.costs.transfer * 1e9) / 1e9;
    return &bench->renderer;
}

static const Truth *truth_for(Timing *timing, const View *view) {
    for (const Truth *t = timing->truths.items; t < timing->truths.items + timing->truths.count; t++)
        if (t->settings.width == view->settings.width && t->settings.height == view->settings.height &&
            t->settings.depth == view->settings.depth)
            return t;
    truth_make(&timing->reference, view, timing->cancel, &timing->truths.items[timing->truths.count]);
    return &timing->truths.items[timing->truths.count++];
}

typedef struct {
    const Timing *timing;
    double deadline;
} Watch;

static bool is_in_time(void *user, double fraction) {
    (void)fraction;
    const Watch *watch = user;
    return clock_now() < watch->deadline && !is_cancelled(watch->timing);
}

static bool check_picture(Timing *timing, Cell *cell, const View *view, const Film *film) {
    const Truth *truth = truth_for(timing, view);
    const int wrong = truth_count_wrong(truth, film);
    if (is_cancelled(timing))
        return false;
    cell->pixels_checked = truth->count;
    cell->pixels_wrong = MAX(cell->pixels_wrong, wrong);
    return truth_accepts(truth, wrong) ||
           cell_give_up(cell, CELL_WRONG, "its picture differs from the reference's");
}

/* Traces `frames` pictures of the given size, and gives the time of one. The last is checked, if it has the
 * cell's own size. False if the cell is out.
 *
 * The threads experiment asks what threads and GPUs are worth once they are running, so its frames go out as
 * the passes of one render. Elsewhere each frame pays for its own launch, as it would in a window. */
static bool time_pictures(Timing *timing, Cell *cell, Tile area, int frames, double allowed,
                          double *seconds) {
    Renderer *renderer = renderer_for(timing, cell);
    const View view = timing_view(timing, cell, area.width, area.height);
    const int passes = cell->experiment == EXPERIMENT_THREADS ? frames : 1;
    Film film;
    if (!renderer)
        return false;
    if (!film_create(&film, area, FILM_LINEAR, timing->error))
        return cell_give_up(cell, CELL_FAILED, timing->error->message);
    truth_clear_film(&film);
    if (timing->suite->pinned)
        platform_pin(strncmp(cell->device, "cl", 2) == 0 ? 0 : cell->threads);
    const Rays before = renderer_rays(renderer);
    const Energy energy = platform_energy();
    const double start = clock_now();
    Watch watch = {timing, start + allowed};
    RenderResult result = RENDER_DONE;
    for (int i = 0; i < frames && result == RENDER_DONE; i += passes)
        result = renderer_trace(renderer, &view, &film, 0, passes * cell->samples,
                                &(Control){NULL, is_in_time, &watch}, timing->error);
    *seconds = fmax(round((clock_now() - start) / frames * 1e9), 1) / 1e9;
    const Energy spent = platform_energy();
    if (timing->suite->pinned)
        platform_pin(0);
    const Rays after = renderer_rays(renderer);
    bool ok = result == RENDER_DONE;
    if (result == RENDER_FAILED)
        cell_give_up(cell, CELL_FAILED, timing->error->message);
    else if (result == RENDER_CANCELLED && !is_cancelled(timing))
        cell_give_up(cell, CELL_SKIPPED, "over the time limit");
    if (ok && area.width == cell->width && area.height == cell->height) {
        cell->rays = round((double)(rays_total(&after) - rays_total(&before)) / frames);
        cell->joules +=
            (energy_between(&energy, &spent) / frames - cell->joules) / (double)(cell->trace.count + 1);
        /* The count catches a launch that did nothing and left an earlier picture in the device's memory. */
        ok = after.of[COUNT_EYE] - before.of[COUNT_EYE] ==
                 tile_pixels(area) * (uint64_t)cell->samples * (uint64_t)frames ||
             cell_give_up(cell, CELL_WRONG, "not every pixel was traced");
        ok = ok && (passes > 1 || check_picture(timing, cell, &view, &film));
    }
    film_free(&film);
    return ok;
}

/* A tiny picture shows the hopeless cells cheaply; its rays are less coherent, hence the wide margin. The
 * device and thread tables are what people come for, so there the limit is ten times as long. */
void timing_warm_up(Timing *timing, Cell *cell, double sample_seconds) {
    const Settings *own = &timing->scene->settings;
    /* The reference has no BVH, so unless a size is asked for it gets a picture that it can finish. */
    const int shrink = strcmp(cell->device, "reference") == 0 ? 10 : 1;
    cell->width = cell->width > 0 ? cell->width : MAX(own->width / shrink, 1);
    cell->height = cell->height > 0 ? cell->height : MAX(own->height / shrink, 1);
    cell->depth = cell->depth > 0 ? cell->depth : own->depth;
    cell->samples = cell->samples > 0 ? cell->samples : own->samples;
    cell->objects = (int)timing->scene->objects.count - (cell->experiment == EXPERIMENT_SCALING);
    const bool headline =
        (cell->experiment <= EXPERIMENT_THREADS || cell->experiment == EXPERIMENT_SUSTAINED) && shrink == 1;
    const double limit = timing->suite->limit * (headline ? 10 : 1),
                 growth = (double)cell->width * cell->height / (PROBE_SIDE * PROBE_SIDE);
    double seconds;
    if (!time_pictures(timing, cell, (Tile){0, 0, PROBE_SIDE, PROBE_SIDE}, 1, limit, &seconds))
        return;
    if (seconds > 0.02 && seconds * growth > 20 * limit) {
        cell_give_up(cell, CELL_SKIPPED, "over the time limit");
    } else if (time_pictures(timing, cell, (Tile){0, 0, cell->width, cell->height}, 1, limit, &seconds)) {
        cell->status = CELL_OK;
        cell->frames = (int)CLAMP(round((headline ? 3 : 1) * sample_seconds / seconds), 1,
                                  MAX(FRAMES_MOST / cell->samples, 1));
    }
}

void timing_sample(Timing *timing, Cell *cell) {
    double seconds;
    if (cell->status == CELL_OK &&
        time_pictures(timing, cell, (Tile){0, 0, cell->width, cell->height}, cell->frames, HUGE_VAL,
                      &seconds) &&
        !ARRAY_PUSH(&cell->trace, seconds))
        cell_give_up(cell, CELL_FAILED, "out of memory");
}

void timing_leave_scene(Timing *timing) {
    for (size_t i = 0; i < timing->benches.count; i++)
        renderer_close(&timing->benches.items[i].renderer);
    timing->benches.count = timing->truths.count = 0;
    reference_free(&timing->reference);
    timing->scene = NULL;
}
