/* From the metallic-roughness model's terms to the weights that shading works with. */
#ifndef KERNELS_SHADING_PHYSICAL_H
#define KERNELS_SHADING_PHYSICAL_H

#include "kernels/shading/environment.h"
#include "kernels/shading/materials.h"
#include "kernels/shading/ray.h"
#include "kernels/textures/paint.h"

/* A GGX lobe reflects facing x + edge y in all. */
INLINE Pair ggx_albedo(const World *world, vfloat cosine, vfloat roughness) {
    const float last = (float)(ALBEDO_SIDE - 1) - 1e-3f;
    const vfloat x = vsqrt(vclamp(cosine, 0.0f, 1.0f)) * last, y = vclamp(roughness, 0.0f, 1.0f) * last;
    const vint cell = to_int(y) * ALBEDO_SIDE + to_int(x);
    const vfloat across = x - vfloor(x), up = y - vfloor(y);
    Pair sum = {splat(0.0f), splat(0.0f)};
    for (int row = 0; row < 2; row++) {
        const Columns two = gather_at(world->texels, 2 * sizeof(float), cell + row * ALBEDO_SIDE, 0);
        const vfloat weight = row ? up : 1.0f - up;
        sum.x += weight * vmad(two.first.z - two.first.x, across, two.first.x);
        sum.y += weight * vmad(two.last - two.first.y, across, two.first.y);
    }
    return sum;
}

/* A shading normal may face away from the eye; this turns it just far enough back. */
INLINE vvec normal_in_sight(vvec normal, vvec view) {
    const vfloat lack = 0.01f - dot3(normal, view);
    return any_lane(lack > 0.0f) ? pick3(lack > 0.0f, unit(along(normal, view, lack)), normal) : normal;
}

INLINE vfloat varied(const Varying *varying, int role, vfloat value) {
    return varying ? value * varying->of[role].x : value;
}

/* Rewrites the Bsdf in `lanes`, and sets the point's GGX terms. `varying` is null if no lane has a map. */
INLINE void physical_make(const World *world, const Ray *ray, const SurfacePoint *s, const Varying *varying,
                          int physical, Bsdf *bsdf, ShadingPoint *r) {
    RichTerms *g = &r->rich;
    const vmask lanes = mask_of(physical);
    const Columns dielectric = material_quad(world, s->material, 0),
                  layers = material_quad(world, s->material, 1);
    const vfloat metallic = varied(varying, ROLE_METALLIC, layers.first.x),
                 reflectance = varied(varying, ROLE_REFLECTANCE, dielectric.last),
                 coat = only(lanes, varied(varying, ROLE_COAT, layers.first.z));
    const vvec tinted =
        varying ? mul(dielectric.first, varying->of[ROLE_REFLECTANCE_COLOR]) : dielectric.first;
    const vvec bare = scale(lesser3(tinted, grey(splat(1.0f))), reflectance);
    bsdf->roughness = only(lanes, varied(varying, ROLE_ROUGHNESS, layers.first.y));
    bsdf->coat_roughness = varied(varying, ROLE_COAT_ROUGHNESS, layers.last);
    g->view = sub(zero3(), ray->line.dir);
    g->alpha = bsdf->roughness * bsdf->roughness;
    g->coat_alpha = bsdf->coat_roughness * bsdf->coat_roughness;
    g->coat = scale(ray->throughput, coat);
    r->glossy = any_lane(coat > 0.0f) ? 2 : 1;
    if (r->glossy == 2) {
        g->coat_normal = normal_in_sight(g->coat_normal, g->view);
        const Pair albedo = ggx_albedo(world, dot3(g->coat_normal, g->view), bsdf->coat_roughness);
        bsdf->coat_albedo = coat * (COAT_FACING * albedo.x + albedo.y);
    }
    /* Each layer gets what the one above neither mirrors head-on nor reflects in all, so none gains energy.
     */
    const vfloat under = only(lanes, 1.0f - vmax(bsdf->coat_albedo, coat * COAT_FACING)),
                 edge = under * vmad(1.0f - reflectance, metallic, reflectance);
    const vfloat clear = varied(varying, ROLE_TRANSPARENCY, bsdf->transparency),
                 glass = (1.0f - metallic) * clear;
    const Pair albedo = ggx_albedo(world, dot3(r->normal, g->view), bsdf->roughness);
    const vvec facing = scale(mix3(bare, bsdf->color, metallic), under);
    const vfloat matte = under * (1.0f - metallic) * (1.0f - clear) *
                         (1.0f - vmax(largest(bare) * albedo.x + reflectance * albedo.y, largest(bare)));
    g->facing = mul(ray->throughput, facing);
    g->edge = scale(ray->throughput, edge);
    g->opaque = 1.0f - glass;
    bsdf->albedo = scale(along(grey(edge * albedo.y), facing, albedo.x), g->opaque);
    bsdf->diffuse = pick(lanes, matte, bsdf->diffuse);
    bsdf->ambient = pick(lanes, matte, bsdf->ambient);
    bsdf->transparency = pick(lanes, under * glass, bsdf->transparency);
    bsdf->pass = pick3(lanes, scale(bsdf->color, under * glass), bsdf->pass);
}

/* Under `whitted`, the share of a lobe's light that is traced. The rest comes from the blurred environment.
 */
INLINE vfloat traced_share(const World *world, int depth, vfloat roughness) {
    return depth < world->frame.depth ? vclamp(1.5f - 5.0f * roughness, 0.0f, 1.0f) : splat(0.0f);
}

/* Under `whitted`: returns the light that comes from all round, and moves sharp lobes to the mirrored ray. */
INLINE void surroundings_reflected(const World *world, const Ray *ray, const SurfacePoint *s, Bsdf *bsdf,
                                   ShadingPoint *r, vvec *color) {
    const int layers = HAS(world, FEATURE_PHYSICAL) ? r->glossy : 0;
    const vvec matte = scale(bsdf->color, bsdf->ambient);
    vvec sum = mul(layers > 0 ? add(add(matte, bsdf->albedo), grey(bsdf->coat_albedo)) : matte,
                   splat3(world->frame.ambient));
    for (int layer = has_panorama(world) ? 0 : 1; layer <= layers; layer++) {
        const vfloat roughness = layer == 2 ? bsdf->coat_roughness : bsdf->roughness,
                     traced = layer == 0 ? splat(0.0f) : traced_share(world, ray->depth, roughness);
        const vvec albedo = layer == 0 ? matte : layer == 1 ? bsdf->albedo : grey(bsdf->coat_albedo);
        const vvec mirrored = layer == 2 ? mirror_in(ray->line.dir, r->rich.coat_normal) : r->mirrored;
        /* A rough lobe leans towards the normal. */
        const vvec dir =
            layer == 0 ? r->normal : mix3(mirrored, r->normal, roughness * roughness * roughness * roughness);
        const vfloat depth = layer == 0 ? splat(SKY_IRRADIANCE) : sky_depth(roughness);
        vvec light = splat3(world->frame.background);
        const int lit = mask_bits(r->live) & bits_below(splat(0.0f), largest(albedo) * (1.0f - traced));
        if (has_panorama(world) && lit != 0)
            sky_along(world, &dir, &depth, lit, &light);
        sum = along(sum, mul(albedo, light), 1.0f - traced);
        /* One ray serves both layers, and goes the stronger one's way. */
        const vmask stronger = largest(albedo) * traced > largest(bsdf->mirror) + bsdf->transparency;
        r->mirrored = pick3(stronger, mirrored, r->mirrored);
        bsdf->mirror_blur =
            pick(stronger | mask_of(layer == 1 ? ALL_LANES : 0), roughness, bsdf->mirror_blur);
        bsdf->mirror = along(bsdf->mirror, albedo, traced);
    }
    if (layers > 0)
        bsdf->pass_blur =
            bsdf->roughness * vclamp(2.0f * material_terms(world, s->material).ior - 2.0f, 0.0f, 1.0f);
    *color = sum;
}

#endif
