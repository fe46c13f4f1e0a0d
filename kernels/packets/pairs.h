/* Tests of LANES pairs of a stray and a primitive at once. */
#ifndef KERNELS_PACKETS_PAIRS_H
#define KERNELS_PACKETS_PAIRS_H

#include "kernels/packets/stray_list.h"

/* The rays of LANES pairs, as their strays hold them. */
typedef struct {
    Line line;
    vfloat reach, factor;
} PairRays;

SHARED PairRays pair_rays(Stray *strays, const int *names) {
#define STRAY_ORIGIN(lane) load_private_quad(&stray_named(strays, names[lane])->origin.x)
#define STRAY_DIR(lane) load_private_quad(&stray_named(strays, names[lane])->dir.x)
    const Quad origins[LANES] = {EACH_LANE(STRAY_ORIGIN)}, dirs[LANES] = {EACH_LANE(STRAY_DIR)};
    const Columns first = columns_of(origins), second = columns_of(dirs);
    const PairRays rays = {{first.first, second.first}, first.last, second.last};
    return rays;
}

/* Repeats the first pair past the end, so that every lane has something real to load. */
INLINE void pairs_pad(StrayList *pairs) {
    store_ints(pairs->names + pairs->count, splat_int(pairs->names[0]));
    store_ints(pairs->links + pairs->count, splat_int(pairs->links[0]));
}

/* Where LANES pairs' rays pass through their triangles. */
typedef struct {
    vfloat t, second, third, area; /* the corners' weights are yet to be divided by the area */
    vfloat pace;                   /* along the normal */
    vint owned;                    /* set only for shadow rays in scenes with glass */
} Passes;

INLINE void stray_pass_triangle(const World *world, Stray *s, int index, const Passes *p, int lane) {
    const int material = HAS(world, FEATURE_TRANSPARENCY) ? triangle_material(world, index, s->instance) : 0;
    const bool filters = material_filters(world, material);
    if ((filters || material_is_clear(world, material)) && LANE_INT(p->owned, lane) == 0)
        return;
    if (!COMPILED(FEATURE_CUTOUTS) || !filters) {
        stray_dim(world, s, material);
        return;
    }
    const vfloat second = splat(LANE(p->second, lane) / LANE(p->area, lane)),
                 third = splat(LANE(p->third, lane) / LANE(p->area, lane));
    filter_triangle(world, s->query, lane_numbers() == s->lane, vec(1.0f - second - third, second, third),
                    splat(LANE(p->t, lane)), splat(LANE(p->pace, lane)), index, material);
    stray_shorten(s, true);
}

INLINE void stray_hit_triangle(const World *world, Stray *s, int index, const Passes *p, int lane) {
    if (skips_backs(world) && LANE(p->pace, lane) > 0.0f && triangle_is_backless(world, index, s->instance))
        return;
    if (!stray_record(s, LANE(p->t, lane), LEAF(0, index)))
        return;
    prefetch_face(world, index);
    SET_LANE(s->query->u, s->lane, LANE(p->second, lane) / LANE(p->area, lane));
    SET_LANE(s->query->v, s->lane, LANE(p->third, lane) / LANE(p->area, lane));
}

/* Returns the pairs, of the LANES from `first` on, whose rays reach their triangles. */
INLINE int pairs_pass_triangles(const World *world, Stray *strays, const StrayList *pairs, int first,
                                Passes *p, bool shadow) {
    const PairRays rays = pair_rays(strays, pairs->names + first);
    const Line line = rays.line;
    const Shear shear = shear_make(line.origin, line.dir);
    const Triad triangles =
        gather_triad_at(world->triangles, sizeof(PackedTriangle), load_ints(pairs->links + first));
    const vvec normal = triangles.end;
    const Outline outline = outline_of(&shear, &triangles.corners);
    const vfloat area = outline_area(&outline), distance = plane_distance(&line, triangles.corners.a, normal),
                 t = COMPILED(FEATURE_INSTANCES) ? distance * rays.factor : distance;
    p->t = t;
    p->second = outline.weights.y;
    p->third = outline.weights.z;
    p->area = area;
    if (COMPILED(FEATURE_CUTOUTS))
        p->pace = dot3(line.dir, normal);
    if (shadow && HAS(world, FEATURE_TRANSPARENCY))
        p->owned = outline_owns_hit(&outline);
    return mask_bits(outline_is_hit(&outline) & (area != 0.0f)) & bits_below(splat(0.0f), t) &
           bits_below(t, rays.reach) & lanes_before(pairs->count, first);
}

/* Which pairs meet is a toss-up, so they are first listed, without a branch. */
OUTLINE void test_triangle_pairs(const World *world, Stray *strays, StrayList *pairs, bool shadow) {
    Passes passes[PAIRS_MOST / LANES];
    int hits[PAIRS_MOST];
    size_t count = 0;
    pairs_pad(pairs);
    for (int i = 0; i < pairs->count; i += LANES) {
        const int met = pairs_pass_triangles(world, strays, pairs, i, &passes[(unsigned)i / LANES], shadow);
        store_ints(hits + count, compress(lane_numbers() + i, met));
        count += (unsigned)count_bits(met);
    }
    for (size_t i = 0; i < count; i++) {
        const unsigned pair = (unsigned)hits[i];
        Stray *s = stray_named(strays, pairs->names[pair]);
        if (shadow)
            stray_pass_triangle(world, s, pairs->links[pair], &passes[pair / LANES], (int)(pair % LANES));
        else
            stray_hit_triangle(world, s, pairs->links[pair], &passes[pair / LANES], (int)(pair % LANES));
    }
}

OUTLINE void test_sphere_pairs(const World *world, Stray *strays, StrayList *pairs, bool shadow) {
    pairs_pad(pairs);
    for (int i = 0; i < pairs->count; i += LANES) {
        const PairRays rays = pair_rays(strays, pairs->names + i);
        const Line line = rays.line;
        const vfloat reach = rays.reach;
        vfloat middle;
        const Columns sphere =
            gather_at(world->spheres, sizeof(PackedSphere), load_ints(pairs->links + i), 0);
        const vfloat chord = chord_squared(&line, sphere.first, sphere.last, &middle),
                     half_chord = vsqrt(vmax(chord, splat(0.0f)));
        const vfloat entry = middle - half_chord, leave = middle + half_chord,
                     t = pick(entry > 0.0f, entry, leave);
        const int twice = mask_bits((entry > 0.0f) & (leave < reach));
        FOR_EACH_LANE (pair, mask_bits((chord > 0.0f) & (t > 0.0f) & (t < reach) &
                                       (lane_numbers() < pairs->count - i))) {
            Stray *s = stray_named(strays, pairs->names[i + pair]);
            const int index = pairs->links[i + pair];
            if (!shadow) {
                stray_record(s, LANE(t, pair), LEAF(TAG_SPHERE, index));
                continue;
            }
            if (stray_filter(world, s, LEAF(TAG_SPHERE, index)))
                continue;
            stray_dim(world, s, world->spheres[index].material);
            if (HAS(world, FEATURE_TRANSPARENCY) && (twice >> pair & 1))
                stray_dim(world, s, world->spheres[index].material);
        }
    }
}

/* Takes each line into the space of its lane's shape, and gives that map's `offset`. */
INLINE Line lines_in_shapes(const World *world, const Places *places, const Line *line, vvec *offset) {
    const Columns p = gather(world->shapes, places, 0), q = gather(world->shapes, places, 16),
                  r = gather(world->shapes, places, 32);
    const vvec x = p.first, y = vec(p.last, q.first.x, q.first.y), z = vec(q.first.z, q.last, r.first.x),
               o = line->origin, d = line->dir;
    *offset = vec(r.first.y, r.first.z, r.last);
    const Line inside = {add(vec(dot3(x, o), dot3(y, o), dot3(z, o)), *offset),
                         vec(dot3(x, d), dot3(y, d), dot3(z, d))};
    return inside;
}

/* `met` are the pairs, from `first` on, whose rays cross their shapes `at`. */
INLINE void pairs_cross_part(const World *world, Stray *strays, const StrayList *pairs, int first, vmask met,
                             const Crossing *at, bool shadow) {
    FOR_EACH_LANE (pair, mask_bits(met)) {
        Stray *s = stray_named(strays, pairs->names[first + pair]);
        const int index = pairs->links[first + pair];
        if (shadow)
            stray_dim(world, s, world->shapes[index].material);
        else if (stray_record(s, LANE(at->t, pair), LEAF(TAG_SHAPE, index)))
            SET_LANE(s->query->u, s->lane, LANE(at->part, pair));
    }
}

OUTLINE void test_shape_pairs(const World *world, Stray *strays, StrayList *pairs, bool shadow) {
    pairs_pad(pairs);
    for (int i = 0; i < pairs->count; i += LANES) {
        const PairRays rays = pair_rays(strays, pairs->names + i);
        Places places;
        places_set(&places, load_ints(pairs->links + i), sizeof(PackedShape));
        vvec offset;
        const Line inside = lines_in_shapes(world, &places, &rays.line, &offset);
        const vfloat reach = rays.reach;
        const vvec fields = gather(world->shapes, &places, sizeof(PackedAffine)).first;
        for (int todo = lanes_before(pairs->count, i); todo != 0;) {
            vmask lanes;
            const Form form = {take_alike(&todo, bits_of(fields.x), &lanes), fields.y, fields.z, offset};
            Crossing entry, leave;
            cross_form(&form, inside.origin, inside.dir, &entry, &leave);
            FOR_EACH_LANE (pair, shadow && HAS(world, FEATURE_CUTOUTS)
                                     ? mask_bits(lanes & (entry.valid | leave.valid))
                                     : 0)
                if (stray_filter(world, stray_named(strays, pairs->names[i + pair]),
                                 LEAF(TAG_SHAPE, pairs->links[i + pair])))
                    lanes &= lane_numbers() != pair;
            const vmask enters = lanes & entry.valid & (entry.t > 0.0f) & (entry.t < reach),
                        leaves = lanes & leave.valid & (leave.t > 0.0f) & (leave.t < reach);
            pairs_cross_part(world, strays, pairs, i, enters, &entry, shadow);
            pairs_cross_part(world, strays, pairs, i,
                             shadow && HAS(world, FEATURE_TRANSPARENCY) ? leaves : leaves & ~enters, &leave,
                             shadow);
        }
    }
}

/* Lists a pair for each triangle of each leaf, and starts to load the first few, which are wanted soon. */
INLINE void pairs_of_triangles(const World *world, const StrayList *leaves, StrayList *pairs) {
    size_t count = 0;
    for (int i = 0; i < leaves->count; i++) {
        store_ints(pairs->names + count, splat_int(leaves->names[i]));
        store_ints(pairs->links + count, LEAF_INDEX(splat_int(leaves->links[i])) + lane_numbers());
        prefetch_lines((size_t)&world->triangles[LEAF_INDEX(leaves->links[i])], 3);
        count += (unsigned)LEAF_TAG(leaves->links[i]) + 1;
    }
    pairs->count = (int)count;
}

#endif
