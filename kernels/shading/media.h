/* The solids that a ray is in. Where they overlap, the one entered last counts (Schmidt and Budge 2002,
 * "Simple Nested Dielectrics in Ray Traced Images"). */
#ifndef KERNELS_SHADING_MEDIA_H
#define KERNELS_SHADING_MEDIA_H

#include "kernels/shading/materials.h"
#include "kernels/shading/ray.h"

enum { IOR_WORD = 17 }; /* in a PackedMaterial */

/* What a surface is to a ray that passes it. */
typedef struct {
    vint beyond;  /* the ray's media on the other side */
    vfloat other; /* the index of what the solid borders on */
    vmask solid, thin;
    vmask hidden; /* it lies within a solid that was entered later */
} Boundary;

INLINE Boundary boundary_in_air(void) {
    const Boundary plain = {splat_int(0), splat(1.0f), mask_of(0), mask_of(0), mask_of(0)};
    return plain;
}

INLINE vvec halved(vvec times) { return vec(vexp2(-times.x), vexp2(-times.y), vexp2(-times.z)); }

/* Also takes from the ray's throughput what was absorbed over `distance`. */
OUTLINE void boundary_make(const World *world, const SurfacePoint *s, const vfloat *distance, Ray *ray,
                           Boundary *b) {
    const MaterialTerms terms = material_terms(world, s->material);
    const vuint media = unsigned_of(ray->rich.media);
    const vint latest = ray->rich.media & 255;
    b->thin = ((terms.flags & MATERIAL_THIN) | (s->style & FACE_PANE)) != 0;
    b->solid = (terms.medium != 0) & ((s->style & FACE_OPEN) == 0);
    b->beyond = pick_int(b->solid & s->outside & (terms.medium != MEDIUM_LAST),
                         signed_of(media << 8) | terms.medium, ray->rich.media);
    vmask held = mask_of(0);
    for (unsigned bits = 0; bits < 32; bits += 8) {
        const vmask here =
            b->solid & vnot(s->outside | held) & (signed_of(media >> bits & 255U) == terms.medium);
        const unsigned below = (1U << bits) - 1;
        b->beyond = pick_int(here, signed_of((media & below) | (media >> 8 & ~below)), b->beyond);
        held |= here;
    }
    b->hidden = held & (latest != terms.medium);
    const vint other = world->frame.first_medium + pick_int(held, b->beyond & 255, latest);
    b->other = pick(b->solid, material_terms(world, other).ior, splat(1.0f));
    if (HAS(world, FEATURE_DISPERSION)) {
        const vmask dispersive =
            b->solid & (ray->wavelength > 0.0f) &
            (from_bits(gather_word(world->materials, other * (int)(sizeof(PackedMaterial) / 4) + IOR_WORD)) ==
             0.0f);
        b->other = pick(dispersive, sellmeier(world, other, dispersive, ray->wavelength), b->other);
    }
    /* A ray that leaves what it was never seen to enter has been in there all the way. */
    const vint within =
        pick_int(s->outside | b->thin | (latest != 0), world->frame.first_medium + latest, s->material);
    const vvec absorption = material_quad(world, within, 2).first;
    if (any_lane(largest(absorption) > 0.0f))
        ray->throughput = mul(ray->throughput, halved(scale(absorption, *distance)));
}

#endif
