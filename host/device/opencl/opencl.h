/* What the parts of the OpenCL device share. */
#ifndef DEVICE_OPENCL_OPENCL_H
#define DEVICE_OPENCL_OPENCL_H

#include "device/device.h"

#define CL_TARGET_OPENCL_VERSION 120
#ifdef __APPLE__
#define CL_SILENCE_DEPRECATION
#include <OpenCL/opencl.h>
#else
#include <CL/cl.h>
#endif

/* Each stream is fed by one thread and has one launch in flight, so the device never waits for the host. */
enum { STREAMS = 2 };

typedef struct {
    cl_mem memory;
    size_t capacity;
    uint64_t head_stamp, tail_stamp; /* of what it holds, for a scene buffer */
} ClBuffer;

typedef struct {
    cl_command_queue queue;
    cl_kernel kernel;
    ClBuffer linear, display, counters;
} Stream;

typedef struct {
    Device device;
    cl_device_id id;
    bool owns_id; /* it is a part of a CPU, made for --threads */
    cl_context context;
    cl_ulong largest_buffer;
    cl_program program;
    int features, spare_features; /* the first are those compiled in */
    size_t group[2];              /* the work-group's width and height */
    ClBuffer buffers[BUFFER_COUNT];
    Stream streams[STREAMS];
    const Pack *pack;
} OpenCl;

/* The whole kernel, with its includes expanded. */
extern const unsigned char KERNEL_SOURCE[];

/* True for CL_SUCCESS; else describes the failure by the call's and the error's names. */
bool cl_check(cl_int status, const char *call, Error *error);
#define CL_CALL(error, call, ...) cl_check(call(__VA_ARGS__), #call, error)

/* The device at `index` in the list. */
bool opencl_find(int index, cl_device_id *id, DeviceInfo *info, Error *error);

/* Replaces the program and the streams' kernels. `key` identifies the build; `cached` is in and out: may
 * a stored binary be used, and was one. */
bool opencl_build(OpenCl *cl, int features, uint64_t *key, bool *cached, Error *error);
void opencl_store_binary(const OpenCl *cl, uint64_t key);
void opencl_release_program(OpenCl *cl);

/* A small file in the user's cache. A damaged or missing one reads as false. */
bool opencl_cache_read(uint64_t key, const char *kind, Bytes *bytes);
void opencl_cache_write(uint64_t key, const char *kind, const void *data, size_t size);

/* Uploads what has changed, and makes `pack` the one that is traced. */
bool opencl_upload(OpenCl *cl, const Pack *pack, Costs *costs, Error *error);
bool opencl_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error);

/* Chooses the work-group and checks a small scene against `reference`. That first launch also makes a lazy
 * driver finish compiling. */
bool opencl_self_test(OpenCl *cl, uint64_t key, Error *error);

#endif
