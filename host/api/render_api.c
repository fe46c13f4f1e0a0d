/* The public functions for devices, rendering and images. */
#include "api/handles.h"
#include "base/system.h"
#include "formats/images.h"
#include "scene/fields.h"
#include "scene/limits.h"

gw_status gw_devices(void (*visit)(void *user, const char *name, const char *description), void *user) {
    API_REQUIRE(visit);
    DeviceList list = {0};
    const bool ok = device_list(&list, api_error());
    for (size_t i = 0; ok && i < list.count; i++) {
        char description[512];
        text_format(description, sizeof description, "%s (%s; %s)", list.items[i].label,
                    device_kind_name(list.items[i].kind), list.items[i].driver);
        visit(user, list.items[i].name, description);
    }
    free(list.items);
    return api_status(ok);
}

gw_status gw_renderer_open(const char *devices, int threads, int lanes, const char *accel,
                           gw_renderer **renderer) {
    API_REQUIRE(renderer);
    *renderer = NULL;
    RendererOptions options = {devices ? devices : "auto", {threads, lanes, 0}, ACCEL_BVH};
    if ((accel && !field_choose(ACCEL_NAMES, accel, &options.accel, api_error())) ||
        !renderer_options_check(&options, api_error()))
        return GW_BAD_ARGUMENT;
    gw_renderer *opened = calloc(1, sizeof *opened);
    if (!opened)
        return api_status(FAIL_MEMORY(api_error()));
    const double start = clock_now();
    if (!renderer_open(&opened->renderer, &options, api_error())) {
        gw_renderer_close(opened);
        return GW_FAILED;
    }
    opened->open_seconds = clock_now() - start;
    *renderer = opened;
    return GW_OK;
}

void gw_renderer_close(gw_renderer *renderer) {
    if (!renderer)
        return;
    renderer_close(&renderer->renderer);
    cluster_leave(&renderer->cluster);
    text_free(&renderer->stats);
    free(renderer);
}

gw_status gw_renderer_join(gw_renderer *renderer, const gw_scene *scene, int *leads) {
    API_REQUIRE(renderer && scene && leads);
    const bool joined = cluster_join(&renderer->cluster, &renderer->renderer, api_error());
    *leads = renderer->cluster.rank == 0;
    return api_status(joined && (*leads || cluster_serve(&renderer->cluster, &renderer->renderer,
                                                         &scene->scene, api_error())));
}

typedef struct {
    gw_progress report;
    void *user;
    double start, share; /* of the whole render, for this pass */
} Listener;

static bool tell_listener(void *user, double fraction) {
    const Listener *listener = user;
    return listener->report(listener->user, listener->start + listener->share * fraction) == 0;
}

static Film film_over(gw_format format, void *pixels, int width, int height) {
    return (Film){
        {0, 0, width, height}, format == GW_RGBA8 ? NULL : pixels, format == GW_RGBA8 ? pixels : NULL};
}

/* For a picture with alpha, which takes a second pass. */
static RenderResult trace_with_alpha(Renderer *renderer, const View *view, gw_format format, void *pixels,
                                     Listener *listener, const Control *control) {
    const Film film = film_over(format, pixels, view->settings.width, view->settings.height);
    const bool transparent = view->settings.transparent;
    Film light;
    if (!film_create(&light, film.area, FILM_LINEAR | FILM_ALPHA, api_error()))
        return RENDER_FAILED;
    listener->share = transparent ? 0.8 : 1;
    RenderResult result =
        renderer_trace(renderer, view, &light, 0, view->settings.samples, control, api_error());
    *listener = (Listener){listener->report, listener->user, 0.8, 0.2};
    if (transparent && result == RENDER_DONE)
        result = renderer_add_alpha(renderer, view, &light, format == GW_RGBA8 ? &film : &light, control,
                                    api_error());
    for (size_t i = 0; result != RENDER_FAILED && i < tile_pixels(film.area); i++) {
        if (format == GW_RGBA32F) {
            memcpy(film.linear + 4 * i, light.linear + 3 * i, 3 * sizeof(float));
            film.linear[4 * i + 3] = transparent && result == RENDER_DONE ? light.alpha[i] : 1;
        } else if (result == RENDER_CANCELLED) {
            film_set(&film, i, film_color(&light, i), &view->settings);
        }
    }
    film_free(&light);
    return result;
}

gw_status gw_render(gw_renderer *renderer, const gw_scene *scene, gw_format format, void *pixels, size_t size,
                    gw_progress progress, void *user) {
    API_REQUIRE(renderer && scene && pixels && (uintptr_t)pixels % 4 == 0 && (unsigned)format <= GW_RGBA32F);
    View view = api_view(scene);
    const Film film = film_over(format, pixels, view.settings.width, view.settings.height);
    const size_t needed = tile_pixels(film.area) * api_pixel_size(format);
    if (size < needed)
        return API_REFUSE("gw_render: %d x %d pixels need %zu bytes, not %zu", film.area.width,
                          film.area.height, needed, size);
    view.show_cost = format == GW_COST32F;
    view.settings.samples = view.show_cost ? 1 : view.settings.samples;
    renderer->settings = view.settings;
    renderer->counts = scene_count(&scene->scene);
    renderer->load_seconds = scene->load_seconds;
    if (!renderer->hinted && view.settings.integrator == INTEGRATOR_WHITTED &&
        scene_is_lit_only_by_emission(&scene->scene)) {
        error_warn(api_error(), "the scene's only light is emission, which lights nothing else under "
                                "whitted; try --integrator path");
        renderer->hinted = true;
    }
    if (!renderer_prepare(&renderer->renderer, &scene->scene, &view, api_error()))
        return GW_FAILED;
    Listener listener = {progress, user, 0, 1};
    const Control control = {NULL, progress ? tell_listener : NULL, &listener};
    const RenderResult result =
        format == GW_RGBA32F || (format == GW_RGBA8 && view.settings.transparent)
            ? trace_with_alpha(&renderer->renderer, &view, format, pixels, &listener, &control)
            : renderer_trace(&renderer->renderer, &view, &film, 0, view.settings.samples, &control,
                             api_error());
    if (result == RENDER_CANCELLED)
        error_describe(api_error(), "the render was cancelled");
    return result == RENDER_CANCELLED ? GW_CANCELLED : api_status(result == RENDER_DONE);
}

gw_status gw_image_write(const char *path, gw_format format, const void *pixels, int width, int height) {
    API_REQUIRE(path && pixels && width >= 1 && height >= 1 && width <= LIMIT_IMAGE_SIDE &&
                height <= LIMIT_IMAGE_SIDE);
    int layer;
    if (!image_layer_for(path, &layer, api_error()))
        return GW_BAD_ARGUMENT;
    if ((layer == FILM_DISPLAY) != (format == GW_RGBA8))
        return API_REFUSE("%s: this format is written from %s pixels", path,
                          layer == FILM_DISPLAY ? "GW_RGBA8" : "GW_RGB32F");
    Film film = film_over(format, (void *)pixels, width, height);
    if (format != GW_RGBA32F)
        return api_status(image_write(path, &film, system_threads(), api_error()));
    bool ok = film_create(&film, film.area, FILM_LINEAR | FILM_ALPHA, api_error());
    for (size_t i = 0; ok && i < tile_pixels(film.area); i++) {
        memcpy(film.linear + 3 * i, (const float *)pixels + 4 * i, 3 * sizeof(float));
        film.alpha[i] = ((const float *)pixels)[4 * i + 3];
    }
    ok = ok && image_write(path, &film, system_threads(), api_error());
    film_free(&film);
    return api_status(ok);
}
