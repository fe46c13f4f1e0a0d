/* From light back to pixels. */
#ifndef KERNELS_SHADING_FILM_H
#define KERNELS_SHADING_FILM_H

#include "kernels/lanes/gather.h"
#include "kernels/shading/block.h"
/* Where a launch writes. Both start at the tile's top left pixel. */
typedef struct {
    GLOBAL float *linear;     /* RGB: the mean of the samples so far */
    GLOBAL unsigned *display; /* RGBA8, tone-mapped sRGB */
} Targets;

/* Khronos's PBR Neutral: colours keep their hue, and only highlights are compressed and paled. */
INLINE vvec neutral_tone(vvec color) {
    const vfloat low = smallest(color);
    color = sub(color, grey(pick(low < 0.08f, low - 6.25f * low * low, splat(0.04f))));
    const vfloat peak = vmax(largest(color), splat(0.76f)), top = 1.0f - 0.0576f / (peak - 0.52f);
    return mix3(grey(top), scale(color, top / peak), 1.0f / (0.15f * (peak - top) + 1.0f));
}

/* The filmic curve, which is Narkowicz's fit to ACES, and sRGB encoding. */
INLINE vint display_byte(const World *world, vfloat light) {
    vfloat x = vclamp(light, 0.0f, 1e4f);
    if (world->frame.flags & FRAME_FILMIC)
        x = x * (2.51f * x + 0.03f) / (x * (2.43f * x + 0.59f) + 0.14f);
    x = vmin(x, splat(1.0f));
    /* A minimax fit to 255 (1.055 x^(1 / 2.4) - 0.055) + 0.5, which is within 0.002 of it. */
    const vfloat root = vsqrt(vsqrt(x));
    vfloat curve = vmad(vmad(root, splat(-17.377573f), splat(73.830941f)), root, splat(-147.25812f));
    curve =
        vmad(vmad(vmad(curve, root, splat(320.12813f)), root, splat(41.316698f)), root, splat(-15.141755f));
    return to_int(pick(x <= 0.0031308f, vmad(x, splat(255.0f * 12.92f), splat(0.5f)), curve));
}

/* Zero in place of NaN, and no infinity. */
INLINE vfloat tidy(vfloat x) { return vmin(only(x > 0.0f, x), splat(FAR_AWAY)); }

INLINE size_t pixel_offset(int x, int y, int lane, int stride) {
    return (size_t)(y + (lane >> PACKET_SHIFT)) * (size_t)stride + (size_t)(x + (lane & (PACKET_WIDTH - 1)));
}

INLINE GLOBAL float *linear_at(const World *world, Targets targets, int x, int y) {
    return targets.linear + 3 * pixel_offset(x, y, 0, world->frame.linear_stride);
}

/* A block's rows lie far apart in memory, where the processor would not foresee them. */
INLINE void film_prefetch(GLOBAL const float *corner, int stride) {
    for (int y = 0; y < BLOCK_SIDE; y++) {
        UNROLLED
        for (size_t byte = 0; byte <= sizeof(Triple) * BLOCK_SIDE; byte += 64)
            prefetch_at((size_t)corner + sizeof(Triple) * pixel_offset(0, y, 0, stride) + byte);
    }
}

#if LANES >= 8 /* a row of the packet is then a quad of lanes */
/* A whole packet's colours, in the film's order. `corner` is its top left pixel. */
INLINE void store_interleaved(GLOBAL float *corner, int stride, vvec mixed) {
    UNROLLED
    for (int row = 0; row < PACKET_HEIGHT; row++, corner += 3 * (size_t)stride) {
        store_quad(corner, mixed.x, row);
        store_quad(corner + 4, mixed.y, row);
        store_quad(corner + 8, mixed.z, row);
    }
}

INLINE vvec load_interleaved(GLOBAL const float *corner, int stride) {
    Quad quads[LANES];
    UNROLLED
    for (int row = 0; row < PACKET_HEIGHT; row++, corner += 3 * (size_t)stride) {
        quads[4 * row] = load_quad(corner);
        quads[4 * row + 1] = load_quad(corner + 4);
        quads[4 * row + 2] = load_quad(corner + 8);
    }
    return vec(join_quads(quads), join_quads(quads + 1), join_quads(quads + 2));
}
#endif

INLINE void store_linear(GLOBAL float *corner, int stride, int live, vvec color) {
#if LANES >= 8
    if (live == ALL_LANES) {
        store_interleaved(corner, stride, interleave(color));
        return;
    }
#endif
    FOR_EACH_LANE (lane, live) {
        GLOBAL float *pixel = corner + 3 * pixel_offset(0, 0, lane, stride);
        pixel[0] = LANE(color.x, lane);
        pixel[1] = LANE(color.y, lane);
        pixel[2] = LANE(color.z, lane);
    }
}

INLINE vvec load_linear(GLOBAL const float *corner, int stride, int live) {
#if LANES >= 8
    if (live == ALL_LANES)
        return deinterleave(load_interleaved(corner, stride));
#endif
    vvec mean = zero3();
    FOR_EACH_LANE (lane, live) {
        GLOBAL const float *pixel = corner + 3 * pixel_offset(0, 0, lane, stride);
        SET_LANE(mean.x, lane, pixel[0]);
        SET_LANE(mean.y, lane, pixel[1]);
        SET_LANE(mean.z, lane, pixel[2]);
    }
    return mean;
}

SHARED vint display_pixel(const World *world, vvec color) {
    color = scale(color, splat(world->frame.gain));
    if (world->frame.flags & FRAME_NEUTRAL)
        color = neutral_tone(lesser3(color, grey(splat(1e4f))));
    const vint rgb =
        display_byte(world, color.x) | display_byte(world, color.y) << 8 | display_byte(world, color.z) << 16;
    return signed_of(unsigned_of(rgb) | 0xff000000U);
}

INLINE void store_display(const World *world, Targets targets, int x, int y, int live, vvec color) {
    const vint pixels = display_pixel(world, color);
#if LANES >= 8
    if (live == ALL_LANES) {
        UNROLLED
        for (int row = 0; row < PACKET_HEIGHT; row++)
            store_quad((GLOBAL float *)targets.display +
                           pixel_offset(x, y + row, 0, world->frame.display_stride),
                       from_bits(pixels), row);
        return;
    }
#endif
    FOR_EACH_LANE (lane, live)
        targets.display[pixel_offset(x, y, lane, world->frame.display_stride)] =
            (unsigned)LANE_INT(pixels, lane);
}

INLINE vvec tidy3(vvec color) { return vec(tidy(color.x), tidy(color.y), tidy(color.z)); }

/* The mean of `count` samples and `more`, whose own mean is `color`. */
INLINE vvec mean_with(vvec mean, unsigned count, unsigned more, vvec color) {
    return along(mean, sub(color, mean), splat((float)more / (float)(count + more)));
}

/* Adds the mean of `count` samples, from number `sample` on, to the packet whose top left pixel is (x, y)
 * within the tile. */
INLINE void film_add(const World *world, Targets targets, int x, int y, int live, unsigned sample,
                     unsigned count, vvec color, vfloat distance) {
    const PackedFrame *f = &world->frame;
    const bool last = sample + count == f->end_sample;
    color = tidy3(color);
    if (sample > 0)
        color = mean_with(load_linear(linear_at(world, targets, x, y), f->linear_stride, live), sample, count,
                          color);
    if (!last || (f->flags & FRAME_WRITE_LINEAR))
        store_linear(linear_at(world, targets, x, y), f->linear_stride, live,
                     HAS(world, FEATURE_DISTANCE) ? grey(distance) : color);
    if (last && (f->flags & FRAME_WRITE_DISPLAY))
        store_display(world, targets, x, y, live, color);
}

/* For the tile's first `width` by `height` pixels, all of whose samples are of one colour, at no
 * distance. */
INLINE void film_fill(const World *world, Targets targets, int width, int height, Triple background) {
    const int flags = world->frame.flags, stride = world->frame.display_stride;
    const vvec color = tidy3(splat3(background)), kept = HAS(world, FEATURE_DISTANCE) ? zero3() : color;
    const Triple linear = triple_at(&kept, 0);
    const vint shown = display_pixel(world, color);
    for (int y = 0; y < height; y++) {
        if (flags & FRAME_WRITE_LINEAR)
            for (int x = 0; x < width; x++)
                ((GLOBAL Triple *)linear_at(world, targets, 0, y))[x] = linear;
        if (flags & FRAME_WRITE_DISPLAY)
            for (int x = 0; x < width; x++)
                targets.display[pixel_offset(x, y, 0, stride)] = (unsigned)LANE_INT(shown, 0);
    }
}

#endif
