/* The reference tracer as a device. */
#include "device/reference/reference.h"

#include "base/system.h"
#include "base/text.h"
#include "device/backends.h"

typedef struct {
    Device device;
    Reference reference;
} ReferenceDevice;

DeviceInfo reference_describe(void) {
    DeviceInfo info = {.name = "reference",
                       .driver = "built-in, double precision",
                       .kind = DEVICE_REFERENCE,
                       .threads = system_threads(),
                       .lanes = 1,
                       .partitionable = true};
    text_format(info.label, sizeof info.label, "%s", system_machine().cpu);
    return info;
}

static bool reference_prepare(Device *device, const Scene *scene, const Pack *pack, const View *view,
                              Costs *costs, Error *error) {
    (void)view;
    Reference *reference = &((ReferenceDevice *)device)->reference;
    const double start = clock_now();
    reference_free(reference);
    const bool ok = reference_init(reference, scene, pack->accel != ACCEL_NONE, error);
    costs->build += clock_now() - start;
    return ok;
}

static bool reference_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error) {
    (void)worker;
    if (job->view->show_cost)
        return FAIL(error, "reference does not count its tests; use --device cpu");
    for (size_t i = 0; i < tile_pixels(job->tile); i++) {
        const int x = job->tile.x + (int)(i % (size_t)job->tile.width),
                  y = job->tile.y + (int)(i / (size_t)job->tile.width);
        const size_t index = film_index(job->film, x, y);
        Vec3 sum =
            job->first_sample > 0 ? vec_scale(film_color(job->film, index), job->first_sample) : vec_all(0);
        for (int sample = job->first_sample; sample < job->end_sample; sample++) {
            sum = vec_add(sum, reference_sample(&((const ReferenceDevice *)device)->reference, job->view, x,
                                                y, sample, job->cancel, rays));
            if (atomic_load_explicit(job->cancel, memory_order_relaxed))
                return true;
        }
        film_set(job->film, index, vec_scale(sum, 1.0 / job->end_sample), &job->view->settings);
    }
    atomic_fetch_add(job->done, tile_pixels(job->tile) * (size_t)(job->end_sample - job->first_sample));
    return true;
}

static void reference_close(Device *device) {
    reference_free(&((ReferenceDevice *)device)->reference);
    free(device);
}

Device *reference_open(const DeviceOptions *options, Error *error) {
    static const DeviceOps OPS = {reference_prepare, reference_trace, reference_close};
    ReferenceDevice *opened = calloc(1, sizeof *opened);
    if (!opened) {
        error_describe(error, "out of memory");
        return NULL;
    }
    opened->device = (Device){.ops = &OPS, .info = reference_describe(), .tile_seconds = 0.002};
    opened->device.workers = opened->device.info.threads =
        options->threads > 0 ? options->threads : opened->device.info.threads;
    return &opened->device;
}
