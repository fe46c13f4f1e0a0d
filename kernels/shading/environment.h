/* The panorama: as a background, blurred for rough surfaces, and sampled as a light. */
#ifndef KERNELS_SHADING_ENVIRONMENT_H
#define KERNELS_SHADING_ENVIRONMENT_H

#include "kernels/shading/microfacet.h"
#include "kernels/textures/texels.h"

INLINE bool has_panorama(const World *world) {
    return HAS(world, FEATURE_ENVIRONMENT) && (world->frame.flags & FRAME_PANORAMA) != 0;
}

INLINE Pair sky_place(const World *world, vvec dir) {
    const vfloat u = 0.5f + turns(dir.x, -dir.z) + world->frame.sky_turn;
    const Pair place = {u - vfloor(u), 0.5f + 2.0f * turns(dir.y, vsqrt(dir.x * dir.x + dir.z * dir.z))};
    return place;
}

/* Blends the two levels round `depth`. A place is within the image already, so clamping it will do; the
 * levels' borders join the seam. */
SHARED void sky_read(const World *world, const Pair *place, const vfloat *depths, int lanes, vvec *color) {
    const vfloat u = like_live(place->x, lanes), v = like_live(place->y, lanes),
                 depth = like_live(*depths, lanes), coarse = depth - vfloor(depth);
    vvec sum = zero3();
    for (int up = 0, levels = any_lane(coarse > 0.0f) ? 2 : 1; up < levels; up++) {
        const vint number = to_int(vclamp(depth + (float)up, 0.0f, SKY_IRRADIANCE));
        sum = bilinear_add(world, sum, level_at(world, world->frame.sky, number),
                           TEXELS_HDR | TEXELS_CLAMP_U | TEXELS_CLAMP_V, u, v, up ? coarse : 1.0f - coarse);
    }
    *color = mul(sum_in_units(sum, TEXELS_HDR), splat3(world->frame.background));
}

/* The levels are for a roughness of 0, 0.1, 0.2, 0.4 and so on to 1. */
INLINE vfloat sky_depth(vfloat roughness) {
    return vmin(10.0f * roughness, vmin(1.0f + 5.0f * roughness, splat(SKY_BLURRED_LEVELS - 1)));
}

INLINE void sky_along(const World *world, const vvec *dir, const vfloat *depth, int lanes, vvec *color) {
    const Pair place = sky_place(world, *dir);
    sky_read(world, &place, depth, lanes, color);
}

/* A cell among cumulative chances that start with a 0: where it starts, and its own chance. */
INLINE Pair sky_cell(const World *world, vint at) {
    Places places;
    places_set(&places, at, sizeof(float));
    const Neighbours ends = gather_neighbours(world->texels, &places);
    const Pair cell = {from_bits(ends.first), from_bits(ends.second) - from_bits(ends.first)};
    return cell;
}

INLINE int sky_columns(const World *world) { return 2 * world->frame.sky_rows; }
INLINE int sky_rows_at(const World *world) { return world->frame.sky + 4 * (SKY_IRRADIANCE + 1); }

INLINE vint sky_row_at(const World *world, vint row) {
    return sky_rows_at(world) + world->frame.sky_rows + 1 + row * (sky_columns(world) + 1);
}

/* From a cell's chance to a density over directions, at a latitude of that cosine. */
INLINE vfloat sky_density_of(const World *world, vfloat chance, vfloat cosine) {
    return chance * ((float)sky_columns(world) * (float)world->frame.sky_rows / (2.0f * PI_F * PI_F)) /
           vmax(cosine, splat(1e-6f));
}

INLINE vfloat sky_density(const World *world, Pair place, vvec dir) {
    const float rows = (float)world->frame.sky_rows, columns = (float)sky_columns(world);
    const vint row = to_int(vclamp(place.y * rows, 0.0f, rows - 1.0f)),
               column = to_int(vclamp(place.x * columns, 0.0f, columns - 1.0f));
    return sky_density_of(world,
                          sky_cell(world, sky_rows_at(world) + row).y *
                              sky_cell(world, sky_row_at(world, row) + column).y,
                          vsqrt(dir.x * dir.x + dir.z * dir.z));
}

/* Turns `*x` into a place from 0 to 1 among `count` cells, and returns its cell. */
INLINE vint sky_choose(const World *world, vint first, int count, vfloat *x, vfloat *chance) {
    const vint found = first_over(world->texels, first + 1, 1, count, *x);
    const Pair cell = sky_cell(world, first + found);
    *x = (to_float(found) + vclamp((*x - cell.x) / cell.y, 0.0f, 1.0f)) * (1.0f / (float)count);
    *chance *= cell.y;
    return found;
}

OUTLINE void sample_sky(const World *world, const ShadingPoint *r, const Sampler *sampler, LightSample *lit) {
    Pair place = sample_pair(*sampler, r->depth, PAIR_SKY);
    vfloat chance = splat(1.0f);
    const vint row =
        sky_choose(world, splat_int(sky_rows_at(world)), world->frame.sky_rows, &place.y, &chance);
    sky_choose(world, sky_row_at(world, row), sky_columns(world), &place.x, &chance);
    const vfloat sharp = splat(0.0f), turn = place.x - world->frame.sky_turn;
    const vvec meridian = on_circle(splat(1.0f), 0.5f * place.y, sharp),
               ring = on_circle(meridian.y, turn - vfloor(turn), sharp);
    lit->dir = unit(vec(-ring.y, -meridian.x, ring.x));
    lit->lanes = r->live;
    sky_read(world, &place, &sharp, ALL_LANES, &lit->color);
    light_sample_weigh(world, r, sky_density_of(world, chance, meridian.y), lit);
}

#endif
