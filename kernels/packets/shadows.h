/* Shadow rays bear on no other ray, so they wait until there is a full wave of them.
 *
 * Traversal comes before this file: trace.h and culling.h, or a stand-in for them. */
#ifndef KERNELS_PACKETS_SHADOWS_H
#define KERNELS_PACKETS_SHADOWS_H

#include "kernels/packets/supersampling.h"
#include "kernels/packets/wave.h"
#include "kernels/shading/shade.h"

/* In a scene with no tree, fewer packets are quicker to trace than their shadow rays are to cull. */
enum { CULLED_LEAST = 8 };

/* The sources that move are disk lights and a shadow catcher's rays. */
#define WITH_MIXED (COMPILED(FEATURE_SUPERSAMPLING) && COMPILED(FEATURE_DISK_LIGHTS | FEATURE_CUTOUTS))

typedef struct {
    Wave wave;
    float girth_most; /* what tracing them has learnt so far */
    bool mixed;       /* their sources are in another place for each of a packet's samples */
} Shadows;

INLINE void shadows_begin(Shadows *shadows) {
    shadows->wave.count = 0;
    shadows->wave.roots = 0;
    shadows->girth_most = FAR_AWAY;
    shadows->mixed = false;
}

/* Only what a shadow ray's search changes. The strides are in queries. */
INLINE void queries_transpose(const World *world, Query *to, size_t to_stride, const Query *from,
                              size_t from_stride) {
    samples_transpose(&to->t, to_stride * QUERY_STRIDE, &from->t, from_stride * QUERY_STRIDE, 1);
    if (HAS(world, FEATURE_TRANSPARENCY)) /* `absorbed` comes after `light` */
        samples_transpose(&to->light.x, to_stride * QUERY_STRIDE, &from->light.x, from_stride * QUERY_STRIDE,
                          HAS(world, FEATURE_MEDIA) ? 6 : 3);
}

/* In a mixed wave, only the rays of one sample go the same way. So they are sorted into packets of one sample
 * each, and those into a run for each sample. */
typedef struct {
    Line lines[WITH_MIXED ? WAVE_PACKETS : 1];
    Query queries[WITH_MIXED ? WAVE_PACKETS : 1];
    size_t run; /* its length */
} Sorted;

INLINE void wave_sort(const World *world, Wave *wave, Sorted *sorted) {
    const size_t run = sorted->run = ((size_t)wave->count + PACKET_SAMPLES - 1) / PACKET_SAMPLES;
    for (size_t i = (size_t)wave->count; i < run * PACKET_SAMPLES; i++) {
        line_copy(&wave->lines[i], &wave->lines[i - 1]);
        query_begin(&wave->queries[i], mask_of(0), splat(0.0f), true);
    }
    for (size_t i = 0; i < run; i++) {
        samples_transpose(&sorted->lines[i].origin.x, run * LINE_STRIDE,
                          &wave->lines[i * PACKET_SAMPLES].origin.x, LINE_STRIDE, LINE_STRIDE);
        queries_transpose(world, &sorted->queries[i], run, &wave->queries[i * PACKET_SAMPLES], 1);
    }
}

/* PoCL 7 inlines everything, so each call of traversal here would be several more copies of it. */
OUTLINE void shadows_finish(const World *world, Shadows *shadows) {
    Wave *wave = &shadows->wave;
    if (wave->count == 0)
        return;
    const bool mixed = WITH_MIXED && shadows->mixed;
    Sorted sorted;
    if (mixed)
        wave_sort(world, wave, &sorted);
    trace_shadows(world, mixed ? sorted.lines : wave->lines, mixed ? sorted.queries : wave->queries,
                  mixed ? (int)sorted.run * PACKET_SAMPLES : wave->count, wave->roots, &shadows->girth_most);
    for (size_t i = 0; mixed && i < sorted.run; i++)
        queries_transpose(world, &wave->queries[i * PACKET_SAMPLES], 1, &sorted.queries[i], sorted.run);
    for (int i = 0; i < wave->count; i++)
        shadow_land(world, &wave->queries[i], &wave->paths[i]->sample);
    wave->count = 0;
    wave->roots = 0;
}

/* Lights `count` points, one for each of `paths`. */
SHARED void shadows_add(const World *world, const ShadingPoint *points, Path *const *paths, int count,
                        Shadows *shadows) {
    Wave *wave = &shadows->wave;
    const Sampler *samples = &paths[0]->sample.sampler;
    Starts starts;
    const bool culled = HAS(world, FEATURE_TREES) || count >= CULLED_LEAST;
    if (culled)
        starts_bound(world, points, count, &starts);
    for (Source source = source_first_of(0); source_exists(world, &source);
         source = source_after(world, source)) {
        const vvec position = source_position(world, &source, sample_numbers(samples));
        const int places = source_places(world, &source, samples);
        const RootSet roots = common_roots(world) &
                              (culled ? shaft_roots(world, &starts, &source, &position, places) : EVERY_ROOT);
        if (roots != 0) {
            if (wave->count + count > WAVE_PACKETS || shadows->mixed != (places > 1))
                shadows_finish(world, shadows);
            shadows->mixed = places > 1;
            wave->roots |= roots;
        }
        for (int i = 0; i < count; i++) {
            const LightSample lit =
                sample_source(world, &source, position, &points[i], &paths[i]->sample.sampler, roots != 0);
            if (!any_lane(lit.lanes))
                continue;
            if (roots == 0) {
                light_land(&lit, &paths[i]->sample);
                continue;
            }
            const int at = wave->count++;
            wave->paths[at] = paths[i];
            wave->lines[at].origin = points[i].start;
            wave->lines[at].dir = lit.dir;
            shadow_begin(world, &lit, &wave->queries[at], &paths[i]->sample);
        }
    }
}

#endif
