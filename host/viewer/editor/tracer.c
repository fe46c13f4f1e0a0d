#include "viewer/editor/tracer.h"

#include "base/system.h"
#include "base/text.h"

enum {
    /* What ordinary edits can bring in. With these compiled from the start, they never wait for a driver. */
    EDITOR_FEATURES = FEATURES_PLAIN | FEATURE_PATTERNS | FEATURE_DISK_LIGHTS | FEATURE_LENS |
                      FEATURE_DISPERSION | FEATURE_DISTANCE,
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

/* The shifts follow the plastic number's sequence, of which any run covers the pixel evenly. */
View tracer_moving_view(View view, uint64_t count) {
    view.settings.samples = 1;
    view.settings.seed = (double)(count % 65536);
    view.shift[0] = fmod((double)count * 0.7548776662466927, 1) - 0.5;
    view.shift[1] = fmod((double)count * 0.5698402909980532, 1) - 0.5;
    view.show_depth = true;
    return view;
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
    tracer->reuses = request->reuses;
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
    plain.show_depth = false;
    plain.shift[0] = plain.shift[1] = 0;
    return plain;
}

/* Reuse blurs a moving frame by up to two pixels itself, without the grain that a lens would give. */
static View traced_view(View view) {
    if (view.show_depth && view.aperture < 2 * view.pixel * view.focus)
        view.aperture = 0;
    return view;
}

RenderResult tracer_trace(Tracer *tracer, const View *asked, int first_sample, int end_sample, bool refining,
                          const Control *control, LiveStatus *status, Error *error) {
    RenderResult result = RENDER_DONE;
    View *view = &tracer->view;
    *view = *asked;
    /* Two sides are shown as they are traced, and `reference` gives no depths. */
    if (!tracer->reuses || tracer->renderers[1] || strstr(tracer->devices.names[0], "reference")) {
        view->show_depth = false;
        view->shift[0] = view->shift[1] = 0;
    }
    for (int i = 0; i < LAYERS && first_sample == 0; i++)
        if (tracer->renderers[i] &&
            !renew_film(&tracer->films[i], view, (refining || view->show_depth) && i < SIDES, error))
            return RENDER_FAILED;
    const View traced = traced_view(*view);
    for (int i = 0; i < SIDES && tracer->renderers[i] && result == RENDER_DONE; i++) {
        Renderer *renderer = tracer->renderers[i];
        const Rays before = renderer_rays(renderer);
        const double start = clock_now();
        status->standing_in[i] = tracer->sides[i].standing_in;
        result = (refining ? renderer_refine : renderer_trace)(renderer, &traced, &tracer->films[i],
                                                               first_sample, end_sample, control, error);
        const Rays after = renderer_rays(renderer);
        const double seconds = clock_now() - start;
        status->side_seconds[i] = seconds / (end_sample - first_sample);
        status->rays_per_second[i] = (double)(rays_total(&after) - rays_total(&before)) / seconds;
        text_format(status->devices[i], sizeof status->devices[i], "%s", renderer_device(renderer)->name);
    }
    status->costs = tracer->renderers[0]->costs;
    if (result == RENDER_DONE && first_sample == 0 && tracer->renderers[LAYER_OUTLINE]) {
        const View plain = outline_view(view);
        result = renderer_trace(&tracer->outliner, &plain, &tracer->films[LAYER_OUTLINE], 0, 1,
                                &(Control){.cancel = control->cancel}, error);
    }
    tracer->ready = tracer->ready && result != RENDER_FAILED;
    return result;
}

static bool add_samples(const Film *film, LivePicture *picture) {
    const size_t pixels = tile_pixels(film->area);
    picture->samples = malloc(2 * pixels * sizeof *picture->samples);
    for (size_t i = 0; picture->samples && i < pixels; i++) {
        picture->samples[2 * i] = film->display[i];
        memcpy(&picture->samples[2 * i + 1], &film->linear[3 * i], sizeof(float));
    }
    return picture->samples != NULL;
}

bool tracer_picture(const Tracer *tracer, LivePicture *picture) {
    const Tile area = tracer->films[0].area;
    const int step = (MAX(area.width, area.height) + TEXTURE_SIDE - 1) / TEXTURE_SIDE;
    live_picture_free(picture);
    *picture = (LivePicture){.width = MAX(area.width / step, 1),
                             .height = MAX(area.height / step, 1),
                             .view = tracer->view,
                             .scene = tracer->scene};
    for (int i = 0; i < LAYERS; i++) {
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
    return !tracer->view.show_depth || step > 1 || add_samples(&tracer->films[0], picture);
}

void tracer_close(Tracer *tracer) {
    for (int i = 0; i < SIDES; i++)
        side_close(&tracer->sides[i]);
    for (int i = 0; i < LAYERS; i++)
        film_free(&tracer->films[i]);
    renderer_close(&tracer->outliner);
    scene_free(&tracer->lone);
}
