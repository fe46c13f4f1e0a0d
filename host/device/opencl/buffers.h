/* The device's memory. */
#ifndef DEVICE_OPENCL_BUFFERS_H
#define DEVICE_OPENCL_BUFFERS_H

#include "device/opencl/state.h"

/* A buffer is never empty, which drivers refuse. One that has to grow loses its contents. */
bool opencl_reserve(const OpenCl *cl, ClBuffer *buffer, size_t size, cl_mem_flags access, const char *name,
                    Error *error);

/* Uploads what has changed, and makes `pack` the one that is traced. */
bool opencl_upload(OpenCl *cl, const Pack *pack, Costs *costs, Error *error);

/* Shares with a CPU driver's running kernel the word that stops it, and the one that tells how far it is. */
bool opencl_share_words(OpenCl *cl, Error *error);
void opencl_release_buffers(OpenCl *cl);

#endif
