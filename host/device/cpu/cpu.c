/* The `cpu` device: the kernel compiled as C, in the widest build that the processor can run. */
#include "base/system.h"
#include "base/text.h"
#include "device/backends.h"
#include "device/cpu/kernels.h"

typedef struct {
    Device device;
    const Pack *pack;
} Cpu;

static int widest_lanes(void) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2"))
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                       __builtin_cpu_supports("avx512vl")
                   ? 16
                   : 8;
#endif
    return 4;
}

static const char *instructions_for(int lanes) {
#if defined(__x86_64__)
    return lanes == 16 ? "AVX-512" : lanes == 8 ? "AVX2" : lanes == 4 ? "SSE2" : "scalar";
#else
    return lanes == 4 ? "NEON" : "scalar";
#endif
}

/* The least build that will do; null if there is none. */
static CpuKernel *find_kernel(int lanes, int features) {
    const CpuBuild *build = CPU_BUILDS;
    while (build->lanes != 0 && (build->lanes != lanes || (features & ~build->features) != 0))
        build++;
    return build->kernel;
}

static DeviceInfo describe(int lanes) {
    DeviceInfo info = {.name = "cpu",
                       .kind = DEVICE_CPU,
                       .threads = system_threads(),
                       .lanes = lanes,
                       .partitionable = true};
    text_format(info.label, sizeof info.label, "%s", system_machine().cpu);
    text_format(info.driver, sizeof info.driver, "built-in, %s", instructions_for(lanes));
    return info;
}

DeviceInfo cpu_describe(void) { return describe(widest_lanes()); }

static bool cpu_prepare(Device *device, const Scene *scene, const Pack *pack, const View *view, Costs *costs,
                        Error *error) {
    (void)scene, (void)view, (void)costs, (void)error;
    ((Cpu *)device)->pack = pack;
    return true;
}

/* Takes a block through all its samples, while its part of the scene is in the cache. */
static void trace_block(CpuKernel *kernel, World *world, const PackedFrame *frame, const Job *job,
                        Rays *rays) {
    float scratch[BLOCK_SIDE * BLOCK_SIDE * 3];
    const Film *film = job->film;
    const size_t corner = film_index(film, job->tile.x, job->tile.y);
    world->frame = job_frame(job, *frame);
    world->frame.linear_stride = film->linear ? film->area.width : BLOCK_SIDE;
    world->frame.display_stride = film->area.width;
    for (int sample = job->first_sample;
         sample < job->end_sample && !atomic_load_explicit(job->cancel, memory_order_relaxed);)
        sample += (int)kernel(world, film->linear ? film->linear + 3 * corner : scratch,
                              film->display ? film->display + corner : NULL, (unsigned)sample, rays->of);
}

static bool cpu_trace(Device *device, int worker, const Job *job, Rays *rays, Error *error) {
    (void)worker;
    const Cpu *cpu = (const Cpu *)device;
    World world = pack_world(cpu->pack, job->view);
    const PackedFrame frame = world.frame;
    CpuKernel *kernel = find_kernel(device->info.lanes, frame.features);
    if (!kernel)
        return FAIL(error, "this program was built without the kernel that this needs");
    const int right = job->tile.x + job->tile.width, bottom = job->tile.y + job->tile.height;
    Job block = *job;
    for (int y = job->tile.y; y < bottom; y += BLOCK_SIDE) {
        for (int x = job->tile.x; x < right; x += BLOCK_SIDE) {
            block.tile = (Tile){x, y, MIN(BLOCK_SIDE, right - x), MIN(BLOCK_SIDE, bottom - y)};
            trace_block(kernel, &world, &frame, &block, rays);
        }
    }
    if (!atomic_load(job->cancel))
        atomic_fetch_add(job->done, tile_pixels(job->tile) * (size_t)(job->end_sample - job->first_sample));
    return true;
}

static void cpu_close(Device *device) { free(device); }

Device *cpu_open(const DeviceOptions *options, Error *error) {
    static const DeviceOps OPS = {cpu_prepare, cpu_trace, cpu_close};
    const int widest = widest_lanes(), lanes = options->lanes != 0 ? options->lanes : widest;
    if (lanes > widest) {
        error_describe(error, "cpu cannot run %d lanes; this processor's widest is %d (%s)", lanes, widest,
                       instructions_for(widest));
        return NULL;
    }
    Cpu *cpu = calloc(1, sizeof *cpu);
    if (!cpu) {
        error_describe(error, "out of memory");
        return NULL;
    }

    cpu->device = (Device){
        .ops = &OPS, .info = describe(lanes), .node_width = NODE_WIDTH_FOR(lanes), .tile_seconds = 0.0005};
    cpu->device.workers = cpu->device.info.threads =
        options->threads > 0 ? options->threads : cpu->device.info.threads;
    return &cpu->device;
}
