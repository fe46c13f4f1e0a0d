/* What varies over a surface: checkers, images and vertex colours. */
#ifndef KERNELS_TEXTURES_PAINT_H
#define KERNELS_TEXTURES_PAINT_H

#include "kernels/geometry/surface.h"
#include "kernels/textures/chart.h"
#include "kernels/textures/maps.h"

/* A checker is read this many surface gaps inside, so that a face on a cell boundary does not speckle. */
#define CHECKER_DEPTH 4.0f

/* The two axes of the patch of surface that a pixel covers. */
typedef struct {
    vvec lengthwise, crosswise;
} Footprint;

/* `width` is a pixel's, at this distance. */
INLINE Footprint footprint_make(const SurfacePoint *s, vvec dir, vfloat width) {
    const vfloat cosine = dot3(dir, s->face);
    vvec slant = along(dir, s->face, -cosine);
    vfloat square = dot3(slant, slant);
    const vmask head_on = square <= 1e-8f;
    if (LANES == 1 || SELDOM(any_lane(head_on))) {
        slant = pick3(head_on, around(s->face, vec(splat(1.0f), splat(0.0f), splat(0.0f))), slant);
        square = pick(head_on, splat(1.0f), square);
    }
    const vfloat narrowing = vmax(vabs(cosine), splat(1e-3f)), length = width / (vsqrt(square) * narrowing);
    const Footprint f = {scale(slant, length), scale(cross3(s->face, slant), length * narrowing)};
    return f;
}

/* +1 in even cells and -1 in odd ones, fading to 0 as a pixel grows from half a cell to a whole one. The few
 * samples of a moving view get the mean over their width, which tells how near an edge is. */
INLINE vfloat checker_axis(bool averaged, vfloat x, vfloat lengthwise, vfloat crosswise) {
    const vfloat pair = x * 0.5f, width = vsqrt(lengthwise * lengthwise + crosswise * crosswise);
    if (averaged) {
        const vfloat turn = pair + 0.25f, inside = 1.0f - 4.0f * vabs(turn - vfloor(turn) - 0.5f),
                     steepness = 1.0f / vmax(width, splat(1e-20f)),
                     most = vclamp(2.0f * steepness - 1.0f, 0.0f, 1.0f);
        return vmax(vmin(inside * steepness, most), -most);
    }
    const vfloat contrast = vclamp(2.0f - 2.0f * width, 0.0f, 1.0f);
    return pick(pair - vfloor(pair) < 0.5f, contrast, -contrast);
}

INLINE vvec checker_color(GLOBAL const PackedMaterial *m, vvec centre, Footprint f, bool averaged) {
    const vvec p = scale(centre, splat(m->cells)), l = scale(f.lengthwise, splat(m->cells)),
               c = scale(f.crosswise, splat(m->cells));
    const vfloat even = 0.5f + 0.5f * checker_axis(averaged, p.x, l.x, c.x) *
                                   checker_axis(averaged, p.y, l.y, c.y) *
                                   checker_axis(averaged, p.z, l.z, c.z);
    return along(scale(splat3(m->color), even), splat3(m->odd_color), 1.0f - even);
}

/* A checker fills its object's own space. */
INLINE vvec checker_at(const World *world, GLOBAL const PackedMaterial *m, const SurfacePoint *s,
                       Footprint patch, const Query *hit, vmask lanes) {
    vvec color = zero3();
    const vvec inside =
        along(s->point, s->face, s->gap * pick(s->outside, splat(-CHECKER_DEPTH), splat(CHECKER_DEPTH)));
    const vint keys =
        HAS(world, FEATURE_INSTANCES) ? pick_int(hit->instance >= 0, hit->instance, hit->leaf) : hit->leaf;
    for (int todo = mask_bits(lanes); todo != 0;) {
        const int key = take_alike(&todo, keys, &lanes), index = LEAF_INDEX(key);
        const int frame = key >= 0                      ? -1
                          : LEAF_TAG(key) < TAG_SPHERE  ? world->attributes[index].frame
                          : LEAF_TAG(key) == TAG_SPHERE ? world->spheres[index].frame
                                                        : world->shapes[index].frame;
        vvec centre = inside;
        Footprint own = patch;
        if (key >= 0 || frame >= 0) {
            GLOBAL const PackedAffine *to_local =
                key >= 0 ? &world->instances[key].to_local : &world->shapes[frame].to_local;
            centre = map_point(to_local, inside);
            own.lengthwise = map_vector(to_local, patch.lengthwise);
            own.crosswise = map_vector(to_local, patch.crosswise);
        }
        color = pick3(lanes, checker_color(m, centre, own, HAS(world, FEATURE_DISTANCE)), color);
    }
    return color;
}

INLINE void chart_make(const World *world, const SurfacePoint *s, const Query *hit, const Triad *triangles,
                       vmask lanes, int flags, Chart *chart) {
    const vmask flat = lanes & (LEAF_TAG(hit->leaf) < TAG_SPHERE);
    *chart = chart_linear(zero3(), zero3(), zero3(), 0.0f);
    if (WITH_TRIANGLES && any_lane(flat))
        *chart = triangle_chart(world, triangles_met(hit, flat), triangles, flags, hit_weights(hit));
    for (int todo = HAS(world, FEATURE_INSTANCES) ? mask_bits(flat & (hit->instance >= 0)) : 0; todo != 0;) {
        vmask placed;
        GLOBAL const PackedAffine *to_local =
            &world->instances[take_alike(&todo, hit->instance, &placed)].to_local;
        chart->du = pick3(placed, unmap_normal(to_local, chart->du), chart->du);
        chart->dv = pick3(placed, unmap_normal(to_local, chart->dv), chart->dv);
    }
    for (int todo = mask_bits(lanes & vnot(flat)); todo != 0;) {
        vmask alike;
        Chart own;
        shape_chart(world, take_alike(&todo, hit->leaf, &alike), &s->point, &own);
        *chart = chart_pick(alike, own, *chart);
    }
}

INLINE vvec map_gradient(Triple row, const Chart *chart) {
    return along(scale(chart->du, splat(row.x)), chart->dv, splat(row.y));
}

/* `du` and `dv` are the gradients of the map's coordinates. An opacity is read at a point, as shadow rays
 * read it. */
INLINE Patch patch_make(GLOBAL const PackedMap *map, const Chart *chart, vvec du, vvec dv,
                        const Footprint *f) {
    const vfloat size = splat(COMPILED(FEATURE_MAPS) && map->role == ROLE_OPACITY ? 0.0f : 1.0f);
    const Patch patch = {map_coordinate(map->u, chart->u, chart->v),
                         map_coordinate(map->v, chart->u, chart->v),
                         size * dot3(du, f->lengthwise),
                         size * dot3(dv, f->lengthwise),
                         size * dot3(du, f->crosswise),
                         size * dot3(dv, f->crosswise)};
    return patch;
}

/* Red runs along the image's u and green along its v, on whichever side the ray is. */
INLINE vvec normal_mapped(const SurfacePoint *s, vvec du, vvec dv, vvec read, float strength) {
    const vvec along_u = cross3(dv, s->face);
    const vfloat hand = with_sign_of(splat(1.0f), dot3(along_u, du));
    const vvec flat = along(along_u, s->normal, -dot3(along_u, s->normal)), tangent = scale(unit(flat), hand);
    const vfloat tilt = pick(s->outside, splat(2.0f * strength), splat(-2.0f * strength));
    const vvec normal =
        blend(tangent, scale(cross3(s->normal, tangent), hand), s->normal,
              vec((read.x - 0.5f) * tilt, (read.y - 0.5f) * tilt, vmax(2.0f * read.z - 1.0f, splat(1e-3f))));
    return pick3(dot3(flat, flat) > 1e-30f, unit(normal), s->normal);
}

/* A surface's colour and, with FEATURE_MAPS, what multiplies each of its other terms; or the normal itself.
 */
typedef struct {
    vvec color;
    vvec of[ROLE_KINDS];
} Varying;

INLINE void varying_begin(const World *world, const SurfacePoint *s, Varying *varying) {
    varying->color = zero3();
    for (int role = 0; HAS(world, FEATURE_MAPS) && role < ROLE_KINDS; role++)
        varying->of[role] = role < ROLE_NORMAL ? grey(splat(1.0f)) : s->normal;
}

INLINE void maps_apply(const World *world, GLOBAL const PackedMaterial *m, const SurfacePoint *s,
                       const Footprint *f, const Query *hit, const Triad *triangles, vmask lanes,
                       Varying *out) {
    Chart chart;
    Reading reading;
    vvec read = zero3();
    for (int i = 0, charted = -1; i < m->map_count; i++) {
        GLOBAL const PackedMap *map = &world->maps[m->first_map + i];
        if (charted != (map->flags & TEXELS_SECOND_UV))
            chart_make(world, s, hit, triangles, lanes, charted = map->flags & TEXELS_SECOND_UV,
                       STORED(&chart));
        const vvec du = map_gradient(map->u, &chart), dv = map_gradient(map->v, &chart);
        if (!(map->flags & TEXELS_AS_BEFORE)) {
            if (LANES == 1 || !(map->flags & TEXELS_ALIGNED)) {
                const Patch patch = patch_make(map, &chart, du, dv, f);
                reading_make(world, map, STORED(&patch), mask_bits(lanes), &reading);
            }
            read = reading_value(world, map, &reading);
        }
        vvec value = map_value(map, read);
        if (!COMPILED(FEATURE_MAPS) || map->role == ROLE_COLOR) {
            out->color = pick3(lanes, mul(out->color, value), out->color);
            continue;
        }
        if (map->role >= ROLE_NORMAL)
            value = normal_mapped(s, du, dv, value, map->amount);
        else if (map->role == ROLE_OCCLUSION)
            value = mix3(grey(splat(1.0f)), value, splat(map->amount));
        else if (map->role == ROLE_OPACITY && map->amount > 0.0f)
            value = grey(only(value.x >= map->amount, splat(1.0f)));
        out->of[map->role] = pick3(lanes, value, out->of[map->role]);
    }
}

INLINE void vertex_colors_apply(const World *world, const Query *hit, vmask lanes, vint materials,
                                Varying *out) {
    const vint triangles = triangles_met(hit, lanes);
#define EXTRA(n)                                                                                             \
    gather_alike(world->extras, sizeof(PackedExtras), triangles, (2 + (n)) * sizeof(Triple)).first
    const vvec tint = abs3(blend(EXTRA(0), EXTRA(1), EXTRA(2), hit_weights(hit)));
    out->color = pick3(lanes, mul(out->color, tint), out->color);
    if (HAS(world, FEATURE_MAPS)) {
        lanes &= (material_terms(world, materials).flags & MATERIAL_VERTEX_ALPHA) != 0;
        out->of[ROLE_OPACITY].x *= pick(lanes, dot3(EXTRA(3), hit_weights(hit)), splat(1.0f));
    }
}

/* Those of `live` whose material varies over the surface. */
INLINE int painted_lanes(const World *world, vint materials, vmask live) {
    int painted = 0;
    for (int todo = mask_bits(live); todo != 0;) {
        vmask lanes;
        const int before = todo;
        if (world->materials[take_alike(&todo, materials, &lanes)].paint != PAINT_PLAIN)
            painted |= before & ~todo;
    }
    return painted;
}

SHARED void paint_surface(const World *world, const SurfacePoint *s, const Footprint *patch, const Query *hit,
                          const Triad *triangles, int painted, Varying *out) {
    for (int todo = painted; todo != 0;) {
        vmask lanes;
        GLOBAL const PackedMaterial *m = &world->materials[take_alike(&todo, s->material, &lanes)];
        out->color = pick3(
            lanes, m->paint == PAINT_CHECKER ? checker_at(world, m, s, *patch, hit, lanes) : splat3(m->color),
            out->color);
        if (HAS(world, FEATURE_IMAGES))
            maps_apply(world, m, STORED(s), STORED(patch), STORED(hit), triangles, lanes, STORED(out));
    }
    const vmask tinted = mask_of(painted) & ((s->style & FACE_COLORED) != 0);
    if (WITH_TRIANGLES && any_lane(tinted))
        vertex_colors_apply(world, hit, tinted, s->material, out);
}

#endif
