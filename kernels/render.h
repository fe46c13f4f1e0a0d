/* The whole tracer, in the form that suits the lanes. Both forms have a render_block. */
#ifndef KERNELS_RENDER_H
#define KERNELS_RENDER_H

/* The OpenCL source holds each header once, where it is first named; so what both forms use comes first. */
#include "pixels.h"
#include "shade.h"

#if LANES == 1
#include "render_single.h"
#else
#include "render_wave.h"
#endif

#endif
