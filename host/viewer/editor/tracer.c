#include "viewer/editor/tracer.h"

#include "base/system.h"
#include "base/text.h"

enum {
    /* What ordinary edits can bring in. With these compiled from the start, they never wait for a driver. */
    EDITOR_FEATURES = FEATURES_PLAIN | FEATURE_PATTERNS | FEATURE_DISK_LIGHTS | FEATURE_LENS |
                      FEATURE_DISPERSION | FEATURE_DISTANCE | FEATURE_EMITTERS | FEATURE_MANY_LAMPS,
    TEXTURE_SIDE = 8192
};

static bool same_devices(const LiveDevices *a, const LiveDevices *b) {
    return strcmp(a->names[0], b->names[0]) == 0 && strcmp(a->names[1], b->names[1]) == 0 &&
           a->threads == b->threads && a->lanes == b->lanes && a->accel == b->accel;
}

bool live_requests_equal(const LiveRequest *a, const LiveRequest *b) {
    return same_devices(&a->devices, &b->devices) && camera_same_view(&a->camera, &b->camera) &&
           a->width == b->width && a->height == b->height && a->outlined == b->outlined &&
           a->final == b->final;
}

void tracer_init(Tracer *tracer, void (*wake)(void *user), void *user) {
    memset(tracer, 0, sizeof *tracer);
    for (int i = 0; i < SIDES; i++)
        side_init(&tracer->sides[i], wake, user);
}

bool tracer_has_news(Tracer *tracer) {
    bool news = false;
    for (int i = 0; i < SIDES; i++)
        news = news || (tracer->renderers[i] && side_has_news(&tracer->sides[i]));
    return news;
}

static bool needs_lens(const Camera *camera) { return camera->aperture > 0 || camera->orthographic > 0; }

bool tracer_is_stale(Tracer *tracer, const LiveRequest *request) {
    return !tracer->ready || !same_devices(&tracer->devices, &request->devices) || tracer_has_news(tracer) ||
           tracer->outlined != request->outlined || tracer->has_lens != needs_lens(&request->camera);
}

/* Deselecting keeps the renderer, so that selecting a large mesh again builds nothing. */
static bool prepare_outline(Tracer *tracer, const Scene *scene, int index, const View *view, Error *error) {
    Renderer *renderer = &tracer->outliner;
    tracer->outlined = index;
    tracer->renderers[LAYER_OUTLINE] = index >= 0 ? renderer : NULL;
    if (index < 0)
        return true;
    if (renderer->members.count == 0 && !renderer_open(renderer, &(RendererOptions){.devices = "cpu"}, error))
        return false;
    Material white = MATERIAL_DEFAULT;
    white.emission = vec_all(1);
    Object object = scene->objects.items[index];
    object.material = 0;
    if (object.kind == OBJECT_MESH)
        object.replacements = NULL;
    scene_free(&tracer->lone);
    tracer->lone = (Scene){.settings = SETTINGS_DEFAULT, .assets = assets_share(scene->assets)};
    return ((ARRAY_PUSH(&tracer->lone.materials, white) && ARRAY_PUSH(&tracer->lone.objects, object)) ||
            FAIL_MEMORY(error)) &&
           renderer_prepare(renderer, &tracer->lone, view, error);
}

bool tracer_prepare(Tracer *tracer, const Scene *scene, const LiveRequest *request, const View *view,
                    Error *error) {
    const LiveDevices *devices = &request->devices;
    bool ok = true;
    for (int i = 0; i < SIDES; i++) {
        const RendererOptions options = {
            devices->names[i], {devices->threads, devices->lanes, EDITOR_FEATURES}, devices->accel};
        tracer->renderers[i] = NULL;
        ok = ok && (!*devices->names[i] ||
                    (tracer->renderers[i] = side_prepare(&tracer->sides[i], &options, scene, view, error)));
    }
    tracer->devices = *devices;
    tracer->scene++;
    tracer->has_lens = needs_lens(&request->camera);
    tracer->ready = ok && prepare_outline(tracer, scene, request->outlined, view, error);
    return tracer->ready;
}

static bool renew_film(Film *film, const View *view, bool linear, Error *error) {
    if (film->area.width == view->settings.width && film->area.height == view->settings.height && !linear &&
        !film->linear)
        return true;
    film_free(film);
    return film_create(film, (Tile){0, 0, view->settings.width, view->settings.height},
                       FILM_DISPLAY | (linear ? FILM_LINEAR : 0), error);
}

static View outline_view(const View *view) {
    View plain = *view;
    plain.settings = SETTINGS_DEFAULT;
    plain.settings.width = view->settings.width;
    plain.settings.height = view->settings.height;
    plain.settings.depth = 1;
    plain.aperture = 0;
    return plain;
}

typedef struct {
    double start;
    Rays before;
} Lap;

static Lap lap_begin(const Tracer *tracer, int side) {
    return (Lap){clock_now(), renderer_rays(tracer->renderers[side])};
}

static void lap_end(const Tracer *tracer, int side, const Lap *lap, int samples, LiveStatus *status) {
    const Renderer *renderer = tracer->renderers[side];
    const Rays after = renderer_rays(renderer);
    const double seconds = clock_now() - lap->start;
    status->standing_in[side] = tracer->sides[side].standing_in;
    status->side_seconds[side] = seconds / samples;
    status->rays_per_second[side] = (double)(rays_total(&after) - rays_total(&lap->before)) / seconds;
    text_format(status->devices[side], sizeof status->devices[side], "%s", renderer_device(renderer)->name);
    status->costs = tracer->renderers[0]->costs;
}

static RenderResult trace_outline(Tracer *tracer, const Control *control, Error *error) {
    const View plain = outline_view(&tracer->view);
    Film *film = &tracer->films[LAYER_OUTLINE];
    if (!tracer->renderers[LAYER_OUTLINE])
        return RENDER_DONE;
    return renew_film(film, &plain, false, error)
               ? renderer_trace(&tracer->outliner, &plain, film, 0, 1, &(Control){.cancel = control->cancel},
                                error)
               : RENDER_FAILED;
}

RenderResult tracer_trace(Tracer *tracer, const View *view, int first_sample, int end_sample, bool refining,
                          const Control *control, LiveStatus *status, Error *error) {
    RenderResult result = RENDER_DONE;
    tracer->view = *view;
    tracer->sketch.grid.count = 0;
    for (int i = 0; i < LAYERS && first_sample == 0; i++)
        if (tracer->renderers[i] && !renew_film(&tracer->films[i], view, refining && i < SIDES, error))
            return RENDER_FAILED;
    for (int i = 0; i < SIDES && tracer->renderers[i] && result == RENDER_DONE; i++) {
        const Lap lap = lap_begin(tracer, i);
        result = (refining ? renderer_refine : renderer_trace)(tracer->renderers[i], view, &tracer->films[i],
                                                               first_sample, end_sample, control, error);
        lap_end(tracer, i, &lap, end_sample - first_sample, status);
    }
    result = result == RENDER_DONE && first_sample == 0 ? trace_outline(tracer, control, error) : result;
    tracer->ready = tracer->ready && result != RENDER_FAILED;
    return result;
}

/* Two sides are shown as they are traced, and `reference` gives no depths. */
static bool can_sketch(const Tracer *tracer, const Settings *settings) {
    return !tracer->renderers[1] && !strstr(tracer->devices.names[0], "reference") &&
           MAX(settings->width, settings->height) <= TEXTURE_SIDE;
}

RenderResult tracer_glance(Tracer *tracer, const View *whole, const SketchOrder *order,
                           const Control *control, LiveStatus *status, Error *error) {
    const View plain = sketch_coarse_view(whole, order->width, order->height,
                                          (double)whole->settings.height / order->height, order->number);
    if (order->scheme == SKETCH_NONE || !can_sketch(tracer, &whole->settings))
        return tracer_trace(tracer, &plain, 0, 1, false, control, status, error);
    tracer->view = plain;
    const Lap lap = lap_begin(tracer, 0);
    RenderResult result =
        sketch_trace(&tracer->sketcher, tracer->renderers[0], whole, order, control, &tracer->sketch, error);
    lap_end(tracer, 0, &lap, 1, status);
    result = result == RENDER_DONE ? trace_outline(tracer, control, error) : result;
    tracer->ready = tracer->ready && result != RENDER_FAILED;
    return result;
}

bool tracer_picture(Tracer *tracer, LivePicture *picture) {
    const Tile area = {0, 0, tracer->view.settings.width, tracer->view.settings.height};
    const int step = (MAX(area.width, area.height) + TEXTURE_SIDE - 1) / TEXTURE_SIDE;
    const Sketch used = picture->sketch; /* its memory serves again */
    picture->sketch = (Sketch){0};
    live_picture_free(picture);
    *picture = (LivePicture){.width = MAX(area.width / step, 1),
                             .height = MAX(area.height / step, 1),
                             .sketch = tracer->sketch,
                             .scene = tracer->scene};
    tracer->sketch = used;
    tracer->sketch.grid.count = 0;
    for (int i = picture->sketch.grid.count > 0; i < LAYERS; i++) {
        if (!tracer->renderers[i])
            continue;
        uint32_t *to = picture->layers[i] =
            malloc((size_t)picture->width * (size_t)picture->height * sizeof *to);
        if (!to)
            return false;
        for (int y = 0; y < picture->height; y++)
            for (int x = 0; x < picture->width; x++)
                *to++ = tracer->films[i].display[film_index(&tracer->films[i], x * step, y * step)];
    }
    return true;
}

void tracer_close(Tracer *tracer) {
    for (int i = 0; i < SIDES; i++)
        side_close(&tracer->sides[i]);
    for (int i = 0; i < LAYERS; i++)
        film_free(&tracer->films[i]);
    sketcher_free(&tracer->sketcher);
    sketch_free(&tracer->sketch);
    renderer_close(&tracer->outliner);
    scene_free(&tracer->lone);
}
