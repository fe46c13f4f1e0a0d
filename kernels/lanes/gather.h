/* Reads from a different record in each lane. Plain loads do it, because the processors' own gathers are slow
 * on AMD's and on Intel's with the Downfall fix. */
#ifndef KERNELS_LANES_GATHER_H
#define KERNELS_LANES_GATHER_H

#include "kernels/lanes/maths.h"

/* Two words that lie side by side. */
typedef struct {
    vint first, second;
} Neighbours;

#if LANES == 1

BASIC Columns gather_at(GLOBAL const void *records, size_t size, vint indices, size_t offset) {
    GLOBAL const int *words =
        (GLOBAL const int *)((GLOBAL const char *)records + (unsigned)indices * size + offset);
    const Columns columns = {vec(from_bits(words[0]), from_bits(words[1]), from_bits(words[2])),
                             from_bits(words[3])};
    return columns;
}

BASIC vint gather_word(GLOBAL const void *words, vint indices) {
    return ((GLOBAL const int *)words)[indices];
}

BASIC Neighbours gather_neighbours(GLOBAL const void *words, const Places *places) {
    const Neighbours both = {gather_word(words, places->of[0]), gather_word(words, places->of[0] + 1)};
    return both;
}

#else

#include "kernels/lanes/shuffles.h"

/* The 16 bytes at `offset` in each lane's record. */
BASIC Columns gather_at(GLOBAL const void *records, size_t size, vint indices, size_t offset) {
    Places places;
    places_set(&places, indices, size);
    return gather(records, &places, offset);
}

BASIC vint gather_word(GLOBAL const void *words, vint indices) {
    Places places;
    places_set(&places, indices, sizeof(int));
#define GATHERED_WORD(lane) ((GLOBAL const int *)words)[(unsigned)places.of[lane]]
    const vint gathered = {EACH_LANE(GATHERED_WORD)};
    return gathered;
}

BASIC Neighbours gather_neighbours(GLOBAL const void *words, const Places *places) {
#define WORD_OF(lane) ((GLOBAL const int *)words + (unsigned)places->of[lane])
#define TWO_LANES(lane) load_halves(WORD_OF(lane), WORD_OF((lane) | 1))
    const Quad quads[LANES] = {EACH_LANE(TWO_LANES)}; /* only the even ones are read */
    const vfloat a = join_quads(quads), b = join_quads(quads + 2);
    const Neighbours both = {bits_of(evens(a, b)), bits_of(odds(a, b))};
    return both;
}

#endif

/* Gives the idle lanes the index of a live one. */
BASIC vint fill_idle(vint indices, vmask live) {
    if (mask_bits(live) == ALL_LANES)
        return indices;
    return pick_int(live, indices, splat_int(LANE_INT(indices, first_bit(mask_bits(live)))));
}

/* The same for a number that an index will come of, so that idle lanes load nothing of their own. */
BASIC vfloat like_live(vfloat x, int live) {
#if LANES == 1
    return (void)live, x;
#else
    if (live == ALL_LANES)
        return x;
    return from_bits(
        permute(bits_of(x), pick_int(mask_of(live), lane_numbers(), splat_int(first_bit(live)))));
#endif
}

BASIC bool lanes_agree(vint indices) { return LANES > 1 && !any_lane(indices != LANE_INT(indices, 0)); }

/* What gather_at gives where the lanes agree. */
BASIC Columns spread_at(GLOBAL const void *records, size_t size, vint indices, size_t offset) {
    GLOBAL const int *words =
        (GLOBAL const int *)((GLOBAL const char *)records + (unsigned)LANE_INT(indices, 0) * size + offset);
    const Columns columns = {
        vec(from_bits(splat_int(words[0])), from_bits(splat_int(words[1])), from_bits(splat_int(words[2]))),
        from_bits(splat_int(words[3]))};
    return columns;
}

/* The same as gather_at, but quicker where the lanes often agree. */
BASIC Columns gather_alike(GLOBAL const void *records, size_t size, vint indices, size_t offset) {
    return LEADS_TO_CALL(!lanes_agree(indices)) ? gather_at(records, size, indices, offset)
                                                : spread_at(records, size, indices, offset);
}

/* A record that starts with three points, and the three words that it ends in. */
typedef struct {
    Corners corners;
    vvec end;
} Triad;

/* `last` is the record's last 16 bytes, which overlap `q` in one of 40. */
BASIC Triad triad_of(Columns p, Columns q, Columns last, size_t size) {
    const Triad triad = {{p.first, vec(p.last, q.first.x, q.first.y),
                          vec(q.first.z, q.last, size == 48 ? last.first.x : last.first.z)},
                         vec(last.first.y, last.first.z, last.last)};
    return triad;
}

#if LANES > 1
/* For records of 40 or 48 bytes. */
BASIC Triad gather_triad_at(GLOBAL const void *records, size_t size, vint indices) {
    Places places;
    places_set(&places, indices, size);
    return triad_of(gather(records, &places, 0), gather(records, &places, 16),
                    gather(records, &places, size - 16), size);
}
#endif

/* The same, but quicker where the lanes often agree. */
BASIC Triad gather_triad(GLOBAL const void *records, size_t size, vint indices) {
#if LANES > 1
    if (!lanes_agree(indices))
        return gather_triad_at(records, size, indices);
#endif
    return triad_of(spread_at(records, size, indices, 0), spread_at(records, size, indices, 16),
                    spread_at(records, size, indices, size - 16), size);
}

/* The first of `count` rising floats, `stride` words apart from `first`, that is over `x`; else the last. */
BASIC vint first_over(GLOBAL const void *words, vint first, int stride, int count, vfloat x) {
    vint found = splat_int(0);
    for (; count > 1; count -= count / 2) {
        const vint next = found + count / 2;
        found = pick_int(from_bits(gather_word(words, first + (next - 1) * stride)) <= x, next, found);
    }
    return found;
}

#endif
