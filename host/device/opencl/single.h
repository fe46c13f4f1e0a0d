/* Feeds the one-lane kernel, which is what a GPU runs. */
#ifndef DEVICE_OPENCL_SINGLE_H
#define DEVICE_OPENCL_SINGLE_H

#include "device/opencl/layers.h"

/* Sets `rows` to those of the tile that have a sample: all of them, unless the job was cancelled. */
bool single_run(OpenCl *cl, const Job *job, const Layers *layers, Rays *rays, int *rows, Error *error);

#endif
