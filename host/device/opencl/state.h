/* What the parts of the OpenCL device share. */
#ifndef DEVICE_OPENCL_STATE_H
#define DEVICE_OPENCL_STATE_H

#include "device/device.h"
#include "device/opencl/api.h"
#include "kernels/launch.h"

typedef struct {
    cl_mem memory;
    void *backing; /* our own memory, where the driver was lent some */
    size_t capacity;
    uint64_t head_stamp, tail_stamp; /* of what it holds, for a scene buffer */
} ClBuffer;

typedef struct {
    cl_program program;
    cl_kernel render, resolve; /* the second for one lane only */
    size_t group_most;         /* work-items in a group of either */
    uint64_t key;
    int features, form;
    bool from_cache;
} Program;

/* What suits a device, as measured on it. */
typedef struct {
    int form;
    int group_width, group_height;
    float pace; /* steps a second */
} Tuning;

typedef struct {
    Device device;
    DeviceOptions options;
    cl_device_id id;
    bool owns_id; /* it is a part of a CPU, made for --threads */
    cl_context context;
    cl_command_queue queue;
    cl_ulong largest_buffer;
    Program program;
    Tuning tuning;
    double pace; /* steps a second, lately */
    uint64_t steps_taken;
    size_t threads; /* work-items in a launch that fills the device */
    const Pack *pack;
    ClBuffer buffers[BUFFER_COUNT];
    ClBuffer linear, display, board, slots, ring, stop;
    Board clear_board;                         /* on its way to `board` */
    volatile unsigned *stop_word, *drawn_word; /* in the memory behind `stop` and `board`, with packets */
    int kept_rows;                             /* of `linear` that the host's film lacks */
} OpenCl;

#endif
