#include "cli/check.h"

#include "base/system.h"
#include "cli/cli.h"
#include "device/trials.h"
#include "glasswing.h"
#include "render/renderer.h"

#include <stdio.h>

enum { CHECK_SIDE = 49, TIMING_SIDE = 256, TIMING_SAMPLES_MOST = 256 };
#define TIMING_SECONDS 0.02

static bool trace(Renderer *renderer, const Trial *trial, Error *error) {
    return renderer_trace(renderer, &trial->view, &trial->film, 0, trial->view.settings.samples, NULL,
                          error) == RENDER_DONE;
}

/* Rays a second, with samples enough to drown the cost of a launch. An emulator gets a small picture. */
static bool time_trial(Renderer *renderer, int number, double *speed, Error *error) {
    Trial trial;
    bool ok =
        trial_open(number, renderer_device(renderer)->kind == DEVICE_EMULATED ? CHECK_SIDE : TIMING_SIDE,
                   &trial, error) &&
        renderer_prepare(renderer, &trial.scene, &trial.view, error);
    int *samples = &trial.view.settings.samples;
    for (double seconds = 0; ok && seconds < TIMING_SECONDS && *samples <= TIMING_SAMPLES_MOST;
         *samples *= 4) {
        const Rays before = renderer_rays(renderer);
        const double start = clock_now();
        ok = trace(renderer, &trial, error);
        const Rays after = renderer_rays(renderer);
        seconds = fmax(clock_now() - start, 1e-6);
        *speed = (double)(rays_total(&after) - rays_total(&before)) / seconds;
    }
    trial_close(&trial);
    return ok;
}

/* Sets `right`, and fails only if the device does. */
static bool check_trial(Renderer *renderer, int number, bool *right, Error *error) {
    Trial trial;
    double wrong = 0, speed = 0;
    const bool ok = trial_open(number, CHECK_SIDE, &trial, error) &&
                    renderer_prepare(renderer, &trial.scene, &trial.view, error) &&
                    trace(renderer, &trial, error) && trial_judge(&trial, &wrong, error) &&
                    time_trial(renderer, number, &speed, error);
    *right = *right && wrong <= trial.allowed;
    if (ok)
        printf("    %-20s %-5s %5.1f%% of pixels differ %9.1f million rays a second\n", trial.name,
               wrong <= trial.allowed ? "ok" : "WRONG", 100 * wrong, speed / 1e6);
    trial_close(&trial);
    return ok;
}

/* Most scenes run a lesser kernel than the full one, and a compiler may get either wrong; so the trials that
 * the plain kernel can trace run on that, and the full one passes them in its self-test. */
static bool check_kernel(const DeviceInfo *info, int features, int tried) {
    Error error = {.warn = cli_warn, .note = cli_note};
    Renderer renderer;
    bool right = true,
         ok = renderer_open(&renderer, &(RendererOptions){info->name, {.spare_features = features}}, &error);
    printf("  %s kernel\n", features == FEATURES_PLAIN ? "plain" : "full");
    fflush(stdout);
    for (int number = 0; ok && number < trial_count(); number++)
        if ((trial_feature(number) & ~features) == 0 && (tried == 0 || (trial_feature(number) & ~tried) != 0))
            ok = check_trial(&renderer, number, &right, &error);
    if (!ok)
        printf("    FAILED: %s\n", error.message);
    else if (info->kind < DEVICE_CPU)
        printf("    ready in %.1f s%s%s\n", renderer.costs.compile,
               *renderer_device(&renderer)->tuning ? "; " : "", renderer_device(&renderer)->tuning);
    renderer_close(&renderer);
    return ok && right;
}

bool check_devices(const DeviceList *list) {
    const Machine machine = system_machine();
    int failed = 0;
    printf("Glasswing %s on %s; %s\n", gw_version(), machine.os, machine.cpu);
    for (const DeviceInfo *info = list->items; info < list->items + list->count; info++) {
        if (info->kind == DEVICE_REFERENCE)
            continue;
        printf("\n%s: %s (%s; %d units, %d lanes; %s)\n", info->name, info->label,
               device_kind_name(info->kind), info->threads, info->lanes, info->driver);
        if (info->outdated)
            continue;
        const bool plain = check_kernel(info, FEATURES_PLAIN, 0);
        failed += !(check_kernel(info, FEATURES_FULL, FEATURES_PLAIN) && plain);
    }
    if (failed > 0)
        printf("\n%d device%s failed. Please paste this report into a bug report.\n", failed,
               failed > 1 ? "s" : "");
    else
        puts("\nEvery device that can run the kernel matches the reference tracer.");
    return failed == 0;
}
