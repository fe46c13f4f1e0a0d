/* Radiance texels: from the low byte up, three mantissas and the exponent that they share. */
#ifndef SCENE_RADIANCE_H
#define SCENE_RADIANCE_H

#include "base/vec.h"

#include <stdint.h>
#include <string.h>

enum { RADIANCE_BIAS = 136 }; /* 128 for the exponent and 8 for the mantissa's bits */

static inline double power_of_two(int exponent) {
    const uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

static inline Vec3 texel_bytes(uint32_t texel) {
    return vec3(texel & 255, texel >> 8 & 255, texel >> 16 & 255);
}

/* What a mantissa of one stands for. */
static inline double radiance_unit(uint32_t texel) {
    return power_of_two((int)(texel >> 24) - RADIANCE_BIAS);
}

static inline Vec3 radiance_decode(uint32_t texel) {
    return vec_scale(texel_bytes(texel), radiance_unit(texel));
}

static inline uint32_t radiance_encode(Vec3 color) {
    color = vec_min(vec_max(color, vec_all(0)), vec_all(1e12));
    const float rounded =
        (float)(vec_largest(color) * (1 + 0x1p-9)); /* so that no mantissa rounds up to 256 */
    uint32_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    if (!(rounded > 1e-30F))
        return 0;
    const uint32_t exponent = (bits >> 23) + 2;
    const Vec3 m =
        vec_min(vec_along(vec_all(0.5), color, power_of_two(RADIANCE_BIAS - (int)exponent)), vec_all(255));
    return (uint32_t)m.x | (uint32_t)m.y << 8 | (uint32_t)m.z << 16 | exponent << 24;
}

#endif
