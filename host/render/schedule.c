#include "render/schedule.h"

#include "base/system.h"

enum {
    BLOCK_PIXELS = BLOCK_SIDE * BLOCK_SIDE,
    GROWTH = 4 /* a tile is at most this many times the one before */
};

#define PROGRESS_SECONDS 0.05

typedef struct {
    Schedule *schedule;
    Member *member;
    int number;
    bool failed;
    Error error;
} Worker;

static size_t pixels_wanted(const Schedule *s, const Member *member) {
    const Device *device = member->device;
    const int samples = s->job.end_sample - s->job.first_sample;
    double all_pace = 0;
    size_t working = 0;
    for (const Member *m = s->renderer->members.items;
         m < s->renderer->members.items + s->renderer->members.count; m++) {
        all_pace += m->failed ? 0 : m->pace * m->device->workers;
        working += !m->failed;
    }
    if (device->appetite > 0 && working == 1)
        return TILE_MOST;
    const size_t least = MAX(device->appetite / (size_t)samples, BLOCK_PIXELS);
    if (member->pace == 0)
        return least;
    /* Towards the end tiles shrink, so that all workers finish together. */
    const double pixels = fmin(fmin(member->pace * device->tile_seconds / samples,
                                    (double)s->pixels_left * member->pace / all_pace / 2),
                               fmin(TILE_MOST, (double)member->last_pixels * GROWTH));
    return MAX((size_t)pixels, least);
}

/* Cuts the start of a row of blocks from the top of the stack, where rows that are begun wait; or whole rows
 * from the bottom, so that a fast device is not fed on a slow one's scraps. */
static Tile cut_tile(Schedule *s, size_t pixels) {
    const size_t index =
        pixels >= (size_t)(s->waiting.items[0].width + BLOCK_SIDE) * BLOCK_SIDE ? 0 : s->waiting.count - 1;
    Tile *rest = &s->waiting.items[index], tile = *rest;
    if (tile_pixels(tile) > pixels)
        tile.height =
            MIN(rest->height, MAX((int)(pixels / (size_t)rest->width) / BLOCK_SIDE, 1) * BLOCK_SIDE);
    rest->y += tile.height;
    rest->height -= tile.height;
    if (rest->height == 0)
        ARRAY_REMOVE(&s->waiting, index);
    const int width = (int)(pixels / BLOCK_PIXELS) * BLOCK_SIDE;
    if (width < tile.width) {
        s->waiting.items[s->waiting.count++] =
            (Tile){tile.x + width, tile.y, tile.width - width, tile.height};
        tile.width = width;
    }
    s->pixels_left -= tile_pixels(tile);
    return tile;
}

static void record(Member *member, const Job *job, size_t wanted, const Rays *rays, double seconds) {
    const uint64_t samples = tile_pixels(job->tile) * (uint64_t)(job->end_sample - job->first_sample);
    rays_add(&member->rays, rays);
    /* A scrap at the end of a row, or a tile cut short, says little about the speed. */
    if (atomic_load(job->cancel) || (member->pace > 0 && tile_pixels(job->tile) < wanted / GROWTH &&
                                     seconds < member->device->tile_seconds))
        return;
    member->pace = (double)samples / seconds;
    member->last_pixels = tile_pixels(job->tile);
}

static void work(void *workers, size_t index) {
    Worker *w = (Worker *)workers + index;
    Schedule *s = w->schedule;
    Job job = s->job;
    monitor_enter(&s->monitor);
    while (s->waiting.count > 0 && !w->member->failed && !atomic_load(job.cancel)) {
        const size_t wanted = pixels_wanted(s, w->member);
        job.tile = cut_tile(s, wanted);
        monitor_leave(&s->monitor);
        Rays rays = {{0}};
        const double start = clock_now();
        const bool ok = w->member->device->ops->trace(w->member->device, w->number, &job, &rays, &w->error);
        const double seconds = fmax(clock_now() - start, 1e-7);
        monitor_enter(&s->monitor);
        if (ok) {
            record(w->member, &job, wanted, &rays, seconds);
            continue;
        }
        w->failed = !w->member->failed;
        w->member->failed = true;
        s->waiting.items[s->waiting.count++] = job.tile;
        s->pixels_left += tile_pixels(job.tile);
    }
    monitor_leave(&s->monitor);
}

static void watch(Schedule *s, const Control *control) {
    const double total = (double)tile_pixels(s->job.tile) * (s->job.end_sample - s->job.first_sample);
    while (!crew_wait(s->renderer->crew, PROGRESS_SECONDS))
        if (control->progress &&
            !control->progress(control->user, fmin((double)atomic_load(&s->done) / total, 1)))
            atomic_store(control->cancel, true);
}

bool schedule_run(Schedule *s, const Control *control,
                  void (*on_failure)(Renderer *renderer, const Member *member, const char *message,
                                     Error *error),
                  Error *error) {
    size_t count = 0, wanted = 0;
    for (size_t i = 0; i < s->renderer->members.count; i++)
        count += (size_t)s->renderer->members.items[i].device->workers;
    /* Each worker can give back one tile, and each tile can leave the rest of one row. */
    Worker *workers = calloc(count + 1, sizeof *workers);
    if (!workers || !ARRAY_RESERVE(&s->waiting, 2 * (s->waiting.count + count) + 2)) {
        free(workers);
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < s->renderer->members.count; i++) {
        Member *member = &s->renderer->members.items[i];
        for (int number = 0; !member->failed && number < member->device->workers; number++) {
            Worker *w = &workers[wanted++];
            w->schedule = s;
            w->member = member;
            w->number = number;
        }
    }
    const size_t started = crew_begin(&s->renderer->crew, wanted, work, workers);
    if (started > 0)
        watch(s, control);
    for (size_t i = 0; i < started; i++)
        if (workers[i].failed)
            on_failure(s->renderer, workers[i].member, workers[i].error.message, error);
    free(workers);
    return started > 0 || FAIL(error, "cannot start a thread; the system is out of memory or of processes");
}
