#include "render/renderer.h"

#include "base/system.h"
#include "base/text.h"
#include "render/schedule.h"
#include "scene/limits.h"

bool renderer_options_check(const RendererOptions *options, Error *error) {
    const int lanes = options->device.lanes;
    if (lanes != 0 && lanes != 1 && lanes != 4 && lanes != 8 && lanes != 16)
        return FAIL(error, "lanes must be 1, 4, 8 or 16, not %d", lanes);
    if (options->device.threads < 0 || options->device.threads > LIMIT_THREADS)
        return FAIL(error, "threads must be from 1 to %d, not %d", LIMIT_THREADS, options->device.threads);
    const bool alone = strcmp(options->devices, "auto") == 0 || strcmp(options->devices, "all") == 0;
    char name[64];
    for (const char *rest = alone ? NULL : options->devices; rest;) {
        rest = text_next_item(rest, name, sizeof name);
        if (!device_name_is_valid(name))
            return FAIL(
                error, "\"%s\" is not a device; use auto, all, or a list of gpu, cl, cl:N, cpu and reference",
                name);
    }
    return true;
}

bool renderer_add(Renderer *renderer, Device *device, Error *error) {
    if (!device)
        return false;
    if (ARRAY_PUSH(&renderer->members, (Member){.device = device}))
        return true;
    device->ops->close(device);
    return FAIL_MEMORY(error);
}

static bool open_named(Renderer *renderer, const char *name, Error *error) {
    return renderer_add(renderer, device_open(name, &renderer->options, error), error);
}

/* Opens the best GPU that `auto` has not tried yet, or else `cpu`. */
static bool open_next(Renderer *renderer, Error *error) {
    while (renderer->next_gpu < renderer->gpus) {
        char name[16];
        text_format(name, sizeof name, "cl:%d", renderer->next_gpu++);
        if (open_named(renderer, name, error))
            return true;
        error_warn(error, "%s; going on without it", error->message);
    }
    renderer->may_fall_back = false;
    return open_named(renderer, "cpu", error);
}

/* `all` is every real OpenCL device that opens, and `cpu`. */
static bool open_by_survey(Renderer *renderer, bool all, Error *error) {
    DeviceList list = {0};
    if (!device_list(&list, error))
        error_warn(error, "%s; using cpu", error->message);
    for (size_t i = 0; i < list.count; i++) {
        const DeviceInfo *info = &list.items[i];
        renderer->gpus += !all && device_is_usable_gpu(info);
        if (all && info->kind <= DEVICE_OPENCL_CPU && !info->outdated &&
            !open_named(renderer, info->name, error))
            error_warn(error, "%s; going on without it", error->message);
    }
    free(list.items);
    renderer->may_fall_back = true;
    return open_next(renderer, error);
}

bool renderer_open(Renderer *renderer, const RendererOptions *options, Error *error) {
    *renderer = (Renderer){.options = options->device};
    for (int i = 0; i < PACK_WIDTHS; i++)
        renderer->packs[i] =
            (Pack){.width = 2 << i,
                   .accel = options->accel,
                   .threads = options->device.threads > 0 ? options->device.threads : system_threads()};
    if (!renderer_options_check(options, error))
        return false;
    if (options->devices[0] == 'a')
        return open_by_survey(renderer, strcmp(options->devices, "all") == 0, error);
    char name[64];
    bool ok = true;
    for (const char *rest = options->devices; ok && rest;) {
        rest = text_next_item(rest, name, sizeof name);
        ok = open_named(renderer, name, error);
    }
    return ok;
}

void renderer_close(Renderer *renderer) {
    crew_free(renderer->crew);
    renderer->crew = NULL;
    for (size_t i = 0; i < renderer->members.count; i++)
        renderer->members.items[i].device->ops->close(renderer->members.items[i].device);
    for (int i = 0; i < PACK_WIDTHS; i++)
        pack_free(&renderer->packs[i]);
    ARRAY_FREE(&renderer->members);
}

Pack *renderer_pack(Renderer *renderer, const Device *device) {
    int i = 0;
    while (renderer->packs[i].width < device->node_width)
        i++;
    return &renderer->packs[i];
}

static bool any_working(const Renderer *renderer) {
    for (size_t i = 0; i < renderer->members.count; i++)
        if (!renderer->members.items[i].failed)
            return true;
    return false;
}

/* A warning if the picture can still be finished, and otherwise the error. */
static void report_failure(Renderer *renderer, const Member *member, const char *message, Error *error) {
    const DeviceInfo *info = &member->device->info;
    Error cause = {0};
    error_describe(&cause, "%s (%s): %s", info->name, info->label, message);
    if (any_working(renderer) || renderer->may_fall_back)
        error_warn(error, "%s; finishing on %s", cause.message,
                   any_working(renderer)                 ? "the other devices"
                   : renderer->next_gpu < renderer->gpus ? "the next GPU"
                                                         : "cpu");
    memcpy(error->message, cause.message, sizeof cause.message);
}

static bool prepare_members(Renderer *renderer, const View *view, Error *error) {
    unsigned packed = 0; /* a bit for each width */
    for (size_t i = 0; i < renderer->members.count; i++) {
        Member *member = &renderer->members.items[i];
        Device *device = member->device;
        Pack *pack = renderer_pack(renderer, device);
        if (member->failed)
            continue;
        const double start = clock_now();
        if (((unsigned)device->node_width & ~packed) != 0 && !pack_update(pack, renderer->scene, error))
            return false;
        packed |= (unsigned)device->node_width;
        renderer->costs.build += clock_now() - start;
        const uint64_t kernels = renderer->costs.kernels_built, bytes = renderer->costs.uploaded_bytes;
        member->failed = !device->ops->prepare(device, renderer->scene, pack, view, &renderer->costs, error);
        if (member->failed)
            report_failure(renderer, member, error->message, error);
        /* Another kernel or a much changed scene may be far slower than the last. */
        if (renderer->costs.kernels_built != kernels || renderer->costs.uploaded_bytes - bytes > 1 << 20)
            member->pace = 0;
    }
    return true;
}

/* True if some device is ready, after falling back if need be. */
static bool ensure_a_device(Renderer *renderer, const View *view, Error *error) {
    while (!any_working(renderer) && renderer->may_fall_back) {
        for (int i = 0; i < PACK_WIDTHS && renderer->next_gpu == renderer->gpus; i++)
            pack_free(&renderer->packs[i]);
        if (!open_next(renderer, error) || !prepare_members(renderer, view, error))
            return false;
    }
    return any_working(renderer);
}

bool renderer_prepare(Renderer *renderer, const Scene *scene, const View *view, Error *error) {
    renderer->scene = scene;
    renderer->kept = NULL;
    if (!any_working(renderer))
        return FAIL(error, "every device has failed");
    return prepare_members(renderer, view, error) && ensure_a_device(renderer, view, error);
}

/* The one device that works, if it can keep this film's linear layer. */
static Device *keeper_of(const Renderer *renderer, const Film *film) {
    Device *keeper = NULL;
    size_t working = 0;
    for (size_t i = 0; i < renderer->members.count; i++) {
        working += !renderer->members.items[i].failed;
        keeper = renderer->members.items[i].failed ? keeper : renderer->members.items[i].device;
    }
    return working == 1 && keeper->ops->fetch && film->linear && tile_pixels(film->area) <= TILE_MOST ? keeper
                                                                                                      : NULL;
}

static RenderResult trace(Renderer *renderer, const View *view, const Film *film, int first_sample,
                          int end_sample, bool keep, const Control *control, Error *error) {
    atomic_bool own_cancel = false;
    Control c = control ? *control : (Control){0};
    c.cancel = c.cancel ? c.cancel : &own_cancel;
    Schedule s = {.renderer = renderer, .pixels_left = tile_pixels(film->area)};
    s.job = (Job){view, film, film->area, first_sample, end_sample, c.cancel, &s.done};
    monitor_init(&s.monitor);
    if (c.progress && !c.progress(c.user, 0))
        atomic_store(c.cancel, true);
    bool ok = ARRAY_PUSH(&s.waiting, film->area) || FAIL_MEMORY(error);
    while (ok && s.waiting.count > 0 && !atomic_load(c.cancel)) {
        const double start = clock_now();
        s.job.keep = keep && keeper_of(renderer, film) && s.pixels_left == tile_pixels(film->area);
        ok = schedule_run(&s, &c, report_failure, error);
        renderer->costs.trace += clock_now() - start;
        renderer->kept = s.job.keep && any_working(renderer) ? film : NULL;
        if (s.job.keep && !any_working(renderer))
            s.job.first_sample = 0;
        ok = ok && ensure_a_device(renderer, view, error);
    }
    free(s.waiting.items);
    monitor_free(&s.monitor);
    const bool cancelled = atomic_load(c.cancel);
    if (ok && !cancelled && c.progress)
        c.progress(c.user, 1);
    return !ok ? RENDER_FAILED : cancelled ? RENDER_CANCELLED : RENDER_DONE;
}

RenderResult renderer_trace(Renderer *renderer, const View *view, const Film *film, int first_sample,
                            int end_sample, const Control *control, Error *error) {
    return trace(renderer, view, film, first_sample, end_sample, false, control, error);
}

RenderResult renderer_refine(Renderer *renderer, const View *view, const Film *film, int first_sample,
                             int end_sample, const Control *control, Error *error) {
    return trace(renderer, view, film, first_sample, end_sample, true, control, error);
}

RenderResult renderer_add_alpha(Renderer *renderer, const View *view, const Film *light, const Film *film,
                                const Control *control, Error *error) {
    View covering = *view;
    covering.matte = true;
    Film matte;
    if (!film_create(&matte, film->area, FILM_LINEAR, error))
        return RENDER_FAILED;
    const RenderResult result =
        renderer_trace(renderer, &covering, &matte, 0, view->settings.samples, control, error);
    if (result == RENDER_DONE)
        film_set_transparent(film, light, &matte, &view->settings);
    film_free(&matte);
    return result;
}

bool renderer_fetch(Renderer *renderer, const Film *film, Error *error) {
    Device *keeper = renderer->kept == film ? keeper_of(renderer, film) : NULL;
    return !keeper || keeper->ops->fetch(keeper, film, error);
}

Rays renderer_rays(const Renderer *renderer) {
    Rays sum = {{0}};
    for (size_t i = 0; i < renderer->members.count; i++)
        rays_add(&sum, &renderer->members.items[i].rays);
    return sum;
}

const DeviceInfo *renderer_device(const Renderer *renderer) {
    size_t i = 0;
    while (i + 1 < renderer->members.count && renderer->members.items[i].failed)
        i++;
    return &renderer->members.items[i].device->info;
}
