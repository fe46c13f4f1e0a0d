#include "device/opencl/program.h"

#include "base/hash.h"
#include "base/text.h"
#include "device/opencl/cache.h"

/* The whole kernel, with its includes expanded. */
extern const unsigned char KERNEL_SOURCE[];

enum { OPTIONS_MOST = 128 };

static const char *source_of(const OpenCl *cl) {
    return cl->options.source ? cl->options.source : (const char *)KERNEL_SOURCE;
}

void program_release(Program *program) {
    if (program->render)
        opencl.clReleaseKernel(program->render);
    if (program->resolve)
        opencl.clReleaseKernel(program->resolve);
    if (program->program)
        opencl.clReleaseProgram(program->program);
    *program = (Program){0};
}

static bool is_pocl(const DeviceInfo *info) {
    return strstr(info->driver, "PoCL") || strstr(info->driver, "pocl");
}

/* PoCL keeps a cache of its own, and would compile everything a second time to hand a binary over. */
static bool needs_cache(const DeviceInfo *info) {
    return info->kind == DEVICE_GPU || (info->kind == DEVICE_OPENCL_CPU && !is_pocl(info));
}

/* Builds the program that was just made, if `status` says that it was, and drops it unless that works. */
static bool build_or_drop(const OpenCl *cl, Program *p, cl_int status, const char *options) {
    if (status == CL_SUCCESS &&
        opencl.clBuildProgram(p->program, 1, &cl->id, options, NULL, NULL) == CL_SUCCESS)
        return true;
    if (p->program)
        opencl.clReleaseProgram(p->program);
    p->program = NULL;
    return false;
}

static bool build_from_cache(const OpenCl *cl, Program *p, const char *options) {
    Bytes binary = {0};
    cl_int status = CL_INVALID_BINARY;
    if (opencl_cache_read(p->key, "bin", &binary))
        p->program = opencl.clCreateProgramWithBinary(cl->context, 1, &cl->id, &binary.count,
                                                      (const unsigned char *[]){binary.items}, NULL, &status);
    free(binary.items);
    return build_or_drop(cl, p, status, options);
}

/* Defining the guard of Clang's header of built-ins leaves only those of kernels/lanes/builtins.h. That is
 * outside the standard, so it is only tried, and never with a user's kernel. */
static bool build_with_few_builtins(const OpenCl *cl, Program *p, const char *options) {
    if (!is_pocl(&cl->device.info) || cl->device.info.lanes == 1 || cl->options.source)
        return false;
    char more[OPTIONS_MOST];
    text_format(more, sizeof more, "%s -D_OPENCL_H_ -DFEW_BUILTINS", options);
    cl_int status;
    p->program =
        opencl.clCreateProgramWithSource(cl->context, 1, (const char *[]){source_of(cl)}, NULL, &status);
    return build_or_drop(cl, p, status, more);
}

static bool build_from_source(const OpenCl *cl, Program *p, const char *options, Error *error) {
    cl_int status;
    p->program =
        opencl.clCreateProgramWithSource(cl->context, 1, (const char *[]){source_of(cl)}, NULL, &status);
    if (!cl_check(status, "clCreateProgramWithSource", error))
        return false;
    if (CL_CALL(error, clBuildProgram, p->program, 1, &cl->id, options, NULL, NULL))
        return true;
    size_t size = 0;
    opencl.clGetProgramBuildInfo(p->program, cl->id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(size + 1, 1);
    if (log)
        opencl.clGetProgramBuildInfo(p->program, cl->id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    const Error call = *error;
    error_describe(error, "%.200s; the build log:\n%s", call.message, log && *log ? log : "(empty)");
    free(log);
    return false;
}

static bool make_kernel(const OpenCl *cl, Program *p, const char *name, cl_kernel *kernel, Error *error) {
    cl_int status;
    size_t limit = 1;
    *kernel = opencl.clCreateKernel(p->program, name, &status);
    const bool ok = cl_check(status, "clCreateKernel", error) &&
                    CL_CALL(error, clGetKernelWorkGroupInfo, *kernel, cl->id, CL_KERNEL_WORK_GROUP_SIZE,
                            sizeof limit, &limit, NULL);
    p->group_most = CLAMP(limit, 1, p->group_most);
    return ok;
}

uint64_t program_key(const OpenCl *cl) {
    return hash_text(hash_text(hash_text(0, source_of(cl)), cl->device.info.label), cl->device.info.driver);
}

bool program_build(OpenCl *cl, int features, int form, bool cached, Error *error) {
    const DeviceInfo *info = &cl->device.info;
    char options[OPTIONS_MOST];
    text_format(options, sizeof options, "-cl-std=CL1.2 -w -DLANES=%d -DFEATURES=%d -DLEAN=%d%s", info->lanes,
                features, form == FORM_LEAN,
                info->kind == DEVICE_GPU && features < FEATURE_DEEP ? " -DSMALL_KERNEL" : "");
    Program *p = &cl->program;
    program_release(p);
    *p = (Program){.group_most = SIZE_MAX,
                   .key = hash_text(program_key(cl), options),
                   .features = features,
                   .form = form};
    p->from_cache = cached && needs_cache(info) && build_from_cache(cl, p, options);
    return (p->from_cache || build_with_few_builtins(cl, p, options) ||
            build_from_source(cl, p, options, error)) &&
           make_kernel(cl, p, "render", &p->render, error) &&
           (info->lanes > 1 || make_kernel(cl, p, "resolve", &p->resolve, error));
}

void program_store(const OpenCl *cl) {
    const Program *p = &cl->program;
    size_t size = 0;
    if (p->from_cache || !needs_cache(&cl->device.info) ||
        opencl.clGetProgramInfo(p->program, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL) !=
            CL_SUCCESS ||
        size == 0)
        return;
    unsigned char *binary = malloc(size);
    if (binary &&
        opencl.clGetProgramInfo(p->program, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL) == CL_SUCCESS)
        opencl_cache_write(p->key, "bin", binary, size);
    free(binary);
}
