/* What the two halves of the fake driver share. */
#ifndef TESTS_FAKE_MODEL_H
#define TESTS_FAKE_MODEL_H

#include "kernels/launch.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <dlfcn.h>

#define EXPORT __attribute__((visibility("default")))
#define REAL(name) (__extension__(__typeof__(&name)) dlsym(RTLD_NEXT, #name))

/* The others do nothing unless it is. */
bool model_is_on(void);
void model_launch(size_t items);
void model_write(size_t size);
void model_read(const void *data, size_t size, cl_event event);
bool model_is_running(cl_event event);

#endif
