/* Moves between lanes: transposes, reductions of many vectors at once, and packing. */
#ifndef KERNELS_LANES_SHUFFLES_H
#define KERNELS_LANES_SHUFFLES_H

#include "kernels/lanes/maths.h"

INLINE vvec lane_of(const vvec *v, int lane) {
    return vec(splat(LANE(v->x, lane)), splat(LANE(v->y, lane)), splat(LANE(v->z, lane)));
}

/* Patterns for SHUFFLE, in which the second vector's lanes count from LANES. Processors shuffle best within
 * each quad of lanes, or by whole quads. */
#define EVENS_IN_QUADS(i) ((i) / 4 * 4 + (i) % 2 * 2 + (i) / 2 % 2 * LANES)
#define ODDS_IN_QUADS(i) (EVENS_IN_QUADS(i) + 1)
#define EVENS_THEN_ODDS(i) (EVENS_IN_QUADS(i) + (i) / 2 % 2)
#define EVEN_QUADS(i) ((i) / 4 * 8 + (i) % 4)
#define ODD_QUADS(i) (EVEN_QUADS(i) + 4)

INLINE vfloat evens(vfloat a, vfloat b) { return SHUFFLE(a, b, EACH_LANE(EVENS_IN_QUADS)); }
INLINE vfloat odds(vfloat a, vfloat b) { return SHUFFLE(a, b, EACH_LANE(ODDS_IN_QUADS)); }

INLINE vfloat extreme(vfloat a, vfloat b, bool high) { return high ? vmax(a, b) : vmin(a, b); }
INLINE vfloat fold_lanes(vfloat a, vfloat b, bool high) { return extreme(evens(a, b), odds(a, b), high); }
INLINE vfloat fold_quads(vfloat a, vfloat b, bool high) {
    return extreme(SHUFFLE(a, b, EACH_LANE(EVEN_QUADS)), SHUFFLE(a, b, EACH_LANE(ODD_QUADS)), high);
}

INLINE vfloat fold_four(const vfloat *v, size_t stride, bool high) {
    return fold_lanes(fold_lanes(v[0], v[stride], high), fold_lanes(v[2 * stride], v[3 * stride], high),
                      high);
}

/* Lane i gets the least or, with `high`, the greatest lane of v[i * stride]. */
INLINE vfloat extreme_of_each(const vfloat *v, size_t stride, bool high) {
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
INLINE vfloat fold_into_quads(vfloat x, vfloat y, vfloat z, bool high) {
    vfloat all = fold_lanes(fold_lanes(x, y, high), fold_lanes(z, z, high), high);
    UNROLLED
    for (int quads = LANES / 4; quads > 1; quads /= 2)
        all = fold_quads(all, all, high);
    return all;
}

/* The first three lanes, each in every lane. */
INLINE vvec spread_three(vfloat v) { return vec(splat(LANE(v, 0)), splat(LANE(v, 1)), splat(LANE(v, 2))); }

/* In each quad, the twelve numbers of four points in the order x, y, z, x, y, z and so on. */
INLINE vvec interleave(vvec v) {
    const vfloat xy = evens(v.x, v.y), yz = odds(v.y, v.z),
                 zx = SHUFFLE(v.z, v.x, EACH_LANE(EVENS_THEN_ODDS));
    return vec(evens(xy, zx), SHUFFLE(yz, xy, EACH_LANE(EVENS_THEN_ODDS)), odds(zx, yz));
}

INLINE Columns columns_of(const Quad *rows) {
    const vfloat a = join_quads(rows), b = join_quads(rows + 1), c = join_quads(rows + 2),
                 d = join_quads(rows + 3);
    const vfloat xz_ab = evens(a, b), xz_cd = evens(c, d), yw_ab = odds(a, b), yw_cd = odds(c, d);
    const Columns columns = {vec(evens(xz_ab, xz_cd), evens(yw_ab, yw_cd), odds(xz_ab, xz_cd)),
                             odds(yw_ab, yw_cd)};
    return columns;
}

/* Where each lane's record starts in an array, in words. */
typedef struct {
    int of[LANES];
} Places;

/* For records of `size` bytes, in an array of under 8 GiB. */
INLINE void places_set(Places *places, vint indices, size_t size) {
    spill_ints(&places->of, indices * (int)(size / sizeof(float)));
}

/* The 16 bytes at `offset` in each lane's record. */
SHARED Columns gather(GLOBAL const void *records, const Places *places, size_t offset) {
    GLOBAL const float *words = (GLOBAL const float *)((GLOBAL const char *)records + offset);
#define GATHERED(lane) load_quad(words + (unsigned)places->of[lane])
    const Quad rows[LANES] = {EACH_LANE(GATHERED)};
    return columns_of(rows);
}

#ifdef NATIVE_COMPRESS
INLINE vint compress(vint v, int bits) { return NATIVE_COMPRESS(v, bits); }
#else
/* The places of a byte's set bits, one in each group of four bits. Each level of the table adds a bit below
 * those that are there already. */
#define PLACES_0(above) PLACES(above), PLACES((above) << 4)
#define PLACES_1(above) PLACES_0(above), PLACES_0((above) << 4 | 1)
#define PLACES_2(above) PLACES_1(above), PLACES_1((above) << 4 | 2)
#define PLACES_3(above) PLACES_2(above), PLACES_2((above) << 4 | 3)
#define PLACES_4(above) PLACES_3(above), PLACES_3((above) << 4 | 4)
#define PLACES_5(above) PLACES_4(above), PLACES_4((above) << 4 | 5)
#define PLACES_6(above) PLACES_5(above), PLACES_5((above) << 4 | 6)
#define PLACES(p)                                                                                            \
    {                                                                                                        \
        { (p), (p) >> 4, (p) >> 8, (p) >> 12, (p) >> 16, (p) >> 20, (p) >> 24, (p) >> 28 }                   \
    }

/* Each row is ready for `permute`, which reads only the low bits. */
CONSTANT union {
    unsigned of[8];
#if LANES <= 8
    vint lanes;
#endif
} BIT_PLACES[256] = {PLACES_6(0U), PLACES_6(7U)};

/* Brings the lanes in `bits` to the front, in their order. */
INLINE vint compress(vint v, int bits) {
#if LANES <= 8
    return permute(v, BIT_PLACES[(unsigned)bits].lanes);
#else
    const vint low = splat_int((int)BIT_PLACES[bits & 255].of[0]) >> (lane_numbers() & 7) * 4,
               later = lane_numbers() - count_bits(bits & 255);
    return permute(
        v, pick_int(later < 0, low & 7, splat_int((int)BIT_PLACES[bits >> 8].of[0]) >> (later & 7) * 4 | 8));
#endif
}
#endif

#endif
