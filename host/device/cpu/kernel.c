/* Compiled many times, with LANES, FEATURE_SET and the instruction set to match. */
#include "device/cpu/kernels.h"

#define FEATURES_OF(set) FEATURES_##set
#define EXPANDED(macro, ...) macro(__VA_ARGS__)
#define FEATURES EXPANDED(FEATURES_OF, FEATURE_SET)
#if LANES == 1
#include "kernels/single/block.h"
#else
#include "kernels/packets/culling.h"
#include "kernels/packets/trace.h"

#include "kernels/packets/render.h"
#endif

CpuKernel EXPANDED(CPU_KERNEL_NAME, LANES, FEATURE_SET);

unsigned EXPANDED(CPU_KERNEL_NAME, LANES, FEATURE_SET)(const World *world, float *linear, uint32_t *display,
                                                       unsigned sample, uint64_t *counts) {
    RayCounts block = {{0}};
    Targets targets;
    targets.linear = linear;
    targets.display = display;
    const unsigned traced = render_block(world, targets, sample, &block);
    for (int i = 0; i < COUNT_KINDS; i++)
        counts[i] += block.of[i];
    return traced;
}
