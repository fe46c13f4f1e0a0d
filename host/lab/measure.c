#include "lab/measure.h"

#include "base/system.h"
#include "formats/images.h"
#include "formats/scene_files.h"
#include "lab/escape.h"
#include "lab/subject.h"
#include "render/renderer.h"
#include "scene/fields.h"

enum { PROBE_SIDE = 32, THUMBNAIL_WIDTH = 320 };

/* A renderer, kept for as long as cells of the same scene need it. */
typedef struct {
    Cell settings; /* of the cell that opened it, and what preparing it cost */
    Renderer renderer;
    bool ready;
} Bench;

typedef struct {
    Scene scene;
    double load_seconds;
} Loaded;

typedef struct {
    const Suite *suite;
    Run *run;
    const Observer *observer;
    Error *error;
    const Loaded *loaded; /* the scene of the cells being measured */
    Reference reference;
    ARRAY(Bench) benches;
    ARRAY(Truth) truths;
    double work_done; /* in cells */
} Lab;

static bool is_cancelled(const Lab *lab) { return atomic_load(lab->observer->cancel); }

static void advance(Lab *lab, const Cell *cell, double cells) {
    char label[64];
    lab->work_done += cells;
    text_format(label, sizeof label, "%s on %s", EXPERIMENT_NAMES[cell->experiment], cell->device);
    lab->observer->progress(lab->observer->user, lab->work_done / (double)lab->run->cells.count, label);
}

static bool give_up(Cell *cell, CellStatus status, const char *note) {
    cell->status = (int)status;
    cell->trace.count = 0;
    text_format(cell->note, sizeof cell->note, "%s", note);
    return false;
}

static View view_for(const Lab *lab, const Cell *cell, int width, int height) {
    const Scene *scene = &lab->loaded->scene;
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
           a->accel == b->accel && (a->depth > SHALLOW_DEPTH) == (b->depth > SHALLOW_DEPTH);
}

/* Null, with the cell marked, if its device cannot be made ready. */
static Renderer *renderer_for(Lab *lab, Cell *cell) {
    Bench *bench = lab->benches.items;
    while (bench < lab->benches.items + lab->benches.count && !needs_same_renderer(&bench->settings, cell))
        bench++;
    if (bench == lab->benches.items + lab->benches.count) {
        const RendererOptions options = {
            cell->device,
            {run_device(lab->run, cell->device)->gpu ? 0 : cell->threads, cell->lanes, 0},
            cell->accel};
        const View view = view_for(lab, cell, cell->width, cell->height);
        lab->benches.count++;
        *bench = (Bench){.settings = *cell};
        bench->ready = renderer_open(&bench->renderer, &options, lab->error) &&
                       renderer_prepare(&bench->renderer, &lab->loaded->scene, &view, lab->error);
        text_format(bench->settings.note, sizeof bench->settings.note, "%s", lab->error->message);
    }
    if (!bench->ready) {
        give_up(cell, CELL_FAILED, bench->settings.note);
        return NULL;
    }
    cell->build = round(bench->renderer.costs.build * 1e9) / 1e9;
    cell->compile = round(bench->renderer.costs.compile * 1e9) / 1e9;
    cell->transfer = round(bench->renderer.costs.transfer * 1e9) / 1e9;
    return &bench->renderer;
}

static const Truth *truth_for(Lab *lab, const View *view) {
    for (const Truth *t = lab->truths.items; t < lab->truths.items + lab->truths.count; t++)
        if (t->settings.width == view->settings.width && t->settings.height == view->settings.height &&
            t->settings.depth == view->settings.depth)
            return t;
    truth_make(&lab->reference, view, lab->observer->cancel, &lab->truths.items[lab->truths.count]);
    return &lab->truths.items[lab->truths.count++];
}

typedef struct {
    const Lab *lab;
    double deadline;
} Watch;

static bool is_in_time(void *user, double fraction) {
    (void)fraction;
    const Watch *watch = user;
    return clock_now() < watch->deadline && !is_cancelled(watch->lab);
}

static bool check_picture(Lab *lab, Cell *cell, const View *view, const Film *film, uint64_t eye_rays) {
    const Truth *truth = truth_for(lab, view);
    const int wrong = truth_count_wrong(truth, film);
    if (is_cancelled(lab))
        return false;
    cell->pixels_checked = truth->count;
    cell->pixels_wrong = MAX(cell->pixels_wrong, wrong);
    /* The count catches a launch that did nothing and left an earlier picture in the device's memory. */
    if (eye_rays != tile_pixels(film->area) * (uint64_t)cell->samples)
        return give_up(cell, CELL_WRONG, "not every pixel was traced");
    return truth_accepts(truth, wrong) ||
           give_up(cell, CELL_WRONG, "its picture differs from the reference's");
}

/* Traces a picture of the given size; one of the cell's own size is checked. False if the cell is out. */
static bool time_picture(Lab *lab, Cell *cell, int width, int height, double allowed, double *seconds) {
    Renderer *renderer = renderer_for(lab, cell);
    const View view = view_for(lab, cell, width, height);
    Film film;
    if (!renderer)
        return false;
    if (!film_create(&film, (Tile){0, 0, width, height}, FILM_LINEAR, lab->error))
        return give_up(cell, CELL_FAILED, lab->error->message);
    truth_clear_film(&film);
    const Rays before = renderer_rays(renderer);
    const double start = clock_now();
    Watch watch = {lab, start + allowed};
    const RenderResult result = renderer_trace(renderer, &view, &film, 0, cell->samples,
                                               &(Control){NULL, is_in_time, &watch}, lab->error);
    *seconds = round((clock_now() - start) * 1e9) / 1e9;
    const Rays after = renderer_rays(renderer);
    bool ok = result == RENDER_DONE;
    if (result == RENDER_FAILED)
        give_up(cell, CELL_FAILED, lab->error->message);
    else if (result == RENDER_CANCELLED && !is_cancelled(lab))
        give_up(cell, CELL_SKIPPED, "over the time limit");
    if (ok && width == cell->width && height == cell->height) {
        cell->rays = (double)(rays_total(&after) - rays_total(&before));
        ok = check_picture(lab, cell, &view, &film, after.of[COUNT_EYE] - before.of[COUNT_EYE]);
    }
    film_free(&film);
    return ok;
}

/* A tiny picture shows the hopeless cells cheaply; its rays are less coherent, hence the wide margin. The
 * device and thread tables are what people come for, so there the limit is ten times as long. */
static void warm_up(Lab *lab, Cell *cell) {
    const Settings *own = &lab->loaded->scene.settings;
    /* The reference has no BVH, so unless a size is asked for it gets a picture that it can finish. */
    const int shrink = strcmp(cell->device, "reference") == 0 ? 10 : 1;
    cell->width = cell->width > 0 ? cell->width : MAX(own->width / shrink, 1);
    cell->height = cell->height > 0 ? cell->height : MAX(own->height / shrink, 1);
    cell->depth = cell->depth > 0 ? cell->depth : own->depth;
    cell->samples = cell->samples > 0 ? cell->samples : own->samples;
    cell->objects = (int)lab->loaded->scene.objects.count - (cell->experiment == EXPERIMENT_SCALING);
    cell->load = round(lab->loaded->load_seconds * 1e9) / 1e9;
    const bool headline = cell->experiment <= EXPERIMENT_THREADS && strcmp(cell->device, "reference") != 0;
    const double limit = lab->suite->limit * (headline ? 10 : 1),
                 growth = (double)cell->width * cell->height / (PROBE_SIDE * PROBE_SIDE);
    double seconds;
    if (!time_picture(lab, cell, PROBE_SIDE, PROBE_SIDE, limit, &seconds))
        return;
    if (seconds > 0.02 && seconds * growth > 20 * limit)
        give_up(cell, CELL_SKIPPED, "over the time limit");
    else if (time_picture(lab, cell, cell->width, cell->height, limit, &seconds))
        cell->status = CELL_OK;
}

/* Every cell is timed once before any is timed again, so that a slow spell touches them all alike. */
static void measure_group(Lab *lab, Cell *cells, size_t count) {
    const double step = 1.0 / (lab->suite->repeats + 1);
    for (int round = -1; round < lab->suite->repeats; round++) {
        for (size_t i = 0; i < count && !is_cancelled(lab); i++) {
            Cell *cell = &cells[round % 2 == 0 ? count - 1 - i : i];
            double seconds;
            advance(lab, cell, step);
            if (round < 0)
                warm_up(lab, cell);
            else if (cell->status == CELL_OK &&
                     time_picture(lab, cell, cell->width, cell->height, HUGE_VAL, &seconds) &&
                     !ARRAY_PUSH(&cell->trace, seconds))
                give_up(cell, CELL_FAILED, "out of memory");
        }
    }
    for (size_t i = 0; i < count; i++)
        cells[i].status =
            cells[i].status == CELL_OK && cells[i].trace.count == 0 ? CELL_NOT_RUN : cells[i].status;
}

static void add_thumbnail(Lab *lab, const Cell *cell, RunScene *entry) {
    const Scene *scene = &lab->loaded->scene;
    const int height =
        CLAMP(THUMBNAIL_WIDTH * scene->settings.height / scene->settings.width, 1, THUMBNAIL_WIDTH);
    const View view =
        view_for(lab, &(Cell){.depth = scene->settings.depth, .samples = 4}, THUMBNAIL_WIDTH, height);
    Renderer renderer = {0};
    Film film = {0};
    Bytes png = {0};
    Watch watch = {lab, clock_now() + 5};
    if ((cell->experiment != EXPERIMENT_SCALING || scene->objects.count == 257) &&
        renderer_open(&renderer, &(RendererOptions){.devices = "cpu"}, lab->error) &&
        renderer_prepare(&renderer, scene, &view, lab->error) &&
        film_create(&film, (Tile){0, 0, THUMBNAIL_WIDTH, height}, FILM_DISPLAY, lab->error) &&
        renderer_trace(&renderer, &view, &film, 0, 4, &(Control){NULL, is_in_time, &watch}, lab->error) ==
            RENDER_DONE &&
        png_encode(&film, 1, &png))
        escape_base64(&entry->picture, &png);
    free(png.items);
    film_free(&film);
    renderer_close(&renderer);
}

static bool record_scene(Lab *lab, const Cell *cell) {
    const Scene *scene = &lab->loaded->scene;
    if (run_scene(lab->run, cell->scene))
        return true;
    RunScene entry = {.triangles = (double)scene_count(scene).triangles,
                      .spheres = (double)scene_count(scene).spheres};
    memcpy(entry.name, cell->scene, sizeof entry.name);
    text_format(entry.hash, sizeof entry.hash, "%016llx", (unsigned long long)subject_hash(scene));
    text_format(entry.integrator, sizeof entry.integrator, "%s",
                record_field(&SETTINGS_RECORD, 0, "integrator")->choices[scene->settings.integrator]);
    if (!ARRAY_PUSH(&lab->run->scenes, entry))
        return FAIL_MEMORY(lab->error);
    add_thumbnail(lab, cell, &lab->run->scenes.items[lab->run->scenes.count - 1]);
    return true;
}

static void leave_scene(Lab *lab) {
    for (size_t i = 0; i < lab->benches.count; i++)
        renderer_close(&lab->benches.items[i].renderer);
    lab->benches.count = lab->truths.count = 0;
    reference_free(&lab->reference);
    lab->loaded = NULL;
}

/* The cells share an experiment and a scene, which is generated if `file` is null. */
static void run_group(Lab *lab, const Loaded *file, Cell *cells, size_t count) {
    Loaded generated = {0};
    const double start = clock_now();
    bool ok = file || subject_generate((int)strtol(cells->scene, NULL, 10), &generated.scene, lab->error);
    generated.load_seconds = clock_now() - start;
    if (!file || file != lab->loaded) {
        leave_scene(lab);
        lab->loaded = file ? file : &generated;
        ok = ok && reference_init(&lab->reference, &lab->loaded->scene, true, lab->error);
    }
    ok = ok && record_scene(lab, cells);
    if (ok)
        measure_group(lab, cells, count);
    for (size_t i = 0; !ok && i < count; i++)
        give_up(&cells[i], CELL_FAILED, lab->error->message);
    if (!file || !ok)
        leave_scene(lab);
    scene_free(&generated.scene);
}

bool measure_run(const Suite *suite, const Sources *sources, Run *run, const Observer *observer,
                 Error *error) {
    Lab lab = {.suite = suite, .run = run, .observer = observer, .error = error};
    Loaded *files = calloc(suite->scenes.count, sizeof *files);
    /* Devices point into their renderers, so the benches must never move. */
    bool ok = (files && ARRAY_RESERVE(&lab.benches, run->cells.count) &&
               ARRAY_RESERVE(&lab.truths, run->cells.count)) ||
              FAIL_MEMORY(error);
    for (size_t i = 0; ok && i < suite->scenes.count; i++) {
        const double start = clock_now();
        ok = scene_load(suite->scenes.items[i].text, &files[i].scene, error);
        files[i].load_seconds = clock_now() - start;
    }
    for (size_t first = 0, end = 0; ok && first < run->cells.count && !is_cancelled(&lab); first = end) {
        Cell *cells = &run->cells.items[first];
        while (end < run->cells.count && run->cells.items[end].experiment == cells->experiment &&
               strcmp(run->cells.items[end].scene, cells->scene) == 0)
            end++;
        run_group(&lab, sources->items[first] >= 0 ? &files[sources->items[first]] : NULL, cells,
                  end - first);
        observer->checkpoint(observer->user);
    }
    run->complete = ok && !is_cancelled(&lab);
    leave_scene(&lab);
    for (size_t i = 0; files && i < suite->scenes.count; i++)
        scene_free(&files[i].scene);
    free(files);
    free(lab.benches.items);
    free(lab.truths.items);
    return ok;
}
