/* From pixels to eye rays. */
#ifndef KERNELS_SHADING_CAMERA_H
#define KERNELS_SHADING_CAMERA_H

#include "kernels/shading/film.h"
#include "kernels/shading/ray.h"

/* From the image's `middle` to the point (`dx`, `dy`) from the top left corner of a pixel. */
INLINE vvec pixel_offset_from(const PackedFrame *f, vvec middle, vint x, vint y, vfloat dx, vfloat dy) {
    return along(along(middle, splat3(f->step_x), to_float(x) - f->centre_x + dx), splat3(f->step_y),
                 to_float(y) - f->centre_y + dy);
}

/* Not of unit length. */
INLINE vvec pixel_direction(const PackedFrame *f, vint x, vint y, vfloat dx, vfloat dy) {
    return pixel_offset_from(f, splat3(f->forward), x, y, dx, dy);
}

/* With samples enough, all pixels share one sunflower spiral, which makes bokeh smooth. With few, that would
 * show as ghosts, and each pixel takes its own points. */
INLINE vvec lens_point(const PackedFrame *f, Sampler sampler) {
    if (f->samples < LENS_SPIRAL_LEAST)
        return on_circle(vsqrt(sample_value(sampler, DIMENSION_LENS)),
                         sample_value(sampler, DIMENSION_LENS + 1), splat(0.0f));
    const unsigned n = sampler.index * f->lens_step % f->samples;
    return on_circle(vsqrt(splat(((float)n + 0.5f) / (float)f->samples)),
                     splat((float)(((n + f->seed) * GOLDEN_TURN) >> 8) * 0x1p-24f), splat(0.0f));
}

INLINE Ray eye_ray(const World *world, vint x, vint y, vmask live, Sampler sampler) {
    const PackedFrame *f = &world->frame;
    vfloat dx = splat(0.5f), dy = splat(0.5f);
    if (f->flags & FRAME_JITTER) {
        dx = sample_value(sampler, DIMENSION_PIXEL);
        dy = sample_value(sampler, DIMENSION_PIXEL + 1);
    }
    Ray ray;
    ray.line.origin = splat3(f->eye);
    ray.line.dir = pixel_direction(f, x, y, dx, dy);
    if (HAS(world, FEATURE_LENS)) {
        if (f->flags & FRAME_ORTHOGRAPHIC) {
            ray.line.origin = add(ray.line.origin, pixel_offset_from(f, zero3(), x, y, dx, dy));
            ray.line.dir = splat3(f->forward);
        }
        const vvec disk = lens_point(f, sampler),
                   shift = along(scale(splat3(f->lens_x), disk.x), splat3(f->lens_y), disk.y);
        ray.line.origin = add(ray.line.origin, shift);
        ray.line.dir = sub(scale(ray.line.dir, splat(f->focus)), shift);
    }
    ray.line.dir = unit(ray.line.dir);
    ray.throughput = grey(only(live, splat(1.0f)));
    ray.width = splat(f->girth);
    ray.wavelength = ray.rich.density = ray.rich.blur = splat(0.0f);
    ray.rich.media = splat_int(0);
    ray.depth = 1;
    return ray;
}

/* `pixels` count along the rows of the packet whose top left pixel is (x, y) within the tile. */
INLINE vint packet_columns(int x, vint pixels) { return (pixels & (PACKET_WIDTH - 1)) + x; }
INLINE vint packet_rows(int y, vint pixels) { return (pixels >> PACKET_SHIFT) + y; }
INLINE vmask packet_in_tile(const World *world, int x, int y, vint pixels) {
    return (packet_columns(x, pixels) < world->frame.width) & (packet_rows(y, pixels) < world->frame.height);
}

INLINE bool is_listed(const World *world) {
    return COMPILED(FEATURE_DISTANCE) && (world->frame.flags & FRAME_LISTED);
}

/* Starts the `samples`, whose key is yet to be set, of such pixels. Returns their eye rays. */
INLINE Ray packet_begin(const World *world, GLOBAL const unsigned *display, int x, int y, vint pixels,
                        const Sampler *samples, RayCounts *counts, PixelSample *sample) {
    const PackedFrame *f = &world->frame;
    vint column = packet_columns(x + f->x, pixels), row = packet_rows(y + f->y, pixels);
    const vmask live = packet_in_tile(world, x, y, pixels);
    if (is_listed(world)) {
        const vint listed = gather_word(
            display, pick_int(live, packet_rows(y, pixels) * f->display_stride + packet_columns(x, pixels),
                              splat_int(0)));
        column = listed & ((1 << LISTED_ROW_SHIFT) - 1);
        row = listed >> LISTED_ROW_SHIFT;
    }
    sample->color = zero3();
    sample->sampler.key = unsigned_of(splat_int(0));
    sample->sampler.index = samples->index;
    sample->sampler.count = samples->count;
    sample->counts = counts;
    if (COMPILED(FEATURE_DISTANCE))
        sample->distance = splat(0.0f);
    if (COMPILED(FEATURE_COST))
        sample->node_tests = sample->primitive_tests = splat(0.0f);
    if ((f->flags & FRAME_JITTER) || HAS(world, FEATURE_LENS | FEATURE_DISPERSION | FEATURE_PATH))
        sample->sampler.key = pixel_key(world, column, row);
    count_rays(sample, COUNT_EYE, count_lanes(live));
    return eye_ray(world, column, row, live, sample->sampler);
}

INLINE vvec sample_result(const World *world, const PixelSample *sample) {
    return HAS(world, FEATURE_COST) ? vec(sample->node_tests, sample->primitive_tests, splat(0.0f))
                                    : sample->color;
}

INLINE void packet_end(const World *world, Targets targets, int x, int y, const PixelSample *sample) {
    film_add(world, targets, x, y, mask_bits(packet_in_tile(world, x, y, lane_numbers())),
             sample->sampler.index, (unsigned)sample_count(&sample->sampler), sample_result(world, sample),
             COMPILED(FEATURE_DISTANCE) ? sample->distance : splat(0.0f));
}

#endif
