#include "device/opencl/buffers.h"

#include "base/system.h"

enum { PAGE = 4096, LARGE_BUFFER = 2 << 20 };

/* The memory behind a buffer must outlive every command that uses it. */
static void release(const OpenCl *cl, ClBuffer *buffer) {
    if (buffer->memory && buffer->backing)
        opencl.clFinish(cl->queue);
    if (buffer->memory)
        opencl.clReleaseMemObject(buffer->memory);
    system_free_aligned(buffer->backing);
    *buffer = (ClBuffer){0};
}

static bool create(const OpenCl *cl, ClBuffer *buffer, cl_mem_flags access, Error *error) {
    cl_int status;
    buffer->memory = opencl.clCreateBuffer(cl->context, access | (buffer->backing ? CL_MEM_USE_HOST_PTR : 0),
                                           buffer->capacity, buffer->backing, &status);
    return cl_check(status, "clCreateBuffer", error);
}

bool opencl_reserve(const OpenCl *cl, ClBuffer *buffer, size_t size, cl_mem_flags access, const char *name,
                    Error *error) {
    if (buffer->memory && size <= buffer->capacity)
        return true;
    if (size > cl->largest_buffer)
        return FAIL(error, "the %s need %zu MiB, and the device's largest buffer is %llu MiB", name,
                    size >> 20, (unsigned long long)(cl->largest_buffer >> 20));
    release(cl, buffer);
    buffer->capacity = (size_t)MIN(size + size / 16 + 4096, cl->largest_buffer);
    /* For a large buffer a CPU driver is given memory of ours, which unlike its own is on huge pages. */
    const size_t room = system_in_huge_pages(buffer->capacity);
    if (cl->device.info.kind == DEVICE_OPENCL_CPU && room >= LARGE_BUFFER)
        buffer->backing = system_alloc_aligned(room);
    return create(cl, buffer, access, error);
}

bool opencl_upload(OpenCl *cl, const Pack *pack, Costs *costs, Error *error) {
#define BUFFER_NAME(type, name) #name,
    static const char *const NAMES[] = {SCENE_BUFFERS(BUFFER_NAME)};
    cl->pack = pack;
    for (int i = 0; i < BUFFER_COUNT; i++) {
        const Buffer *from = &pack->buffers[i];
        ClBuffer *to = &cl->buffers[i];
        if (!opencl_reserve(cl, to, from->size, CL_MEM_READ_ONLY, NAMES[i], error))
            return false;
        const size_t start = to->head_stamp != from->head_stamp   ? 0
                             : to->tail_stamp != from->tail_stamp ? from->head_size
                                                                  : from->size;
        if (start < from->size && !CL_CALL(error, clEnqueueWriteBuffer, cl->queue, to->memory, CL_TRUE, start,
                                           from->size - start, from->data + start, 0, NULL, NULL))
            return false;
        costs->uploaded_bytes += from->size - start;
        to->head_stamp = from->head_stamp;
        to->tail_stamp = from->tail_stamp;
    }
    /* A blocking write may still be on its way, and would then be timed as tracing. */
    return CL_CALL(error, clFinish, cl->queue);
}

void opencl_release_buffers(OpenCl *cl) {
    ClBuffer *others[] = {&cl->linear, &cl->display, &cl->board, &cl->slots, &cl->ring, &cl->stop};
    for (size_t i = 0; i < BUFFER_COUNT + COUNT_OF(others); i++)
        release(cl, i < BUFFER_COUNT ? &cl->buffers[i] : others[i - BUFFER_COUNT]);
}

/* Drivers copy memory that is lent to them unless it is well aligned, which large blocks are. */
static bool lend_page(const OpenCl *cl, ClBuffer *buffer, cl_mem_flags access, Error *error) {
    *buffer = (ClBuffer){.backing = system_alloc_aligned(LARGE_BUFFER), .capacity = PAGE};
    if (!buffer->backing)
        return FAIL_MEMORY(error);
    memset(buffer->backing, 0, PAGE);
    return create(cl, buffer, access, error);
}

bool opencl_share_words(OpenCl *cl, Error *error) {
    if (!lend_page(cl, &cl->stop, CL_MEM_READ_ONLY, error) ||
        !lend_page(cl, &cl->board, CL_MEM_READ_WRITE, error))
        return false;
    cl->stop_word = cl->stop.backing;
    cl->drawn_word = &((Board *)cl->board.backing)->drawn;
    return true;
}
