/* Gets a checked kernel ready, in the form and with the work-group that suit the device. */
#ifndef DEVICE_OPENCL_COMPILE_H
#define DEVICE_OPENCL_COMPILE_H

#include "device/opencl/state.h"

/* On failure the device has no program. */
bool opencl_compile(OpenCl *cl, int features, Error *error);

#endif
