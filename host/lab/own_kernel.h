/* A researcher's copy of the kernels folder, as one OpenCL source. */
#ifndef LAB_OWN_KERNEL_H
#define LAB_OWN_KERNEL_H

#include "base/text.h"

/* Expands the includes of the folder's kernel.cl, as the build does for the built-in kernel. */
bool own_kernel_read(const char *folder, Text *source, Error *error);

#endif
