/* What Linux says about cores, power and energy. GLASSWING_SYSFS names a folder to read in place of /sys.
 * Windows says only whether it is on mains, and other systems nothing. */
#ifndef LAB_PLATFORM_H
#define LAB_PLATFORM_H

#include "lab/results.h"

/* Fills in the run's kinds of core, its power source and its profile. */
void platform_describe(Run *run);

/* Keeps this thread, and those that it starts, to the best `threads` logical cores: fast cores, then
 * efficient ones, then their second threads. Zero lifts that. False where it cannot be done. */
bool platform_pin(int threads);

enum { PACKAGES_MOST = 8 };

/* The energy counters of the processor packages, in joules. They include an integrated GPU. */
typedef struct {
    int count;
    double joules[PACKAGES_MOST], ranges[PACKAGES_MOST];
} Energy;

Energy platform_energy(void);

/* The counters wrap round, which they may have done once. */
double energy_between(const Energy *before, const Energy *after);

#endif
