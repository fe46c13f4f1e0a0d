/* Follows a block's packets together. Each has its own stack of rays, as one pixel has on a GPU. A wave takes
 * the top ray from every stack, traces them all, shades them all, and then does their shadow rays, light by
 * light; so traversal always has many rays in hand, and neighbours among them are alike.
 *
 * Traversal comes before this file: trace.h and culling.h, or a stand-in for them. */
#ifndef KERNELS_PACKETS_RENDER_H
#define KERNELS_PACKETS_RENDER_H

#include "kernels/packets/regroup.h"
#include "kernels/packets/roots.h"
#include "kernels/shading/camera.h"
#include "kernels/shading/shade.h"

enum {
    /* The stacks share this many places. Where they must be deeper, fewer packets go at once. */
    RAY_POOL = BLOCK_PACKETS * (COMPILED(FEATURE_CUTOUTS) ? 16
                                : RAY_STACK < 8           ? RAY_STACK
                                                          : 8)
};

/* In a scene with no tree, fewer packets are quicker to trace than their shadow rays are to cull. */
enum { CULLED_LEAST = 8 };

/* Packets to be traced, and whose they are. */
typedef struct {
    Line lines[BLOCK_PACKETS];
    Query queries[BLOCK_PACKETS];
    Path *paths[BLOCK_PACKETS];
    int count;
    RootSet roots;    /* that they may meet */
    float girth_most; /* what tracing shadow rays has learnt so far */
} Wave;

OUTLINE void shadows_finish(const World *world, Wave *shadows) {
    trace_shadows(world, shadows->lines, shadows->queries, shadows->count, shadows->roots,
                  &shadows->girth_most);
    for (int i = 0; i < shadows->count; i++)
        shadow_land(world, &shadows->queries[i], &shadows->paths[i]->sample);
    shadows->count = 0;
    shadows->roots = 0;
}

/* Shadow rays bear on no other ray, so they can wait until there is a full wave of them. */
SHARED void shadows_add(const World *world, const ShadingPoint *points, Path *const *paths, int count,
                        Wave *shadows) {
    Starts starts;
    const bool culled = HAS(world, FEATURE_TREES) || count >= CULLED_LEAST;
    if (culled)
        starts_bound(world, points, count, &starts);
    for (Source source = source_first_of(0); source_exists(world, &source);
         source = source_after(world, source)) {
        const Triple position = source_position(world, &source, paths[0]->sample.sampler.index);
        const RootSet roots =
            common_roots(world) & (culled ? shaft_roots(world, &starts, &source, position) : EVERY_ROOT);
        if (roots != 0 && shadows->count + count > BLOCK_PACKETS)
            shadows_finish(world, shadows);
        shadows->roots |= roots;
        for (int i = 0; i < count; i++) {
            const LightSample lit =
                sample_source(world, &source, position, &points[i], &paths[i]->sample.sampler, roots != 0);
            if (!any_lane(lit.lanes))
                continue;
            if (roots == 0) {
                light_land(&lit, &paths[i]->sample);
                continue;
            }
            const int at = shadows->count++;
            shadows->paths[at] = paths[i];
            shadows->lines[at].origin = points[i].start;
            shadows->lines[at].dir = lit.dir;
            shadow_begin(world, &lit, &shadows->queries[at], &paths[i]->sample);
        }
    }
}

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

SHARED void paths_end(const World *world, Targets targets, const Path *paths, int count) {
    for (int i = 0; i < count; i++)
        packet_end(world, targets, paths[i].x, paths[i].y, &paths[i].sample);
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
    Wave wave, shadows;
    ShadingPoint points[BLOCK_PACKETS];
    Moves moves;
    shadows.count = moves.count = 0;
    shadows.roots = 0;
    shadows.girth_most = FAR_AWAY;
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
INLINE void block_fill(const World *world, Targets targets, unsigned sample, RayCounts *counts) {
    const PackedFrame *f = &world->frame;
    const int width = f->width < BLOCK_SIDE ? f->width : BLOCK_SIDE,
              height = f->height < BLOCK_SIDE ? f->height : BLOCK_SIDE;
    counts->of[COUNT_EYE] += (unsigned)(width * height);
    if (sample == f->first_sample)
        film_fill(world, targets, width, height, shows_backdrop(world) ? f->backdrop : f->background);
}

/* Traces one sample of the tile's first block. */
SHARED void render_block(const World *world, Targets targets, unsigned sample, RayCounts *counts) {
    Ray pool[RAY_POOL];
    Path paths[BLOCK_PACKETS];
    const int places = stack_places(world);
    if ((world->frame.flags & FRAME_WRITE_LINEAR) || world->frame.end_sample > 1)
        film_prefetch(targets.linear, world->frame.linear_stride);
    const RootSet roots = frustum_roots(world);
    if (roots == 0 && (!has_panorama(world) || shows_backdrop(world))) {
        block_fill(world, targets, sample, counts);
        return;
    }
    const bool unshadowed =
        COMPILED(FEATURE_CUTOUTS) && has_catcher(world) && catches_nothing(world, roots, sample);
    for (int next = 0; next < BLOCK_PACKETS;) {
        int count = 0;
        for (; next < BLOCK_PACKETS && (count + 1) * places <= RAY_POOL; next++) {
            Path *path = &paths[count];
            path->x = packet_left(next);
            path->y = packet_top(next);
            if (path->x >= world->frame.width || path->y >= world->frame.height)
                continue;
            const RayStack stack = {pool + count++ * places, 1, splat(0.0f)};
            const Ray ray =
                packet_begin(world, targets.display, path->x, path->y, sample, counts, &path->sample);
            path->stack = stack;
            ray_copy(stack.rays, &ray);
        }
        if (unshadowed)
            paths_show_background(world, paths, count);
        paths_finish(world, targets, paths, count, roots);
    }
}

#endif
