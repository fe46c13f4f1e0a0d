/* Runs a job, in the way that suits the kernel's lanes. */
#ifndef DEVICE_OPENCL_TRACE_H
#define DEVICE_OPENCL_TRACE_H

#include "device/opencl/layers.h"

bool opencl_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error);

#endif
