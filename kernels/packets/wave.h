/* A wave: packets that are traced together, and whose they are. */
#ifndef KERNELS_PACKETS_WAVE_H
#define KERNELS_PACKETS_WAVE_H

#include "kernels/packets/regroup.h"
#include "kernels/packets/roots.h"

typedef struct {
    Line lines[WAVE_PACKETS];
    Query queries[WAVE_PACKETS];
    Path *paths[WAVE_PACKETS];
    int count;
    RootSet roots; /* that they may meet */
} Wave;

#endif
