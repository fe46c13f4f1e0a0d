/* Beams: bounds on all the rays of a packet, or of many, that meet a box whenever one of the rays does. */
#ifndef KERNELS_BEAM_H
#define KERNELS_BEAM_H

#include "nodes.h"
#include "shuffles.h"

/* The range of the origins and directions in each lane's beam. */
typedef struct {
    Line low, high;
} Span;

typedef struct {
    vvec entry_inverse, entry_start, exit_inverse, exit_start;
} Beam;

INLINE vvec extremes_of(const vvec *first, bool high) {
    const size_t stride = sizeof(Line) / sizeof(vfloat);
    return vec(extreme_of_each(&first->x, stride, high), extreme_of_each(&first->y, stride, high),
               extreme_of_each(&first->z, stride, high));
}

/* Lane i spans `lines[i]`. */
INLINE Span span_of_each(const Line *lines) {
    Span span;
    span.low.origin = extremes_of(&lines->origin, false);
    span.high.origin = extremes_of(&lines->origin, true);
    span.low.dir = extremes_of(&lines->dir, false);
    span.high.dir = extremes_of(&lines->dir, true);
    return span;
}

INLINE vfloat extreme_of(vfloat v, vmask lanes, bool high) {
    return splat(high ? greatest(pick(lanes, v, splat(-FAR_AWAY))) : least(pick(lanes, v, splat(FAR_AWAY))));
}

INLINE vvec extreme_of3(vvec v, vmask lanes, bool high) {
    return vec(extreme_of(v.x, lanes, high), extreme_of(v.y, lanes, high), extreme_of(v.z, lanes, high));
}

/* Every lane spans all of `lanes`. */
INLINE Span span_of_all(const Span *each, vmask lanes) {
    const Span all = {
        {extreme_of3(each->low.origin, lanes, false), extreme_of3(each->low.dir, lanes, false)},
        {extreme_of3(each->high.origin, lanes, true), extreme_of3(each->high.dir, lanes, true)}};
    return all;
}

/* For each axis, `falling`'s if that bit of `octant` is set. */
INLINE vvec by_octant(int octant, vvec rising, vvec falling) {
    return vec(octant & 1 ? falling.x : rising.x, octant & 2 ? falling.y : rising.y,
               octant & 4 ? falling.z : rising.z);
}

/* The rays enter a slab no sooner than the fastest would from the foremost origin, and leave it no later than
 * the slowest would from the hindmost. On each axis, some ray must head the way that `octant` says. */
INLINE Beam beam_make(const Span *span, int octant) {
    /* A zero of either sign must count as heading that way. */
    const vvec tiny = by_octant(octant, grey(splat(1e-30f)), grey(splat(-1e-30f)));
    Beam beam;
    beam.entry_inverse = reciprocal3(add(by_octant(octant, span->high.dir, span->low.dir), tiny));
    beam.exit_inverse =
        scale(reciprocal3(add(by_octant(octant, span->low.dir, span->high.dir), tiny)), splat(SLAB_SLACK));
    beam.entry_start =
        mul(sub(zero3(), by_octant(octant, span->high.origin, span->low.origin)), beam.entry_inverse);
    beam.exit_start =
        mul(sub(zero3(), by_octant(octant, span->low.origin, span->high.origin)), beam.exit_inverse);
    return beam;
}

/* Whether, on some axis, the slowest ray heads the other way: the beam then widens to both sides. */
INLINE bool beam_straddles(const Beam *b) {
    return any_lane(smallest(mul(b->entry_inverse, b->exit_inverse)) < 0.0f);
}

typedef struct {
    vfloat entry, leave;
} Passage;

/* A beam that straddles an axis never leaves a slab across it, and may enter by either side. */
INLINE void straddle(vfloat entry_inverse, vfloat exit_inverse, vfloat *entry, vfloat *leave) {
    const vmask both_ways = entry_inverse * exit_inverse < 0.0f;
    *entry = pick(both_ways, vmax(*entry, *leave * (1.0f / (SLAB_SLACK * SLAB_SLACK))), *entry);
    *leave = pick(both_ways, splat(FAR_AWAY), *leave);
}

INLINE Passage beam_passage(const Beam *b, bool straddles, vvec near_sides, vvec far_sides, vfloat reach) {
    vvec in = plane_times(near_sides, b->entry_inverse, b->entry_start),
         out = plane_times(far_sides, b->exit_inverse, b->exit_start);
    if (straddles) {
        straddle(b->entry_inverse.x, b->exit_inverse.x, &in.x, &out.x);
        straddle(b->entry_inverse.y, b->exit_inverse.y, &in.y, &out.y);
        straddle(b->entry_inverse.z, b->exit_inverse.z, &in.z, &out.z);
    }
    const Passage passage = {vmax(vmax(in.x, in.y), vmax(in.z, splat(0.0f))),
                             vmin(vmin(out.x, out.y), vmin(out.z, reach))};
    return passage;
}

#endif
