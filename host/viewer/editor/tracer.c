#include "viewer/editor/tracer.h"

#include "base/system.h"
#include "base/text.h"

enum {
    /* What ordinary edits can bring in. With these compiled from the start, they never wait for a driver. */
    EDITOR_FEATURES =
        FEATURES_PLAIN | FEATURE_PATTERNS | FEATURE_DISK_LIGHTS | FEATURE_LENS | FEATURE_DISPERSION,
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

bool tracer_is_stale(const Tracer *tracer, const LiveRequest *request) {
    return !tracer->ready || !same_devices(&tracer->devices, &request->devices) ||
           tracer->outlined != request->outlined || tracer->has_lens != (request->camera.aperture > 0);
}

static bool open_devices(Tracer *tracer, const LiveDevices *devices, Error *error) {
    bool ok = true;
    for (int i = 0; i < SIDES; i++) {
        const RendererOptions options = {
            devices->names[i], {devices->threads, devices->lanes, EDITOR_FEATURES}, devices->accel};
        renderer_close(&tracer->renderers[i]);
        tracer->active[i] = *devices->names[i] != '\0';
        ok = ok && (!tracer->active[i] || renderer_open(&tracer->renderers[i], &options, error));
    }
    tracer->devices = *devices;
    return ok;
}

/* Deselecting keeps the renderer, so that selecting a large mesh again builds nothing. */
static bool prepare_outline(Tracer *tracer, const Scene *scene, int index, const View *view, Error *error) {
    Renderer *renderer = &tracer->renderers[LAYER_OUTLINE];
    tracer->outlined = index;
    tracer->active[LAYER_OUTLINE] = index >= 0;
    if (index < 0)
        return true;
    if (renderer->members.count == 0 && !renderer_open(renderer, &(RendererOptions){.devices = "cpu"}, error))
        return false;
    Material white = MATERIAL_DEFAULT;
    white.emission = vec_all(1);
    Object object = scene->objects.items[index];
    object.material = 0;
    scene_free(&tracer->lone);
    tracer->lone = (Scene){.settings = SETTINGS_DEFAULT, .assets = assets_share(scene->assets)};
    return ((ARRAY_PUSH(&tracer->lone.materials, white) && ARRAY_PUSH(&tracer->lone.objects, object)) ||
            FAIL_MEMORY(error)) &&
           renderer_prepare(renderer, &tracer->lone, view, error);
}

bool tracer_prepare(Tracer *tracer, const Scene *scene, const LiveRequest *request, const View *view,
                    Error *error) {
    bool ok = (tracer->ready && same_devices(&tracer->devices, &request->devices)) ||
              open_devices(tracer, &request->devices, error);
    for (int i = 0; ok && i < SIDES; i++)
        ok = !tracer->active[i] || renderer_prepare(&tracer->renderers[i], scene, view, error);
    tracer->has_lens = request->camera.aperture > 0;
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

RenderResult tracer_trace(Tracer *tracer, const View *view, int first_sample, int end_sample, bool refining,
                          const Control *control, LiveStatus *status, Error *error) {
    RenderResult result = RENDER_DONE;
    for (int i = 0; i < LAYERS && first_sample == 0; i++)
        if (tracer->active[i] && !renew_film(&tracer->films[i], view, refining && i < SIDES, error))
            return RENDER_FAILED;
    for (int i = 0; i < SIDES && tracer->active[i] && result == RENDER_DONE; i++) {
        Renderer *renderer = &tracer->renderers[i];
        const Rays before = renderer_rays(renderer);
        const double start = clock_now();
        result = renderer_refine(renderer, view, &tracer->films[i], first_sample, end_sample, control, error);
        const Rays after = renderer_rays(renderer);
        const double seconds = clock_now() - start;
        status->side_seconds[i] = seconds / (end_sample - first_sample);
        status->rays_per_second[i] = (double)(rays_total(&after) - rays_total(&before)) / seconds;
        text_format(status->devices[i], sizeof status->devices[i], "%s", renderer_device(renderer)->name);
    }
    status->costs = tracer->renderers[0].costs;
    if (result == RENDER_DONE && first_sample == 0 && tracer->active[LAYER_OUTLINE]) {
        const View plain = outline_view(view);
        result = renderer_trace(&tracer->renderers[LAYER_OUTLINE], &plain, &tracer->films[LAYER_OUTLINE], 0,
                                1, &(Control){.cancel = control->cancel}, error);
    }
    tracer->ready = tracer->ready && result != RENDER_FAILED;
    return result;
}

void live_picture_free(LivePicture *picture) {
    for (int i = 0; i < LAYERS; i++)
        free(picture->layers[i]);
    *picture = (LivePicture){0};
}

bool tracer_picture(const Tracer *tracer, LivePicture *picture) {
    const Tile area = tracer->films[0].area;
    const int step = (MAX(area.width, area.height) + TEXTURE_SIDE - 1) / TEXTURE_SIDE;
    live_picture_free(picture);
    *picture = (LivePicture){.width = MAX(area.width / step, 1), .height = MAX(area.height / step, 1)};
    for (int i = 0; i < LAYERS; i++) {
        if (!tracer->active[i])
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
    for (int i = 0; i < LAYERS; i++) {
        renderer_close(&tracer->renderers[i]);
        film_free(&tracer->films[i]);
    }
    scene_free(&tracer->lone);
}
