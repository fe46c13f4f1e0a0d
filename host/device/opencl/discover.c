#include "device/opencl/discover.h"

#include "base/isolate.h"
#include "base/text.h"
#include "base/thread.h"
#include "device/backends.h"

enum { PLATFORMS_MOST = 16, DEVICES_MOST = 64 };

typedef struct {
    cl_device_id id;
    DeviceInfo info;
    bool integrated;
} Found;

#define ASK(id, what, place) CL_CALL(error, clGetDeviceInfo, id, what, sizeof(place), &(place), NULL)

/* Of "OpenCL C 1.1 ..." and the like. */
static bool is_outdated(const char *version) {
    const char *number = version + strcspn(version, "0123456789");
    return strncmp(number, "1.0", 3) == 0 || strncmp(number, "1.1", 3) == 0;
}

static bool describe(cl_device_id id, Found *found, Error *error) {
    char name[512] = "", version[512] = "", driver[512] = "", language[512] = "";
    cl_device_type type;
    cl_uint units, vector_width, parts = 0;
    cl_bool unified = CL_FALSE;
    if (!(ASK(id, CL_DEVICE_NAME, name) && ASK(id, CL_DEVICE_VERSION, version) &&
          ASK(id, CL_DRIVER_VERSION, driver) && ASK(id, CL_DEVICE_TYPE, type) &&
          ASK(id, CL_DEVICE_MAX_COMPUTE_UNITS, units) &&
          ASK(id, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT, vector_width)))
        return false;
    /* Old drivers do not know the first two, and new ones may have dropped the third. */
    opencl.clGetDeviceInfo(id, CL_DEVICE_OPENCL_C_VERSION, sizeof language - 1, language, NULL);
    opencl.clGetDeviceInfo(id, CL_DEVICE_PARTITION_MAX_SUB_DEVICES, sizeof parts, &parts, NULL);
    opencl.clGetDeviceInfo(id, CL_DEVICE_HOST_UNIFIED_MEMORY, sizeof unified, &unified, NULL);

    const bool emulated = strstr(name, "llvmpipe") || strstr(name, "Oclgrind") ||
                          strstr(name, "Basic Render") || strstr(name, "Emulation") ||
                          strstr(version, "D3D12");
    const int kind = emulated ? DEVICE_EMULATED : type & CL_DEVICE_TYPE_CPU ? DEVICE_OPENCL_CPU : DEVICE_GPU;
    const int lanes = kind != DEVICE_OPENCL_CPU ? 1 : vector_width >= 16 ? 16 : vector_width >= 8 ? 8 : 4;
    *found = (Found){id,
                     {.kind = kind,
                      .threads = (int)units,
                      .lanes = lanes,
                      .partitionable = kind == DEVICE_OPENCL_CPU && parts > 1,
                      .outdated = is_outdated(*language ? language : version)},
                     unified == CL_TRUE};
    text_format(found->info.label, sizeof found->info.label, "%s", name + strspn(name, " "));
    text_format(found->info.driver, sizeof found->info.driver, "%.*s, driver %s%s",
                (int)(strstr(version, " HSTR") ? strstr(version, " HSTR") - version : 80), version, driver,
                found->info.outdated ? "; too old, as OpenCL C 1.2 is needed" : "");
    return true;
}

static int rank(const Found *found) {
    return 2 * (found->info.outdated ? DEVICE_CPU : found->info.kind) +
           (found->info.kind == DEVICE_GPU && found->integrated);
}

/* One broken driver must not hide the others, so its failure is an error only if nothing else is found. */
static bool find_all(Found *found, int *count, Error *error) {
    enum { NO_PLATFORM = -1001 };
    cl_platform_id platforms[PLATFORMS_MOST];
    cl_uint platform_count = 0;
    *count = 0;
    if (!opencl_load(&(Error){0})) /* which is the same as having no driver */
        return true;
    const cl_int status = opencl.clGetPlatformIDs(PLATFORMS_MOST, platforms, &platform_count);
    if (status != CL_SUCCESS)
        return status == NO_PLATFORM || cl_check(status, "clGetPlatformIDs", error);
    bool ok = true;
    for (cl_uint p = 0; p < MIN(platform_count, PLATFORMS_MOST); p++) {
        cl_device_id ids[DEVICES_MOST];
        cl_uint id_count = 0;
        const cl_int listed =
            opencl.clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, DEVICES_MOST, ids, &id_count);
        ok &= listed == CL_DEVICE_NOT_FOUND || cl_check(listed, "clGetDeviceIDs", error);
        for (cl_uint i = 0; listed == CL_SUCCESS && i < MIN(id_count, DEVICES_MOST) && *count < DEVICES_MOST;
             i++) {
            Found next;
            if (!describe(ids[i], &next, error)) {
                ok = false;
                continue;
            }
            int at = (*count)++;
            for (; at > 0 && rank(&found[at - 1]) > rank(&next); at--)
                found[at] = found[at - 1];
            found[at] = next;
        }
    }
    for (int i = 0; i < *count; i++)
        text_format(found[i].info.name, sizeof found[i].info.name, "cl:%d", i);
    if (!ok && *count > 0)
        error_warn(error, "an OpenCL driver is skipped: %s", error->message);
    return ok || *count > 0;
}

/* Some drivers break if two threads start them at once. */
static bool find_all_alone(Found *found, int *count, Error *error) {
    static Monitor monitor = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
    monitor_enter(&monitor);
    isolate_hold();
    const bool ok = find_all(found, count, error);
    isolate_release();
    monitor_leave(&monitor);
    return ok;
}

bool opencl_list(DeviceList *list, Error *error) {
    Found found[DEVICES_MOST];
    int count;
    bool ok = find_all_alone(found, &count, error);
    for (int i = 0; ok && i < count; i++)
        ok = ARRAY_PUSH(list, found[i].info) || FAIL_MEMORY(error);
    return ok;
}

bool opencl_find(int index, cl_device_id *id, DeviceInfo *info, Error *error) {
    Found found[DEVICES_MOST];
    int count;
    if (!find_all_alone(found, &count, error))
        return false;
    if (index >= count)
        return FAIL(error, "the device has gone");
    *id = found[index].id;
    *info = found[index].info;
    return true;
}
