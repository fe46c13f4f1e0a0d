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

/* clang-format off */
#define OPENCL_CALLS(X) \
    X(clBuildProgram) X(clCreateBuffer) X(clCreateCommandQueue) \
    X(clCreateContext) X(clCreateKernel) X(clCreateProgramWithBinary) \
    X(clCreateProgramWithSource) X(clCreateSubDevices) X(clEnqueueMapBuffer) \
    X(clEnqueueNDRangeKernel) X(clEnqueueReadBuffer) X(clEnqueueReadBufferRect) \
    X(clEnqueueUnmapMemObject) X(clEnqueueWriteBuffer) X(clEnqueueWriteBufferRect) \
    X(clFinish) X(clFlush) X(clGetDeviceIDs) \
    X(clGetDeviceInfo) X(clGetEventInfo) X(clGetKernelWorkGroupInfo) \
    X(clGetPlatformIDs) X(clGetProgramBuildInfo) X(clGetProgramInfo) \
    X(clReleaseCommandQueue) X(clReleaseContext) X(clReleaseDevice) \
    X(clReleaseEvent) X(clReleaseKernel) X(clReleaseMemObject) \
    X(clReleaseProgram) X(clSetEventCallback) X(clSetKernelArg) \
    X(clWaitForEvents)
/* clang-format on */

typedef struct {
#define OPENCL_MEMBER(name) __typeof__(name) *(name);
    OPENCL_CALLS(OPENCL_MEMBER)
} OpenClCalls;

/* Filled by opencl_load. */
extern OpenClCalls opencl;

/* Opens the system's OpenCL library, so that the program starts without one. One thread at a time. */
bool opencl_load(Error *error);

/* True for CL_SUCCESS; else describes the failure by the call's and the error's names. */
bool cl_check(cl_int status, const char *call, Error *error);
#define CL_CALL(error, call, ...) cl_check(opencl.call(__VA_ARGS__), #call, error)

#endif
