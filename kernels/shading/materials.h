/* Material terms for a packet, and the optics of glass. */
#ifndef KERNELS_SHADING_MATERIALS_H
#define KERNELS_SHADING_MATERIALS_H

#include "kernels/lanes/maths.h"

/* Wavelengths are in micrometres. */
#define SPECTRUM_START 0.4f
#define BAND_WIDTH 0.025f
#define NOMINAL_WAVELENGTH 0.5876f

typedef struct {
    vvec color, emission, mirror, pass;
    vfloat ambient, diffuse, specular, shininess, transparency;
    vfloat ior; /* zero where the glass disperses */
    /* With FEATURE_PHYSICAL: what the base and the coat reflect in all, and the blur of mirrored and
     * refracted rays. */
    vvec albedo;
    vfloat coat_albedo, roughness, coat_roughness, mirror_blur, pass_blur;
} Bsdf;

INLINE void bsdf_fetch(const World *world, int material, vmask lanes, bool first, Bsdf *bsdf) {
    GLOBAL const PackedMaterial *m = &world->materials[material];
#define FETCH(field) bsdf->field = first ? splat(m->field) : pick(lanes, splat(m->field), bsdf->field)
#define FETCH3(field) bsdf->field = first ? splat3(m->field) : pick3(lanes, splat3(m->field), bsdf->field)
    FETCH3(color);
    FETCH3(emission);
    FETCH3(mirror);
    FETCH3(pass);
    FETCH(ambient);
    FETCH(diffuse);
    FETCH(specular);
    FETCH(shininess);
    FETCH(transparency);
    FETCH(ior);
}

INLINE void bsdf_make(const World *world, vint materials, vmask live, Bsdf *bsdf) {
    int todo = mask_bits(live);
    vmask lanes;
    int material = take_alike(&todo, materials, &lanes);
    bsdf_fetch(world, material, lanes, true, bsdf);
    while (todo != 0) {
        material = take_alike(&todo, materials, &lanes);
        bsdf_fetch(world, material, lanes, false, bsdf);
    }
}

/* Each lane's refractive index at its wavelength. */
INLINE vfloat sellmeier(const World *world, vint materials, vmask glass, vfloat wavelength) {
    vvec b = zero3(), c = zero3();
    for (int todo = mask_bits(glass); todo != 0;) {
        vmask lanes;
        GLOBAL const PackedMaterial *m = &world->materials[take_alike(&todo, materials, &lanes)];
        b = pick3(lanes, splat3(m->sellmeier_b), b);
        c = pick3(lanes, splat3(m->sellmeier_c), c);
    }
    const vfloat square = pick(glass, wavelength * wavelength, splat(1.0f));
    return vsqrt(1.0f + square * (b.x / (square - c.x) + b.y / (square - c.y) + b.z / (square - c.z)));
}

/* A triangle of unit sum over any set of wavelengths a band apart, because its sides are whole bands. */
INLINE vfloat tent(vfloat wavelength, float centre, float bands) {
    return vmax(1.0f - vabs(wavelength - centre) * (1.0f / (bands * BAND_WIDTH)), splat(0.0f)) *
           (1.0f / bands);
}

/* A band's share of white light. The shares add up to exactly white, wherever the bands start. */
INLINE vvec band_color(vfloat wavelength) {
    return vec(0.9f * tent(wavelength, 0.625f, 3.0f) + 0.1f * tent(wavelength, 0.425f, 1.0f),
               tent(wavelength, 0.54f, 3.0f), tent(wavelength, 0.45f, 2.0f));
}

typedef struct {
    vvec dir;
    vfloat mirrored; /* the Fresnel reflectance; 1 past the critical angle */
} Refraction;

INLINE Refraction refract_ray(vvec dir, vvec normal, vmask outside, vfloat ior) {
    const vfloat eta = pick(outside, 1.0f / ior, ior), cos_in = vmax(-dot3(dir, normal), splat(0.0f));
    const vfloat square = 1.0f - eta * eta * (1.0f - cos_in * cos_in),
                 cos_out = vsqrt(vmax(square, splat(1e-20f)));
    const vfloat s = (eta * cos_in - cos_out) / (eta * cos_in + cos_out),
                 p = (cos_in - eta * cos_out) / (cos_in + eta * cos_out);
    const vmask air = ior == 1.0f;
    Refraction r;
    r.dir = pick3(air, dir, unit(along(scale(dir, eta), normal, eta * cos_in - cos_out)));
    r.mirrored = only(vnot(air), pick(square > 0.0f, vmin(0.5f * (s * s + p * p), splat(1.0f)), splat(1.0f)));
    return r;
}

#endif
