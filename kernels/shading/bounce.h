/* How `path` picks the one ray that goes on from a surface. */
#ifndef KERNELS_SHADING_BOUNCE_H
#define KERNELS_SHADING_BOUNCE_H

#include "kernels/shading/materials.h"
#include "kernels/shading/microfacet.h"
#include "kernels/shading/ray.h"

/* From the second surface on, a ray that leaves a rough lobe fainter than this plays Russian roulette. */
#define ROULETTE_WEIGHT 0.25f

typedef struct {
    vvec dir, weight; /* of the mirrored ray, or of the one that `path` took in its place */
    vvec through;     /* the refracted ray's weight, before Fresnel reflection takes its share */
    vfloat density;   /* as a Ray's */
    vmask passes;     /* where `path` took the refracted ray */
} Lobes;

/* A shading normal can aim a bounce under the true surface; this folds it back out. */
INLINE vvec folded_out(vvec dir, vvec face) {
    return unit_again(along(dir, face, -2.0f * vmin(dot3(dir, face), splat(0.0f))));
}

/* In `base` and `coat`, mirrors the view in a facet of that layer. Returns the lanes that are left to be
 * weighed against the light samples; sharp lobes are weighed here. */
INLINE vmask bounce_off_gloss(const ShadingPoint *r, vvec facet, Pair at, vmask base, vmask coat,
                              Lobes *lobes) {
    const RichTerms *g = &r->rich;
    const vvec normal = r->glossy == 2 ? pick3(coat, g->coat_normal, r->normal) : r->normal;
    const vfloat alpha = pick(coat, g->coat_alpha, g->alpha);
    if (any_lane(coat))
        facet = pick3(coat, visible_facet(normal, g->view, alpha, at), facet);
    const vvec dir = mirror_in(sub(zero3(), g->view), facet);
    const vfloat grazing = schlick_share(dot3(g->view, facet)), cosine = dot3(dir, normal);
    const vvec mirrored =
        pick3(coat, scale(g->coat, (COAT_FACING + (1.0f - COAT_FACING) * grazing) / g->odds.z),
              scale(mix3(g->facing, g->edge, grazing), g->opaque / g->odds.y));
    lobes->dir = pick3(base | coat, dir, lobes->dir);
    lobes->weight = pick3(base | coat, scale(mirrored, smith_unshadowed(cosine, alpha)), lobes->weight);
    return (base | coat) & (alpha >= SHARP_ALPHA) & (cosine > 0.0f);
}

INLINE vvec matte_bounce(vvec normal, Pair at) {
    return around(normal, on_circle(vsqrt(at.x), at.y, vsqrt(1.0f - at.x)));
}

INLINE vvec after_roulette(vvec weight, int depth, vfloat luck) {
    const vfloat survives = vmin(largest(weight) * (1.0f / ROULETTE_WEIGHT), splat(1.0f));
    return depth > 1 ? only3(luck < survives, scale(weight, 1.0f / survives)) : weight;
}

/* Keeps one ray in each lane, with odds in step with its weight. Those of the rough lobes do not depend on
 * `facet`, because the light samples need them too. `kept` is what Fresnel reflection leaves of `through`. */
OUTLINE void choose_lobe(const World *world, const Ray *ray, const SurfacePoint *s, const Bsdf *bsdf,
                         const vvec *facet, const vvec *kept, const Sampler *sampler, ShadingPoint *r,
                         Lobes *lobes) {
    const bool glossy = HAS(world, FEATURE_PHYSICAL) && r->glossy;
    const vfloat strength = largest(ray->throughput), d = largest(r->diffuse),
                 g = glossy ? largest(mul(ray->throughput, bsdf->albedo)) : splat(0.0f),
                 c = glossy ? strength * bsdf->coat_albedo : splat(0.0f),
                 rest = largest(mul(ray->throughput, bsdf->mirror)) + strength * bsdf->transparency,
                 sum = vmax(d + g + c + rest, splat(1e-30f));
    const Pair choice = sample_pair(*sampler, ray->depth, PAIR_LOBE),
               at = sample_pair(*sampler, ray->depth, PAIR_BOUNCE);
    if (LANES > 1 && !glossy &&
        !any_lane(rest > 0.0f)) { /* a packet on matte surfaces has nothing to choose */
        const vvec dir = matte_bounce(s->normal, at);
        r->rich.odds = vec(splat(1.0f), splat(0.0f), splat(0.0f));
        lobes->through = zero3();
        lobes->weight = only3(d > 0.0f, after_roulette(r->diffuse, ray->depth, choice.y));
        lobes->density = vmax(dot3(s->normal, dir), splat(1e-6f)) * (1.0f / PI_F);
        lobes->dir = folded_out(dir, s->face);
        return;
    }
    const vfloat x = choice.x * sum, m = largest(lobes->weight), t = largest(mul(lobes->through, *kept));
    const vmask diffuse = x < d, smooth = x >= d + g + c;
    r->rich.odds = scale(vec(d, g, c), 1.0f / sum);
    lobes->passes = smooth & ((x - (d + g + c)) * (m + t) >= m * rest);
    const vfloat boost = sum * (m + t) / vmax(rest * pick(lobes->passes, t, m), splat(1e-30f));
    lobes->through = only3(lobes->passes, scale(lobes->through, boost));
    lobes->weight = only3(smooth & vnot(lobes->passes), scale(lobes->weight, boost));
    lobes->dir = pick3(diffuse, matte_bounce(s->normal, at), lobes->dir);
    vmask rough = diffuse;
    if (glossy && any_lane(vnot(diffuse | smooth)))
        rough |=
            bounce_off_gloss(r, *facet, at, vnot(diffuse) & (x < d + g), vnot(smooth) & (x >= d + g), lobes);
    vfloat density;
    vvec weight = surface_reflected(world, r, lobes->dir, &density);
    weight = scale(weight, 1.0f / (PI_F * density));
    lobes->weight = pick3(rough, after_roulette(weight, ray->depth, choice.y), lobes->weight);
    lobes->density = only(rough, density);
    lobes->dir = pick3(smooth, lobes->dir, folded_out(lobes->dir, s->face));
}

#endif
