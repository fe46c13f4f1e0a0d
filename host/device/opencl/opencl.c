/* An OpenCL device's life: opening, getting ready for a scene, closing. */
#include "base/system.h"
#include "device/backends.h"
#include "device/opencl/buffers.h"
#include "device/opencl/compile.h"
#include "device/opencl/discover.h"
#include "device/opencl/program.h"
#include "device/opencl/trace.h"

/* Beside other devices, this is long enough to hide the pause between two tiles. */
#define TILE_SECONDS 0.1

enum {
    VENDOR_INTEL = 0x8086,
    GPU_THREADS_LEAST = 1 << 15,
    GPU_THREADS_MOST = 1 << 18,
    MUCH_CHANGED_BYTES = 1 << 20
};

static bool opencl_prepare(Device *device, const Scene *scene, const Pack *pack, const View *view,
                           Costs *costs, Error *error) {
    (void)scene;
    OpenCl *cl = (OpenCl *)device;
    const int features = pack_features(pack, view) | cl->options.spare_features;
    const double start = clock_now();
    if (!cl->program.program || features != cl->program.features) {
        if (!opencl_compile(cl, features, error))
            return false;
        costs->kernels_built++;
    }
    if (cl->options.spare_features != 0)
        cl->options.spare_features = features & FEATURES_FULL;
    const double compiled = clock_now();
    const uint64_t uploaded = costs->uploaded_bytes;
    const bool ok = opencl_upload(cl, pack, costs, error);
    if (costs->uploaded_bytes - uploaded > MUCH_CHANGED_BYTES) /* steps through more memory may be slower */
        cl->pace = fmin(cl->pace, cl->tuning.pace);
    costs->compile += compiled - start;
    costs->transfer += clock_now() - compiled;
    return ok;
}

static void opencl_close(Device *device) {
    OpenCl *cl = (OpenCl *)device;
    program_release(&cl->program);
    opencl_release_buffers(cl);
    if (cl->queue)
        opencl.clReleaseCommandQueue(cl->queue);
    if (cl->context)
        opencl.clReleaseContext(cl->context);
    if (cl->owns_id)
        opencl.clReleaseDevice(cl->id);
    free(cl);
}

/* OpenCL does not say how many work-items a GPU holds at once, so this is twice or more what any is known to.
 * Intel's compute units hold about 128, and other makers' up to 1024 or so. */
static size_t threads_to_fill(const OpenCl *cl) {
    const DeviceInfo *info = &cl->device.info;
    cl_uint vendor = 0;
    opencl.clGetDeviceInfo(cl->id, CL_DEVICE_VENDOR_ID, sizeof vendor, &vendor, NULL);
    if (info->kind != DEVICE_GPU) /* CPU drivers deal out work-groups by the dozen */
        return (size_t)info->threads * (info->lanes > 1 ? 64 : 4096);
    return CLAMP((size_t)info->threads * (vendor == VENDOR_INTEL ? 256 : 2048), GPU_THREADS_LEAST,
                 GPU_THREADS_MOST);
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

static const DeviceOps PACKET_OPS = {opencl_prepare, opencl_trace, opencl_close, NULL},
                       SINGLE_OPS = {opencl_prepare, opencl_trace, opencl_close, layers_fetch};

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
    cl->context = opencl.clCreateContext(NULL, 1, &cl->id, NULL, NULL, &status);
    if (!cl_check(status, "clCreateContext", error))
        return false;
    cl->queue = opencl.clCreateCommandQueue(cl->context, cl->id, 0, &status);
    cl->threads = threads_to_fill(cl);
    cl->device.appetite = cl->threads * (info->lanes > 1 ? BLOCK_SIDE : 4);
    cl->device.ops = info->lanes > 1 ? &PACKET_OPS : &SINGLE_OPS;
    return cl_check(status, "clCreateCommandQueue", error) &&
           (info->lanes == 1 || opencl_share_words(cl, error));
}

Device *opencl_open(int index, const DeviceOptions *options, Error *error) {
    OpenCl *cl = calloc(1, sizeof *cl);
    if (!cl) {
        error_describe(error, "out of memory");
        return NULL;
    }
    cl->device = (Device){.workers = 1, .tile_seconds = TILE_SECONDS};
    cl->options = *options;
    if (start(cl, index, options, error))
        return &cl->device;
    error_locate(error, "cl:%d: ", index);
    opencl_close(&cl->device);
    return NULL;
}
