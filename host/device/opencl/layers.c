#include "device/opencl/layers.h"

#include "device/opencl/buffers.h"
#include "device/opencl/queue.h"

static char *layer_start(const Layer *layer, const Job *job) {
    return (char *)layer->pixels + film_index(job->film, job->tile.x, job->tile.y) * layer->pixel_size;
}

/* Packets that have no linear layer to write use a whole block's room, even at the tile's edge. */
static size_t room_for(const OpenCl *cl, const Layer *layer, Tile tile) {
    if (!layer->pixels && cl->device.info.lanes > 1)
        return (size_t)tile_blocks(tile) * BLOCK_SIDE * BLOCK_SIDE * layer->pixel_size;
    return tile_pixels(tile) * layer->pixel_size;
}

/* Packets run on the host's own processor, which can write whole rows straight into the film. */
static bool layer_open(const OpenCl *cl, const Job *job, bool needed, ClBuffer *spare, Layer *layer,
                       Error *error) {
    const size_t size = needed ? room_for(cl, layer, job->tile) : 0;
    if (!layer->pixels || cl->device.info.lanes == 1 || job->tile.width != job->film->area.width) {
        const bool ok = opencl_reserve(cl, spare, size, CL_MEM_READ_WRITE, "tile's pixels", error);
        layer->memory = spare->memory;
        return ok;
    }
    cl_int status;
    layer->memory = opencl.clCreateBuffer(cl->context, CL_MEM_READ_WRITE | CL_MEM_USE_HOST_PTR, size,
                                          layer_start(layer, job), &status);
    layer->in_place = cl_check(status, "clCreateBuffer", error);
    return layer->in_place;
}

/* A driver may have worked on a copy of lent memory; mapping it brings the film up to date. */
static bool layer_refresh(const OpenCl *cl, const Layer *layer, const Job *job, cl_event *event,
                          Error *error) {
    cl_int status;
    void *mapped =
        opencl.clEnqueueMapBuffer(cl->queue, layer->memory, CL_FALSE, CL_MAP_READ, 0,
                                  tile_pixels(job->tile) * layer->pixel_size, 0, NULL, NULL, &status);
    return cl_check(status, "clEnqueueMapBuffer", error) &&
           CL_CALL(error, clEnqueueUnmapMemObject, cl->queue, layer->memory, mapped, 0, NULL, event);
}

/* Reads if there is an `event` to tell of it, and else writes. */
static bool layer_move(const OpenCl *cl, const Layer *layer, const Job *job, int rows, cl_event *event,
                       Error *error) {
    const size_t row = (size_t)job->tile.width * layer->pixel_size,
                 pitch = (size_t)job->film->area.width * layer->pixel_size;
    const size_t origin[3] = {0, 0, 0}, region[3] = {row, (size_t)rows, 1};
    void *host = layer_start(layer, job);
    if (row == pitch)
        return event ? CL_CALL(error, clEnqueueReadBuffer, cl->queue, layer->memory, CL_FALSE, 0,
                               row * region[1], host, 0, NULL, event)
                     : CL_CALL(error, clEnqueueWriteBuffer, cl->queue, layer->memory, CL_FALSE, 0,
                               row * region[1], host, 0, NULL, NULL);
    return event ? CL_CALL(error, clEnqueueReadBufferRect, cl->queue, layer->memory, CL_FALSE, origin, origin,
                           region, row, 0, pitch, 0, host, 0, NULL, event)
                 : CL_CALL(error, clEnqueueWriteBufferRect, cl->queue, layer->memory, CL_FALSE, origin,
                           origin, region, row, 0, pitch, 0, host, 0, NULL, NULL);
}

static bool layer_read(const OpenCl *cl, const Layer *layer, const Job *job, int rows, Error *error) {
    if (!layer->pixels || (rows == 0 && !layer->in_place))
        return true;
    cl_event event;
    if (!(layer->in_place ? layer_refresh(cl, layer, job, &event, error)
                          : layer_move(cl, layer, job, rows, &event, error)))
        return false;
    if (queue_send(cl, event, error))
        return queue_finish(&event, error);
    opencl.clReleaseEvent(event);
    return false;
}

bool layers_open(OpenCl *cl, const Job *job, Layers *layers, Error *error) {
    *layers = (Layers){{job->film->linear, 3 * sizeof(float)}, {job->film->display, sizeof(uint32_t)}};
    const bool kept = job->keep && cl->kept_rows > 0;
    cl->kept_rows = 0;
    return layer_open(cl, job, job->film->linear || job->end_sample > 1, &cl->linear, &layers->linear,
                      error) &&
           layer_open(cl, job, job->film->display, &cl->display, &layers->display, error) &&
           (!job->view->listed || cl->device.info.lanes == 1 || layers->display.in_place ||
            layer_move(cl, &layers->display, job, job->tile.height, NULL, error)) &&
           (job->first_sample == 0 || kept || layers->linear.in_place ||
            layer_move(cl, &layers->linear, job, job->tile.height, NULL, error));
}

bool layers_read(OpenCl *cl, const Job *job, const Layers *layers, int rows, Error *error) {
    cl->kept_rows = job->keep ? rows : 0;
    return (job->keep || layer_read(cl, &layers->linear, job, rows, error)) &&
           layer_read(cl, &layers->display, job, rows, error);
}

void layers_close(const Layers *layers) {
    if (layers->linear.in_place)
        opencl.clReleaseMemObject(layers->linear.memory);
    if (layers->display.in_place)
        opencl.clReleaseMemObject(layers->display.memory);
}

bool layers_fetch(Device *device, const Film *film, Error *error) {
    const OpenCl *cl = (const OpenCl *)device;
    const Layer linear = {film->linear, 3 * sizeof(float), cl->linear.memory};
    const bool ok = layer_read(cl, &linear, &(Job){.film = film, .tile = film->area}, cl->kept_rows, error);
    if (!ok)
        opencl.clFinish(cl->queue);
    return ok;
}
