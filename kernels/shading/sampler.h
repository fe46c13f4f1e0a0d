/* Sample values that depend on the seed, the pixel and the sample's number, and on nothing else. */
#ifndef KERNELS_SHADING_SAMPLER_H
#define KERNELS_SHADING_SAMPLER_H

#include "kernels/lanes/maths.h"

enum {
    DIMENSION_PIXEL = 0, /* and 1 */
    DIMENSION_LENS = 2,  /* and 3 */
    DIMENSION_SPECTRUM = 4,
    /* Each surface of a path then takes DIMENSIONS_PER_SURFACE more. */
    DIMENSION_SURFACE = 5,
    DIMENSION_BOUNCE = 0, /* and 1 */
    DIMENSION_GLOW = 2,   /* and 3 */
    DIMENSION_LOBE = 4,
    DIMENSION_GLOW_CHOICE = 5,
    DIMENSIONS_PER_SURFACE = 6,
    SEQUENCE_DIMENSIONS = 11
};

/* Steps of a Kronecker sequence, as fractions of 2^32: the R2 sequence for the pixel, the golden ratio for
 * the spectrum, and square roots of primes for the rest. Any prefix of it is evenly spread. */
CONSTANT unsigned SEQUENCE_STEPS[SEQUENCE_DIMENSIONS] = {0xc13fa9a9U, 0x91e10da5U, 0x6a09e667U, 0xbb67ae85U,
                                                         0x9e3779b9U, 0xa54ff53aU, 0x510e527fU, 0x9b05688cU,
                                                         0x5be0cd19U, 0xcbbb9d5dU, 0x629a292aU};

typedef struct {
    vuint key;      /* of the pixel and the seed */
    unsigned index; /* the sample's number */
} Sampler;

INLINE vuint scramble(vuint x) {
    x = (x ^ (x >> 16)) * 0x7feb352dU;
    x = (x ^ (x >> 15)) * 0x846ca68bU;
    return x ^ (x >> 16);
}

INLINE vuint pixel_key(const World *world, vint x, vint y) {
    return scramble(scramble(unsigned_of(x) + world->frame.seed * 0x9e3779b9U) + unsigned_of(y));
}

/* In [0, 1). Each pixel shifts the sequence by its own amount; later dimensions are white noise. */
INLINE vfloat sample_value(Sampler sampler, int dimension) {
    const unsigned sample = sampler.index;
    const vuint shift = scramble(sampler.key + (unsigned)dimension * 0x632be5abU);
    const vuint value = dimension < SEQUENCE_DIMENSIONS ? shift + sample * SEQUENCE_STEPS[dimension]
                                                        : scramble(shift + sample * 0x85ebca6bU);
    return to_float(signed_of(value >> 8)) * 0x1p-24f;
}

INLINE vfloat surface_sample(Sampler sampler, int depth, int dimension) {
    return sample_value(sampler, DIMENSION_SURFACE + (depth - 1) * DIMENSIONS_PER_SURFACE + dimension);
}

#endif
