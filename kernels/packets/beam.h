/* Beams: bounds on all the rays of a packet, or of many, that meet a box whenever one of the rays does. */
#ifndef KERNELS_PACKETS_BEAM_H
#define KERNELS_PACKETS_BEAM_H

#include "kernels/lanes/shuffles.h"
#include "kernels/packets/nodes.h"

/* Bounds on origins or directions: ends[0] is the least and ends[1] the greatest, in each lane's beam. */
typedef struct {
    vvec ends[2];
} Range;

typedef struct {
    Range origin, dir;
} Span;

/* A beam meets the side of a slab at `side` no sooner, or no later, than at t = side * inverse + start. */
typedef struct {
    vvec inverse, start;
} Bound;

/* A beam straddles an axis if its slowest ray heads the other way. It then widens to both sides, so it never
 * leaves a slab across that axis, and may enter by either side. */
typedef struct {
    Bound entry, exit;
    vvec stay; /* how long it stays in any slab: FAR_AWAY on an axis that it straddles, and else -FAR_AWAY */
} Beam;

/* Lane i spans `lines[i]`. */
OUTLINE void span_of_each(const Line *lines, Span *span) {
    for (size_t row = 0; row < LINE_STRIDE; row++) {
        Range *range = row < 3 ? &span->origin : &span->dir;
        AXIS(range->ends[0], row % 3) = extreme_of_each(&lines->origin.x + row, LINE_STRIDE, false);
        AXIS(range->ends[1], row % 3) = extreme_of_each(&lines->origin.x + row, LINE_STRIDE, true);
    }
}

/* Lane i is the box of a node's child i. */
INLINE Range node_boxes(GLOBAL const float *node) {
    const unsigned lows[3] = SIDE_ROWS(0);
    const Range each = {{node_sides(node, lows), node_sides(node + LANES, lows)}};
    return each;
}

INLINE vfloat range_size(const Range *range) { return largest(sub(range->ends[1], range->ends[0])); }

/* The ends of a range that are hindmost for the rays of an octant. */
INLINE vvec range_back(const Range *range, int octant) {
    return vec(range->ends[octant & 1].x, range->ends[octant >> 1 & 1].y, range->ends[octant >> 2].z);
}

INLINE vvec range_front(const Range *range, int octant) { return range_back(range, 7 - octant); }

/* 1 on the axes that rise in an octant, and -1 on those that fall. */
INLINE vvec octant_signs(int octant) {
    const vfloat plus = splat(1.0f), minus = splat(-1.0f);
    const vint bits = splat_int(octant);
    return vec(pick((bits & 1) == 0, plus, minus), pick((bits & 2) == 0, plus, minus),
               pick((bits & 4) == 0, plus, minus));
}

/* The beams that keep to one side of a plane as far as `reach`. The sums are those of plane_crossing, so they
 * round as each ray's would. */
SHARED vmask span_avoids_plane(const Span *span, GLOBAL const PackedShape *plane, vfloat reach) {
    const Triple n = plane->to_local.y;
    const int octant = (n.x < 0.0f) | (n.y < 0.0f) << 1 | (n.z < 0.0f) << 2;
    const vvec normal = splat3(n);
    const vfloat offset = splat(plane->to_local.offset.y), far = reach * SLAB_SLACK,
                 low = dot_plus(range_back(&span->origin, octant), normal, offset),
                 high = dot_plus(range_front(&span->origin, octant), normal, offset);
    return (vmin(low, vmad(dot3(range_back(&span->dir, octant), normal), far, low)) > 0.0f) |
           (vmax(high, vmad(dot3(range_front(&span->dir, octant), normal), far, high)) < 0.0f);
}

/* A direction of zero counts as having the sign of `sign`. */
INLINE vfloat off_zero(vfloat dir, vfloat sign) {
    return with_sign_of(vmax(vabs(dir), splat(1e-18f)), vmad(sign, splat(1e-30f), dir));
}

/* A beam's two inverses and its stay, along one axis. */
typedef struct {
    vfloat entry, exit, stay;
} Paces;

INLINE Paces paces_of(vfloat fastest, vfloat slowest, vfloat sign) {
    const vfloat slow = off_zero(slowest, sign);
    const vmask straddles = slow * sign < 0.0f;
    const Paces paces = {1.0f / off_zero(fastest, sign),
                         pick(straddles, splat(1.0f / SLAB_SLACK), splat(SLAB_SLACK)) / slow,
                         pick(straddles, splat(FAR_AWAY), splat(-FAR_AWAY))};
    return paces;
}

/* The rays enter a slab no sooner than the fastest would from the foremost origin, and leave it no later than
 * the slowest would from the hindmost. On each axis, some ray must head the way that `octant` says. */
SHARED void beam_of_each(const Span *span, int octant, Beam *beam) {
    for (int axis = 0; axis < 3; axis++) {
        const int back = octant >> axis & 1, front = 1 - back;
        const Paces paces = paces_of(AXIS(span->dir.ends[front], axis), AXIS(span->dir.ends[back], axis),
                                     splat(back ? -1.0f : 1.0f));
        AXIS(beam->entry.inverse, axis) = paces.entry;
        AXIS(beam->entry.start, axis) = -AXIS(span->origin.ends[front], axis) * paces.entry;
        AXIS(beam->exit.inverse, axis) = paces.exit;
        AXIS(beam->exit.start, axis) = -AXIS(span->origin.ends[back], axis) * paces.exit;
        AXIS(beam->stay, axis) = paces.stay;
    }
}

/* The least and the greatest x, y and z that a range has in `lanes`, side by side in the first three lanes.
 */
typedef struct {
    vfloat low, high;
} Extremes;

SHARED Extremes range_extremes(const Range *range, vmask lanes) {
    const vvec low = pick3(lanes, range->ends[0], grey(splat(FAR_AWAY))),
               high = pick3(lanes, range->ends[1], grey(splat(-FAR_AWAY)));
    const Extremes all = {fold_into_quads(low.x, low.y, low.z, false),
                          fold_into_quads(high.x, high.y, high.z, true)};
    return all;
}

/* Puts in every lane the range round them all. */
INLINE Range range_of_all(Range each) {
    const Extremes ends = range_extremes(&each, mask_of(ALL_LANES));
    const Range all = {{spread_three(ends.low), spread_three(ends.high)}};
    return all;
}

/* Puts in every lane one beam round those of `lanes`. */
INLINE void beam_of_all(const Span *span, vmask lanes, int octant, Beam *beam) {
    const vmask falling = mask_of(octant);
    const vfloat sign = pick(falling, splat(-1.0f), splat(1.0f));
    const Extremes origin = range_extremes(&span->origin, lanes), dir = range_extremes(&span->dir, lanes);
    const Paces paces = paces_of(pick(falling, dir.low, dir.high), pick(falling, dir.high, dir.low), sign);
    beam->entry.inverse = spread_three(paces.entry);
    beam->entry.start = spread_three(-pick(falling, origin.low, origin.high) * paces.entry);
    beam->exit.inverse = spread_three(paces.exit);
    beam->exit.start = spread_three(-pick(falling, origin.high, origin.low) * paces.exit);
    beam->stay = spread_three(paces.stay);
}

INLINE bool beam_straddles(const Beam *b) { return any_lane(largest(b->stay) > 0.0f); }

typedef struct {
    vfloat entry, leave;
} Passage;

INLINE Passage beam_passage(const Beam *b, bool straddles, vvec near_sides, vvec far_sides, vfloat reach) {
    vvec in = plane_times(near_sides, b->entry.inverse, b->entry.start),
         out = plane_times(far_sides, b->exit.inverse, b->exit.start);
    if (straddles) {
        in = greater3(in, lesser3(out, b->stay));
        out = greater3(out, b->stay);
    }
    const Passage passage = {vmax(vmax(in.x, in.y), vmax(in.z, splat(0.0f))),
                             vmin(vmin(out.x, out.y), vmin(out.z, reach))};
    return passage;
}

#endif
