/* From pixels to eye rays, and from light back to pixels. */
#ifndef KERNELS_SHADING_PIXELS_H
#define KERNELS_SHADING_PIXELS_H

#include "kernels/shading/block.h"
#include "kernels/shading/scatter.h"
#if LANES > 1
#include "kernels/lanes/shuffles.h"
#endif

/* Where a launch writes. Both start at the tile's top left pixel. */
typedef struct {
    GLOBAL float *linear;     /* RGB: the mean of the samples so far */
    GLOBAL unsigned *display; /* RGBA8, tone-mapped sRGB */
} Targets;

/* Towards the point (`dx`, `dy`) from the top left corner of a pixel of the image; not of unit length. */
INLINE vvec pixel_direction(const PackedFrame *f, vint x, vint y, vfloat dx, vfloat dy) {
    return along(along(splat3(f->forward), splat3(f->step_x), to_float(x) - f->centre_x + dx),
                 splat3(f->step_y), to_float(y) - f->centre_y + dy);
}

INLINE Ray eye_ray(const World *world, vint x, vint y, vmask live, vuint key) {
    const PackedFrame *f = &world->frame;
    vfloat dx = splat(0.5f), dy = splat(0.5f);
    if (f->flags & FRAME_JITTER) {
        dx = sample_value(world, key, DIMENSION_PIXEL);
        dy = sample_value(world, key, DIMENSION_PIXEL + 1);
    }
    Ray ray;
    ray.line.origin = splat3(f->eye);
    ray.line.dir = pixel_direction(f, x, y, dx, dy);
    if (HAS(world, FEATURE_LENS)) {
        const vvec disk = on_circle(vsqrt(sample_value(world, key, DIMENSION_LENS)),
                                    sample_value(world, key, DIMENSION_LENS + 1), splat(0.0f));
        const vvec shift = along(scale(splat3(f->lens_x), disk.x), splat3(f->lens_y), disk.y);
        ray.line.origin = add(ray.line.origin, shift);
        ray.line.dir = sub(scale(ray.line.dir, splat(f->focus)), shift);
    }
    ray.line.dir = unit(ray.line.dir);
    ray.throughput = grey(only(live, splat(1.0f)));
    ray.travelled = ray.wavelength = splat(0.0f);
    ray.sampled = mask_of(0);
    ray.depth = 1;
    return ray;
}

/* Exposure, the tone map and sRGB encoding. The filmic curve is Narkowicz's fit to ACES. */
INLINE vint display_byte(const World *world, vfloat light) {
    vfloat x = vclamp(light * world->frame.gain, 0.0f, 1e4f);
    if (world->frame.flags & FRAME_FILMIC)
        x = x * (2.51f * x + 0.03f) / (x * (2.43f * x + 0.59f) + 0.14f);
    x = vmin(x, splat(1.0f));
    return to_int(pick(x <= 0.0031308f, 12.92f * x, 1.055f * vpow(x, splat(1.0f / 2.4f)) - 0.055f) * 255.0f +
                  0.5f);
}

/* Zero in place of NaN, and no infinity. */
INLINE vfloat tidy(vfloat x) { return vmin(only(x > 0.0f, x), splat(FAR_AWAY)); }

INLINE size_t pixel_offset(int x, int y, int lane, int stride) {
    return (size_t)(y + (lane >> PACKET_SHIFT)) * (size_t)stride + (size_t)(x + (lane & (PACKET_WIDTH - 1)));
}

/* A block's rows lie far apart in memory, where the processor would not foresee them. */
INLINE void film_prefetch(GLOBAL const float *corner, int stride) {
    for (int y = 0; y < BLOCK_SIDE; y++)
        for (size_t byte = 0; byte <= sizeof(Triple) * BLOCK_SIDE; byte += 64)
            prefetch_at((size_t)corner + sizeof(Triple) * pixel_offset(0, y, 0, stride) + byte);
}

/* `corner` is the packet's top left pixel. */
INLINE void store_linear(GLOBAL float *corner, int stride, int live, vvec color) {
#if LANES >= 8 /* a row of the packet is then a quad of lanes */
    if (live == ALL_LANES) {
        const vvec mixed = interleave(color);
        for (int row = 0; row < PACKET_HEIGHT; row++, corner += 3 * (size_t)stride) {
            store_quad(corner, mixed.x, row);
            store_quad(corner + 4, mixed.y, row);
            store_quad(corner + 8, mixed.z, row);
        }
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

INLINE void store_pixels(const World *world, Targets targets, int x, int y, int live, vvec color) {
    const PackedFrame *f = &world->frame;
    color = vec(tidy(color.x), tidy(color.y), tidy(color.z));
    if (f->sample > 0) {
        vvec mean = zero3();
        FOR_EACH_LANE (lane, live) {
            GLOBAL const float *pixel = targets.linear + 3 * pixel_offset(x, y, lane, f->linear_stride);
            SET_LANE(mean.x, lane, pixel[0]);
            SET_LANE(mean.y, lane, pixel[1]);
            SET_LANE(mean.z, lane, pixel[2]);
        }
        color = along(mean, sub(color, mean), splat(1.0f / (float)(f->sample + 1)));
    }
    if (f->flags & FRAME_WRITE_LINEAR)
        store_linear(targets.linear + 3 * pixel_offset(x, y, 0, f->linear_stride), f->linear_stride, live,
                     color);
    if (f->flags & FRAME_WRITE_DISPLAY) {
        const vint rgb = display_byte(world, color.x) | display_byte(world, color.y) << 8 |
                         display_byte(world, color.z) << 16;
        FOR_EACH_LANE (lane, live)
            targets.display[pixel_offset(x, y, lane, f->display_stride)] =
                (unsigned)LANE_INT(rgb, lane) | 0xff000000U;
    }
}

INLINE vint packet_columns(int x) { return (lane_numbers() & (PACKET_WIDTH - 1)) + x; }
INLINE vint packet_rows(int y) { return (lane_numbers() >> PACKET_SHIFT) + y; }
INLINE vmask packet_in_tile(const World *world, int x, int y) {
    return (packet_columns(x) < world->frame.width) & (packet_rows(y) < world->frame.height);
}

/* Starts one sample of the packet whose top left pixel is (x, y) within the tile. Returns its eye rays. */
INLINE Ray packet_begin(const World *world, int x, int y, RayCounts *counts, PixelSample *sample) {
    const PackedFrame *f = &world->frame;
    const vint column = packet_columns(x + f->x), row = packet_rows(y + f->y);
    const vmask live = packet_in_tile(world, x, y);
    sample->color = zero3();
    sample->key = unsigned_of(splat_int(0));
    sample->counts = counts;
    if (COMPILED(FEATURE_COST))
        sample->node_tests = sample->primitive_tests = splat(0.0f);
    if ((f->flags & FRAME_JITTER) || HAS(world, FEATURE_LENS | FEATURE_DISPERSION | FEATURE_PATH))
        sample->key = pixel_key(world, column, row);
    count_rays(sample, COUNT_EYE, count_lanes(live));
    return eye_ray(world, column, row, live, sample->key);
}

INLINE void packet_end(const World *world, Targets targets, int x, int y, const PixelSample *sample) {
    store_pixels(world, targets, x, y, mask_bits(packet_in_tile(world, x, y)),
                 HAS(world, FEATURE_COST) ? vec(sample->node_tests, sample->primitive_tests, splat(0.0f))
                                          : sample->color);
}

#endif
