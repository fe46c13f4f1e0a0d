/* What a fan leaves for its packet's rays to do as strays. */
#ifndef KERNELS_PACKETS_DETOURS_H
#define KERNELS_PACKETS_DETOURS_H

#include "kernels/lanes/lanes.h"

/* In a narrower packet one test of a box serves too few rays, and strays alone are quicker. */
#ifndef WITH_FANS
#define WITH_FANS (LANES == 16)
#endif

enum { DETOURS_MOST = WITH_FANS ? 4 * LANES : 0 };

/* Links, each with the rays that meet its box and the bits of a distance that none meets it before. The
 * nearest is last. There is room to read or write a vector at the end. */
typedef struct {
    int links[DETOURS_MOST + LANES], rays[DETOURS_MOST + LANES], entries[DETOURS_MOST + LANES];
} Visits;

/* These run from `first` to DETOURS_MOST, and the places after that have no rays. */
typedef struct {
    Visits visits;
    int first;
} Detours;

#endif
