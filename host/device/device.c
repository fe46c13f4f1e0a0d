#include "base/isolate.h"
#include "base/text.h"
#include "device/backends.h"

#if defined(GLASSWING_HAS_OPENCL) && defined(_WIN32)
#define NO_OPENCL                                                                                            \
    "no OpenCL device was found. Install the newest driver from your GPU's maker; or use --device cpu"
#elif defined(GLASSWING_HAS_OPENCL)
#define NO_OPENCL                                                                                            \
    "no OpenCL device was found. Install ocl-icd-libopencl1 and your GPU's driver (intel-opencl-icd, "       \
    "mesa-opencl-icd or "                                                                                    \
    "nvidia-opencl-icd), or pocl-opencl-icd to run OpenCL on the CPU; or use --device cpu"
#else
#define NO_OPENCL                                                                                            \
    "this build has no OpenCL. Install ocl-icd-opencl-dev and a driver such as pocl-opencl-icd, and "        \
    "rebuild; or use --device cpu"

bool opencl_list(DeviceList *list, Error *error) {
    (void)list, (void)error;
    return true;
}

Device *opencl_open(int index, const DeviceOptions *options, Error *error) {
    (void)index, (void)options;
    error_describe(error, NO_OPENCL);
    return NULL;
}
#endif

bool device_list(DeviceList *list, Error *error) {
    return opencl_list(list, error) &&
           ((ARRAY_PUSH(list, cpu_describe()) && ARRAY_PUSH(list, reference_describe())) ||
            FAIL_MEMORY(error));
}

bool device_name_is_valid(const char *name) {
    const size_t digits = strncmp(name, "cl:", 3) == 0 ? strspn(name + 3, "0123456789") : 0;
    return text_find((const char *const[]){"cpu", "reference", "gpu", "cl", NULL}, name) >= 0 ||
           (digits > 0 && digits < 7 && name[3 + digits] == '\0');
}

static bool find_opencl(const char *name, int *index, Error *error) {
    DeviceList list = {0};
    bool ok = opencl_list(&list, error);
    *index = name[2] == ':' ? (int)strtol(name + 3, NULL, 10) : 0;
    if (ok && list.count == 0)
        ok = FAIL(error, NO_OPENCL);
    else if (ok && (size_t)*index >= list.count)
        ok = FAIL(error, "there is no device %s; the last is cl:%zu. `glasswing devices` lists them", name,
                  list.count - 1);
    else if (ok && strcmp(name, "gpu") == 0 && !device_is_usable_gpu(&list.items[0]))
        ok = FAIL(error, "no GPU was found. Install its OpenCL driver (intel-opencl-icd, mesa-opencl-icd or "
                         "nvidia-opencl-icd); or use --device cpu");
    free(list.items);
    return ok;
}

Device *device_open(const char *name, const DeviceOptions *options, Error *error) {
    int index;
    if (strcmp(name, "cpu") == 0)
        return cpu_open(options, error);
    if (strcmp(name, "reference") == 0)
        return reference_open(options, error);
    isolate_hold(); /* a driver may load more of itself for a context */
    Device *device = find_opencl(name, &index, error) ? opencl_open(index, options, error) : NULL;
    isolate_release();
    return device;
}

const char *device_kind_name(int kind) {
    static const char *const NAMES[] = {"GPU", "software OpenCL on the CPU", "software or layered OpenCL",
                                        "CPU", "CPU, for checking",          "MPI rank"};
    return NAMES[kind];
}

PackedFrame job_frame(const Job *job, PackedFrame frame) {
    frame.first_sample = (unsigned)job->first_sample;
    frame.end_sample = (unsigned)job->end_sample;
    frame.flags |=
        (job->film->linear ? FRAME_WRITE_LINEAR : 0) | (job->film->display ? FRAME_WRITE_DISPLAY : 0);
    frame.linear_stride = frame.display_stride = job->tile.width;
    frame.x = job->tile.x;
    frame.y = job->tile.y;
    frame.width = job->tile.width;
    frame.height = job->tile.height;
    return frame;
}
