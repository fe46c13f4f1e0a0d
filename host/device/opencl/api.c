#include "device/opencl/api.h"

#include "base/array.h"
#include "base/system.h"
#include "base/thread.h"

#if defined(_WIN32)
#define LIBRARY "OpenCL.dll"
#elif defined(__APPLE__)
#define LIBRARY "/System/Library/Frameworks/OpenCL.framework/OpenCL"
#else
#define LIBRARY "libOpenCL.so.1"
#endif

OpenClCalls opencl;

bool opencl_load(Error *error) {
    static bool loaded;
    /* A CPU driver keeps packets on its threads' stacks, which `ulimit -s unlimited` shrinks to 2 MiB. */
    thread_enlarge_default_stack();
#define FIND(name) system_load_call(LIBRARY, #name, &opencl.name, error) &&
    return loaded = loaded || (OPENCL_CALLS(FIND) true);
}

bool cl_check(cl_int status, const char *call, Error *error) {
    static const char *const RUN_TIME[] = {"SUCCESS",
                                           "DEVICE_NOT_FOUND",
                                           "DEVICE_NOT_AVAILABLE",
                                           "COMPILER_NOT_AVAILABLE",
                                           "MEM_OBJECT_ALLOCATION_FAILURE",
                                           "OUT_OF_RESOURCES",
                                           "OUT_OF_HOST_MEMORY",
                                           "PROFILING_INFO_NOT_AVAILABLE",
                                           "MEM_COPY_OVERLAP",
                                           "IMAGE_FORMAT_MISMATCH",
                                           "IMAGE_FORMAT_NOT_SUPPORTED",
                                           "BUILD_PROGRAM_FAILURE",
                                           "MAP_FAILURE",
                                           "MISALIGNED_SUB_BUFFER_OFFSET",
                                           "EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST",
                                           "COMPILE_PROGRAM_FAILURE",
                                           "LINKER_NOT_AVAILABLE",
                                           "LINK_PROGRAM_FAILURE",
                                           "DEVICE_PARTITION_FAILED",
                                           "KERNEL_ARG_INFO_NOT_AVAILABLE"};
    static const char *const INVALID[] = {"VALUE",
                                          "DEVICE_TYPE",
                                          "PLATFORM",
                                          "DEVICE",
                                          "CONTEXT",
                                          "QUEUE_PROPERTIES",
                                          "COMMAND_QUEUE",
                                          "HOST_PTR",
                                          "MEM_OBJECT",
                                          "IMAGE_FORMAT_DESCRIPTOR",
                                          "IMAGE_SIZE",
                                          "SAMPLER",
                                          "BINARY",
                                          "BUILD_OPTIONS",
                                          "PROGRAM",
                                          "PROGRAM_EXECUTABLE",
                                          "KERNEL_NAME",
                                          "KERNEL_DEFINITION",
                                          "KERNEL",
                                          "ARG_INDEX",
                                          "ARG_VALUE",
                                          "ARG_SIZE",
                                          "KERNEL_ARGS",
                                          "WORK_DIMENSION",
                                          "WORK_GROUP_SIZE",
                                          "WORK_ITEM_SIZE",
                                          "GLOBAL_OFFSET",
                                          "EVENT_WAIT_LIST",
                                          "EVENT",
                                          "OPERATION",
                                          "GL_OBJECT",
                                          "BUFFER_SIZE",
                                          "MIP_LEVEL",
                                          "GLOBAL_WORK_SIZE",
                                          "PROPERTY",
                                          "IMAGE_DESCRIPTOR",
                                          "COMPILER_OPTIONS",
                                          "LINKER_OPTIONS",
                                          "DEVICE_PARTITION_COUNT"};
    if (status == CL_SUCCESS)
        return true;
    if (status < 0 && status > -(int)COUNT_OF(RUN_TIME))
        return FAIL(error, "%s failed with CL_%s", call, RUN_TIME[-status]);
    if (status <= CL_INVALID_VALUE && status > CL_INVALID_VALUE - (int)COUNT_OF(INVALID))
        return FAIL(error, "%s failed with CL_INVALID_%s", call, INVALID[CL_INVALID_VALUE - status]);
    return FAIL(error, "%s failed with the driver's own error %d", call, status);
}
