/* Finds OpenCL devices and ranks them. */
#ifndef DEVICE_OPENCL_DISCOVER_H
#define DEVICE_OPENCL_DISCOVER_H

#include "device/device.h"
#include "device/opencl/api.h"

/* The device at `index` in the list. */
bool opencl_find(int index, cl_device_id *id, DeviceInfo *info, Error *error);

#endif
