/* How the host and an OpenCL device share out a frame's work. docs/architecture.md describes the scheme.
 *
 * Work is numbered by tickets, which work-items draw from a counter. With packets a ticket is a block of
 * pixels. With one lane it is one sample of one pixel: first every pixel's first sample, then their second,
 * and so on. */
#ifndef KERNELS_LAUNCH_H
#define KERNELS_LAUNCH_H

#include "kernels/layout.h"

/* A step is about the work of testing one node or one triangle. */
enum { STEPS_SHAPE = 2, STEPS_RAY = 8, STEPS_SURFACE = 16 };

typedef struct {
    unsigned number;     /* of the launch, from 0, since the board was cleared */
    unsigned begin, end; /* `render` starts no ticket from `end` on; `resolve` adds this range to the film */
    unsigned steps;      /* that each work-item may take */
    unsigned band;       /* tickets run down the columns of bands that are this many pixels high */
    unsigned ring_mask;  /* ticket t leaves its colour in place t & ring_mask of the ring */
    unsigned shown_from; /* `resolve` tone-maps a pixel whose next ticket is at least this */
    unsigned run;        /* with packets, the tickets that are drawn at once */
} PackedLaunch;

/* A kind of ray, or the steps taken. */
enum { TOTAL_STEPS = COUNT_KINDS, TOTAL_KINDS };

/* What launches tell each other and the host. With one lane, any listed pixels follow it in its buffer:
 * another argument would take a register that Intel's GPUs cannot spare. */
typedef struct {
    unsigned drawn;       /* tickets */
    unsigned padding[15]; /* gives that busy counter a cache line of its own */
    unsigned oldest[2];   /* the first ticket that is not finished, after even and after odd launches */
    unsigned low[TOTAL_KINDS], high[TOTAL_KINDS]; /* the halves of 64-bit totals */
    PackedFrame frame; /* a copy, for starting samples without holding the camera in registers */
} Board;

/* Words that hold what a one-lane work-item was doing when its steps ran out. */
#define SLOT_WORDS_FOR(features)                                                                             \
    (192 + (((features)&FEATURE_GOURAUD) != 0 ? 20 : 0) + (((features)&FEATURES_RICH) != 0 ? 24 : 0) +       \
     RAY_WORDS_FOR(features) * RAY_STACK_FOR(features))
#define RAY_WORDS_FOR(features)                                                                              \
    (((features)&FEATURES_RICH) != 0 ? 15 : ((features) & ~FEATURES_PLAIN) != 0 ? 12 : 10)

ASSERT_SIZE(PackedLaunch, 32);
ASSERT_SIZE(Board, 120 + sizeof(PackedFrame));

#endif
