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
} DeviceInfo;

typedef ARRAY(DeviceInfo) DeviceList;

typedef struct {
    int threads, lanes; /* zero: the device's best */
    /* Compiled in whether needed or not. If any are, a kernel is kept for as long as it suffices. */
    int spare_features;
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
} Job;

typedef struct Device Device;

typedef struct {
    /* `scene` and `pack` must then stay as they are until the next call. */
    bool (*prepare)(Device *device, const Scene *scene, const Pack *pack, const View *view, Costs *costs,
                    Error *error);
    /* Each of the device's workers may call this at once. */
    bool (*trace)(Device *device, int worker, const Job *job, Rays *rays, Error *error);
    void (*close)(Device *device);
} DeviceOps;

struct Device {
    const DeviceOps *ops;
    DeviceInfo info;
    int workers;
    int node_width;      /* of the pack that it reads; zero if it reads none */
    double tile_seconds; /* how long one sample of a tile should take */
    bool has_watchdog;   /* a launch cannot be stopped, and a long one may reset the device */
};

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

/* The launch constants for one sample of a job, but for the targets' strides. */
PackedFrame job_frame(const Job *job, PackedFrame frame, int sample);

#endif
