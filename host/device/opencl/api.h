/* OpenCL's calls, and their errors. */
#ifndef DEVICE_OPENCL_API_H
#define DEVICE_OPENCL_API_H

#include "base/error.h"

#define CL_TARGET_OPENCL_VERSION 120
#ifdef __APPLE__
#define CL_SILENCE_DEPRECATION
#include <OpenCL/opencl.h>
#else
#include <CL/cl.h>
#endif

/* True for CL_SUCCESS; else describes the failure by the call's and the error's names. */
bool cl_check(cl_int status, const char *call, Error *error);
#define CL_CALL(error, call, ...) cl_check(call(__VA_ARGS__), #call, error)

#endif
