/* A tile's pixels, between the host's film and the device. */
#ifndef DEVICE_OPENCL_LAYERS_H
#define DEVICE_OPENCL_LAYERS_H

#include "device/opencl/state.h"

/* A tile's part of one of the film's layers, and the buffer in which the kernel finds it. */
typedef struct {
    void *pixels; /* the whole layer, or null if the film has none */
    size_t pixel_size;
    cl_mem memory;
    bool in_place; /* `memory` is the film's own, lent for this tile */
} Layer;

typedef struct {
    Layer linear, display;
} Layers;

static inline unsigned tile_blocks(Tile tile) {
    return (unsigned)((tile.width + BLOCK_SIDE - 1) / BLOCK_SIDE *
                      ((tile.height + BLOCK_SIDE - 1) / BLOCK_SIDE));
}

/* Uploads the samples that the job goes on from, unless they were kept. Call layers_close on failure too. */
bool layers_open(OpenCl *cl, const Job *job, Layers *layers, Error *error);

/* Brings the tile's first `rows` back, in one transfer for each layer that is not kept. */
bool layers_read(OpenCl *cl, const Job *job, const Layers *layers, int rows, Error *error);
void layers_close(const Layers *layers);

bool layers_fetch(Device *device, const Film *film, Error *error);

#endif
