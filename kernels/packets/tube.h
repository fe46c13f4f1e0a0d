/* Tubes: a ray down the middle of each packet, and how far from it the packet's rays can be. With a packet in
 * each lane, one test tells which of a bundle's packets may pass through a triangle. */
#ifndef KERNELS_PACKETS_TUBE_H
#define KERNELS_PACKETS_TUBE_H

#include "kernels/geometry/shapes.h"
#include "kernels/packets/beam.h"

/* Widens a tube by this share of the coordinates involved, to cover their rounding. */
#define TUBE_SLACK 0x1p-19f

/* A shear for rays that share an axis, which takes fewer steps to apply. */
typedef struct {
    vfloat slope_x, slope_y, shift_x, shift_y;
} Slant;

/* A half-width along each of a slant's two axes. */
typedef struct {
    vfloat x, y;
} Width;

/* At distance t, a tube's half-width is girth + flare t. */
typedef struct {
    Slant middle;
    Width girth, flare;
} Tubes;

/* The coordinates of `v` in the order of `axes`. */
INLINE vvec on_axes(const vvec *v, const int *axes) {
    return vec(AXIS(*v, axes[0]), AXIS(*v, axes[1]), AXIS(*v, axes[2]));
}

/* The ray must run mostly along z. */
INLINE Slant slant_make(vvec origin, vvec dir) {
    const vfloat pace = -1.0f / dir.z, slope_x = dir.x * pace, slope_y = dir.y * pace;
    const Slant slant = {slope_x, slope_y, -vmad(origin.z, slope_x, origin.x),
                         -vmad(origin.z, slope_y, origin.y)};
    return slant;
}

/* `on` holds the corners' first, second and third coordinates. */
INLINE Outline slant_outline(const Slant *slant, const Corners *on) {
    return outline_make(along(add(on->a, grey(slant->shift_x)), on->c, slant->slope_x),
                        along(add(on->b, grey(slant->shift_y)), on->c, slant->slope_y));
}

/* A range as its middle and half its size, in the order of a slant's axes. */
typedef struct {
    vvec middle, half_size;
} Extent;

INLINE void extent_set(Extent *extent, int place, const Range *range, int axis) {
    const vfloat high = AXIS(range->ends[1], axis), middle = (AXIS(range->ends[0], axis) + high) * 0.5f;
    AXIS(extent->middle, place) = middle;
    AXIS(extent->half_size, place) = vmad(vabs(middle), splat(TUBE_SLACK), high - middle);
}

INLINE Width slant_width(const Slant *slant, vvec half_size) {
    const Width width = {vmad(vabs(slant->slope_x), half_size.z, half_size.x),
                         vmad(vabs(slant->slope_y), half_size.z, half_size.y)};
    return width;
}

INLINE void tubes_make(const Span *span, const int *axes, Tubes *tubes) {
    Extent origin, dir;
    for (int place = 0; place < 3; place++) {
        extent_set(&origin, place, &span->origin, axes[place]);
        extent_set(&dir, place, &span->dir, axes[place]);
    }
    const Slant middle = slant_make(origin.middle, dir.middle);
    tubes->middle = middle;
    tubes->girth = slant_width(&middle, origin.half_size);
    tubes->flare = slant_width(&middle, dir.half_size);
}

/* Their greatest half-width up to distance `t`, for triangles whose coordinates are within `size` of zero. */
INLINE Width tubes_width(const Tubes *tubes, vfloat t, vfloat size) {
    const Width width = {vmad(tubes->flare.x, t, vmad(size, splat(TUBE_SLACK), tubes->girth.x)),
                         vmad(tubes->flare.y, t, vmad(size, splat(TUBE_SLACK), tubes->girth.y))};
    return width;
}

/* The tubes that lie wholly outside an edge of the triangle, whichever way it faces. */
INLINE int tubes_miss(const Tubes *tubes, Width width, const Corners *on) {
    const Outline o = slant_outline(&tubes->middle, on);
    const vvec dx = sub(vec(o.x.y, o.x.z, o.x.x), o.x), dy = sub(vec(o.y.y, o.y.z, o.y.x), o.y),
               weights = vec(vmad(o.x.x, dy.x, -(o.y.x * dx.x)), vmad(o.x.y, dy.y, -(o.y.y * dx.y)),
                             vmad(o.x.z, dy.z, -(o.y.z * dx.z))),
               doubt = along(scale(abs3(dx), width.y), abs3(dy), width.x);
    return bits_below(smallest(add(weights, doubt)), splat(0.0f)) &
           bits_below(splat(0.0f), largest(sub(weights, doubt)));
}

#endif
