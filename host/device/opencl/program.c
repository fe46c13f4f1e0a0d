/* Compiles the kernel for one set of features, and caches what that takes long to find. */
#include "base/file.h"
#include "base/hash.h"
#include "base/system.h"
#include "device/opencl/opencl.h"

static bool cache_path(uint64_t key, const char *kind, Path *path) {
    char name[48];
    text_format(name, sizeof name, "%016llx.%s", (unsigned long long)key, kind);
    if (!system_user_folder(FOLDER_CACHE, path))
        return false;
    *path = path_join(path->text, name);
    return true;
}

/* A file ends in the hash of the rest, because drivers crash on damaged binaries. */
bool opencl_cache_read(uint64_t key, const char *kind, Bytes *bytes) {
    Path path;
    Error ignored = {0};
    uint64_t check;
    if (!cache_path(key, kind, &path) || !file_read(path.text, 1 << 28, bytes, &ignored) ||
        bytes->count <= sizeof check)
        return false;
    bytes->count -= sizeof check;
    memcpy(&check, bytes->items + bytes->count, sizeof check);
    return check == hash_bytes(key, bytes->items, bytes->count);
}

void opencl_cache_write(uint64_t key, const char *kind, const void *data, size_t size) {
    const uint64_t check = hash_bytes(key, data, size);
    Path path;
    NewFile file;
    Error ignored = {0};
    if (!cache_path(key, kind, &path) || !file_begin(&file, path.text, &ignored))
        return;
    file_put(&file, data, size);
    file_put(&file, &check, sizeof check);
    file_commit(&file, &ignored);
}

void opencl_release_program(OpenCl *cl) {
    for (int i = 0; i < STREAMS; i++) {
        if (cl->streams[i].kernel)
            clReleaseKernel(cl->streams[i].kernel);
        cl->streams[i].kernel = NULL;
    }
    if (cl->program)
        clReleaseProgram(cl->program);
    cl->program = NULL;
}

static bool build_from_cache(OpenCl *cl, uint64_t key, const char *options) {
    Bytes binary = {0};
    cl_int status = CL_INVALID_BINARY;
    if (opencl_cache_read(key, "bin", &binary))
        cl->program = clCreateProgramWithBinary(cl->context, 1, &cl->id, &binary.count,
                                                (const unsigned char *[]){binary.items}, NULL, &status);
    free(binary.items);
    if (status == CL_SUCCESS && clBuildProgram(cl->program, 1, &cl->id, options, NULL, NULL) == CL_SUCCESS)
        return true;
    opencl_release_program(cl);
    return false;
}

static bool build_from_source(OpenCl *cl, const char *options, Error *error) {
    cl_int status;
    cl->program = clCreateProgramWithSource(cl->context, 1, (const char *[]){(const char *)KERNEL_SOURCE},
                                            NULL, &status);
    if (!cl_check(status, "clCreateProgramWithSource", error))
        return false;
    if (CL_CALL(error, clBuildProgram, cl->program, 1, &cl->id, options, NULL, NULL))
        return true;
    size_t size = 0;
    clGetProgramBuildInfo(cl->program, cl->id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
    char *log = calloc(size + 1, 1);
    if (log)
        clGetProgramBuildInfo(cl->program, cl->id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    const Error call = *error;
    error_describe(error, "%.200s; the build log:\n%s", call.message, log && *log ? log : "(empty)");
    free(log);
    return false;
}

bool opencl_build(OpenCl *cl, int features, uint64_t *key, bool *cached, Error *error) {
    const DeviceInfo *info = &cl->device.info;
    char options[96];
    text_format(options, sizeof options, "-cl-std=CL1.2 -w -DLANES=%d -DFEATURES=%d", info->lanes, features);
    *key = hash_text(hash_text(hash_text(hash_text(0, (const char *)KERNEL_SOURCE), options), info->label),
                     info->driver);
    opencl_release_program(cl);
    *cached = *cached && build_from_cache(cl, *key, options);
    bool ok = *cached || build_from_source(cl, options, error);
    for (int i = 0; ok && i < STREAMS; i++) {
        cl_int status;
        cl->streams[i].kernel = clCreateKernel(cl->program, "render", &status);
        ok = cl_check(status, "clCreateKernel", error);
    }
    cl->features = features;
    return ok;
}

void opencl_store_binary(const OpenCl *cl, uint64_t key) {
    size_t size = 0;
    if (clGetProgramInfo(cl->program, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL) != CL_SUCCESS ||
        size == 0)
        return;
    unsigned char *binary = malloc(size);
    if (binary &&
        clGetProgramInfo(cl->program, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL) == CL_SUCCESS)
        opencl_cache_write(key, "bin", binary, size);
    free(binary);
}
