#include "device/reference/shading.h"

static uint32_t shuffle(uint32_t x) {
    x = (x ^ x >> 16) * 0x7feb352dU;
    x = (x ^ x >> 15) * 0x846ca68bU;
    return x ^ x >> 16;
}

uint32_t sample_key(const View *view, int x, int y) {
    return shuffle(shuffle((uint32_t)x + (uint32_t)view->settings.seed * 0x9e3779b9U) + (uint32_t)y);
}

static double fraction(uint32_t bits) { return (bits >> 8) * 0x1p-24; }

double sample_draw(const Sample *s, int dimension) {
    static const uint32_t STEPS[] = {0xc13fa9a9, 0x91e10da5, 0x6a09e667, 0xbb67ae85, 0x9e3779b9};
    return fraction(shuffle(s->key + (uint32_t)dimension * 0x632be5abU) +
                    (uint32_t)s->number * STEPS[dimension]);
}

Vec3 sample_pair(const Sample *s, int depth, int pair) {
    static const uint32_t MIXERS[] = {0x6c50b47c, 0xb82f1e52, 0xc7afe638, 0x8d22f6e6};
    const uint32_t salt = (uint32_t)(depth * PAIRS + pair) * 0x632be5abU, flips = shuffle(s->key + salt);
    uint32_t x = 0, y = 0;
    for (int bit = 0; bit < 32; bit++)
        x = x << 1 | ((uint32_t)s->number >> bit & 1);
    x += (salt ^ salt >> 15) * 0x846ca68bU;
    for (size_t i = 0; i < COUNT_OF(MIXERS); i++)
        x ^= x * MIXERS[i];
    for (uint32_t bit = 1U << 31, column = bit; bit != 0; bit >>= 1, column ^= column >> 1)
        y ^= x & bit ? column : 0;
    return vec3(fraction(flips ^ x), fraction(shuffle(flips) ^ y), 0);
}

Vec3 tilt(Vec3 axis, double cosine, double turn) {
    const double sign = copysign(1, axis.z + 0.6), a = -1 / (sign + axis.z),
                 sine = sqrt(fmax(1 - cosine * cosine, 0));
    const Vec3 u = vec3(1 + sign * axis.x * axis.x * a, sign * axis.x * axis.y * a, -sign * axis.x);
    return vec_along(vec_along(vec_scale(axis, cosine), u, sine * cos(2 * PI * turn)), vec_cross(axis, u),
                     sine * sin(2 * PI * turn));
}
