/* The one interface in front of OpenCL, `cpu`, `reference` and other machines. */
#ifndef DEVICE_DEVICE_H
#define DEVICE_DEVICE_H

#include "pack/pack.h"
#include "scene/film.h"

#include <stdatomic.h>

typedef enum {
    DEVICE_GPU,
    DEVICE_OPENCL_CPU,
    DEVICE_EMULATED,
    DEVICE_CPU,
    DEVICE_REFERENCE,
    DEVICE_REMOTE
} DeviceKind;

typedef struct {
    char name[16]; /* what --device takes */
    char label[160], driver[160];
    int kind;
    int threads; /* or compute units */
    int lanes;
    bool partitionable;
    bool outdated;   /* it cannot compile OpenCL C 1.2 */
    char tuning[48]; /* on a GPU, the kernel's form and the work-group that were chosen */
} DeviceInfo;

typedef ARRAY(DeviceInfo) DeviceList;

/* The two builds of the one-lane kernel, which differ in where they keep a sample's state. */
typedef enum { FORM_MEASURED, FORM_LEAN, FORM_DIRECT } KernelForm;

typedef struct {
    int threads, lanes; /* zero: the device's best */
    /* Compiled in whether needed or not. If any are, a kernel is kept for as long as it suffices. */
    int spare_features;
    int form;       /* a KernelForm */
    int steps_most; /* that a one-lane work-item may take in a launch; zero leaves it to the measured pace */
    int group_width, group_height; /* of the one-lane kernel's work-groups; zero leaves them to be measured */
    const char *source;            /* OpenCL to use in place of the built-in kernel; may be null */
} DeviceOptions;

typedef struct {
    uint64_t of[COUNT_KINDS];
} Rays;

/* Seconds, added to as work is done. */
typedef struct {
    double build, compile, transfer, trace;
    uint64_t uploaded_bytes, kernels_built;
} Costs;

/* Samples `first_sample` up to `end_sample` of a tile that starts on the block grid. Going on from an
 * earlier sample needs the film's linear layer. */
typedef struct {
    const View *view;
    const Film *film;
    Tile tile;
    int first_sample, end_sample;
    const atomic_bool *cancel; /* once set, the job may end early and still succeed */
    atomic_ullong *done;       /* pixel samples */
    bool keep; /* the tile is the whole film, whose linear layer is to stay on the device until it is fetched
                */
} Job;

typedef struct Device Device;

typedef struct {
    /* `scene` and `pack` must then stay as they are until the next call. */
    bool (*prepare)(Device *device, const Scene *scene, const Pack *pack, const View *view, Costs *costs,
                    Error *error);
    /* Each of the device's workers may call this at once. */
    bool (*trace)(Device *device, int worker, const Job *job, Rays *rays, Error *error);
    void (*close)(Device *device);
    /* Reads back the linear layer that jobs have kept. Null for a device that writes straight into the film.
     */
    bool (*fetch)(Device *device, const Film *film, Error *error);
} DeviceOps;

struct Device {
    const DeviceOps *ops;
    DeviceInfo info;
    int workers;
    int node_width;      /* of the pack that it reads; zero if it reads none */
    double tile_seconds; /* how long a tile should take */
    /* Not zero for a device that divides a tile into launches itself: the pixel samples that it takes to fill
     * it. */
    size_t appetite;
};

/* Whether `auto` would use it. Such devices head the list. */
static inline bool device_is_usable_gpu(const DeviceInfo *info) {
    return info->kind == DEVICE_GPU && !info->outdated;
}

/* OpenCL devices, best first, then `cpu` and `reference`. */
bool device_list(DeviceList *list, Error *error);

/* Opens `cpu`, `reference`, `gpu`, `cl` or `cl:N`. */
Device *device_open(const char *name, const DeviceOptions *options, Error *error);
bool device_name_is_valid(const char *name);

/* Says whether it is a GPU or software. */
const char *device_kind_name(int kind);

static inline uint64_t rays_total(const Rays *rays) {
    return rays->of[COUNT_EYE] + rays->of[COUNT_REFLECTION] + rays->of[COUNT_REFRACTION] +
           rays->of[COUNT_SHADOW];
}

static inline void rays_add(Rays *sum, const Rays *more) {
    for (int i = 0; i < COUNT_KINDS; i++)
        sum->of[i] += more->of[i];
}

/* The launch constants for a job, with targets as wide as its tile. */
PackedFrame job_frame(const Job *job, PackedFrame frame);

#endif
