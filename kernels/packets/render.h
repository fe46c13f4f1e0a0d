/* Follows a block's packets together. Each has its own stack of rays, as one pixel has on a GPU. A wave takes
 * the top ray from every stack, traces them all, shades them all, and then does their shadow rays, light by
 * light; so traversal always has many rays in hand, and neighbours among them are alike.
 *
 * Traversal comes before this file: trace.h and culling.h, or a stand-in for them. */
#ifndef KERNELS_PACKETS_RENDER_H
#define KERNELS_PACKETS_RENDER_H

#include "kernels/packets/shadows.h"
#include "kernels/shading/camera.h"

/* The stacks share RAY_POOL places. Where they must be deeper, fewer packets go at once, but never
 * fewer than PACKET_SAMPLES. */
enum {
    WAVE_PLACES = WAVE_PACKETS * (COMPILED(FEATURE_CUTOUTS) ? 16
                                  : RAY_STACK < 8           ? RAY_STACK
                                                            : 8),
    LEAST_PLACES = PACKET_SAMPLES * RAY_STACK,
    RAY_POOL = WAVE_PLACES > LEAST_PLACES ? WAVE_PLACES : LEAST_PLACES
};

/* False if no path has a ray left. */
INLINE bool wave_gather(const World *world, Wave *wave, Path *paths, int count) {
    int at = 0;
    bool from_eye = false;
    for (Path *path = paths; path < paths + count; path++) {
        if (path->stack.size == 0)
            continue;
        const Ray *ray = &path->stack.rays[path->stack.size - 1];
        from_eye |= ray->depth == 1;
        wave->paths[at] = path;
        line_copy(&wave->lines[at], &ray->line);
        query_begin(&wave->queries[at++], largest(ray->throughput) > 0.0f, splat(FAR_AWAY), false);
    }
    wave->count = at;
    wave->roots &= from_eye ? EVERY_ROOT : common_roots(world);
    return at > 0;
}

/* Leaves in `wave` only the paths that met something, in step with `points`. */
INLINE void wave_shade(const World *world, Wave *wave, ShadingPoint *points) {
    int met = 0;
    for (int i = 0; i < wave->count; i++) {
        Path *path = wave->paths[i];
        if (ray_land(world, &wave->queries[i], &path->stack, &path->sample, &points[met]))
            wave->paths[met++] = path;
    }
    wave->count = met;
}

OUTLINE void paths_end(const World *world, Targets targets, Path *paths, int count) {
    const int members = sample_count(&paths->sample.sampler);
    for (Path *path = paths; path < paths + count; path += members) {
        if (members > 1)
            members_join(path);
        packet_end(world, targets, path->x, path->y, &path->sample);
    }
}

/* Ends eye rays that land on a shadow catcher in full light. Their shadow rays count as traced. */
INLINE void paths_show_background(const World *world, Path *paths, int count) {
    for (Path *path = paths; path < paths + count; path++) {
        const Ray *ray = &path->stack.rays[--path->stack.size];
        const vmask live = ray->throughput.x > 0.0f;
        path->sample.color = background_seen(world, ray, live);
        count_rays(&path->sample, COUNT_EYE_HITS, count_lanes(live));
        count_rays(&path->sample, COUNT_SHADOW,
                   CATCHER_RAYS * count_lanes(live & (largest(path->sample.color) > 0.0f)));
    }
}

/* `roots` are those that the eye rays may meet. */
INLINE void paths_finish(const World *world, Targets targets, Path *paths, int count, RootSet roots) {
    Wave wave;
    Shadows shadows;
    ShadingPoint points[WAVE_PACKETS];
    Moves moves;
    moves.count = 0;
    shadows_begin(&shadows);
    wave.roots = roots;
    while (wave_gather(world, &wave, paths, count)) {
        trace_closest(world, wave.lines, wave.queries, wave.count, wave.roots);
        wave.roots = EVERY_ROOT;
        wave_shade(world, &wave, points);
        if (wave.count > 0)
            shadows_add(world, points, wave.paths, wave.count, &shadows);
        if (HAS(world, FEATURE_PATH) && !HAS(world, FEATURE_COST)) {
            shadows_finish(world, &shadows);
            paths_regroup(paths, count, &moves);
        }
    }
    shadows_finish(world, &shadows);
    if (COMPILED(FEATURE_PATH))
        colors_go_home(paths, &moves);
    paths_end(world, targets, paths, count);
}

/* A block that sees nothing is the same in every sample, so the first one draws it. */
INLINE void block_fill(const World *world, Targets targets, const Sampler *samples, RayCounts *counts) {
    const PackedFrame *f = &world->frame;
    const int width = f->width < BLOCK_SIDE ? f->width : BLOCK_SIDE,
              height = f->height < BLOCK_SIDE ? f->height : BLOCK_SIDE;
    counts->of[COUNT_EYE] += (unsigned)(width * height * samples->count);
    if (samples->index == f->first_sample)
        film_fill(world, targets, width, height, shows_backdrop(world) ? f->backdrop : f->background);
}

/* Starts as many paths as there is room for, from the block's packet number `*next` on. Returns how many. */
OUTLINE int paths_begin(const World *restrict world, GLOBAL const unsigned *display, Sampler samples,
                        int *next, RayCounts *restrict counts, Ray *restrict pool, Path *restrict paths) {
    const int places = stack_places(world), last = sample_count(&samples) - 1,
              most = (RAY_POOL / places < WAVE_PACKETS ? RAY_POOL / places : WAVE_PACKETS) & ~last;
    int count = 0, packet = *next;
    while (packet < BLOCK_PACKETS && count < most) {
        const int x = packet_left(packet), y = packet_top(packet), member = count & last;
        if (x >= world->frame.width || y >= world->frame.height) {
            packet++;
            continue;
        }
        Path *path = &paths[count];
        const RayStack stack = {pool + count++ * places, 1, splat(0.0f)};
        const Ray ray = packet_begin(world, display, x, y, last ? member_pixels(member) : lane_numbers(),
                                     &samples, counts, &path->sample);
        path->x = x;
        path->y = y;
        path->stack = stack;
        ray_copy(stack.rays, &ray);
        packet += member == last;
    }
    *next = packet;
    return count;
}

/* A catcher's shadow rays are most of the work in a block that sees nothing else, and they gain nothing. */
INLINE int samples_at_once(const World *world, RootSet roots, unsigned sample) {
    if (!HAS(world, FEATURE_SUPERSAMPLING) || sample + PACKET_SAMPLES > world->frame.end_sample)
        return 1;
    return has_catcher(world) && lone_catcher(world, roots) ? 1 : PACKET_SAMPLES;
}

/* Traces the tile's first block, for one or more samples from number `sample` on. Returns how many. */
SHARED unsigned render_block(const World *world, Targets targets, unsigned sample, RayCounts *counts) {
    Ray pool[RAY_POOL];
    Path paths[WAVE_PACKETS];
    if ((world->frame.flags & FRAME_WRITE_LINEAR) || world->frame.end_sample > 1)
        film_prefetch(targets.linear, world->frame.linear_stride);
    const RootSet roots = frustum_roots(world);
    const Sampler samples = {unsigned_of(splat_int(0)), sample, samples_at_once(world, roots, sample)};
    if (roots == 0 && (!has_panorama(world) || shows_backdrop(world))) {
        block_fill(world, targets, &samples, counts);
        return (unsigned)samples.count;
    }
    const bool unshadowed =
        COMPILED(FEATURE_CUTOUTS) && has_catcher(world) && catches_nothing(world, roots, &samples);
    for (int next = 0; next < BLOCK_PACKETS;) {
        const int count = paths_begin(world, targets.display, samples, &next, counts, pool, paths);
        if (count == 0) /* the rest lie outside the tile */
            break;
        if (unshadowed)
            paths_show_background(world, paths, count);
        paths_finish(world, targets, paths, count, roots);
    }
    return (unsigned)samples.count;
}

#endif
