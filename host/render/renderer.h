/* Renders a scene on one or more devices, which share each picture by their measured speed. */
#ifndef RENDER_RENDERER_H
#define RENDER_RENDERER_H

#include "base/crew.h"
#include "device/device.h"

typedef struct {
    const char *devices; /* as --device takes them */
    DeviceOptions device;
    int accel;
} RendererOptions;

/* A device, with what it has done since the renderer was opened. */
typedef struct {
    Device *device;
    bool failed;
    double pace;        /* pixel samples a second for one worker; zero until measured */
    size_t last_pixels; /* of the latest tile */
    Rays rays;
} Member;

enum { PACK_WIDTHS = 4 }; /* 2, 4, 8 and 16 */

typedef struct {
    ARRAY(Member) members;
    Pack packs[PACK_WIDTHS];
    DeviceOptions options;
    bool may_fall_back; /* to the next GPU, and at last to `cpu` */
    int next_gpu, gpus; /* the N of cl:N */
    const Film *kept;   /* whose linear layer is on a device, and not in the host's memory */
    const Scene *scene;
    Costs costs;
    Crew *crew;
} Renderer;

/* How a caller follows and stops a render. Either part may be null. */
typedef struct {
    atomic_bool *cancel;
    /* Called on the caller's thread: as tracing starts, some 20 times a second, and at the end. Returning
     * false cancels. */
    bool (*progress)(void *user, double fraction);
    void *user;
} Control;

typedef enum { RENDER_DONE, RENDER_CANCELLED, RENDER_FAILED } RenderResult;

/* Checks the options' spelling, which needs no device. */
bool renderer_options_check(const RendererOptions *options, Error *error);

/* Call renderer_close on failure too. Once prepared, a renderer must stay where it is. */
bool renderer_open(Renderer *renderer, const RendererOptions *options, Error *error);
void renderer_close(Renderer *renderer);

/* Takes over `device`, on failure too. */
bool renderer_add(Renderer *renderer, Device *device, Error *error);

/* Packs, compiles and uploads what has changed. Until the next call `scene` must stay as it is, and views
 * may differ from this one only in their size, camera position and sample count. */
bool renderer_prepare(Renderer *renderer, const Scene *scene, const View *view, Error *error);

/* Adds samples `first_sample` up to `end_sample` to all of `film`. */
RenderResult renderer_trace(Renderer *renderer, const View *view, const Film *film, int first_sample,
                            int end_sample, const Control *control, Error *error);

/* The same for a film that is shown as it fills. A lone GPU keeps the linear layer to itself from call to
 * call, until renderer_fetch asks for it. If that GPU fails, the earlier samples are traced again. */
RenderResult renderer_refine(Renderer *renderer, const View *view, const Film *film, int first_sample,
                             int end_sample, const Control *control, Error *error);
bool renderer_fetch(Renderer *renderer, const Film *film, Error *error);

Rays renderer_rays(const Renderer *renderer);

/* The first device that still works, or the last that did. */
const DeviceInfo *renderer_device(const Renderer *renderer);

/* The pack that a device reads. */
Pack *renderer_pack(Renderer *renderer, const Device *device);

/* Turns `light`, the finished linear picture of a transparent view, into `film`, by tracing what covers each
 * pixel. The two may be the same film. */
RenderResult renderer_add_alpha(Renderer *renderer, const View *view, const Film *light, const Film *film,
                                const Control *control, Error *error);

#endif
