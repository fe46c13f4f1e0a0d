/* Preloaded in front of OpenCL, this passes the real device off as a GPU with buffers of at most 256 MiB.
 * FAKE_FAIL=call:n fails that call from its n-th use on, and FAKE_FAIL=pixels:1 drops every read-back. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define EXPORT __attribute__((visibility("default")))
#define REAL(name) (__extension__(__typeof__(&name)) dlsym(RTLD_NEXT, #name))

enum { LARGEST_BUFFER = 256 << 20 };

static int fails(const char *call) {
    static atomic_long uses;
    const char *wanted = getenv("FAKE_FAIL");
    const size_t size = strlen(call);
    return wanted && strncmp(wanted, call, size) == 0 && wanted[size] == ':' &&
           ++uses >= strtol(wanted + size + 1, NULL, 10);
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
CALL(clGetDeviceIDs, (cl_platform_id p, cl_device_type t, cl_uint n, cl_device_id *ids, cl_uint *found),
     (p, t, n, ids, found))
CALL(clBuildProgram,
     (cl_program p, cl_uint n, const cl_device_id *ids, const char *o, void (*f)(cl_program, void *),
      void *u),
     (p, n, ids, o, f, u))
CALL(clGetKernelWorkGroupInfo,
     (cl_kernel k, cl_device_id d, cl_kernel_work_group_info i, size_t n, void *v, size_t *s),
     (k, d, i, n, v, s))
CALL(clSetKernelArg, (cl_kernel k, cl_uint i, size_t n, const void *v), (k, i, n, v))
CALL(clEnqueueWriteBuffer,
     (cl_command_queue q, cl_mem m, cl_bool b, size_t o, size_t n, const void *v, EVENTS),
     (q, m, b, o, n, v, waits, list, event))
CALL(clEnqueueNDRangeKernel,
     (cl_command_queue q, cl_kernel k, cl_uint d, const size_t *o, const size_t *g, const size_t *l, EVENTS),
     (q, k, d, o, g, l, waits, list, event))
CALL(clGetEventInfo, (cl_event e, cl_event_info i, size_t n, void *v, size_t *s), (e, i, n, v, s))
CALL(clFlush, (cl_command_queue q), (q))
CALL(clFinish, (cl_command_queue q), (q))
MAKER(cl_context, clCreateContext,
      (const cl_context_properties *p, cl_uint n, const cl_device_id *ids,
       void (*f)(const char *, const void *, size_t, void *), void *u, cl_int *status),
      (p, n, ids, f, u, status), 0)
MAKER(cl_command_queue, clCreateCommandQueue,
      (cl_context c, cl_device_id d, cl_command_queue_properties p, cl_int *status), (c, d, p, status), 0)
MAKER(cl_program, clCreateProgramWithSource,
      (cl_context c, cl_uint n, const char **s, const size_t *l, cl_int *status), (c, n, s, l, status), 0)
MAKER(cl_program, clCreateProgramWithBinary,
      (cl_context c, cl_uint n, const cl_device_id *d, const size_t *l, const unsigned char **b, cl_int *s,
       cl_int *status),
      (c, n, d, l, b, s, status), 0)
MAKER(cl_kernel, clCreateKernel, (cl_program p, const char *name, cl_int *status), (p, name, status), 0)
MAKER(cl_mem, clCreateBuffer, (cl_context c, cl_mem_flags f, size_t n, void *h, cl_int *status),
      (c, f, n, h, status), n > LARGEST_BUFFER)

EXPORT cl_int clEnqueueReadBuffer(cl_command_queue q, cl_mem m, cl_bool b, size_t o, size_t n, void *v,
                                  EVENTS) {
    if (!event && fails("pixels"))
        return CL_SUCCESS;
    return fails("clEnqueueReadBuffer") ? CL_OUT_OF_RESOURCES
                                        : REAL(clEnqueueReadBuffer)(q, m, b, o, n, v, waits, list, event);
}

EXPORT cl_int clGetDeviceInfo(cl_device_id id, cl_device_info what, size_t n, void *value, size_t *s) {
    const cl_int status =
        fails("clGetDeviceInfo") ? CL_OUT_OF_RESOURCES : REAL(clGetDeviceInfo)(id, what, n, value, s);
    if (value && (what == CL_DEVICE_TYPE || what == CL_DEVICE_MAX_MEM_ALLOC_SIZE))
        *(cl_ulong *)value = what == CL_DEVICE_TYPE ? CL_DEVICE_TYPE_GPU : LARGEST_BUFFER;
    return status;
}
