/* The builds of the kernel as C: one for each lane count and each of three sets of features. */
#ifndef DEVICE_CPU_KERNELS_H
#define DEVICE_CPU_KERNELS_H

#include "kernels/layout.h"

#include <stdint.h>

/* Traces one sample of the frame's tile, which is at most one block, and adds to COUNT_KINDS `counts`. */
typedef void CpuKernel(const World *world, float *linear, uint32_t *display, unsigned sample,
                       uint64_t *counts);

#define CPU_KERNEL_NAME(lanes, set) cpu_kernel_##lanes##_##set
#ifdef GLASSWING_ONE_FEATURE_SET
#define CPU_KERNELS(lanes)                                                                                   \
    CPU_KERNEL_NAME(lanes, ALL), CPU_KERNEL_NAME(lanes, ALL), CPU_KERNEL_NAME(lanes, ALL)
#else
#define CPU_KERNELS(lanes)                                                                                   \
    CPU_KERNEL_NAME(lanes, PLAIN), CPU_KERNEL_NAME(lanes, FULL), CPU_KERNEL_NAME(lanes, ALL)
#endif

CpuKernel CPU_KERNELS(1), CPU_KERNELS(4), CPU_KERNELS(8), CPU_KERNELS(16);

#endif
