/* Vectors and elementary functions over lanes. */
#ifndef KERNELS_LANES_MATHS_H
#define KERNELS_LANES_MATHS_H

#include "kernels/lanes/lanes.h"

#define PI_F 3.14159265f
#define FAR_AWAY 1e30f

typedef struct {
    vfloat x, y, z;
} vvec;

typedef struct {
    vvec a, b, c;
} Corners;

BASIC vfloat vabs(vfloat x) { return from_bits(bits_of(x) & 0x7fffffff); }
BASIC vfloat with_sign_of(vfloat size, vfloat sign) {
    return from_bits(bits_of(size) | (bits_of(sign) & ~0x7fffffff));
}
BASIC vfloat vclamp(vfloat x, float low, float high) { return vmin(vmax(x, splat(low)), splat(high)); }
BASIC vfloat only(vmask m, vfloat x) {
    return LANES == 1 ? pick(m, x, splat(0.0f)) : from_bits(m & bits_of(x));
}

BASIC vvec vec(vfloat x, vfloat y, vfloat z) {
    const vvec v = {x, y, z};
    return v;
}
BASIC vvec grey(vfloat x) { return vec(x, x, x); }
BASIC vvec zero3(void) { return grey(splat(0.0f)); }
BASIC vvec splat3(Triple t) { return vec(splat(t.x), splat(t.y), splat(t.z)); }
BASIC Triple triple_at(const vvec *v, int lane) {
    const Triple one = {LANE(v->x, lane), LANE(v->y, lane), LANE(v->z, lane)};
    return one;
}
BASIC vvec add(vvec a, vvec b) { return vec(a.x + b.x, a.y + b.y, a.z + b.z); }
BASIC vvec sub(vvec a, vvec b) { return vec(a.x - b.x, a.y - b.y, a.z - b.z); }
BASIC vvec mul(vvec a, vvec b) { return vec(a.x * b.x, a.y * b.y, a.z * b.z); }
BASIC vvec scale(vvec a, vfloat s) { return vec(a.x * s, a.y * s, a.z * s); }
BASIC vvec abs3(vvec a) { return vec(vabs(a.x), vabs(a.y), vabs(a.z)); }
BASIC vvec lesser3(vvec a, vvec b) { return vec(vmin(a.x, b.x), vmin(a.y, b.y), vmin(a.z, b.z)); }
BASIC vvec greater3(vvec a, vvec b) { return vec(vmax(a.x, b.x), vmax(a.y, b.y), vmax(a.z, b.z)); }
BASIC vvec pick3(vmask m, vvec a, vvec b) {
    return vec(pick(m, a.x, b.x), pick(m, a.y, b.y), pick(m, a.z, b.z));
}
BASIC vvec only3(vmask m, vvec a) { return vec(only(m, a.x), only(m, a.y), only(m, a.z)); }

BASIC vvec mix3(vvec a, vvec b, vfloat share) {
    return vec(vmad(b.x - a.x, share, a.x), vmad(b.y - a.y, share, a.y), vmad(b.z - a.z, share, a.z));
}
/* a + b s */
BASIC vvec along(vvec a, vvec b, vfloat s) {
    return vec(vmad(b.x, s, a.x), vmad(b.y, s, a.y), vmad(b.z, s, a.z));
}
BASIC vfloat dot3(vvec a, vvec b) { return vmad(a.x, b.x, vmad(a.y, b.y, a.z * b.z)); }
BASIC vfloat dot_plus(vvec a, vvec b, vfloat c) { return vmad(a.x, b.x, vmad(a.y, b.y, vmad(a.z, b.z, c))); }
BASIC vfloat largest(vvec a) { return vmax(a.x, vmax(a.y, a.z)); }
BASIC vfloat smallest(vvec a) { return vmin(a.x, vmin(a.y, a.z)); }
BASIC vfloat length3(vvec a) { return vsqrt(vmax(dot3(a, a), splat(1e-36f))); }
BASIC vvec unit(vvec a) { return scale(a, 1.0f / length3(a)); }
/* One Newton step, for a vector that only rounding has kept from unit length. Sphere tests rely on that
 * length, however many mirrors a ray has met. */
BASIC vvec unit_again(vvec a) { return scale(a, vmad(splat(-0.5f), dot3(a, a), splat(1.5f))); }
BASIC vvec cross3(vvec a, vvec b) {
    return vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

BASIC vvec mirror_in(vvec dir, vvec normal) { return along(dir, normal, -2.0f * dot3(dir, normal)); }

/* Four words of a record for each lane. */
typedef struct {
    vvec first;
    vfloat last;
} Columns;

/* The mix of three corners with the given weights. */
BASIC vvec blend(vvec a, vvec b, vvec c, vvec weights) {
    return along(along(scale(a, weights.x), b, weights.y), c, weights.z);
}

BASIC vvec map_vector(GLOBAL const PackedAffine *m, vvec v) {
    return vec(dot3(splat3(m->x), v), dot3(splat3(m->y), v), dot3(splat3(m->z), v));
}
BASIC vvec map_point(GLOBAL const PackedAffine *m, vvec p) {
    return add(map_vector(m, p), splat3(m->offset));
}

/* Takes a normal out of local space, given the map into it. The result is not of unit length. */
BASIC vvec unmap_normal(GLOBAL const PackedAffine *to_local, vvec n) {
    return blend(splat3(to_local->x), splat3(to_local->y), splat3(to_local->z), n);
}

/* `v` in a frame whose z is the unit vector `n` (Duff et al. 2017, "Building an Orthonormal Basis,
 * Revisited"). The frame flips at z = -0.6, where no floor or wall has its normal to be rounded either way.
 */
BASIC vvec around(vvec n, vvec v) {
    const vfloat sign = with_sign_of(splat(1.0f), n.z + 0.6f), a = -1.0f / (sign + n.z), b = n.x * n.y * a;
    return blend(vec(1.0f + sign * n.x * n.x * a, sign * b, -sign * n.x), vec(b, sign + n.y * n.y * a, -n.y),
                 n, v);
}

/* For x > 0. The series of artanh keeps its relative accuracy near 1, where highlights need it. */
BASIC vfloat vlog2(vfloat x) {
    const vint exponent = (bits_of(x) - 0x3f3504f3) >> 23; /* leaves a mantissa in [1/sqrt 2, sqrt 2) */
    const vfloat m = from_bits(bits_of(x) - signed_of(unsigned_of(exponent) << 23));
    const vfloat z = (m - 1.0f) / (m + 1.0f), z2 = z * z;
    const vfloat series = vmad(vmad(vmad(z2, splat(0.4342559f), splat(0.5765845f)), z2, splat(0.9618008f)),
                               z2, splat(2.8853901f));
    return vmad(z, series, to_float(exponent));
}

/* Within 0.001, and exact at powers of two. */
BASIC vfloat rough_log2(vfloat x) {
    const vfloat part = from_bits((bits_of(x) & 0x7fffff) | bits_of(splat(1.0f))) - 1.0f;
    return vmad(vmad(part, -part, part), vmad(part, splat(-0.159220174f), splat(0.422865365f)),
                to_float(bits_of(x) - bits_of(splat(1.0f))) * 0x1p-23f);
}

/* Clamped at 2^-60, so that later products stay clear of slow denormal numbers. */
BASIC vfloat vexp2(vfloat x) {
    x = vclamp(x, -60.0f, 60.0f);
    const vfloat whole = vfloor(x + 0.5f), f = x - whole;
    vfloat p = vmad(f, splat(1.3333558e-3f), splat(9.6181291e-3f));
    p = vmad(vmad(vmad(vmad(p, f, splat(5.5504109e-2f)), f, splat(0.24022651f)), f, splat(0.69314718f)), f,
             splat(1.0f));
    return p * from_bits((to_int(whole) + 127) << 23);
}

/* max(0, x)^n */
BASIC vfloat vpow(vfloat x, vfloat n) { return only(x > 0.0f, vexp2(n * vlog2(vmax(x, splat(1e-30f))))); }

/* atan2(y, x) in turns, by a minimax fit that is within 4e-8 of the angle from the nearest axis. A processor
 * waits for each step, so the terms are summed in a tree, and the axis is found beside them. */
BASIC vfloat turns(vfloat y, vfloat x) {
    const vmask steep = vabs(y) > vabs(x), back = x < 0.0f;
    const vfloat z = vmin(vabs(x), vabs(y)) / vmax(vmax(vabs(x), vabs(y)), splat(1e-30f)),
                 axis = with_sign_of(pick(steep, splat(0.25f), only(back, splat(0.5f))), y),
                 turned = with_sign_of(z, pick(steep ^ back, -y, y));
    const vfloat z2 = vmad(z, z, splat(1e-9f)), z4 = z2 * z2; /* whose square is then never denormal */
    const vfloat low = vmad(vmad(z2, splat(-0.0210615137f), splat(0.0315251165f)), z4,
                            vmad(z2, splat(-0.053026238f), splat(0.159154324f))),
                 high =
                     vmad(z4, splat(0.00108412809f), vmad(z2, splat(-0.00534827046f), splat(0.0126724928f)));
    return vmad(turned, vmad(high, z4 * z4, low), axis);
}

/* The point at `radius` and `turn` (0 to 1) about the z axis. */
BASIC vvec on_circle(vfloat radius, vfloat turn, vfloat z) {
    const vfloat h = (turn - 0.5f) * PI_F, h2 = h * h; /* Taylor series of the half angle */
    const vfloat s =
        h * (1.0f +
             h2 * (-1.0f / 6.0f + h2 * (1.0f / 120.0f + h2 * (-1.0f / 5040.0f + h2 * (1.0f / 362880.0f)))));
    const vfloat c =
        1.0f + h2 * (-0.5f + h2 * (1.0f / 24.0f + h2 * (-1.0f / 720.0f +
                                                        h2 * (1.0f / 40320.0f - h2 * (1.0f / 3628800.0f)))));
    return vec(radius * (s * s - c * c), radius * -2.0f * s * c, z);
}

#endif
