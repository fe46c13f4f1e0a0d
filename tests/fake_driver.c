/* Preloaded in front of OpenCL, this passes the real device off as a GPU with buffers of at most 256 MiB.
 *
 * FAKE_FAIL=call:n fails that call from its n-th use on, call:n:m up to its m-th, and pixels:1 drops
 * pictures. FAKE_TWINS lists the device twice, and only the first fails; FAKE_TWINS=old says that the first
 * has OpenCL C 1.1. FAKE_PATCH=a@b puts b in place of a, of the same length, in the kernel's source.
 * FAKE_AFTER=n counts no use until n kernels have been launched. FAKE_CPU leaves the device as it is.
 * FAKE_LOG=file turns on the model in fake_model.c. */
#include "fake_model.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_BUFFER = 256 << 20 };

static atomic_int contexts, launches;

static int fails(const char *call) {
    static atomic_long uses;
    const char *wanted = getenv("FAKE_FAIL"), *after = getenv("FAKE_AFTER");
    const size_t size = strlen(call);
    contexts += strcmp(call, "clCreateContext") == 0;
    launches += strcmp(call, "clEnqueueNDRangeKernel") == 0;
    if (!wanted || (getenv("FAKE_TWINS") && contexts > 1) || (after && launches < strtol(after, NULL, 10)) ||
        strncmp(wanted, call, size) != 0 || wanted[size] != ':')
        return 0;
    char *rest;
    const long use = ++uses, first = strtol(wanted + size + 1, &rest, 10);
    return use >= first && (*rest != ':' || use <= strtol(rest + 1, NULL, 10));
}

#define CALL(name, parameters, arguments)                                                                    \
    EXPORT cl_int name parameters { return fails(#name) ? CL_OUT_OF_RESOURCES : REAL(name) arguments; }
#define MAKER(type, name, parameters, arguments, refused)                                                    \
    EXPORT type name parameters {                                                                            \
        *status = CL_OUT_OF_RESOURCES;                                                                       \
        return fails(#name) || (refused) ? NULL : REAL(name) arguments;                                      \
    }
#define EVENTS cl_uint waits, const cl_event *list, cl_event *event

CALL(clGetPlatformIDs, (cl_uint n, cl_platform_id *ids, cl_uint *found), (n, ids, found))
CALL(clBuildProgram,
     (cl_program p, cl_uint n, const cl_device_id *ids, const char *o, void (*f)(cl_program, void *),
      void *u),
     (p, n, ids, o, f, u))
CALL(clGetKernelWorkGroupInfo,
     (cl_kernel k, cl_device_id d, cl_kernel_work_group_info i, size_t n, void *v, size_t *s),
     (k, d, i, n, v, s))
CALL(clSetKernelArg, (cl_kernel k, cl_uint i, size_t n, const void *v), (k, i, n, v))
CALL(clSetEventCallback, (cl_event e, cl_int s, void (*f)(cl_event, cl_int, void *), void *u), (e, s, f, u))
CALL(clWaitForEvents, (cl_uint n, const cl_event *e), (n, e))
CALL(clFlush, (cl_command_queue q), (q))
CALL(clFinish, (cl_command_queue q), (q))
MAKER(cl_context, clCreateContext,
      (const cl_context_properties *p, cl_uint n, const cl_device_id *ids,
       void (*f)(const char *, const void *, size_t, void *), void *u, cl_int *status),
      (p, n, ids, f, u, status), 0)
MAKER(cl_command_queue, clCreateCommandQueue,
      (cl_context c, cl_device_id d, cl_command_queue_properties p, cl_int *status), (c, d, p, status), 0)
MAKER(cl_program, clCreateProgramWithBinary,
      (cl_context c, cl_uint n, const cl_device_id *d, const size_t *l, const unsigned char **b, cl_int *s,
       cl_int *status),
      (c, n, d, l, b, s, status), 0)
MAKER(cl_kernel, clCreateKernel, (cl_program p, const char *name, cl_int *status), (p, name, status), 0)
MAKER(cl_mem, clCreateBuffer, (cl_context c, cl_mem_flags f, size_t n, void *h, cl_int *status),
      (c, f, n, h, status), n > LARGEST_BUFFER)

EXPORT cl_int clGetDeviceIDs(cl_platform_id p, cl_device_type t, cl_uint n, cl_device_id *ids,
                             cl_uint *found) {
    const cl_int status =
        fails("clGetDeviceIDs") ? CL_OUT_OF_RESOURCES : REAL(clGetDeviceIDs)(p, t, n, ids, found);
    if (status == CL_SUCCESS && getenv("FAKE_TWINS"))
        ids[(*found)++] = ids[0];
    return status;
}

EXPORT cl_program clCreateProgramWithSource(cl_context c, cl_uint n, const char **s, const size_t *l,
                                            cl_int *status) {
    const char *patch = getenv("FAKE_PATCH");
    char *source = strdup(s[0]), *old = patch ? strndup(patch, strcspn(patch, "@")) : NULL;
    if (old) /* this crashes if the text is not there, so a test cannot pass by patching nothing */
        memcpy(strstr(source, old), patch + strlen(old) + 1, strlen(old));
    *status = CL_OUT_OF_RESOURCES;
    cl_program program = fails("clCreateProgramWithSource")
                             ? NULL
                             : REAL(clCreateProgramWithSource)(c, n, (const char *[]){source}, l, status);
    free(source);
    free(old);
    return program;
}

EXPORT cl_int clEnqueueNDRangeKernel(cl_command_queue q, cl_kernel k, cl_uint d, const size_t *o,
                                     const size_t *g, const size_t *l, EVENTS) {
    model_launch(g[0]);
    return fails("clEnqueueNDRangeKernel")
               ? CL_OUT_OF_RESOURCES
               : REAL(clEnqueueNDRangeKernel)(q, k, d, o, g, l, waits, list, event);
}

EXPORT cl_int clEnqueueWriteBuffer(cl_command_queue q, cl_mem m, cl_bool b, size_t o, size_t n, const void *v,
                                   EVENTS) {
    model_write(n);
    return fails("clEnqueueWriteBuffer") ? CL_OUT_OF_RESOURCES
                                         : REAL(clEnqueueWriteBuffer)(q, m, b, o, n, v, waits, list, event);
}

EXPORT cl_int clEnqueueReadBuffer(cl_command_queue q, cl_mem m, cl_bool b, size_t o, size_t n, void *v,
                                  EVENTS) {
    if (n != sizeof(Board) && fails("pixels"))
        return clEnqueueMarkerWithWaitList(q, waits, list, event);
    const cl_int status =
        fails("clEnqueueReadBuffer")
            ? CL_OUT_OF_RESOURCES
            : REAL(clEnqueueReadBuffer)(q, m, b || model_is_on(), o, n, v, waits, list, event);
    if (status == CL_SUCCESS)
        model_read(v, n, *event);
    return status;
}

EXPORT cl_int clGetEventInfo(cl_event e, cl_event_info i, size_t n, void *v, size_t *s) {
    const cl_int status = fails("clGetEventInfo") ? CL_OUT_OF_RESOURCES : REAL(clGetEventInfo)(e, i, n, v, s);
    if (model_is_running(e))
        *(cl_int *)v = CL_RUNNING;
    return status;
}

EXPORT cl_int clGetDeviceInfo(cl_device_id id, cl_device_info what, size_t n, void *value, size_t *s) {
    static int described;
    const char *twins = getenv("FAKE_TWINS");
    const cl_int status =
        fails("clGetDeviceInfo") ? CL_OUT_OF_RESOURCES : REAL(clGetDeviceInfo)(id, what, n, value, s);
    if (getenv("FAKE_CPU"))
        return status;
    if (value && (what == CL_DEVICE_TYPE || what == CL_DEVICE_MAX_MEM_ALLOC_SIZE))
        *(cl_ulong *)value = what == CL_DEVICE_TYPE ? CL_DEVICE_TYPE_GPU : LARGEST_BUFFER;
    if (value && what == CL_DEVICE_MAX_COMPUTE_UNITS)
        *(cl_uint *)value = 8;
    if (value && what == CL_DEVICE_OPENCL_C_VERSION && twins && strcmp(twins, "old") == 0 &&
        described++ % 2 == 0)
        memcpy(value, "OpenCL C 1.1", sizeof "OpenCL C 1.1");
    return status;
}
