/* Sample values that depend on the seed, the pixel and the sample's number, and on nothing else. */
#ifndef KERNELS_SHADING_SAMPLER_H
#define KERNELS_SHADING_SAMPLER_H

#include "kernels/lanes/maths.h"

enum {
    DIMENSION_PIXEL = 0, /* and 1 */
    DIMENSION_LENS = 2,  /* and 3 */
    DIMENSION_SPECTRUM = 4,
    SEQUENCE_DIMENSIONS
};

/* Each surface of a path takes these pairs of values. */
enum { PAIR_BOUNCE, PAIR_LOBE, PAIR_EMITTER, PAIR_SKY, PAIR_LAMP, PAIRS_PER_SURFACE };

#define GOLDEN_TURN 0x61c88647U /* the golden angle, as a fraction of 2^32 */

/* Steps of a Kronecker sequence, as fractions of 2^32: the R2 sequence for the pixel, square roots of primes
 * for the lens, and the golden ratio for the spectrum. Any prefix of it is evenly spread. */
CONSTANT unsigned SEQUENCE_STEPS[SEQUENCE_DIMENSIONS] = {0xc13fa9a9U, 0x91e10da5U, 0x6a09e667U, 0xbb67ae85U,
                                                         0x9e3779b9U};

typedef struct {
    vuint key;      /* of the pixel and the seed */
    unsigned index; /* the sample's number */
    int count;      /* of samples, from that one on, that the lanes take in turn: 1, or PACKET_SAMPLES */
} Sampler;

enum { PACKET_SAMPLES = PACKET_SAMPLES_FOR(LANES) };

INLINE bool is_supersampled(const Sampler *sampler) {
    return LANES > 1 && COMPILED(FEATURE_SUPERSAMPLING) && sampler->count > 1;
}

/* Its `count`, which is a constant in a build that cannot supersample. */
INLINE int sample_count(const Sampler *sampler) { return is_supersampled(sampler) ? PACKET_SAMPLES : 1; }

/* Each lane's. */
INLINE vuint sample_numbers(const Sampler *sampler) {
    return unsigned_of(lane_numbers() & (sample_count(sampler) - 1)) + sampler->index;
}

INLINE vuint scramble(vuint x) {
    x = (x ^ (x >> 16)) * 0x7feb352dU;
    x = (x ^ (x >> 15)) * 0x846ca68bU;
    return x ^ (x >> 16);
}

INLINE vuint pixel_key(const World *world, vint x, vint y) {
    return scramble(scramble(unsigned_of(x) + world->frame.seed * 0x9e3779b9U) + unsigned_of(y));
}

INLINE vfloat fraction_of(vuint bits) { return to_float(signed_of(bits >> 8)) * 0x1p-24f; }

/* In [0, 1). Each pixel shifts the sequence by its own amount. */
INLINE vfloat sample_value(Sampler sampler, int dimension) {
    return fraction_of(scramble(sampler.key + (unsigned)dimension * 0x632be5abU) +
                       sample_numbers(&sampler) * SEQUENCE_STEPS[dimension]);
}

typedef struct {
    vfloat x, y;
} Pair;

/* Written so that LLVM sees no rotation or bit reversal in these: not every driver has those instructions. */
INLINE unsigned swap_bits(unsigned x, unsigned mask, unsigned by) {
    const unsigned unlike = (x ^ x >> by) & mask;
    return x ^ unlike ^ unlike << by;
}

/* Sobol's first two dimensions, taken in another order for each pair so that pairs do not correlate (Burley
 * 2020, "Practical Hash-based Owen Scrambling"). Each pixel flips its own digits, which keeps the strata. */
INLINE Pair sample_pair(Sampler sampler, int depth, int pair) {
    const unsigned salt = (unsigned)(depth * PAIRS_PER_SURFACE + pair) * 0x632be5abU;
    unsigned x = swap_bits(swap_bits(sampler.index, 0x55555555U, 1), 0x33333333U, 2);
    x = swap_bits(swap_bits(swap_bits(x, 0x0f0f0f0fU, 4), 0x00ff00ffU, 8), 0x0000ffffU, 16);
    x += (salt ^ salt >> 15) * 0x846ca68bU;
    x ^= x * 0x6c50b47cU;
    x ^= x * 0xb82f1e52U;
    x ^= x * 0xc7afe638U;
    x ^= x * 0x8d22f6e6U;
    unsigned y = x ^ (x & 0x55555555U) << 1; /* Pascal's triangle, modulo 2 */
    y ^= (y & 0x33333333U) << 2;
    y ^= (y & 0x0f0f0f0fU) << 4;
    y ^= (y & 0x00ff00ffU) << 8;
    y ^= y << 16;
    const vuint flips = scramble(sampler.key + salt);
    const Pair values = {fraction_of(flips ^ x), fraction_of(scramble(flips) ^ y)};
    return values;
}

#endif
