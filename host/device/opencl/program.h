/* Compiles the kernel for one set of features. */
#ifndef DEVICE_OPENCL_PROGRAM_H
#define DEVICE_OPENCL_PROGRAM_H

#include "device/opencl/state.h"

/* Changes with the kernel's source, the device and its driver. */
uint64_t program_key(const OpenCl *cl);

/* Replaces the device's program; with `cached`, by a stored binary if there is one that works. */
bool program_build(OpenCl *cl, int features, int form, bool cached, Error *error);
void program_store(const OpenCl *cl);
void program_release(Program *program);

#endif
