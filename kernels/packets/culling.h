/* Finds the roots that a whole wave may meet, before any of its rays is made. A block's eye rays lie within a
 * frustum, and its shadow rays within a shaft that leads to their source. */
#ifndef KERNELS_PACKETS_CULLING_H
#define KERNELS_PACKETS_CULLING_H

#include "kernels/packets/beam.h"
#include "kernels/packets/roots.h"
#include "kernels/shading/camera.h"
#include "kernels/shading/sources.h"

INLINE bool wants_culling(const World *world) {
    return (world->frame.flags & FRAME_CULL) != 0 && !HAS(world, FEATURE_COST);
}

INLINE Range range_empty(void) {
    const Range empty = {{grey(splat(FAR_AWAY)), grey(splat(-FAR_AWAY))}};
    return empty;
}

INLINE void range_include(Range *range, vvec point, vmask lanes) {
    if (mask_bits(lanes) == ALL_LANES) {
        range->ends[0] = lesser3(point, range->ends[0]);
        range->ends[1] = greater3(point, range->ends[1]);
    } else {
        range->ends[0] = pick3(lanes, lesser3(point, range->ends[0]), range->ends[0]);
        range->ends[1] = pick3(lanes, greater3(point, range->ends[1]), range->ends[1]);
    }
}

/* Whether the beam meets the box of some leaf under node `link`. */
INLINE bool beam_meets_leaf(const World *world, const Beam *beam, bool straddles, int octant, vfloat reach,
                            int link) {
    const Octant sides = OCTANTS[octant];
    int stack[TREE_DEPTH * 2 * LANES];
    for (int size = 0;; link = stack[--size]) {
        GLOBAL const float *node = node_at(world, link);
        const Passage p = beam_passage(beam, straddles, node_sides(node, sides.entries),
                                       node_sides(node, sides.exits), reach);
        const int met = mask_bits(p.entry <= p.leave);
        if (met & mask_bits(node_links(node) < 0))
            return true;
        store_ints(stack + size, compress(node_links(node), met));
        size += count_bits(met);
        if (size == 0)
            return false;
    }
}

/* For a sphere, an instance or a run of triangles. */
INLINE Range lone_box(const World *world, int leaf) {
    const int index = LEAF_INDEX(leaf);
    Range box = range_empty();
    if (WITH_TRIANGLES && LEAF_TAG(leaf) < TAG_SPHERE) {
        for (int i = index; i <= index + LEAF_TAG(leaf); i++) {
            range_include(&box, splat3(world->triangles[i].a), mask_of(ALL_LANES));
            range_include(&box, splat3(world->triangles[i].b), mask_of(ALL_LANES));
            range_include(&box, splat3(world->triangles[i].c), mask_of(ALL_LANES));
        }
    } else {
        const bool sphere = LEAF_TAG(leaf) == TAG_SPHERE;
        const vvec centre = splat3(sphere ? world->spheres[index].centre : world->instances[index].centre),
                   radius =
                       grey(splat(sphere ? world->spheres[index].radius : world->instances[index].radius));
        box.ends[0] = sub(centre, radius);
        box.ends[1] = add(centre, radius);
    }
    const vvec size = greater3(abs3(box.ends[0]), abs3(box.ends[1]));
    const Range padded = {
        {along(box.ends[0], size, splat(-BOX_PADDING)), along(box.ends[1], size, splat(BOX_PADDING))}};
    return padded;
}

/* `span` is the same in every lane. */
OUTLINE RootSet span_roots(const World *world, const Span *span, float reach) {
    const vint octants = octant_numbers(add(span->dir.ends[0], span->dir.ends[1]));
    const int octant = LANE_INT(octants, 0);
    Beam beam;
    beam_of_each(span, octant, &beam);
    const bool straddles = beam_straddles(&beam);
    RootSet roots = 0;
    for (int i = 0; i < world->frame.root_count; i++) {
        const int root = world->roots[i];
        bool met = true;
        if (COMPILED(FEATURE_TREES) && root >= 0) {
            met = beam_meets_leaf(world, &beam, straddles, octant, splat(reach * SLAB_SLACK), root);
        } else if (LEAF_TAG(root) == TAG_PLANE) {
            met = !any_lane(span_avoids_plane(span, &world->shapes[LEAF_INDEX(root)], splat(reach)));
        } else if (WITH_LONE_SHORTCUTS && LEAF_TAG(root) != TAG_SHAPE) {
            const Range box = lone_box(world, root);
            const Passage p = beam_passage(&beam, straddles, range_back(&box, octant),
                                           range_front(&box, octant), splat(reach * SLAB_SLACK));
            met = any_lane(p.entry <= p.leave);
        }
        roots |= met ? root_bit(i) : 0;
    }
    return roots;
}

/* The directions through the corners of the tile's first block. */
INLINE vvec block_corners(const PackedFrame *f) {
    const vint x = (lane_numbers() & 1) * BLOCK_SIDE + f->x,
               y = (lane_numbers() >> 1 & 1) * BLOCK_SIDE + f->y;
    return pixel_direction(f, x, y, splat(0.0f), splat(0.0f));
}

/* For that block's eye rays. */
INLINE RootSet frustum_roots(const World *world) {
    if (!wants_culling(world) || HAS(world, FEATURE_LENS) || is_listed(world))
        return EVERY_ROOT;
    const PackedFrame *f = &world->frame;
    const vvec corners = block_corners(f);
    const Range dirs = {{corners, corners}};
    const Span frustum = {{{splat3(f->eye), splat3(f->eye)}}, range_of_all(dirs)};
    return span_roots(world, &frustum, FAR_AWAY);
}

/* Bounds on where a wave's shadow rays start: those to lamps, and a shadow catcher's, with its normals. */
typedef struct {
    Range lit, caught, normals;
} Starts;

/* They stay unset where nothing is culled. */
INLINE void starts_bound(const World *world, const ShadingPoint *points, int count, Starts *starts) {
    if (!wants_culling(world))
        return;
    Range lit = range_empty(), caught = lit, normals = lit;
    for (int i = 0; world->frame.light_count > 0 && i < count; i++)
        range_include(&lit, points[i].start, points[i].live);
    starts->lit = range_of_all(lit);
    if (!has_catcher(world))
        return;
    for (int i = 0; i < count; i++) {
        const vmask lanes = largest(points[i].rich.caught) > 0.0f;
        range_include(&caught, points[i].start, lanes);
        range_include(&normals, points[i].normal, lanes);
    }
    starts->caught = range_of_all(caught);
    starts->normals = range_of_all(normals);
}

/* The rays from a box to a target, which they reach at t = 1. They may close in, so that it is the box's low
 * corner that has the greater direction. On an axis where the target is within the box, so are they. */
INLINE Span shaft_to(const Range *box, const Range *target) {
    const vvec low = sub(target->ends[0], box->ends[0]), high = sub(target->ends[1], box->ends[1]);
    const vmask x = (low.x < 0.0f) | (high.x > 0.0f), y = (low.y < 0.0f) | (high.y > 0.0f),
                z = (low.z < 0.0f) | (high.z > 0.0f);
    const Span shaft = {*box,
                        {{vec(only(x, low.x), only(y, low.y), only(z, low.z)),
                          vec(only(x, high.x), only(y, high.y), only(z, high.z))}}};
    return shaft;
}

/* For the shadow rays to a source at `position`, whose first `places` lanes may differ. One shaft leads to
 * all of a lamp's places, but a catcher's directions are too far apart for that. */
SHARED RootSet shaft_roots(const World *world, const Starts *starts, const Source *source,
                           const vvec *position, int places) {
    const bool lamp = source_is_lamp(world, source);
    if (!wants_culling(world) ||
        (!lamp && (source->light < sky_end(world) || any_lane(range_size(&starts->normals) > 0.0f))))
        return EVERY_ROOT;
    const vvec end = lamp ? *position : around(starts->normals.ends[0], *position);
    Span shaft = {lamp ? starts->lit : starts->caught, {{end, end}}};
    if (any_lane(range_size(&shaft.origin) < 0.0f))
        return 0;
    if (lamp && world->lights[source->light].kind != LAMP_DIRECTIONAL) {
        const Range target = places > 1 ? range_of_all(shaft.dir) : shaft.dir;
        shaft = shaft_to(&starts->lit, &target);
        return span_roots(world, &shaft, SHADOW_REACH);
    }
    RootSet roots = 0;
    for (int i = 0; i < places; i++) {
        if (roots & common_roots(world))
            return EVERY_ROOT;
        shaft.dir.ends[0] = shaft.dir.ends[1] = splat3(triple_at(&end, i));
        roots |= span_roots(world, &shaft, FAR_AWAY);
    }
    return roots;
}

/* Where a ray meets a plane is in doubt if its cosine with the normal is less than this. */
#define GRAZING 0.01f

/* Whether all of a block's eye rays, which may meet only `roots`, land on a shadow catcher where nothing is
 * in the way of these samples' shadow rays. They then show what they would without it. */
SHARED bool catches_nothing(const World *world, RootSet roots, const Sampler *samples) {
    GLOBAL const PackedShape *plane = lone_catcher(world, roots);
    if (!plane || HAS(world, FEATURE_DISTANCE))
        return false;
    const Line line = {splat3(world->frame.eye), block_corners(&world->frame)};
    const vvec normal = splat3(plane->to_local.y);
    const vfloat t = plane_crossing(plane, &line), distance = t * length3(line.dir),
                 fall = -dot3(unit(line.dir), normal);
    if (mask_bits((t > 0.0f) & (fall > GRAZING)) != ALL_LANES)
        return false;
    /* It covers the gap at which the rays start, and the rounding of their points. */
    const vvec point = along(line.origin, line.dir, t),
               margin =
                   grey((plane->size + largest(abs3(point)) + distance) * (2.0f * SURFACE_GAP / GRAZING));
    const Range corners = {{sub(point, margin), add(point, margin)}};
    const Starts starts = {range_empty(), range_of_all(corners), {{normal, normal}}};
    for (Source source = source_first_of(sky_end(world)); source_exists(world, &source); source.light++) {
        const vvec position = source_position(world, &source, sample_numbers(samples));
        if (shaft_roots(world, &starts, &source, &position, source_places(world, &source, samples)) & ~roots)
            return false;
    }
    return true;
}

#endif
