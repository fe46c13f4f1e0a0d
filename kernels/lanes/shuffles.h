/* Moves between lanes: transposes, reductions of many vectors at once, and packing. */
#ifndef KERNELS_LANES_SHUFFLES_H
#define KERNELS_LANES_SHUFFLES_H

#include "kernels/lanes/maths.h"

/* A vvec's x, y or z. A loop over the axes gives a driver a third as much to compile. */
#define AXIS(v, axis) ((&(v).x)[axis])

/* Patterns for SHUFFLE, in which the second vector's lanes count from LANES. Processors shuffle best within
 * each quad of lanes, or by whole quads. */
#define EVENS_IN_QUADS(i) ((i) / 4 * 4 + (i) % 2 * 2 + (i) / 2 % 2 * LANES)
#define ODDS_IN_QUADS(i) (EVENS_IN_QUADS(i) + 1)
#define EVENS_THEN_ODDS(i) (EVENS_IN_QUADS(i) + (i) / 2 % 2)
#define EVEN_QUADS(i) ((i) / 4 * 8 + (i) % 4)
#define ODD_QUADS(i) (EVEN_QUADS(i) + 4)

BASIC vfloat evens(vfloat a, vfloat b) { return SHUFFLE(a, b, EACH_LANE(EVENS_IN_QUADS)); }
BASIC vfloat odds(vfloat a, vfloat b) { return SHUFFLE(a, b, EACH_LANE(ODDS_IN_QUADS)); }

BASIC vfloat extreme(vfloat a, vfloat b, bool high) { return high ? vmax(a, b) : vmin(a, b); }
BASIC vfloat fold_lanes(vfloat a, vfloat b, bool high) { return extreme(evens(a, b), odds(a, b), high); }
BASIC vfloat fold_quads(vfloat a, vfloat b, bool high) {
    return extreme(SHUFFLE(a, b, EACH_LANE(EVEN_QUADS)), SHUFFLE(a, b, EACH_LANE(ODD_QUADS)), high);
}

BASIC vfloat fold_four(const vfloat *v, size_t stride, bool high) {
    return fold_lanes(fold_lanes(v[0], v[stride], high), fold_lanes(v[2 * stride], v[3 * stride], high),
                      high);
}

/* Lane i gets the least or, with `high`, the greatest lane of v[i * stride]. */
BASIC vfloat extreme_of_each(const vfloat *v, size_t stride, bool high) {
    vfloat all = fold_four(v, stride, high);
    if (LANES >= 8)
        all = fold_quads(all, fold_four(v + 4 * stride, stride, high), high);
    if (LANES >= 16)
        all = fold_quads(all,
                         fold_quads(fold_four(v + 8 * stride, stride, high),
                                    fold_four(v + 12 * stride, stride, high), high),
                         high);
    return all;
}

/* The first three lanes of each quad get the least or, with `high`, the greatest lanes of `x`, `y` and `z`.
 */
BASIC vfloat fold_into_quads(vfloat x, vfloat y, vfloat z, bool high) {
    vfloat all = fold_lanes(fold_lanes(x, y, high), fold_lanes(z, z, high), high);
    UNROLLED
    for (int quads = LANES / 4; quads > 1; quads /= 2)
        all = fold_quads(all, all, high);
    return all;
}

/* The first three lanes, each in every lane. */
BASIC vvec spread_three(vfloat v) { return vec(splat(LANE(v, 0)), splat(LANE(v, 1)), splat(LANE(v, 2))); }

/* In each quad, the twelve numbers of four points in the order x, y, z, x, y, z and so on. */
BASIC vvec interleave(vvec v) {
    const vfloat xy = evens(v.x, v.y), yz = odds(v.y, v.z),
                 zx = SHUFFLE(v.z, v.x, EACH_LANE(EVENS_THEN_ODDS));
    return vec(evens(xy, zx), SHUFFLE(yz, xy, EACH_LANE(EVENS_THEN_ODDS)), odds(zx, yz));
}

/* The reverse. */
BASIC vvec deinterleave(vvec mixed) {
#define IN_QUADS(i, a, b, c, d)                                                                              \
    ((i) / 4 * 4 + ((i) % 4 == 0 ? (a) : (i) % 4 == 1 ? (b) : (i) % 4 == 2 ? LANES + (c) : LANES + (d)))
#define LATER_XY(i) IN_QUADS(i, 2, 3, 1, 2)
#define EARLIER_YZ(i) IN_QUADS(i, 1, 2, 0, 1)
#define ALL_X(i) IN_QUADS(i, 0, 3, 0, 2)
#define ALL_Z(i) IN_QUADS(i, 1, 3, 0, 3)
    const vfloat xy = SHUFFLE(mixed.y, mixed.z, EACH_LANE(LATER_XY)),
                 yz = SHUFFLE(mixed.x, mixed.y, EACH_LANE(EARLIER_YZ));
    return vec(SHUFFLE(mixed.x, xy, EACH_LANE(ALL_X)), SHUFFLE(yz, xy, EACH_LANE(EVENS_THEN_ODDS)),
               SHUFFLE(yz, mixed.z, EACH_LANE(ALL_Z)));
}

/* In each quad, four rows become four columns. */
BASIC Columns transpose_quads(vfloat a, vfloat b, vfloat c, vfloat d) {
    const vfloat xz_ab = evens(a, b), xz_cd = evens(c, d), yw_ab = odds(a, b), yw_cd = odds(c, d);
    const Columns columns = {vec(evens(xz_ab, xz_cd), evens(yw_ab, yw_cd), odds(xz_ab, xz_cd)),
                             odds(yw_ab, yw_cd)};
    return columns;
}

BASIC Columns columns_of(const Quad *rows) {
    return transpose_quads(join_quads(rows), join_quads(rows + 1), join_quads(rows + 2),
                           join_quads(rows + 3));
}

/* The 16 bytes at `offset` in each lane's record. */
SHARED Columns gather(GLOBAL const void *records, const Places *places, size_t offset) {
    GLOBAL const float *words = (GLOBAL const float *)((GLOBAL const char *)records + offset);
#define GATHERED(lane) load_quad(words + (unsigned)places->of[lane])
    const Quad rows[LANES] = {EACH_LANE(GATHERED)};
    return columns_of(rows);
}

#ifdef NATIVE_COMPRESS
BASIC vint compress(vint v, int bits) { return NATIVE_COMPRESS(v, bits); }
#else
/* The places of a byte's set bits. Each level of the table adds a bit below those that are there already. The
 * entries come out as plain numbers, as sums would take a driver long to read. */
#define PLACES_0(a, b, c, d, e, f, g, h)                                                                     \
    {{a, b, c, d, e, f, g, h}}, {                                                                            \
        { 0, a, b, c, d, e, f, g }                                                                           \
    }
#define PLACES_1(a, b, c, d, e, f, g, h) PLACES_0(a, b, c, d, e, f, g, h), PLACES_0(1, a, b, c, d, e, f, g)
#define PLACES_2(a, b, c, d, e, f, g, h) PLACES_1(a, b, c, d, e, f, g, h), PLACES_1(2, a, b, c, d, e, f, g)
#define PLACES_3(a, b, c, d, e, f, g, h) PLACES_2(a, b, c, d, e, f, g, h), PLACES_2(3, a, b, c, d, e, f, g)
#define PLACES_4(a, b, c, d, e, f, g, h) PLACES_3(a, b, c, d, e, f, g, h), PLACES_3(4, a, b, c, d, e, f, g)
#define PLACES_5(a, b, c, d, e, f, g, h) PLACES_4(a, b, c, d, e, f, g, h), PLACES_4(5, a, b, c, d, e, f, g)
#define PLACES_6(a, b, c, d, e, f, g, h) PLACES_5(a, b, c, d, e, f, g, h), PLACES_5(6, a, b, c, d, e, f, g)

CONSTANT union {
    int of[8];
#if LANES <= 8
    vint lanes;
#endif
} BIT_PLACES[256] = {PLACES_6(0, 0, 0, 0, 0, 0, 0, 0), PLACES_6(7, 0, 0, 0, 0, 0, 0, 0)};

/* Brings the lanes in `bits` to the front, in their order. */
BASIC vint compress(vint v, int bits) {
#if LANES <= 8
    return permute(v, BIT_PLACES[(unsigned)bits].lanes);
#else
#define PLACE_IN_HALF(lane) (BIT_PLACES[bits >> ((lane)&8) & 255].of[(lane)&7] + ((lane)&8))
    const vint halves = {EACH_LANE(PLACE_IN_HALF)}, later = lane_numbers() - count_bits(bits & 255);
    return permute(v, permute(halves, pick_int(later < 0, lane_numbers(), later + 8)));
#endif
}
#endif

#endif
