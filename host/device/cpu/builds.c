/* Compiled once for each program, with BUILDS as a row of BUILD(lanes, set). */
#include "device/cpu/kernels.h"

#define BUILD(lanes, set) CpuKernel CPU_KERNEL_NAME(lanes, set);
BUILDS
#undef BUILD

#define BUILD(lanes, set) {lanes, FEATURES_##set, CPU_KERNEL_NAME(lanes, set)},
const CpuBuild CPU_BUILDS[] = {BUILDS{0}};
