#include "device/opencl/compile.h"

#include "base/hash.h"
#include "base/notice.h"
#include "base/text.h"
#include "device/opencl/cache.h"
#include "device/opencl/program.h"
#include "device/opencl/selftest.h"

/* Until something is measured: steps a second that the slowest GPU should manage. */
#define CAUTIOUS_PACE 2e8F

/* Shrinks the work-group to what the program allows. */
static void adopt(OpenCl *cl, Tuning tuning) {
    while ((size_t)tuning.group_width * (size_t)tuning.group_height > cl->program.group_most)
        *(tuning.group_width > tuning.group_height ? &tuning.group_width : &tuning.group_height) /= 2;
    cl->tuning = tuning;
    cl->pace = tuning.pace;
}

/* A stored binary that fails in any way gives way to the source. */
static bool build_checked(OpenCl *cl, int features, Tuning tuning, Error *error) {
    for (bool cached = true;; cached = false) {
        bool ok = program_build(cl, features, tuning.form, cached, error);
        if (ok)
            adopt(cl, tuning);
        ok = ok && self_test(cl, error);
        if (ok)
            program_store(cl);
        if (ok || !cl->program.from_cache)
            return ok;
    }
}

/* Builds and times each form. One that a driver gets wrong simply loses. */
static bool measure(OpenCl *cl, int features, Tuning start, Tuning *best, Error *error) {
    Program winner = {0};
    for (start.form = FORM_LEAN; start.form <= FORM_DIRECT; start.form++) {
        Tuning fastest = *best;
        if ((cl->options.form != FORM_MEASURED && cl->options.form != start.form) ||
            !build_checked(cl, features, start, error) || !self_time(cl, &fastest, error) ||
            fastest.form != start.form)
            continue;
        *best = fastest;
        program_release(&winner);
        winner = cl->program;
        cl->program = (Program){0};
    }
    program_release(&cl->program);
    cl->program = winner;
    if (winner.program)
        adopt(cl, *best);
    return winner.program != NULL;
}

static bool recall(uint64_t key, Tuning *tuning) {
    Bytes known = {0};
    const bool found = opencl_cache_read(key, "tuning", &known) && known.count == sizeof *tuning;
    if (found)
        memcpy(tuning, known.items, sizeof *tuning);
    free(known.items);
    return found;
}

/* Kernels beyond the plain one need many more registers, so the two kinds are measured apart. */
static bool compile_for_gpu(OpenCl *cl, int features, Tuning start, Error *error) {
    const int kind[] = {(features & ~FEATURES_PLAIN) != 0, cl->options.form, cl->device.info.threads};
    const uint64_t key = hash_bytes(program_key(cl), kind, sizeof kind);
    Tuning tuning = {0};
    if (recall(key, &tuning) && build_checked(cl, features, tuning, error))
        return true;
    tuning = (Tuning){0};
    if (!measure(cl, features, start, &tuning, error))
        return false;
    opencl_cache_write(key, "tuning", &tuning, sizeof tuning);
    return true;
}

bool opencl_compile(OpenCl *cl, int features, Error *error) {
    DeviceInfo *info = &cl->device.info;
    const Tuning start = {cl->options.form == FORM_DIRECT ? FORM_DIRECT : FORM_LEAN, 8, 8, CAUTIOUS_PACE};
    Notice notice;
    notice_begin(&notice, error,
                 "Compiling%s the kernel for %s (%s). This happens once for each kind of scene; later runs "
                 "start at once.",
                 info->kind == DEVICE_GPU ? " and tuning" : "", info->name, info->label);
    const bool ok = info->kind == DEVICE_GPU ? compile_for_gpu(cl, features, start, error)
                                             : build_checked(cl, features, start, error);
    notice_end(&notice);
    if (ok && cl->options.group_width > 0)
        adopt(cl,
              (Tuning){cl->tuning.form, cl->options.group_width, cl->options.group_height, cl->tuning.pace});
    if (!ok)
        program_release(&cl->program);
    else if (info->lanes == 1)
        text_format(info->tuning, sizeof info->tuning, "%s form, %d x %d work-groups",
                    cl->tuning.form == FORM_LEAN ? "lean" : "direct", cl->tuning.group_width,
                    cl->tuning.group_height);
    return ok;
}
