/* The OpenCL program. The build expands the includes, so a driver sees one string. It holds each header once,
 * where it is first named; so what both forms use comes first. */
#include "kernels/board.h"
#include "kernels/shading/camera.h"
#include "kernels/shading/shade.h"

#if LANES == 1
#include "kernels/single/launch.h"
#else
#include "kernels/packets/launch.h"
#endif
