#include "viewer/editor/sketch.h"

#include "base/system.h"

/* With rays for more of the pixels than this, earlier frames soon fill a grid's gaps. */
#define EDGES_SHARE_MOST 0.14
#define GRID_SHARE 0.25 /* of the rays, if the rest go to edges */
/* Texture filters take on this share of the radius of a lens's blur, so as not to alias. */
#define DEFOCUS_SHARE 0.55

enum {
    MARGIN = 2, /* more points in each line of the grid than the picture holds */
    BLOCK_PIXELS = BLOCK_SIDE * BLOCK_SIDE,
    EDGES_RAYS_LEAST = 4 * BLOCK_PIXELS,
    TIMINGS_LEAST = 8 /* the first frames are slow, as they claim memory */
};

static size_t rays_of(const SketchOrder *order) { return (size_t)order->width * (size_t)order->height; }

/* The window stands in for a lens that blurs by up to eight of the details that it can show, without the
 * grain. */
static bool needs_lens(const View *view, double detail) { return view->aperture > 8 * detail * view->focus; }

/* Packets trace a plain grid so much more cheaply that it gives the better picture in the same time. The
 * grain of `path` or of a lens would pass for edges. */
static bool seeks_edges(const Sketcher *k, const Renderer *renderer, const View *whole,
                        const SketchOrder *order) {
    const double rays = (double)rays_of(order);
    const bool wanted = order->scheme == SKETCH_EDGES ||
                        (order->scheme == SKETCH_BY_DEVICE && renderer_device(renderer)->lanes == 1);
    return wanted && !needs_lens(whole, whole->pixel) && whole->settings.integrator != INTEGRATOR_PATH &&
           rays >= EDGES_RAYS_LEAST &&
           rays <= EDGES_SHARE_MOST * whole->settings.width * whole->settings.height &&
           (k->timings < TIMINGS_LEAST || rays * k->pace <= order->choosing_seconds);
}

/* Sets the grid's size for about that many samples. Returns the distance between them, in pixels. */
static double fit_grid(Sketch *s, double samples) {
    const double width = s->whole.settings.width, height = s->whole.settings.height;
    const double sides = MARGIN * (width + height), area = width * height;
    const double density =
        (sqrt(sides * sides + 4 * area * fmax(samples - MARGIN * MARGIN, 1)) - sides) / (2 * area);
    s->columns = MAX((int)(width * density), 1) + MARGIN;
    s->rows = MAX((int)(height * density), 1) + MARGIN;
    return fmax(width / (s->columns - MARGIN), height / (s->rows - MARGIN));
}

View sketch_coarse_view(const View *whole, int width, int height, double spacing, uint64_t number) {
    View coarse = *whole;
    coarse.settings.width = width;
    coarse.settings.height = height;
    coarse.settings.samples = 1;
    coarse.settings.seed = (double)(number % 65536);
    coarse.pixel *= spacing;
    return coarse;
}

/* `finest` is the size of a detail that the window can then show, in the grid's pixels. */
static View grid_view(const Sketch *s, double spacing, double finest, uint64_t number) {
    View grid = sketch_coarse_view(&s->whole, s->columns, s->rows, spacing, number);
    grid.show_depth = true;
    grid.footprint = finest;
    grid.defocus = DEFOCUS_SHARE * grid.aperture / grid.focus;
    grid.aperture = s->rounds == 0 && needs_lens(&grid, finest * grid.pixel) ? grid.aperture : 0;
    /* The shifts follow the plastic number's sequence, of which any run covers a cell evenly. */
    grid.shift[0] = fmod((double)number * 0.7548776662466927, 1) - 0.5;
    grid.shift[1] = fmod((double)number * 0.5698402909980532, 1) - 0.5;
    return grid;
}

/* These lay out the grid and the lattice, and return the grid's view. */
static View plan_grid(Sketch *s, const SketchOrder *order) {
    s->columns = order->width;
    s->rows = order->height;
    s->rounds = 0;
    s->lattice = grid_view(s, (double)s->whole.settings.height / s->rows, 0.25, order->number);
    return s->lattice;
}

static View plan_edges(Sketch *s, const SketchOrder *order) {
    const double spacing = fit_grid(s, GRID_SHARE * (double)rays_of(order));
    s->rounds = CLAMP((int)lround(log2(spacing)), 1, SKETCH_ROUNDS);
    const int fineness = 1 << s->rounds;
    const View grid = grid_view(s, spacing, 1.0 / 8, order->number);
    s->lattice = grid;
    s->lattice.settings.width *= fineness;
    s->lattice.settings.height *= fineness;
    s->lattice.pixel /= fineness;
    s->lattice.footprint *= fineness;
    s->lattice.listed = true;
    for (int i = 0; i < 2; i++)
        s->lattice.shift[i] = (grid.shift[i] + 0.5) * fineness - 0.5;
    return grid;
}

static bool lend_film(Sketcher *k, int width, int height, Film *film) {
    const size_t pixels = (size_t)width * (size_t)height;
    const bool ok = ARRAY_RESERVE(&k->linear, 3 * pixels) && ARRAY_RESERVE(&k->display, pixels);
    *film = (Film){{0, 0, width, height}, k->linear.items, k->display.items};
    return ok;
}

static Sample sample_in(const Film *film, size_t index) {
    Sample sample = {film->display[index]};
    memcpy(&sample.depth, &film->linear[3 * index], sizeof sample.depth);
    return sample;
}

/* A list runs through a column of blocks along a Z curve, so that a packet of any shape gets neighbours. */
static void order_block(uint8_t *order) {
    for (size_t n = 0; n < BLOCK_PIXELS; n++)
        order[n] = (uint8_t)(z_column(n / 2) * BLOCK_SIDE + z_column(n));
}

static size_t listed_at(const uint8_t *order, size_t n) {
    return n - n % BLOCK_PIXELS + order[n % BLOCK_PIXELS];
}

static RenderResult out_of_memory(Error *error) {
    (void)FAIL_MEMORY(error);
    return RENDER_FAILED;
}

static RenderResult trace_round(Sketcher *k, Renderer *renderer, size_t *spare, const Control *control,
                                Sketch *s, Error *error) {
    Place *places = s->places.items + s->places.count;
    Sample *samples = s->chosen.items + s->chosen.count;
    size_t count = *spare / BLOCK_PIXELS * BLOCK_PIXELS;
    uint8_t order[BLOCK_PIXELS];
    Film film;
    order_block(order);
    if (!edges_choose(&k->edges, places, &count) ||
        !lend_film(k, BLOCK_SIDE, (int)((count + BLOCK_PIXELS - 1) / BLOCK_PIXELS) * BLOCK_SIDE, &film))
        return out_of_memory(error);
    for (size_t i = 0, end = tile_pixels(film.area); i < end; i++)
        film.display[listed_at(order, i)] = places[MIN(i, count - 1)];
    const RenderResult result =
        count > 0 ? renderer_trace(renderer, &s->lattice, &film, 0, 1, control, error) : RENDER_DONE;
    if (result != RENDER_DONE)
        return result;
    for (size_t i = 0; i < count; i++)
        samples[i] = sample_in(&film, listed_at(order, i));
    s->chosen.count = s->places.count += count;
    *spare -= tile_pixels(film.area);
    return k->edges.rounds == 1 || edges_split(&k->edges, places, samples, count) ? RENDER_DONE
                                                                                  : out_of_memory(error);
}

static RenderResult trace_edges(Sketcher *k, Renderer *renderer, size_t rays, const Control *control,
                                Sketch *s, Error *error) {
    const double start = clock_now() - renderer->costs.trace;
    size_t spare = rays - MIN(s->grid.count, rays);
    RenderResult result = RENDER_DONE;
    if (!ARRAY_RESERVE(&s->chosen, spare + 1) || !ARRAY_RESERVE(&s->places, spare + 1) ||
        !edges_begin(&k->edges, s->grid.items, s->columns, s->rows, s->rounds))
        return out_of_memory(error);
    for (int round = 0; round < s->rounds && result == RENDER_DONE; round++) {
        result = trace_round(k, renderer, &spare, control, s, error);
        s->ends[round] = s->chosen.count;
    }
    const double pace = (clock_now() - renderer->costs.trace - start) / (double)rays;
    if (result == RENDER_DONE && spare < rays / 4) /* a picture without edges says little */
        k->pace = k->timings++ > 0 ? fmin(k->pace, pace) : pace;
    return result;
}

RenderResult sketch_trace(Sketcher *k, Renderer *renderer, const View *whole, const SketchOrder *order,
                          const Control *control, Sketch *s, Error *error) {
    s->whole = *whole;
    s->grid.count = s->chosen.count = s->places.count = 0;
    const View grid = (seeks_edges(k, renderer, whole, order) ? plan_edges : plan_grid)(s, order);
    const size_t count = (size_t)s->columns * (size_t)s->rows;
    Film film;
    if (!lend_film(k, s->columns, s->rows, &film) || !ARRAY_RESERVE(&s->grid, count))
        return out_of_memory(error);
    const RenderResult result = renderer_trace(renderer, &grid, &film, 0, 1, control, error);
    if (result != RENDER_DONE)
        return result;
    for (size_t i = 0; i < count; i++)
        s->grid.items[i] = sample_in(&film, i);
    s->grid.count = count;
    return s->rounds > 0 ? trace_edges(k, renderer, rays_of(order), control, s, error) : RENDER_DONE;
}

void sketch_free(Sketch *sketch) {
    ARRAY_FREE(&sketch->grid);
    ARRAY_FREE(&sketch->chosen);
    ARRAY_FREE(&sketch->places);
}

void sketcher_free(Sketcher *sketcher) {
    edges_free(&sketcher->edges);
    ARRAY_FREE(&sketcher->linear);
    ARRAY_FREE(&sketcher->display);
}
