#include "device/opencl/queue.h"

#include "base/system.h"
#include "base/thread.h"
#include "device/opencl/buffers.h"

/* The driver's callback ends a wait. Some call late, or never after a failure, and wine has no callbacks, so
 * a waiter also looks this often. */
#define BACKSTOP_SECONDS 0.004

/* One for all devices, because a callback may come after its device has closed. */
static Monitor completions = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
static uint64_t completed;

static void CL_CALLBACK on_complete(cl_event event, cl_int status, void *user) {
    (void)event, (void)status, (void)user;
    monitor_enter(&completions);
    completed++;
    monitor_wake(&completions);
    monitor_leave(&completions);
}

bool queue_send(const OpenCl *cl, cl_event event, Error *error) {
    if (!CL_CALL(error, clFlush, cl->queue))
        return false;
    const cl_int status = opencl.clSetEventCallback(event, CL_COMPLETE, on_complete, NULL);
    return status == CL_INVALID_OPERATION || cl_check(status, "clSetEventCallback", error);
}

/* GPU drivers spin a core in clFinish and clWaitForEvents, so neither is used on unfinished work. The driver
 * is never called inside the monitor, which its callbacks enter. */
bool queue_wait(cl_event event, double seconds, bool *done, Error *error) {
    const double deadline = clock_now() + seconds;
    for (;;) {
        cl_int state;
        monitor_enter(&completions);
        const uint64_t seen = completed;
        monitor_leave(&completions);
        if (!CL_CALL(error, clGetEventInfo, event, CL_EVENT_COMMAND_EXECUTION_STATUS, sizeof state, &state,
                     NULL))
            return false;
        *done = state <= CL_COMPLETE;
        if (*done) /* only a wait makes the command's writes visible */
            return cl_check(state, "the running kernel", error) && CL_CALL(error, clWaitForEvents, 1, &event);
        if (clock_now() >= deadline)
            return true;
        monitor_enter(&completions);
        if (completed == seen)
            monitor_wait(&completions, BACKSTOP_SECONDS);
        monitor_leave(&completions);
    }
}

bool queue_finish(cl_event *event, Error *error) {
    bool done;
    const bool ok = queue_wait(*event, HUGE_VAL, &done, error);
    opencl.clReleaseEvent(*event);
    *event = NULL;
    return ok;
}

bool queue_bind(const OpenCl *cl, const PackedFrame *frame, const cl_mem *buffers, cl_uint count,
                Error *error) {
    cl_kernel kernel = cl->program.render;
    bool ok = CL_CALL(error, clSetKernelArg, kernel, BUFFER_COUNT, sizeof *frame, frame);
    for (cl_uint i = 0; ok && i < BUFFER_COUNT; i++)
        ok = CL_CALL(error, clSetKernelArg, kernel, i, sizeof(cl_mem), &cl->buffers[i].memory);
    for (cl_uint i = 0; ok && i < count; i++)
        ok = CL_CALL(error, clSetKernelArg, kernel, BUFFER_COUNT + 2 + i, sizeof(cl_mem), &buffers[i]);
    return ok;
}

bool queue_clear_board(OpenCl *cl, const PackedFrame *frame, Error *error) {
    cl->clear_board = (Board){.oldest = {UINT32_MAX, UINT32_MAX}, .frame = *frame};
    return opencl_reserve(cl, &cl->board, sizeof(Board), CL_MEM_READ_WRITE, "counters", error) &&
           CL_CALL(error, clEnqueueWriteBuffer, cl->queue, cl->board.memory, CL_FALSE, 0, sizeof(Board),
                   &cl->clear_board, 0, NULL, NULL);
}

bool queue_render(const OpenCl *cl, const PackedLaunch *launch, size_t items, size_t group, Board *board,
                  cl_event *event, Error *error) {
    return CL_CALL(error, clSetKernelArg, cl->program.render, BUFFER_COUNT + 1, sizeof *launch, launch) &&
           CL_CALL(error, clEnqueueNDRangeKernel, cl->queue, cl->program.render, 1, NULL, &items, &group, 0,
                   NULL, NULL) &&
           CL_CALL(error, clEnqueueReadBuffer, cl->queue, cl->board.memory, CL_FALSE, 0, sizeof *board, board,
                   0, NULL, event) &&
           queue_send(cl, *event, error);
}

void board_add_rays(const Board *board, Rays *rays) {
    for (int kind = 0; kind < COUNT_KINDS; kind++)
        rays->of[kind] += board_total(board, kind);
}
