/* The rays that a surface sends on. `whitted` follows them all; `path` adds a diffuse one and follows one. */
#ifndef KERNELS_SHADING_SCATTER_H
#define KERNELS_SHADING_SCATTER_H

#include "kernels/shading/lights.h"
#include "kernels/shading/materials.h"

enum { RAY_STACK = RAY_STACK_FOR(FEATURES) };

typedef struct {
    unsigned of[COUNT_KINDS];
} RayCounts;

/* What one sample of a packet's pixels has gathered so far. */
typedef struct {
    vvec color;
    Sampler sampler;
    vfloat node_tests, primitive_tests;
    RayCounts *counts;
} PixelSample;

INLINE void count_rays(const PixelSample *sample, int kind, int rays) {
    sample->counts->of[kind] += (unsigned)rays;
}

typedef struct {
    Line line;
    vvec throughput;   /* zero in idle lanes */
    vfloat travelled;  /* from the eye, for texture filtering */
    vfloat wavelength; /* zero for white light */
    vmask sampled;     /* glowing spheres along this ray were already sampled directly */
    int depth;
} Ray;

typedef struct {
    Ray *rays;
    int size;
    vfloat traced; /* rays in each lane's tree so far */
} RayStack;

/* Copies only what this build reads, which lets the compiler drop the rest. */
INLINE void ray_copy(Ray *to, const Ray *from) {
    line_copy(&to->line, &from->line);
    to->throughput = vec(from->throughput.x, from->throughput.y, from->throughput.z);
    to->depth = from->depth;
    if (COMPILED(FEATURE_PATTERNS))
        to->travelled = from->travelled;
    if (COMPILED(FEATURE_DISPERSION))
        to->wavelength = from->wavelength;
    if (COMPILED(FEATURE_PATH))
        to->sampled = from->sampled;
}

/* The scene's cutoff, raised towards 1 as a ray tree nears RAYS_MOST. Deep glass is exponential without. */
INLINE vfloat cutoff_after(const World *world, vfloat traced) {
    const vfloat cutoff = splat(world->frame.cutoff);
    if (!COMPILED(FEATURE_DEEP))
        return cutoff;
    const vfloat used = traced * (1.0f / (float)RAYS_MOST),
                 raised = pick(used < 1.0f, used * used * used * used, splat(FAR_AWAY));
    return vmax(cutoff, only(traced > (float)RAYS_UNPRUNED, raised));
}

/* Queues `ray`, leaving `s` along `dir`, in the lanes where `weight` matters. Returns how many those are. */
INLINE int ray_push(const World *world, RayStack *stack, const SurfacePoint *s, Ray *ray, vvec dir,
                    vvec weight) {
    const vfloat strength = largest(weight);
    const vmask lanes =
        (strength > 0.0f) & (strength >= cutoff_after(world, stack->traced)) & (strength < FAR_AWAY);
    if (!any_lane(lanes))
        return 0;
    ray->line.origin = spawn_origin(s, dir);
    ray->line.dir = dir;
    ray->throughput = only3(lanes, weight);
    ray_copy(&stack->rays[stack->size++], ray);
    if (COMPILED(FEATURE_DEEP))
        stack->traced += only(lanes, splat(1.0f));
    return count_lanes(lanes);
}

/* White light in dispersive glass becomes SPECTRUM_BANDS rays, whose wavelengths shift from sample to
 * sample and pixel to pixel to fill the spectrum. */
INLINE vfloat band_wavelength(Sampler sampler, int band) {
    return SPECTRUM_START + BAND_WIDTH * ((float)band + sample_value(sampler, DIMENSION_SPECTRUM));
}

/* The colour that such glass mirrors of white light. */
OUTLINE void spectrum_mirrored(const World *world, const SurfacePoint *s, const vvec *dir, int splitting,
                               const PixelSample *sample, vvec *mirrored) {
    vvec sum = zero3();
    for (int band = 0; band < SPECTRUM_BANDS; band++) {
        const vfloat wavelength = band_wavelength(sample->sampler, band);
        const vfloat ior = sellmeier(world, s->material, mask_of(splitting), wavelength);
        sum = along(sum, band_color(wavelength), refract_ray(*dir, s->normal, s->outside, ior).mirrored);
    }
    *mirrored = sum;
}

/* `weight` is zero except in the lanes that split. */
OUTLINE void spectrum_push(const World *world, RayStack *stack, const SurfacePoint *s, const vvec *dir,
                           const vvec *weight, Ray *next, const PixelSample *sample) {
    const vmask lanes = largest(*weight) > 0.0f;
    for (int band = 0; band < SPECTRUM_BANDS; band++) {
        next->wavelength = band_wavelength(sample->sampler, band);
        const Refraction r =
            refract_ray(*dir, s->normal, s->outside, sellmeier(world, s->material, lanes, next->wavelength));
        count_rays(sample, COUNT_REFRACTION,
                   ray_push(world, stack, s, next, r.dir,
                            mul(*weight, scale(band_color(next->wavelength), 1.0f - r.mirrored))));
    }
}

typedef struct {
    vvec dir, weight; /* of the mirrored ray, or of the diffuse one that `path` took in its place */
    vvec through;     /* the refracted ray's weight, before Fresnel reflection takes its share */
    vmask diffuse;
} Lobes;

/* Keeps one of the diffuse, mirrored and refracted rays in each lane, with odds in step with its weight. */
INLINE void choose_lobe(const SurfacePoint *s, vvec diffuse, vvec refracted, Sampler sampler, int depth,
                        Lobes *lobes) {
    const vfloat d = largest(diffuse), m = largest(lobes->weight), t = largest(refracted), sum = d + m + t;
    const vfloat choice = surface_sample(sampler, depth, DIMENSION_LOBE) * sum;
    const vmask passes = choice >= d + m;
    lobes->diffuse = choice < d;
    const vfloat boost = sum / vmax(pick(lobes->diffuse, d, pick(passes, t, m)), splat(1e-30f));
    const vfloat spread = surface_sample(sampler, depth, DIMENSION_BOUNCE);
    const vvec bounce =
        around(s->normal, on_circle(vsqrt(spread), surface_sample(sampler, depth, DIMENSION_BOUNCE + 1),
                                    vsqrt(1.0f - spread)));
    /* A shading normal can aim the bounce under the true surface; fold it back out. */
    const vvec folded = along(bounce, s->face, -2.0f * vmin(dot3(bounce, s->face), splat(0.0f)));
    lobes->dir = pick3(lobes->diffuse, unit(folded), lobes->dir);
    lobes->weight = only3(vnot(passes), scale(pick3(lobes->diffuse, diffuse, lobes->weight), boost));
    lobes->through = only3(passes, scale(lobes->through, boost));
}

/* `ray`'s throughput is zero in lanes that met nothing, and its `travelled` reaches the surface. */
INLINE void scatter(const World *world, const Ray *ray, const SurfacePoint *s, const Bsdf *bsdf,
                    const ShadingPoint *r, RayStack *stack, const PixelSample *sample) {
    Lobes lobes = {r->mirrored, mul(ray->throughput, bsdf->mirror), zero3(), mask_of(0)};
    Refraction refraction = {ray->line.dir, splat(0.0f)};
    vvec fresnel = zero3();
    vmask splitting = mask_of(0);
    const bool glass = HAS(world, FEATURE_TRANSPARENCY) && any_lane(r->live & (bsdf->transparency > 0.0f));
    if (glass) {
        vfloat ior = bsdf->ior;
        if (HAS(world, FEATURE_DISPERSION)) {
            const vmask dispersive = r->live & (ior == 0.0f);
            splitting = dispersive & (ray->wavelength == 0.0f);
            ior = pick(ior == 0.0f,
                       sellmeier(world, s->material, dispersive & vnot(splitting), ray->wavelength), ior);
        }
        refraction = refract_ray(ray->line.dir, s->normal, s->outside, ior);
        fresnel = grey(refraction.mirrored);
        if (COMPILED(FEATURE_DISPERSION) && any_lane(splitting)) {
            const SurfacePoint at = *s;
            const vvec dir = ray->line.dir;
            vvec mirrored;
            spectrum_mirrored(world, &at, &dir, mask_bits(splitting), sample, &mirrored);
            fresnel = pick3(splitting, mirrored, fresnel);
        }
        lobes.weight = along(lobes.weight, mul(ray->throughput, fresnel), bsdf->transparency);
        lobes.through = mul(ray->throughput, bsdf->pass);
    }
    if (HAS(world, FEATURE_PATH))
        choose_lobe(s, r->diffuse, mul(lobes.through, sub(grey(splat(1.0f)), fresnel)), sample->sampler,
                    ray->depth, &lobes);

    Ray next;
    ray_copy(&next, ray);
    next.depth++;
    next.sampled = lobes.diffuse;
    count_rays(sample, COUNT_REFLECTION, ray_push(world, stack, s, &next, lobes.dir, lobes.weight));
    if (!glass)
        return;
    if (COMPILED(FEATURE_PATH)) /* the shadow ray that sampled them passed through this glass too */
        next.sampled = ray->sampled;
    count_rays(sample, COUNT_REFRACTION,
               ray_push(world, stack, s, &next, refraction.dir,
                        only3(vnot(splitting), scale(lobes.through, 1.0f - refraction.mirrored))));
    if (COMPILED(FEATURE_DISPERSION) && any_lane(splitting)) {
        const SurfacePoint at = *s;
        const vvec dir = ray->line.dir, weight = only3(splitting, lobes.through);
        Ray band;
        ray_copy(&band, &next);
        spectrum_push(world, stack, &at, &dir, &weight, &band, sample);
    }
}

#endif
