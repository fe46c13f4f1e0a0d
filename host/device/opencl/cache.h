/* Small files in the user's cache, for what takes a driver long to find. */
#ifndef DEVICE_OPENCL_CACHE_H
#define DEVICE_OPENCL_CACHE_H

#include "base/array.h"

#include <stdint.h>

/* A damaged or missing one reads as false. The caller frees `bytes`, then too. */
bool opencl_cache_read(uint64_t key, const char *kind, Bytes *bytes);
void opencl_cache_write(uint64_t key, const char *kind, const void *data, size_t size);

#endif
