/* Tries a new kernel on the built-in trials. */
#ifndef DEVICE_OPENCL_SELFTEST_H
#define DEVICE_OPENCL_SELFTEST_H

#include "device/opencl/state.h"

/* Checks each trial that the program can trace against `reference`. The first launch also makes a lazy driver
 * finish compiling. */
bool self_test(OpenCl *cl, Error *error);

/* Times the work-group shapes that the program allows, and puts the fastest in `best` if it beats that. */
bool self_time(OpenCl *cl, Tuning *best, Error *error);

#endif
