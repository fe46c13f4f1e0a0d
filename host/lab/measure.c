#include "lab/measure.h"

#include "base/system.h"
#include "formats/images.h"
#include "formats/scene_files.h"
#include "lab/escape.h"
#include "lab/fingerprint.h"
#include "lab/timing.h"
#include "scene/fields.h"

enum { THUMBNAIL_WIDTH = 320, EXTRA_REPEATS_MOST = 40, SUSTAINED_SAMPLES = 60 };

/* An interval within this share of its median needs no more repeats. */
#define TIGHT 0.08

typedef struct {
    Scene scene;
    double load_seconds;
} Loaded;

typedef struct {
    Timing timing;
    Run *run;
    const Observer *observer;
    double work_done; /* in cells */
} Lab;

static bool is_cancelled(const Lab *lab) { return atomic_load(lab->observer->cancel); }

static void advance(Lab *lab, const Cell *cell, double cells) {
    char label[64];
    lab->work_done += cells;
    text_format(label, sizeof label, "%s on %s", EXPERIMENT_NAMES[cell->experiment], cell->device);
    lab->observer->progress(lab->observer->user, lab->work_done / (double)lab->run->cells.count, label);
}

/* Rounds run backwards and forwards by turns. */
static Cell *in_turn(Cell *cells, size_t count, int round, size_t i) {
    return &cells[round % 2 == 0 ? count - 1 - i : i];
}

/* Every cell is timed once before any is timed again, so that a slow spell touches them all alike. Loose ones
 * then go on for up to half as long again as the rounds took, or as long for the headline experiments. Those
 * that are still noisy get that time again. */
static void measure_in_turn(Lab *lab, Cell *cells, size_t count) {
    const Suite *suite = lab->timing.suite;
    const double step = 1.0 / (suite->repeats + 1);
    for (size_t i = 0; i < count && !is_cancelled(lab); i++) {
        advance(lab, &cells[i], step);
        timing_warm_up(&lab->timing, &cells[i], suite->sample_seconds);
    }
    const double start = clock_now();
    for (int round = 0; round < suite->repeats; round++)
        for (size_t i = 0; i < count && !is_cancelled(lab); i++) {
            advance(lab, in_turn(cells, count, round, i), step);
            timing_sample(&lab->timing, in_turn(cells, count, round, i));
        }
    const double rounds_end = clock_now(),
                 extra = (rounds_end - start) * (cells->experiment <= EXPERIMENT_THREADS ? 1 : 0.5);
    for (int round = suite->repeats; !suite->exact_repeats && round < EXTRA_REPEATS_MOST; round++)
        for (size_t i = 0; i < count && !is_cancelled(lab) && clock_now() < rounds_end + 2 * extra; i++) {
            Cell *cell = in_turn(cells, count, round, i);
            advance(lab, cell, 0);
            if (cell_is_looser(cell, clock_now() < rounds_end + extra ? TIGHT : NOISY))
                timing_sample(&lab->timing, cell);
        }
}

/* One device after another, without a pause. */
static void measure_sustained(Lab *lab, Cell *cells, size_t count) {
    const double seconds = lab->timing.suite->sustain_seconds;
    for (Cell *cell = cells; cell < cells + count && !is_cancelled(lab); cell++) {
        timing_warm_up(&lab->timing, cell, seconds / SUSTAINED_SAMPLES / 3);
        const double end = clock_now() + seconds;
        while (cell->status == CELL_OK && cell->trace.count < REPEATS_MOST && clock_now() < end &&
               !is_cancelled(lab)) {
            advance(lab, cell, cell->trace.count < SUSTAINED_SAMPLES ? 1.0 / SUSTAINED_SAMPLES : 0);
            timing_sample(&lab->timing, cell);
        }
    }
}

static bool is_before(void *deadline, double fraction) {
    (void)fraction;
    return clock_now() < *(const double *)deadline;
}

static void add_thumbnail(Lab *lab, const Cell *cell, RunScene *entry) {
    const Scene *scene = lab->timing.scene;
    const int height =
        CLAMP(THUMBNAIL_WIDTH * scene->settings.height / scene->settings.width, 1, THUMBNAIL_WIDTH);
    const View view = timing_view(&lab->timing, &(Cell){.depth = scene->settings.depth, .samples = 4},
                                  THUMBNAIL_WIDTH, height);
    Renderer renderer = {0};
    Film film = {0};
    Bytes png = {0};
    double deadline = clock_now() + 5;
    if ((cell->experiment != EXPERIMENT_RAYS &&
         (cell->experiment != EXPERIMENT_SCALING || scene->objects.count == 257)) &&
        renderer_open(&renderer, &(RendererOptions){.devices = "cpu"}, lab->timing.error) &&
        renderer_prepare(&renderer, scene, &view, lab->timing.error) &&
        film_create(&film, (Tile){0, 0, THUMBNAIL_WIDTH, height}, FILM_DISPLAY, lab->timing.error) &&
        renderer_trace(&renderer, &view, &film, 0, 4, &(Control){NULL, is_before, &deadline},
                       lab->timing.error) == RENDER_DONE &&
        png_encode(&film, 1, &png))
        escape_base64(&entry->picture, &png);
    free(png.items);
    film_free(&film);
    renderer_close(&renderer);
}

static bool record_scene(Lab *lab, const Cell *cell) {
    const Scene *scene = lab->timing.scene;
    if (run_scene(lab->run, cell->scene))
        return true;
    RunScene entry = {.triangles = (double)scene_count(scene).triangles,
                      .spheres = (double)scene_count(scene).spheres};
    memcpy(entry.name, cell->scene, sizeof entry.name);
    text_format(entry.hash, sizeof entry.hash, "%016llx", (unsigned long long)scene_fingerprint(scene));
    text_format(entry.integrator, sizeof entry.integrator, "%s",
                record_field(&SETTINGS_RECORD, 0, "integrator")->choices[scene->settings.integrator]);
    if (!ARRAY_PUSH(&lab->run->scenes, entry))
        return FAIL_MEMORY(lab->timing.error);
    add_thumbnail(lab, cell, &lab->run->scenes.items[lab->run->scenes.count - 1]);
    return true;
}

static bool generate(const Cell *cell, Scene *scene, Error *error) {
    return cell->experiment == EXPERIMENT_RAYS
               ? subject_of_rays(text_find(RAY_SCENES, cell->scene), scene, error)
               : subject_generate((int)strtol(cell->scene, NULL, 10), scene, error);
}

/* The cells share an experiment and a scene, which is generated if `file` is null. */
static void run_group(Lab *lab, const Loaded *file, Cell *cells, size_t count) {
    Timing *timing = &lab->timing;
    Loaded generated = {0};
    const Loaded *loaded = file ? file : &generated;
    const double start = clock_now();
    bool ok = file || generate(cells, &generated.scene, timing->error);
    generated.load_seconds = clock_now() - start;
    if (&loaded->scene != timing->scene) {
        timing_leave_scene(timing);
        timing->scene = &loaded->scene;
        ok = ok && reference_init(&timing->reference, timing->scene, true, timing->error);
    }
    ok = ok && record_scene(lab, cells);
    if (ok)
        (cells->experiment == EXPERIMENT_SUSTAINED ? measure_sustained : measure_in_turn)(lab, cells, count);
    for (Cell *cell = cells; cell < cells + count; cell++) {
        cell->load = round(loaded->load_seconds * 1e9) / 1e9;
        cell->status = cell->status == CELL_OK && cell->trace.count == 0 ? CELL_NOT_RUN : cell->status;
        if (!ok)
            cell_give_up(cell, CELL_FAILED, timing->error->message);
    }
    if (!file || !ok)
        timing_leave_scene(timing);
    scene_free(&generated.scene);
}

bool measure_run(const Suite *suite, const Sources *sources, Run *run, const Observer *observer,
                 Error *error) {
    Lab lab = {{suite, run, observer->cancel, error}, run, observer};
    Loaded *files = calloc(suite->scenes.count, sizeof *files);
    bool ok = (files && ARRAY_RESERVE(&lab.timing.benches, run->cells.count) &&
               ARRAY_RESERVE(&lab.timing.truths, run->cells.count)) ||
              FAIL_MEMORY(error);
    for (size_t i = 0; ok && i < suite->scenes.count; i++) {
        const double start = clock_now();
        ok = scene_load_portable(suite->scenes.items[i].text, &files[i].scene, error);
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
    timing_leave_scene(&lab.timing);
    for (size_t i = 0; files && i < suite->scenes.count; i++)
        scene_free(&files[i].scene);
    free(files);
    free(lab.timing.benches.items);
    free(lab.timing.truths.items);
    return ok;
}
