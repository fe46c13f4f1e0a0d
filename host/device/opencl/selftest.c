#include "device/opencl/selftest.h"

#include "base/system.h"
#include "device/opencl/buffers.h"
#include "device/opencl/trace.h"
#include "device/trials.h"

/* The check runs at every start, so a trial with many samples gets few pixels. */
enum { CHECK_SIDE = 17, SUPERSAMPLED_SIDE = 9, TIMING_SIDE = 256, TIMING_RUNS = 2, TIMING_SAMPLES_MOST = 64 };

/* A timed picture gets more samples until it takes this long, well above the cost of a launch. */
#define TIMING_SECONDS 0.002

static bool draw(OpenCl *cl, const View *view, const Film *film, Error *error) {
    atomic_bool cancel = false;
    atomic_ullong done = 0;
    Rays rays = {{0}};
    return opencl_trace(&cl->device, 0,
                        &(Job){view, film, film->area, 0, view->settings.samples, &cancel, &done}, &rays,
                        error);
}

/* Packs and uploads a trial, unless it needs what the program lacks. */
static bool stage(OpenCl *cl, const Trial *trial, Pack *pack, bool *fits, Error *error) {
    Costs ignored = {0};
    *pack = (Pack){.width = cl->device.node_width, .threads = 1};
    if (!pack_update(pack, &trial->scene, error))
        return false;
    *fits = (pack_features(pack, &trial->view) & ~cl->program.features) == 0;
    return !*fits || opencl_upload(cl, pack, &ignored, error);
}

static bool check(OpenCl *cl, int number, Error *error) {
    Trial trial;
    Pack pack = {0};
    bool fits = false;
    double wrong = 0;
    const int side = trial_feature(number) & FEATURE_SUPERSAMPLING ? SUPERSAMPLED_SIDE : CHECK_SIDE;
    const bool ok =
        trial_open(number, side, &trial, error) && stage(cl, &trial, &pack, &fits, error) &&
        (!fits || (draw(cl, &trial.view, &trial.film, error) && trial_judge(&trial, &wrong, error))) &&
        (wrong <= trial.allowed ||
         FAIL(error, "it failed its self-test on %s: %.0f%% of the pixels are wrong. A newer driver may help",
              trial.name, 100 * wrong));
    cl->pack = NULL;
    pack_free(&pack);
    trial_close(&trial);
    return ok;
}

bool self_test(OpenCl *cl, Error *error) {
    bool ok = true;
    for (int number = 0; ok && number < trial_count(); number++)
        ok = (trial_feature(number) & ~cl->program.features) != 0 || check(cl, number, error);
    return ok;
}

static bool time_trial(OpenCl *cl, const Trial *trial, double *pace, double *seconds, Error *error) {
    const uint64_t before = cl->steps_taken;
    const double start = clock_now();
    const bool ok = draw(cl, &trial->view, &trial->film, error);
    *seconds = fmax(clock_now() - start, 1e-6);
    *pace = (double)(cl->steps_taken - before) / *seconds;
    return ok;
}

static bool time_shapes(OpenCl *cl, Trial *trial, Tuning *best, Error *error) {
    static const int SHAPES[][2] = {{8, 4}, {8, 8}, {16, 8}, {16, 16}};
    int *samples = &trial->view.settings.samples;
    double pace, seconds;
    bool ok = time_trial(cl, trial, &pace, &seconds, error); /* which also allocates */
    for (; ok && (ok = time_trial(cl, trial, &pace, &seconds, error)) && seconds < TIMING_SECONDS &&
           *samples < TIMING_SAMPLES_MOST;)
        *samples *= 2;
    for (size_t i = 0; ok && i < COUNT_OF(SHAPES); i++) {
        if ((size_t)SHAPES[i][0] * (size_t)SHAPES[i][1] <= cl->program.group_most) {
            cl->tuning.group_width = SHAPES[i][0];
            cl->tuning.group_height = SHAPES[i][1];
        } else if (i > 0) {
            break;
        }
        for (int run = 0; ok && run < TIMING_RUNS; run++) {
            ok = time_trial(cl, trial, &pace, &seconds, error);
            cl->tuning.pace = (float)pace;
            if (ok && cl->tuning.pace > best->pace)
                *best = cl->tuning;
        }
    }
    return ok;
}

bool self_time(OpenCl *cl, Tuning *best, Error *error) {
    Trial trial;
    Pack pack = {0};
    bool fits;
    const bool ok = trial_open(TRIAL_PLAIN, TIMING_SIDE, &trial, error) &&
                    stage(cl, &trial, &pack, &fits, error) && time_shapes(cl, &trial, best, error);
    cl->pack = NULL;
    pack_free(&pack);
    trial_close(&trial);
    return ok;
}
