/* Transfers and launches. */
#include "base/system.h"
#include "device/opencl/opencl.h"

enum { COUNTER_WORDS = COUNTER_SLOTS * COUNTER_STRIDE };

/* A buffer is never empty, which drivers refuse. One that has to grow loses its contents. */
static bool reserve(const OpenCl *cl, ClBuffer *buffer, size_t size, cl_mem_flags access, const char *name,
                    Error *error) {
    if (buffer->memory && size <= buffer->capacity)
        return true;
    if (size > cl->largest_buffer)
        return FAIL(error, "the %s need %zu MiB, and the device's largest buffer is %llu MiB", name,
                    size >> 20, (unsigned long long)(cl->largest_buffer >> 20));
    if (buffer->memory)
        clReleaseMemObject(buffer->memory);
    cl_int status;
    *buffer = (ClBuffer){.capacity = (size_t)MIN(size + size / 16 + 4096, cl->largest_buffer)};
    buffer->memory = clCreateBuffer(cl->context, access, buffer->capacity, NULL, &status);
    return cl_check(status, "clCreateBuffer", error);
}

bool opencl_upload(OpenCl *cl, const Pack *pack, Costs *costs, Error *error) {
#define BUFFER_NAME(type, name) #name,
    static const char *const NAMES[] = {SCENE_BUFFERS(BUFFER_NAME)};
    cl->pack = pack;
    for (int i = 0; i < BUFFER_COUNT; i++) {
        const Buffer *from = &pack->buffers[i];
        ClBuffer *to = &cl->buffers[i];
        if (!reserve(cl, to, from->size, CL_MEM_READ_ONLY, NAMES[i], error))
            return false;
        const size_t start = to->head_stamp != from->head_stamp   ? 0
                             : to->tail_stamp != from->tail_stamp ? from->head_size
                                                                  : from->size;
        if (start < from->size &&
            !CL_CALL(error, clEnqueueWriteBuffer, cl->streams[0].queue, to->memory, CL_TRUE, start,
                     from->size - start, from->data + start, 0, NULL, NULL))
            return false;
        costs->uploaded_bytes += from->size - start;
        to->head_stamp = from->head_stamp;
        to->tail_stamp = from->tail_stamp;
    }
    /* A blocking write may still be on its way, and the other stream's queue would not wait for it. */
    return CL_CALL(error, clFinish, cl->streams[0].queue);
}

/* Waits for and releases `event`. GPU drivers spin a core in clFinish, so this polls between short sleeps;
 * a CPU driver sleeps properly, and polling would only take time from its threads. */
static bool await(const OpenCl *cl, const Stream *stream, cl_event event, Error *error) {
    const double start = clock_now();
    cl_int state = CL_QUEUED;
    bool ok = CL_CALL(error, clFlush, stream->queue) &&
              (cl->device.info.lanes == 1 || CL_CALL(error, clWaitForEvents, 1, &event));
    while (ok &&
           (ok = CL_CALL(error, clGetEventInfo, event, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof state,
                         &state, NULL)) &&
           state > CL_COMPLETE)
        clock_sleep(fmin(5e-5 + (clock_now() - start) / 16, 1e-3));
    clReleaseEvent(event);
    return ok && cl_check(state, "the running kernel", error);
}

static bool bind_arguments(const OpenCl *cl, const Stream *stream, Error *error) {
    const ClBuffer *targets[] = {&stream->linear, &stream->display, &stream->counters};
    bool ok = true;
    for (cl_uint i = 0; ok && i < BUFFER_COUNT + COUNT_OF(targets); i++)
        ok = CL_CALL(error, clSetKernelArg, stream->kernel, i, sizeof(cl_mem),
                     i < BUFFER_COUNT ? &cl->buffers[i].memory : &targets[i - BUFFER_COUNT]->memory);
    return ok;
}

static size_t round_up(size_t count, size_t step) { return (count + step - 1) / step * step; }

static bool launch(const OpenCl *cl, const Stream *stream, PackedFrame frame, Error *error) {
    const bool packets = cl->device.info.lanes > 1;
    const size_t width = (size_t)frame.width, height = (size_t)frame.height;
    const size_t global[2] = {
        packets ? round_up(width, BLOCK_SIDE) / BLOCK_SIDE : round_up(width, cl->group[0]),
        packets ? round_up(height, BLOCK_SIDE) / BLOCK_SIDE : round_up(height, cl->group[1])};
    frame.linear_stride = frame.display_stride = frame.width;
    cl_event event;
    return CL_CALL(error, clSetKernelArg, stream->kernel, BUFFER_COUNT + 3, sizeof frame, &frame) &&
           CL_CALL(error, clEnqueueNDRangeKernel, stream->queue, stream->kernel, 2, NULL, global, cl->group,
                   0, NULL, &event) &&
           await(cl, stream, event, error);
}

/* A tile is whole rows of the film, which move at once, or part of one row of blocks. */
static bool move_pixels(const Stream *stream, const ClBuffer *buffer, const Job *job, void *layer,
                        size_t pixel_size, bool reading, Error *error) {
    const Tile tile = job->tile;
    const int rows = tile.width == job->film->area.width ? tile.height : 1;
    const size_t size = (size_t)rows * (size_t)tile.width * pixel_size;
    bool ok = true;
    for (int y = 0; ok && layer && y < tile.height; y += rows) {
        char *host = (char *)layer + film_index(job->film, tile.x, tile.y + y) * pixel_size;
        const size_t offset = (size_t)y * (size_t)tile.width * pixel_size;
        ok = reading ? CL_CALL(error, clEnqueueReadBuffer, stream->queue, buffer->memory, CL_FALSE, offset,
                               size, host, 0, NULL, NULL)
                     : CL_CALL(error, clEnqueueWriteBuffer, stream->queue, buffer->memory, CL_FALSE, offset,
                               size, host, 0, NULL, NULL);
    }
    return ok;
}

static bool run_job(const OpenCl *cl, Stream *stream, const Job *job, cl_uint *counters, Error *error) {
    static const cl_uint ZEROS[COUNTER_WORDS];
    const Film *film = job->film;
    const size_t pixels = tile_pixels(job->tile), rgb = 3 * sizeof(float);
    const bool keeps_linear = film->linear || job->end_sample > 1;
    if (!(reserve(cl, &stream->linear, keeps_linear ? pixels * rgb : 0, CL_MEM_READ_WRITE, "tile's pixels",
                  error) &&
          reserve(cl, &stream->display, film->display ? pixels * sizeof(uint32_t) : 0, CL_MEM_WRITE_ONLY,
                  "tile's pixels", error) &&
          reserve(cl, &stream->counters, sizeof ZEROS, CL_MEM_READ_WRITE, "counters", error) &&
          bind_arguments(cl, stream, error) &&
          CL_CALL(error, clEnqueueWriteBuffer, stream->queue, stream->counters.memory, CL_FALSE, 0,
                  sizeof ZEROS, ZEROS, 0, NULL, NULL)))
        return false;
    if (job->first_sample > 0 && !move_pixels(stream, &stream->linear, job, film->linear, rgb, false, error))
        return false;

    const PackedFrame frame = pack_frame(cl->pack, job->view);
    Job shortened = *job;
    for (int sample = job->first_sample; sample < shortened.end_sample; sample++) {
        if (atomic_load(job->cancel)) /* one last sample, which writes the tile out with those that it has */
            shortened.end_sample = sample + 1;
        if (!launch(cl, stream, job_frame(&shortened, frame, sample), error))
            return false;
        atomic_fetch_add(job->done, pixels);
    }
    cl_event event;
    return move_pixels(stream, &stream->linear, job, film->linear, rgb, true, error) &&
           move_pixels(stream, &stream->display, job, film->display, sizeof(uint32_t), true, error) &&
           CL_CALL(error, clEnqueueReadBuffer, stream->queue, stream->counters.memory, CL_FALSE, 0,
                   sizeof ZEROS, counters, 0, NULL, &event) &&
           await(cl, stream, event, error);
}

bool opencl_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error) {
    OpenCl *cl = (OpenCl *)device;
    cl_uint counters[COUNTER_WORDS];
    if (!run_job(cl, &cl->streams[worker], job, counters, error)) {
        clFinish(cl->streams[worker].queue); /* nothing may write to the host's memory after this returns */
        return false;
    }
    for (int slot = 0; slot < COUNTER_SLOTS; slot++)
        for (int kind = 0; kind < COUNT_KINDS; kind++)
            rays->of[kind] += counters[slot * COUNTER_STRIDE + kind];
    return true;
}
