/* Transfers and launches. */
#include "base/system.h"
#include "device/opencl/opencl.h"

enum { COUNTER_WORDS = COUNTER_SLOTS * COUNTER_STRIDE, LARGE_BUFFER = 2 << 20 };

static void CL_CALLBACK free_backing(cl_mem memory, void *backing) {
    (void)memory;
    system_free_aligned(backing);
}

/* For a large buffer a CPU driver is given memory of ours, which unlike its own is on huge pages. */
static cl_mem create_buffer(const OpenCl *cl, cl_mem_flags access, size_t size, cl_int *status) {
    void *backing =
        cl->device.info.kind == DEVICE_OPENCL_CPU && size >= LARGE_BUFFER ? system_alloc_aligned(size) : NULL;
    cl_mem memory =
        clCreateBuffer(cl->context, access | (backing ? CL_MEM_USE_HOST_PTR : 0), size, backing, status);
    if (backing && memory &&
        (*status = clSetMemObjectDestructorCallback(memory, free_backing, backing)) != CL_SUCCESS) {
        clReleaseMemObject(memory);
        memory = NULL;
    }
    if (!memory)
        system_free_aligned(backing);
    return memory;
}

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
    buffer->memory = create_buffer(cl, access, buffer->capacity, &status);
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

/* A tile's part of one of the film's layers, and the buffer in which the kernel finds it. */
typedef struct {
    void *pixels; /* the whole layer, or null if the film has none */
    size_t pixel_size;
    cl_mem memory;
    bool in_place; /* `memory` is the film's own, lent for this tile */
} Layer;

static char *layer_row(const Layer *layer, const Job *job, int row) {
    return (char *)layer->pixels + film_index(job->film, job->tile.x, job->tile.y + row) * layer->pixel_size;
}

/* Packets run on the host's own processor, which can write whole rows straight into the film. */
static bool layer_open(const OpenCl *cl, const Job *job, bool needed, ClBuffer *spare, Layer *layer,
                       Error *error) {
    const size_t size = needed ? tile_pixels(job->tile) * layer->pixel_size : 0;
    if (!layer->pixels || cl->device.info.lanes == 1 || job->tile.width != job->film->area.width) {
        const bool ok = reserve(cl, spare, size, CL_MEM_READ_WRITE, "tile's pixels", error);
        layer->memory = spare->memory;
        return ok;
    }
    cl_int status;
    layer->memory = clCreateBuffer(cl->context, CL_MEM_READ_WRITE | CL_MEM_USE_HOST_PTR, size,
                                   layer_row(layer, job, 0), &status);
    layer->in_place = cl_check(status, "clCreateBuffer", error);
    return layer->in_place;
}

static void layer_close(const Layer *layer) {
    if (layer->in_place)
        clReleaseMemObject(layer->memory);
}

/* A driver may have worked on a copy of lent memory; mapping it brings the film up to date. */
static bool layer_refresh(const Stream *stream, const Layer *layer, const Job *job, Error *error) {
    cl_int status;
    void *mapped = clEnqueueMapBuffer(stream->queue, layer->memory, CL_FALSE, CL_MAP_READ, 0,
                                      tile_pixels(job->tile) * layer->pixel_size, 0, NULL, NULL, &status);
    return cl_check(status, "clEnqueueMapBuffer", error) &&
           CL_CALL(error, clEnqueueUnmapMemObject, stream->queue, layer->memory, mapped, 0, NULL, NULL);
}

/* A tile is whole rows of the film, which move at once, or part of one row of blocks. */
static bool layer_move(const Stream *stream, const Layer *layer, const Job *job, bool reading, Error *error) {
    if (layer->in_place)
        return !reading || layer_refresh(stream, layer, job, error);
    const int rows = job->tile.width == job->film->area.width ? job->tile.height : 1;
    const size_t row_size = (size_t)job->tile.width * layer->pixel_size, size = (size_t)rows * row_size;
    bool ok = true;
    for (int y = 0; ok && layer->pixels && y < job->tile.height; y += rows)
        ok = reading ? CL_CALL(error, clEnqueueReadBuffer, stream->queue, layer->memory, CL_FALSE,
                               (size_t)y * row_size, size, layer_row(layer, job, y), 0, NULL, NULL)
                     : CL_CALL(error, clEnqueueWriteBuffer, stream->queue, layer->memory, CL_FALSE,
                               (size_t)y * row_size, size, layer_row(layer, job, y), 0, NULL, NULL);
    return ok;
}

static bool bind_arguments(const OpenCl *cl, const Stream *stream, const Layer *linear, const Layer *display,
                           Error *error) {
    const cl_mem targets[] = {linear->memory, display->memory, stream->counters.memory};
    bool ok = true;
    for (cl_uint i = 0; ok && i < BUFFER_COUNT + COUNT_OF(targets); i++)
        ok = CL_CALL(error, clSetKernelArg, stream->kernel, i, sizeof(cl_mem),
                     i < BUFFER_COUNT ? &cl->buffers[i].memory : &targets[i - BUFFER_COUNT]);
    return ok;
}

static bool run_job(const OpenCl *cl, Stream *stream, const Job *job, Layer *linear, Layer *display,
                    cl_uint *counters, Error *error) {
    static const cl_uint ZEROS[COUNTER_WORDS];
    if (!(layer_open(cl, job, linear->pixels || job->end_sample > 1, &stream->linear, linear, error) &&
          layer_open(cl, job, display->pixels, &stream->display, display, error) &&
          reserve(cl, &stream->counters, sizeof ZEROS, CL_MEM_READ_WRITE, "counters", error) &&
          bind_arguments(cl, stream, linear, display, error) &&
          CL_CALL(error, clEnqueueWriteBuffer, stream->queue, stream->counters.memory, CL_FALSE, 0,
                  sizeof ZEROS, ZEROS, 0, NULL, NULL)))
        return false;
    if (job->first_sample > 0 && !layer_move(stream, linear, job, false, error))
        return false;

    const PackedFrame frame = pack_frame(cl->pack, job->view);
    Job shortened = *job;
    for (int sample = job->first_sample; sample < shortened.end_sample; sample++) {
        if (atomic_load(job->cancel)) /* one last sample, which writes the tile out with those that it has */
            shortened.end_sample = sample + 1;
        if (!launch(cl, stream, job_frame(&shortened, frame, sample), error))
            return false;
        atomic_fetch_add(job->done, tile_pixels(job->tile));
    }
    cl_event event;
    return layer_move(stream, linear, job, true, error) && layer_move(stream, display, job, true, error) &&
           CL_CALL(error, clEnqueueReadBuffer, stream->queue, stream->counters.memory, CL_FALSE, 0,
                   sizeof ZEROS, counters, 0, NULL, &event) &&
           await(cl, stream, event, error);
}

bool opencl_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error) {
    OpenCl *cl = (OpenCl *)device;
    cl_uint counters[COUNTER_WORDS];
    Layer linear = {.pixels = job->film->linear, .pixel_size = 3 * sizeof(float)},
          display = {.pixels = job->film->display, .pixel_size = sizeof(uint32_t)};
    const bool ok = run_job(cl, &cl->streams[worker], job, &linear, &display, counters, error);
    if (!ok)
        clFinish(cl->streams[worker].queue); /* nothing may write to the host's memory after this returns */
    layer_close(&linear);
    layer_close(&display);
    if (!ok)
        return false;
    for (int slot = 0; slot < COUNTER_SLOTS; slot++)
        for (int kind = 0; kind < COUNT_KINDS; kind++)
            rays->of[kind] += counters[slot * COUNTER_STRIDE + kind];
    return true;
}
