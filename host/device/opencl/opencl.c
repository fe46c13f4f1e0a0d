/* An OpenCL device's life: opening, getting ready for a scene, closing. */
#include "device/opencl/opencl.h"

#include "base/system.h"
#include "device/backends.h"

/* Two launches overlap, so each takes about half of this. */
#define TILE_SECONDS 0.04

/* A stored binary that fails in any way gives way to the source. CPU drivers keep caches of their own, and
 * PoCL would compile everything a second time to hand a binary over. */
static bool compile(OpenCl *cl, int features, Error *error) {
    const bool uses_cache = cl->device.info.kind == DEVICE_GPU;
    uint64_t key;
    bool cached = uses_cache;
    bool ok = opencl_build(cl, features, &key, &cached, error) && opencl_self_test(cl, key, error);
    if (!ok && cached) {
        cached = false;
        ok = opencl_build(cl, features, &key, &cached, error) && opencl_self_test(cl, key, error);
    }
    if (!ok)
        opencl_release_program(cl);
    else if (uses_cache && !cached)
        opencl_store_binary(cl, key);
    return ok;
}

static bool opencl_prepare(Device *device, const Scene *scene, const Pack *pack, const View *view,
                           Costs *costs, Error *error) {
    (void)scene;
    OpenCl *cl = (OpenCl *)device;
    const int features = pack_features(pack, view) | cl->spare_features;
    const double start = clock_now();
    if (!cl->program || features != cl->features) {
        if (!compile(cl, features, error))
            return false;
        costs->kernels_built++;
    }
    if (cl->spare_features != 0)
        cl->spare_features = features & FEATURES_FULL;
    const double compiled = clock_now();
    const bool ok = opencl_upload(cl, pack, costs, error);
    costs->compile += compiled - start;
    costs->transfer += clock_now() - compiled;
    return ok;
}

static void release_buffer(const ClBuffer *buffer) {
    if (buffer->memory)
        clReleaseMemObject(buffer->memory);
}

static void opencl_close(Device *device) {
    OpenCl *cl = (OpenCl *)device;
    opencl_release_program(cl);
    for (int i = 0; i < BUFFER_COUNT; i++)
        release_buffer(&cl->buffers[i]);
    for (int i = 0; i < STREAMS; i++) {
        release_buffer(&cl->streams[i].linear);
        release_buffer(&cl->streams[i].display);
        release_buffer(&cl->streams[i].counters);
        if (cl->streams[i].queue)
            clReleaseCommandQueue(cl->streams[i].queue);
    }
    if (cl->context)
        clReleaseContext(cl->context);
    if (cl->owns_id)
        clReleaseDevice(cl->id);
    free(cl);
}

static bool partition(OpenCl *cl, int threads, Error *error) {
    DeviceInfo *info = &cl->device.info;
    if (threads == 0 || threads == info->threads || info->kind == DEVICE_GPU)
        return true;
    if (!info->partitionable || threads > info->threads) {
        error_warn(error, "%s cannot run on %d threads; it uses its %d", info->name, threads, info->threads);
        return true;
    }
    const cl_device_partition_property counts[] = {CL_DEVICE_PARTITION_BY_COUNTS, threads,
                                                   CL_DEVICE_PARTITION_BY_COUNTS_LIST_END, 0};
    cl_device_id part;
    cl->owns_id = CL_CALL(error, clCreateSubDevices, cl->id, counts, 1, &part, NULL);
    cl->id = cl->owns_id ? part : cl->id;
    info->threads = threads;
    return cl->owns_id;
}

static bool start(OpenCl *cl, int index, const DeviceOptions *options, Error *error) {
    DeviceInfo *info = &cl->device.info;
    if (!opencl_find(index, &cl->id, info, error) ||
        !CL_CALL(error, clGetDeviceInfo, cl->id, CL_DEVICE_MAX_MEM_ALLOC_SIZE, sizeof cl->largest_buffer,
                 &cl->largest_buffer, NULL) ||
        !partition(cl, options->threads, error))
        return false;
    /* A work-item with packets needs hundreds of KiB of private memory, which only a CPU driver has. */
    if (options->lanes > 1 && info->kind != DEVICE_OPENCL_CPU)
        error_warn(error, "%s cannot run packets of %d rays; it uses 1 lane", info->name, options->lanes);
    else if (options->lanes > 0)
        info->lanes = options->lanes;
    cl->device.node_width = NODE_WIDTH_FOR(info->lanes);
    cl_int status;
    cl->context = clCreateContext(NULL, 1, &cl->id, NULL, NULL, &status);
    bool ok = cl_check(status, "clCreateContext", error);
    for (int i = 0; ok && i < STREAMS; i++) {
        cl->streams[i].queue = clCreateCommandQueue(cl->context, cl->id, 0, &status);
        ok = cl_check(status, "clCreateCommandQueue", error);
    }
    /* Emulators are not all safe to drive from two threads, and gain nothing from it. */
    cl->device.workers = info->kind == DEVICE_EMULATED ? 1 : STREAMS;
    return ok;
}

Device *opencl_open(int index, const DeviceOptions *options, Error *error) {
    static const DeviceOps OPS = {opencl_prepare, opencl_trace, opencl_close};
    OpenCl *cl = calloc(1, sizeof *cl);
    if (!cl) {
        error_describe(error, "out of memory");
        return NULL;
    }
    cl->device = (Device){.ops = &OPS, .tile_seconds = TILE_SECONDS, .has_watchdog = true};
    cl->spare_features = options->spare_features;
    if (start(cl, index, options, error))
        return &cl->device;
    error_locate(error, "cl:%d: ", index);
    opencl_close(&cl->device);
    return NULL;
}
