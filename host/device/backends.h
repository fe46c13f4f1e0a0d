/* What each kind of device gives device.c. */
#ifndef DEVICE_BACKENDS_H
#define DEVICE_BACKENDS_H

#include "device/device.h"

DeviceInfo cpu_describe(void);
Device *cpu_open(const DeviceOptions *options, Error *error);

DeviceInfo reference_describe(void);
Device *reference_open(const DeviceOptions *options, Error *error);

/* Appends to `list`. Having no driver is no failure. */
bool opencl_list(DeviceList *list, Error *error);
Device *opencl_open(int index, const DeviceOptions *options, Error *error);

#endif
