/* GGX reflection with Smith's masking and Schlick's Fresnel, as in Appendix B of glTF 2.0. */
#ifndef KERNELS_SHADING_MICROFACET_H
#define KERNELS_SHADING_MICROFACET_H

#include "kernels/shading/point.h"

/* A lamp is a point, and would show in a perfect mirror only by chance. */
#define LAMP_ALPHA 0.0025f
/* A lobe sharper than this finds glowing things better by itself than their samples find it. */
#define SHARP_ALPHA 0.01f
#define COAT_FACING 0.04f

INLINE vfloat schlick_share(vfloat cosine) {
    const vfloat x = vclamp(1.0f - cosine, 0.0f, 1.0f);
    return x * x * x * x * x;
}

/* Smith's G1 over twice the cosine. */
INLINE vfloat smith_visible(vfloat cosine, vfloat alpha) {
    return 1.0f / (cosine + vsqrt(vmad(1.0f - alpha * alpha, cosine * cosine, alpha * alpha)));
}

/* The share of a facet's light that the others do not shadow. */
INLINE vfloat smith_unshadowed(vfloat cosine, vfloat alpha) {
    return only(cosine > 0.0f, 2.0f * cosine * smith_visible(cosine, alpha));
}

/* The density with which visible_facet mirrors the view through `facet`. The cross product keeps its
 * precision where the lobe is sharp. */
INLINE vfloat ggx_density(vvec normal, vvec view, vvec facet, vfloat alpha) {
    const vvec aside = cross3(normal, facet);
    const vfloat rise = alpha * dot3(normal, facet), peak = alpha / dot_plus(aside, aside, rise * rise);
    return peak * peak * (0.5f / PI_F) * smith_visible(vmax(dot3(normal, view), splat(1e-4f)), alpha);
}

INLINE vvec stretch_tangents(vvec v, vvec normal, vfloat alpha) {
    return unit(along(scale(v, alpha), normal, dot3(v, normal) * (1.0f - alpha)));
}

/* Dupuy and Benyoub 2023, "Sampling Visible GGX Normals with Spherical Caps". */
INLINE vvec visible_facet(vvec normal, vvec view, vfloat alpha, Pair at) {
    const vvec standard = stretch_tangents(view, normal, alpha);
    const vfloat height = dot3(standard, normal), z = (1.0f - at.x) * (1.0f + height) - height;
    const vvec cap = around(normal, on_circle(vsqrt(vmax(1.0f - z * z, splat(0.0f))), at.y, z));
    return pick3(alpha > 0.0f, stretch_tangents(add(cap, standard), normal, alpha), normal);
}

/* Pi f cos of the GGX lobes for light from `dir`, and the density of bounces that way. Unless the light is a
 * lamp, sharp lobes and glass are left out. */
SHARED void gloss_reflected(const ShadingPoint *r, const vvec *dir, bool lamp, vvec *color, vfloat *density) {
    const RichTerms *g = &r->rich;
    const vvec facet = unit(add(g->view, *dir));
    const vfloat grazing = schlick_share(dot3(g->view, facet));
    *color = zero3();
    *density = splat(0.0f);
    for (int layer = 0; layer < r->glossy; layer++) {
        const vvec normal = layer ? g->coat_normal : r->normal;
        const vfloat own = layer ? g->coat_alpha : g->alpha, alpha = vmax(own, splat(LAMP_ALPHA));
        const vfloat lobe =
            only(own >= (lamp ? 0.0f : SHARP_ALPHA), ggx_density(normal, g->view, facet, alpha));
        const vvec mirrored = layer
                                  ? scale(g->coat, COAT_FACING + (1.0f - COAT_FACING) * grazing)
                                  : scale(mix3(g->facing, g->edge, grazing), lamp ? splat(1.0f) : g->opaque);
        *color = along(*color, mirrored, PI_F * lobe * smith_unshadowed(dot3(normal, *dir), alpha));
        *density += lamp ? splat(0.0f) : lobe * (layer ? g->odds.z : g->odds.y);
    }
}

/* The same with the diffuse lobe, for light that a bounce could find. */
INLINE vvec surface_reflected(const World *world, const ShadingPoint *r, vvec dir, vfloat *density) {
    const vfloat cosine = vmax(dot3(r->normal, dir), splat(1e-6f));
    vvec color = zero3();
    *density = splat(0.0f);
    if (HAS(world, FEATURE_PHYSICAL) && r->glossy)
        gloss_reflected(r, &dir, false, &color, density);
    *density += r->rich.odds.x * cosine * (1.0f / PI_F);
    return along(color, r->diffuse, cosine);
}

/* Veach's power heuristic, for the first of two densities. */
INLINE vfloat power_weight(vfloat own, vfloat other) {
    const vfloat ratio = vmin(other / vmax(own, splat(1e-30f)), splat(1e9f));
    return 1.0f / vmad(ratio, ratio, splat(1.0f));
}

/* Finishes a sample whose `color` is the radiance along `dir`, which it chose with that density. */
INLINE void light_sample_weigh(const World *world, const ShadingPoint *r, vfloat density, LightSample *lit) {
    vfloat bounce;
    lit->color =
        scale(mul(lit->color, surface_reflected(world, r, lit->dir, &bounce)), 1.0f / (PI_F * density));
    lit->weight = vmax(power_weight(density, bounce), splat(1e-20f));
    lit->lanes &=
        r->live & (density > 0.0f) & (dot3(r->normal, lit->dir) > 0.0f) & (largest(lit->color) > 0.0f);
}

#endif
