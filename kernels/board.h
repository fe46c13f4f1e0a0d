/* A launch's totals, and the parameters that every entry point starts with. */
#ifndef KERNELS_BOARD_H
#define KERNELS_BOARD_H

#include "kernels/lanes/lanes.h"
#include "kernels/launch.h"

#define BUFFER_PARAMETER(type, name) __global const type *restrict name,
#define BUFFER_ARGUMENT(type, name) name,

/* 64-bit atomics are an extension, so the carry is taken by hand. */
INLINE void board_add(__global Board *board, int kind, unsigned amount) {
    if (amount != 0 && atomic_add(&board->low[kind], amount) > ~amount)
        atomic_inc(&board->high[kind]);
}

#endif
