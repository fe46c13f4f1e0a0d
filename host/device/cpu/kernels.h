/* The builds of the kernel as C, each for a lane count and a set of features. */
#ifndef DEVICE_CPU_KERNELS_H
#define DEVICE_CPU_KERNELS_H

#include "kernels/layout.h"

#include <stdint.h>

/* Traces the frame's tile, which is at most one block, and adds to COUNT_KINDS `counts`. Returns how many of
 * the frame's samples it took, from number `sample` on. */
typedef unsigned CpuKernel(const World *world, float *linear, uint32_t *display, unsigned sample,
                           uint64_t *counts);

#define CPU_KERNEL_NAME(lanes, set) cpu_kernel_##lanes##_##set

typedef struct {
    int lanes, features;
    CpuKernel *kernel;
} CpuBuild;

/* Those that this program has, by rising lanes and then features. They end at zero lanes. */
extern const CpuBuild CPU_BUILDS[];

#endif
