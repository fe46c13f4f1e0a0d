/* The whole tracer, in the form that suits the lanes. Both forms have a render_block. */
#ifndef KERNELS_RENDER_H
#define KERNELS_RENDER_H

/* The OpenCL source holds each header once, where it is first named; so what both forms use comes first. */
#include "kernels/shading/pixels.h"
#include "kernels/shading/shade.h"

#if LANES == 1
#include "kernels/single/render.h"
#else
#include "kernels/packets/render.h"
#endif

#endif
