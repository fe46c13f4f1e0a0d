/* The kernel's render loop over Embree. Compiled once for each FEATURE_SET. */
#define JOIN_NOW(a, b) a##b
#define JOIN(a, b) JOIN_NOW(a, b)
#define FEATURES JOIN(FEATURES_, FEATURE_SET)
#include "peer.h"

#include "kernels/shading/sources.h"

INLINE void trace_closest(const World *world, const Line *lines, Query *queries, int count, RootSet roots) {
    const bool from_eye = !any_lane(largest(abs3(sub(lines->origin, splat3(world->frame.eye)))) > 0.0f);
    peer_trace((const PeerWorld *)world, from_eye ? RAYS_EYE : RAYS_SECONDARY, lines, queries, count, roots);
}

INLINE void trace_shadows(const World *world, const Line *lines, Query *queries, int count, RootSet roots,
                          const float *girth_most) {
    (void)girth_most;
    if (count > 0)
        peer_trace((const PeerWorld *)world, RAYS_SHADOW, lines, queries, count, roots);
}

/* Culling needs our tree, so the peer traces every ray, and spends no time on bounding them. */
typedef int Starts;

INLINE RootSet frustum_roots(const World *world) { return (void)world, EVERY_ROOT; }

INLINE void starts_bound(const World *world, const ShadingPoint *points, int count, Starts *starts) {
    (void)world, (void)points;
    *starts = count;
}

INLINE RootSet shaft_roots(const World *world, const Starts *starts, const Source *source,
                           const vvec *position, int places) {
    return (void)world, (void)starts, (void)source, (void)position, (void)places, EVERY_ROOT;
}

INLINE bool catches_nothing(const World *world, RootSet roots, const Sampler *samples) {
    return (void)world, (void)roots, (void)samples, false;
}

#include "kernels/packets/render.h"

void JOIN(peer_kernel_, FEATURE_SET)(const PeerWorld *w, float *linear, Rays *rays) {
    RayCounts counts = {{0}};
    Targets targets = {0};
    targets.linear = linear;
    render_block(&w->world, targets, 0, &counts);
    for (int i = 0; i < COUNT_KINDS; i++)
        rays->of[i] += counts.of[i];
}
