#include "lab/plan.h"

#include "base/encoding.h"
#include "base/system.h"
#include "formats/scene_files.h"
#include "glasswing.h"
#include "lab/platform.h"
#include "lab/subject.h"

#include <time.h>

typedef struct {
    Suite *suite;
    Run *run;
    Sources *sources;
    DeviceList devices;
    Cell next; /* its experiment and scene */
    int source;
    bool ok;
} Planner;

static void describe_machine(const Suite *suite, Run *run) {
    const Machine machine = system_machine();
    const time_t now = time(NULL);
    text_format(run->cpu, sizeof run->cpu, "%s", machine.cpu);
    text_format(run->os, sizeof run->os, "%s", machine.os);
    text_format(run->compiler, sizeof run->compiler, "%s", GLASSWING_COMPILER);
    text_format(run->glasswing, sizeof run->glasswing, "%s", gw_version());
    strftime(run->date, sizeof run->date, "%Y-%m-%d %H:%M UTC", gmtime(&now));
    if (!*run->name)
        text_format(run->name, sizeof run->name, "%s", machine.cpu);
    run->cores = machine.cores;
    run->threads = machine.threads;
    run->repeats = suite->repeats;
    run->limit = suite->limit;
    run->pinned = suite->pinned;
    platform_describe(run);
}

static bool is_named(const DeviceInfo *info, const char *name) {
    const bool is_best = strcmp(info->name, "cl:0") == 0;
    return strcmp(info->name, name) == 0 ||
           (is_best && (strcmp(name, "cl") == 0 || (strcmp(name, "gpu") == 0 && info->kind == DEVICE_GPU)));
}

/* Emulators are timed only if they are asked for by name: they take minutes to compile. */
static bool choose_devices(Planner *p, Error *error) {
    DeviceList all = {0};
    bool ok = device_list(&all, error);
    for (size_t i = 0; ok && !*p->suite->devices && i < all.count; i++)
        ok = all.items[i].kind == DEVICE_EMULATED || ARRAY_PUSH(&p->devices, all.items[i]) ||
             FAIL_MEMORY(error);
    for (const char *rest = p->suite->devices; ok && rest && *rest;) {
        char name[64];
        rest = text_next_item(rest, name, sizeof name);
        size_t i = 0;
        while (i < all.count && !is_named(&all.items[i], name))
            i++;
        ok = i < all.count ? ARRAY_PUSH(&p->devices, all.items[i]) || FAIL_MEMORY(error)
                           : FAIL(error, "there is no device %s here; `glasswing devices` lists them", name);
    }
    free(all.items);
    for (size_t i = 0; ok && i < p->devices.count; i++) {
        const DeviceInfo *info = &p->devices.items[i];
        RunDevice device = {.gpu = info->kind == DEVICE_GPU};
        text_format(device.name, sizeof device.name, "%s", info->name);
        text_format(device.description, sizeof device.description, "%s", info->label);
        text_format(device.driver, sizeof device.driver, "%s", info->driver);
        text_format(device.kind, sizeof device.kind, "%s", device_kind_name(info->kind));
        ok = (!run_device(p->run, device.name) || FAIL(error, "the device %s is named twice", device.name)) &&
             (ARRAY_PUSH(&p->run->devices, device) || FAIL_MEMORY(error));
    }
    return ok;
}

static bool choose_scenes(Suite *suite, Error *error) {
    static const char *const BUNDLED[] = {"threads.json", "chess.json", "two-spheres.json"};
    Path folder;
    if (suite->scenes.count > 0)
        return true;
    if (!scene_bundled_folder(&folder))
        return FAIL(error,
                    "the bundled scenes are not installed beside the program; name a scene to measure");
    suite->samples = MAX(suite->samples, 1);
    for (size_t i = 0; i < (suite->quick ? 1 : COUNT_OF(BUNDLED)); i++)
        if (!ARRAY_PUSH(&suite->scenes, path_join(folder.text, BUNDLED[i])))
            return FAIL_MEMORY(error);
    return true;
}

/* Scenes of one name are told apart by a number. */
static void use_scene(Planner *p, int source) {
    const Path stem = path_stem(p->suite->scenes.items[source].text);
    int twins = 0;
    for (int i = 0; i < source; i++)
        twins += strcmp(path_stem(p->suite->scenes.items[i].text).text, stem.text) == 0;
    Text name = {0};
    encoding_add(&name, stem.text, encoding_guess(stem.text));
    if (twins > 0)
        text_printf(&name, " (%d)", twins + 1);
    text_format(p->next.scene, sizeof p->next.scene, "%s", text_string(&name));
    text_free(&name);
    p->source = source;
}

/* Zeros in `wanted` are filled in from the device here, and from the scene once it is loaded. */
static void add(Planner *p, const DeviceInfo *device, Cell wanted) {
    wanted.experiment = p->next.experiment;
    memcpy(wanted.scene, p->next.scene, sizeof wanted.scene);
    text_format(wanted.device, sizeof wanted.device, "%s", device->name);
    wanted.threads = wanted.threads > 0 ? wanted.threads : device->threads;
    wanted.lanes = wanted.lanes > 0 ? wanted.lanes : device->lanes;
    wanted.width = wanted.width > 0 ? wanted.width : p->suite->width;
    wanted.height = wanted.height > 0 ? wanted.height : p->suite->height;
    wanted.samples = p->source < 0 ? 1 : p->suite->samples;
    p->ok = p->ok && ARRAY_PUSH(&p->run->cells, wanted) && ARRAY_PUSH(p->sources, p->source);
}

static void plan_threads(Planner *p, const DeviceInfo *device) {
    /* The reference is some thirty times slower, so unless a size is asked for it gets a small picture. */
    const int side = device->kind == DEVICE_REFERENCE && (p->suite->quick || p->suite->width == 0)
                         ? (p->suite->quick ? 96 : 200)
                         : 0;
    if (device->kind == DEVICE_GPU)
        add(p, device, (Cell){0});
    for (int i = 0; device->partitionable && i < p->suite->threads.count; i++)
        if (device->kind != DEVICE_OPENCL_CPU || p->suite->threads.values[i] <= device->threads)
            add(p, device, (Cell){.threads = p->suite->threads.values[i], .width = side, .height = side});
}

/* Without a GPU, the one-lane kernel runs on a CPU driver only if that device was named. */
static void plan_forms(Planner *p, const DeviceInfo *device) {
    static const int GROUPS[][2] = {{8, 4}, {8, 8}, {16, 8}, {16, 16}};
    const bool wanted = device->kind == DEVICE_GPU || (device->kind < DEVICE_CPU && *p->suite->devices);
    for (int form = FORM_LEAN; wanted && form <= FORM_DIRECT; form++) {
        for (size_t i = 0; i < COUNT_OF(GROUPS); i++) {
            Cell cell = {.lanes = 1, .form = form, .group_width = GROUPS[i][0], .group_height = GROUPS[i][1]};
            text_format(cell.variant, sizeof cell.variant, "%s, %d x %d",
                        form == FORM_LEAN ? "lean" : "direct", cell.group_width, cell.group_height);
            add(p, device, cell);
        }
    }
}

static void plan_sweep(Planner *p, const DeviceInfo *device) {
    const int experiment = p->next.experiment;
    if (experiment == EXPERIMENT_THREADS)
        plan_threads(p, device);
    if (device->kind == DEVICE_REFERENCE)
        return;
    static const int HEIGHTS[] = {18, 54, 180, 360, 720, 1080, 2160};
    const bool is_contender = device->kind == DEVICE_GPU || device->kind == DEVICE_CPU || *p->suite->devices;
    for (size_t i = 0;
         experiment == EXPERIMENT_SIZES && is_contender && i < COUNT_OF(HEIGHTS) - (p->suite->quick ? 2 : 0);
         i++)
        add(p, device, (Cell){.width = HEIGHTS[i] * 16 / 9, .height = HEIGHTS[i]});
    if (experiment == EXPERIMENT_FORMS)
        plan_forms(p, device);
    if ((experiment == EXPERIMENT_SUSTAINED || experiment == EXPERIMENT_RAYS) && is_contender)
        add(p, device, (Cell){0});
    const int small = p->suite->width == 0 ? 200 : 0; /* so that `none` finishes */
    for (int accel = ACCEL_NONE; experiment == EXPERIMENT_ACCEL && accel >= ACCEL_BVH; accel--)
        add(p, device, (Cell){.accel = accel, .width = small, .height = small});
    for (int i = 0; experiment == EXPERIMENT_DEPTH && i < p->suite->depths.count; i++)
        add(p, device, (Cell){.depth = p->suite->depths.values[i]});
    /* Each lane count costs an OpenCL device a compilation. */
    const bool sweeps_lanes = experiment == EXPERIMENT_LANES &&
                              (device->kind == DEVICE_CPU ||
                               (device->kind == DEVICE_OPENCL_CPU && !p->suite->quick && is_contender));
    for (int lanes = 1; sweeps_lanes && lanes <= device->lanes; lanes = MAX(2 * lanes, 4))
        add(p, device, (Cell){.lanes = lanes});
}

/* On `cpu` with one thread and with all, and on each GPU; or on whatever devices were named. */
static void plan_scaling(Planner *p, int objects) {
    text_format(p->next.scene, sizeof p->next.scene, "%d spheres", objects);
    p->source = -1;
    for (const DeviceInfo *device = p->devices.items; device < p->devices.items + p->devices.count;
         device++) {
        const bool wanted = *p->suite->devices || device->kind == DEVICE_CPU || device->kind == DEVICE_GPU;
        for (int all = !device->partitionable || device->threads == 1; wanted && all < 2; all++)
            for (const int *side = p->suite->sizes.values;
                 side < p->suite->sizes.values + p->suite->sizes.count; side++)
                add(p, device, (Cell){.threads = all ? 0 : 1, .width = *side, .height = *side});
    }
}

static void plan_experiment(Planner *p) {
    const Suite *suite = p->suite;
    const int experiment = p->next.experiment;
    for (int i = 0; experiment == EXPERIMENT_SCALING && i < suite->objects.count; i++)
        plan_scaling(p, suite->objects.values[i]);
    for (int i = 0; experiment == EXPERIMENT_RAYS && RAY_SCENES[i]; i++) {
        text_format(p->next.scene, sizeof p->next.scene, "%s", RAY_SCENES[i]);
        p->source = -1;
        for (size_t k = 0; k < p->devices.count; k++)
            plan_sweep(p, &p->devices.items[k]);
    }
    for (int source = 0; experiment != EXPERIMENT_SCALING && experiment != EXPERIMENT_RAYS &&
                         source < (experiment == EXPERIMENT_DEVICES ? (int)suite->scenes.count : 1);
         source++) {
        use_scene(p, source);
        for (size_t i = 0; i < p->devices.count; i++) {
            if (experiment == EXPERIMENT_DEVICES)
                add(p, &p->devices.items[i], (Cell){0});
            else
                plan_sweep(p, &p->devices.items[i]);
            if (experiment == EXPERIMENT_DEVICES && suite->kernel.count > 0 &&
                p->devices.items[i].kind < DEVICE_CPU)
                add(p, &p->devices.items[i], (Cell){.variant = OWN_KERNEL});
        }
    }
}

bool suite_plan(Suite *suite, Run *run, Sources *sources, Error *error) {
    Planner p = {.suite = suite, .run = run, .sources = sources, .ok = true};
    describe_machine(suite, run);
    bool ok = choose_scenes(suite, error) && choose_devices(&p, error), any_opencl = false;
    for (size_t i = 0; i < p.devices.count; i++)
        any_opencl |= p.devices.items[i].kind < DEVICE_CPU;
    if (ok && suite->kernel.count > 0 && !(any_opencl && (suite->experiments >> EXPERIMENT_DEVICES & 1)))
        ok = FAIL(error, "--kernel needs the devices experiment and an OpenCL device");
    for (; ok && p.next.experiment < EXPERIMENT_COUNT; p.next.experiment++)
        if (suite->experiments >> p.next.experiment & 1)
            plan_experiment(&p);
    free(p.devices.items);
    return ok && (p.ok || FAIL_MEMORY(error)) &&
           (run->cells.count > 0 ||
            FAIL(error, "those experiments have nothing to measure on those devices"));
}
