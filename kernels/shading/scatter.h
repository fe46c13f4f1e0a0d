/* The rays that a surface sends on. `whitted` follows them all; `path` adds rough ones and follows one. */
#ifndef KERNELS_SHADING_SCATTER_H
#define KERNELS_SHADING_SCATTER_H

#include "kernels/shading/bounce.h"
#include "kernels/shading/media.h"

/* White light in dispersive glass becomes SPECTRUM_BANDS rays, whose wavelengths shift from sample to
 * sample and pixel to pixel to fill the spectrum. */
INLINE vfloat band_wavelength(Sampler sampler, int band) {
    return SPECTRUM_START + BAND_WIDTH * ((float)band + sample_value(sampler, DIMENSION_SPECTRUM));
}

/* White light at such glass. */
typedef struct {
    SurfacePoint at;
    vvec dir;
    vfloat other; /* the index on the side that is not the glass */
    int lanes;
} Prism;

INLINE Refraction prism_refract(const World *world, const Prism *p, vfloat wavelength) {
    return refract_ray(p->dir, p->at.normal, p->at.outside,
                       sellmeier(world, p->at.material, mask_of(p->lanes), wavelength) / p->other);
}

/* The colour that the glass mirrors. */
OUTLINE void spectrum_mirrored(const World *world, const Prism *p, const PixelSample *sample,
                               vvec *mirrored) {
    vvec sum = zero3();
    for (int band = 0; band < SPECTRUM_BANDS; band++) {
        const vfloat wavelength = band_wavelength(sample->sampler, band);
        sum = along(sum, band_color(wavelength), prism_refract(world, p, wavelength).mirrored);
    }
    *mirrored = sum;
}

/* `weight` is zero except in the lanes that split. */
OUTLINE void spectrum_push(const World *world, RayStack *stack, const Prism *p, const vvec *weight, Ray *next,
                           const PixelSample *sample) {
    for (int band = 0; band < SPECTRUM_BANDS; band++) {
        next->wavelength = band_wavelength(sample->sampler, band);
        const Refraction r = prism_refract(world, p, next->wavelength);
        count_rays(
            sample, COUNT_REFRACTION,
            count_lanes(ray_push(world, stack, &p->at, next, r.dir,
                                 mul(*weight, scale(band_color(next->wavelength), 1.0f - r.mirrored)))));
    }
}

/* A Ray's density once it has gone through a surface. Shadow rays do that too, unless it is a solid's and
 * there are caustics. */
INLINE vfloat density_through(const World *world, vfloat density, vmask solid) {
    const vmask stopped = solid & mask_of(world->frame.flags & FRAME_CAUSTICS ? ALL_LANES : 0);
    return only((density != 0.0f) & vnot(stopped), splat(-1.0f));
}

/* Under `path`, rough glass mirrors and refracts in `facet`, and other facets stop some of either ray. */
INLINE void roughen_glass(const ShadingPoint *r, vvec facet, vmask thin, Lobes *lobes,
                          Refraction *refraction) {
    const vmask rough = r->rich.alpha > 0.0f;
    lobes->dir = pick3(rough, mirror_in(sub(zero3(), r->rich.view), facet), lobes->dir);
    refraction->dir = pick3(rough & thin, mirror_in(lobes->dir, r->normal), refraction->dir);
    lobes->weight =
        scale(lobes->weight,
              pick(rough, smith_unshadowed(dot3(lobes->dir, r->normal), r->rich.alpha), splat(1.0f)));
    lobes->through =
        scale(lobes->through,
              pick(rough, smith_unshadowed(-dot3(refraction->dir, r->normal), r->rich.alpha), splat(1.0f)));
}

/* `ray`'s throughput is zero in lanes that met nothing, and its width is that at the surface. */
INLINE void scatter(const World *world, const Ray *ray, const SurfacePoint *s, const Bsdf *bsdf,
                    const Boundary *boundary, ShadingPoint *r, RayStack *stack, const PixelSample *sample) {
    const bool path = HAS(world, FEATURE_PATH), glossy = HAS(world, FEATURE_PHYSICAL) && r->glossy;
    const bool glass = HAS(world, FEATURE_TRANSPARENCY) && any_lane(r->live & (bsdf->transparency > 0.0f));
    const vvec facet = path && glossy ? visible_facet(s->normal, r->rich.view, r->rich.alpha,
                                                      sample_pair(sample->sampler, ray->depth, PAIR_BOUNCE))
                                      : s->normal;
    Lobes lobes = {r->mirrored, mul(ray->throughput, bsdf->mirror), zero3(), splat(0.0f), mask_of(0)};
    Refraction refraction = {ray->line.dir, splat(0.0f)};
    vvec fresnel = zero3();
    vmask splitting = mask_of(0);
    Prism prism;
    if (glass) {
        vfloat ior = bsdf->ior;
        if (HAS(world, FEATURE_DISPERSION)) {
            const vmask dispersive = r->live & (ior == 0.0f);
            splitting = dispersive & (ray->wavelength == 0.0f) & vnot(boundary->thin);
            ior = pick(ior == 0.0f,
                       sellmeier(world, s->material, dispersive & vnot(splitting),
                                 pick(ray->wavelength > 0.0f, ray->wavelength, splat(NOMINAL_WAVELENGTH))),
                       ior);
        }
        refraction = refract_ray(ray->line.dir, facet, s->outside | boundary->thin,
                                 COMPILED(FEATURE_MEDIA) ? ior / boundary->other : ior);
        refraction.dir = pick3(boundary->thin, ray->line.dir, refraction.dir);
        fresnel = grey(refraction.mirrored);
        if (COMPILED(FEATURE_DISPERSION) && any_lane(splitting)) {
            vvec mirrored;
            surface_point_copy(&prism.at, s);
            prism.at.normal = facet;
            prism.dir = ray->line.dir;
            prism.other = boundary->other;
            prism.lanes = mask_bits(splitting);
            spectrum_mirrored(world, &prism, sample, &mirrored);
            fresnel = pick3(splitting, mirrored, fresnel);
        }
        lobes.weight = along(lobes.weight, mul(ray->throughput, fresnel), bsdf->transparency);
        lobes.through = mul(ray->throughput, bsdf->pass);
        if (path && glossy)
            roughen_glass(r, facet, boundary->thin, &lobes, &refraction);
    }
    if (path) {
        const vvec kept = sub(grey(splat(1.0f)), fresnel), own_facet = facet;
        choose_lobe(world, STORED(ray), STORED(s), STORED(bsdf), &own_facet, &kept, &sample->sampler,
                    STORED(r), STORED(&lobes));
    }
    const vvec refracted = only3(vnot(splitting), scale(lobes.through, 1.0f - refraction.mirrored));
    Ray next;
    ray_copy(&next, ray);
    next.depth++;
    if (glossy)
        next.rich.blur = vmax(ray->rich.blur, bsdf->mirror_blur);
    if (path) { /* each lane has one ray left, so they all fit in one packet */
        next.rich.density =
            pick(lobes.passes, density_through(world, ray->rich.density, boundary->solid), lobes.density);
        if (COMPILED(FEATURE_MEDIA))
            next.rich.media = pick_int(lobes.passes, boundary->beyond, ray->rich.media);
        lobes.dir = pick3(lobes.passes, refraction.dir, lobes.dir);
        lobes.weight = add(lobes.weight, refracted);
    }
    const vmask sent = ray_push(world, stack, s, &next, lobes.dir, lobes.weight);
    count_rays(sample, COUNT_REFLECTION, count_lanes(sent & vnot(lobes.passes)));
    if (!glass)
        return;
    if (glossy)
        next.rich.blur = vmax(ray->rich.blur, bsdf->pass_blur);
    if (COMPILED(FEATURE_MEDIA))
        next.rich.media = boundary->beyond;
    count_rays(sample, COUNT_REFRACTION,
               count_lanes(path ? sent & lobes.passes
                                : ray_push(world, stack, s, &next, refraction.dir, refracted)));
    if (COMPILED(FEATURE_DISPERSION) && any_lane(splitting & (largest(lobes.through) > 0.0f))) {
        const vvec weight = only3(splitting, lobes.through);
        Ray band;
        ray_copy(&band, &next);
        spectrum_push(world, stack, &prism, &weight, &band, sample);
    }
}

#endif
