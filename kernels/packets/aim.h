/* Tests of boxes against the rays themselves, and not a beam round them. */
#ifndef KERNELS_PACKETS_AIM_H
#define KERNELS_PACKETS_AIM_H

#include "kernels/packets/beam.h"

/* What a packet's rays need for box tests: a plane at p along an axis is at t = p * inverse + start. */
typedef struct {
    vvec inverse, start;
    vint octant;
} Aim;

INLINE Aim aim_of(const Line *line) {
    const vvec inverse = reciprocal3(line->dir);
    const Aim aim = {inverse, mul(sub(zero3(), line->origin), inverse), octant_numbers(inverse)};
    return aim;
}

/* For rays of any octants, and the box between two corners. */
INLINE Passage box_passage(vvec inverse, vvec start, vvec low, vvec high, vfloat reach) {
    const vvec first = plane_times(low, inverse, start), second = plane_times(high, inverse, start),
               in = lesser3(first, second), out = greater3(first, second);
    const Passage passage = {vmax(vmax(in.x, in.y), vmax(in.z, splat(0.0f))),
                             vmin(vmin(out.x, out.y), vmin(out.z, reach)) * SLAB_SLACK};
    return passage;
}

INLINE int rays_at_box(const Aim *aim, vvec low, vvec high, vfloat reach) {
    const Passage p = box_passage(aim->inverse, aim->start, low, high, reach);
    return bits_within(p.entry, p.leave);
}

#endif
