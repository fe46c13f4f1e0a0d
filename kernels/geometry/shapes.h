/* Ray tests for each kind of primitive, for closest hits or, with `shadow`, for all that lies within reach.
 */
#ifndef KERNELS_GEOMETRY_SHAPES_H
#define KERNELS_GEOMETRY_SHAPES_H

#include "kernels/geometry/filter.h"

/* The parts of a shape, as kept in Query.u. A box's parts are its axes, 0 to 2. */
#define PART_SIDE 0.0f
#define PART_CAP 1.0f

INLINE int triangle_material(const World *world, int triangle, int instance) {
    const int own = world->faces[triangle].style >> FACE_MATERIAL_SHIFT;
    if (!COMPILED(FEATURE_INSTANCES) || instance < 0)
        return own;
    GLOBAL const PackedInstance *placed = &world->instances[instance];
    return placed->material >= 0 ? placed->material : own + placed->material_shift;
}

/* Under `path`, some rays meet the backs of one-sided triangles and others do not, so shading decides. */
INLINE bool skips_backs(const World *world) {
    return COMPILED(FEATURE_CUTOUTS) && (world->frame.flags & FRAME_BACKLESS) && !HAS(world, FEATURE_PATH);
}

INLINE bool triangle_is_backless(const World *world, int triangle, int instance) {
    return (world->materials[triangle_material(world, triangle, instance)].flags & MATERIAL_BACKLESS) != 0;
}

/* A triangle as each ray sees it, in a plane where the ray is the point (0, 0). */
typedef struct {
    vvec x, y;    /* of the three corners */
    vvec weights; /* of the corners at that point, times twice the outline's area */
} Outline;

INLINE Outline outline_make(vvec x, vvec y) {
    const Outline outline = {x, y, cross3(x, y)};
    return outline;
}

INLINE vvec project(const Corners *at, vvec shear, vfloat shift) {
    return vec(dot_plus(at->a, shear, shift), dot_plus(at->b, shear, shift), dot_plus(at->c, shear, shift));
}

INLINE Outline outline_of(const Shear *shear, const Corners *at) {
    return outline_make(project(at, shear->x, shear->shift_x), project(at, shear->y, shear->shift_y));
}

INLINE vfloat outline_area(const Outline *o) { return o->weights.x + o->weights.y + o->weights.z; }
INLINE vmask outline_is_hit(const Outline *o) {
    return (smallest(o->weights) >= 0.0f) | (largest(o->weights) <= 0.0f);
}

/* Quicker, and negative only in lanes that miss, as two weights have opposite signs. Adding zero takes the
 * sign off a product of -0, whose ray is on an edge. */
INLINE vint outline_misses(const Outline *o) {
    const vvec products = along(zero3(), o->weights, o->weights.x);
    return bits_of(products.y) | bits_of(products.z);
}

INLINE bool outline_may_be_hit(const Outline *o) {
    return bits_below_int(outline_misses(o), splat_int(0)) != ALL_LANES;
}

/* Positive unless the ray is exactly on the edge that runs by (dx, dy), and the edge is the neighbour's. */
INLINE vfloat edge_claim(vfloat weight, vfloat dx, vfloat dy, vfloat side) {
    return pick(weight != 0.0f, splat(1.0f), pick(dy != 0.0f, dy, dx) * side);
}

INLINE bool outline_is_on_edge(const Outline *o) { return any_lane(smallest(abs3(o->weights)) == 0.0f); }

/* A ray exactly on an edge hits both triangles that share it. This gives the edge to one of them, so that
 * glass dims a shadow ray once. */
INLINE vmask outline_owns_hit(const Outline *o) {
    if (LANES > 1 && !outline_is_on_edge(o))
        return mask_of(ALL_LANES);
    const vfloat side = with_sign_of(splat(1.0f), -outline_area(o));
    return smallest(vec(edge_claim(o->weights.x, o->x.z - o->x.y, o->y.z - o->y.y, side),
                        edge_claim(o->weights.y, o->x.x - o->x.z, o->y.x - o->y.z, side),
                        edge_claim(o->weights.z, o->x.y - o->x.x, o->y.y - o->y.x, side))) > 0.0f;
}

/* `height` is the plane's over the ray's origin. A plane that faces the ray comes a few roundings sooner, and
 * one that faces away as much later. */
INLINE vfloat facing_first(vfloat height) { return vmad(vabs(height), splat(0x1.8p-22f), height); }

INLINE vfloat plane_distance(const Line *line, vvec point, vvec normal) {
    return facing_first(dot_plus(sub(point, line->origin), normal, splat(TRIANGLE_SKIN))) /
           dot3(line->dir, normal);
}

/* `pace` is the ray's along the triangle's normal. */
INLINE void filter_triangle(const World *world, Query *query, vmask lanes, vvec weights, vfloat t,
                            vfloat pace, int index, int material) {
    const Passing passing = {weights,  with_sign_of(t, pace),    lanes, LEAF(0, index),
                             material, world->faces[index].style};
    query_filter(world, query, STORED(&passing));
}

/* Shading will want these, unless something nearer is met. */
INLINE void prefetch_face(const World *world, int index) {
    prefetch_at((size_t)&world->faces[index]);
    prefetch_at((size_t)&world->faces[index].style);
    if (HAS(world, FEATURE_IMAGES)) /* the buffer is empty if no triangle is painted */
        prefetch_at((size_t)world->attributes + sizeof(PackedAttributes) * (size_t)index);
}

/* In `lanes`, the line passes through triangle `index` at distance `t`. */
INLINE void cross_triangle(const World *world, const Line *line, vfloat t, const Outline *outline, int index,
                           int instance, vmask lanes, Query *query, bool shadow) {
    const vfloat area = outline_area(outline);
    lanes = query_within(query, lanes & (area != 0.0f), t);
    /* For a packet this is a toss-up, and going on costs less than a wrong guess, unless it loads a material.
     */
    if ((LANES == 1 || (shadow && HAS(world, FEATURE_TRANSPARENCY))) && !any_lane(lanes))
        return;
    if (shadow) {
        const int material = HAS(world, FEATURE_TRANSPARENCY) ? triangle_material(world, index, instance) : 0;
        if (material_is_clear(world, material) || material_filters(world, material))
            lanes &= outline_owns_hit(outline);
        if (COMPILED(FEATURE_CUTOUTS) && material_filters(world, material))
            filter_triangle(world, query, lanes, scale(outline->weights, 1.0f / area), t,
                            dot3(line->dir, splat3(world->triangles[index].normal)), index, material);
        else
            query_dim(world, query, lanes, material);
        return;
    }
    if (skips_backs(world)) {
        const vmask behind = lanes & (dot3(line->dir, splat3(world->triangles[index].normal)) > 0.0f);
        if (any_lane(behind) && triangle_is_backless(world, index, instance))
            lanes &= vnot(behind);
    }
    prefetch_face(world, index);
    query_record(query, lanes, t, LEAF(0, index), instance);
    if (HAS(world, FEATURE_SMOOTH | FEATURE_PATTERNS)) {
        query->u = pick(lanes, outline->weights.y / area, query->u);
        query->v = pick(lanes, outline->weights.z / area, query->v);
    }
}

/* A GPU reads a triangle as three vectors; packets spread each number from memory. */
INLINE Corners load_triangle(GLOBAL const PackedTriangle *triangle, vvec *normal) {
#if LANES == 1
    GLOBAL const float *words = &triangle->a.x;
    const Quad p = load_aligned_quad(words), q = load_aligned_quad(words + 4),
               r = load_aligned_quad(words + 8);
    const Corners at = {vec(QUAD(p, 0), QUAD(p, 1), QUAD(p, 2)), vec(QUAD(p, 3), QUAD(q, 0), QUAD(q, 1)),
                        vec(QUAD(q, 2), QUAD(q, 3), QUAD(r, 0))};
    *normal = vec(QUAD(r, 1), QUAD(r, 2), QUAD(r, 3));
#else
    const Corners at = {splat3(triangle->a), splat3(triangle->b), splat3(triangle->c)};
    *normal = splat3(triangle->normal);
#endif
    return at;
}

INLINE void test_triangles(const World *world, const Line *line, int first, int count, int instance,
                           vmask lanes, Query *query, bool shadow) {
    const Shear shear = shear_of(line, instance);
    query_count(&query->primitive_tests, lanes, count);
    for (int i = first; i < first + count; i++) {
        vvec normal;
        const Corners at = load_triangle(&world->triangles[i], &normal);
        const Outline outline = outline_of(&shear, &at);
        const vmask met = lanes & outline_is_hit(&outline);
        if (any_lane(met))
            cross_triangle(world, line, plane_distance(line, at.a, normal), &outline, i, instance, met, query,
                           shadow);
    }
}

/* The ray crosses an analytic surface at `t`. */
INLINE void cross_surface(const World *world, Query *query, vmask lanes, vfloat t, int leaf, int material,
                          bool shadow) {
    lanes = query_within(query, lanes, t);
    if (shadow)
        query_dim(world, query, lanes, material);
    else
        query_record(query, lanes, t, leaf, -1);
}

/* The square of half the chord that a line cuts from a sphere; negative for a miss. It is measured from
 * the closest approach, which keeps its precision for small, far spheres. `dir` is of unit length. */
INLINE vfloat chord_squared(const Line *line, vvec centre, vfloat radius, vfloat *middle) {
    const vvec to_centre = sub(centre, line->origin);
    *middle = dot3(to_centre, line->dir);
    const vvec gap = along(to_centre, line->dir, -*middle);
    return radius * radius - dot3(gap, gap);
}

INLINE void test_sphere(const World *world, const Line *line, int leaf, vmask lanes, Query *query,
                        bool shadow) {
    GLOBAL const PackedSphere *sphere = &world->spheres[LEAF_INDEX(leaf)];
    vfloat middle;
    const vfloat chord = chord_squared(line, splat3(sphere->centre), splat(sphere->radius), &middle);
    lanes &= chord > 0.0f;
    if (!any_lane(lanes))
        return;
    const vfloat reach = vsqrt(chord), entry = middle - reach, leave = middle + reach;
    cross_surface(world, query, lanes, pick(entry > 0.0f, entry, leave), leaf, sphere->material, shadow);
    if (shadow && HAS(world, FEATURE_TRANSPARENCY))
        cross_surface(world, query, lanes & (entry > 0.0f), leave, leaf, sphere->material, shadow);
}

INLINE vfloat plane_crossing(GLOBAL const PackedShape *plane, const Line *line) {
    const vvec normal = splat3(plane->to_local.y);
    return facing_first(-dot_plus(line->origin, normal, splat(plane->to_local.offset.y))) /
           dot3(line->dir, normal);
}

INLINE void test_plane(const World *world, const Line *line, int leaf, vmask lanes, Query *query,
                       bool shadow) {
    GLOBAL const PackedShape *plane = &world->shapes[LEAF_INDEX(leaf)];
    cross_surface(world, query, lanes, plane_crossing(plane, line), leaf, plane->material, shadow);
}

/* A line meets each of the local shapes, all convex, at two places at most. */
typedef struct {
    vfloat t, part;
    vmask valid;
} Crossing;

/* The fields of a PackedShape that apply in its own space. */
typedef struct {
    int kind;
    vfloat radius, slope;
    vvec offset; /* of its map from the world */
} Form;

/* A ray that starts behind a flat face leaves by it a few roundings late, so that it first meets whatever
 * faces it in the same place. Entries stay where they are, so a triangle that lies on a box is seen. The ray
 * starts at `start`, and `inverse` and `offset` are along the face's axis. */
INLINE vfloat leave_late(vfloat t, vfloat start, vfloat inverse, vfloat offset) {
    return vmad(only(t > start, vabs(inverse)), vmad(vabs(offset), splat(SHAPE_SKIN), splat(SHAPE_SKIN)), t);
}

INLINE void cross_box(const Form *box, vvec o, vvec d, Crossing *entry, Crossing *leave) {
    const vvec inverse = reciprocal3(d);
    const vvec middle = mul(sub(zero3(), o), inverse), low = sub(middle, abs3(inverse)),
               exact = add(middle, abs3(inverse)),
               high = vec(leave_late(exact.x, splat(0.0f), inverse.x, box->offset.x),
                          leave_late(exact.y, splat(0.0f), inverse.y, box->offset.y),
                          leave_late(exact.z, splat(0.0f), inverse.z, box->offset.z));
    entry->t = largest(low);
    leave->t = smallest(high);
    entry->part = pick(entry->t == low.x, splat(0.0f), pick(entry->t == low.y, splat(1.0f), splat(2.0f)));
    leave->part = pick(leave->t == high.x, splat(0.0f), pick(leave->t == high.y, splat(1.0f), splat(2.0f)));
    entry->valid = leave->valid = entry->t <= leave->t;
}

/* `o` is the line's closest approach to the centre. */
INLINE void cross_ellipsoid(vvec o, vvec d, Crossing *entry, Crossing *leave) {
    const vfloat chord = (1.0f - dot3(o, o)) / dot3(d, d);
    leave->t = vsqrt(vmax(chord, splat(0.0f)));
    entry->t = -leave->t;
    entry->part = leave->part = splat(PART_SIDE);
    entry->valid = leave->valid = chord > 0.0f;
}

/* Clips the span inside the endless cone to the slab between its caps, which leaves no crack at the rims. */
INLINE void cross_cone(const Form *cone, vvec o, vvec d, vfloat start, Crossing *entry, Crossing *leave) {
    const vfloat radius = vmad(o.y, cone->slope, cone->radius), growth = d.y * cone->slope;
    const vfloat a = d.x * d.x + d.z * d.z - growth * growth, b = o.x * d.x + o.z * d.z - radius * growth;
    const vfloat c = o.x * o.x + o.z * o.z - radius * radius, discriminant = b * b - a * c;
    const vfloat q = -(b + with_sign_of(vsqrt(vmax(discriminant, splat(0.0f))), b));
    const vfloat root0 = q * reciprocal(a), root1 = c * reciprocal(q);
    vfloat low = vmin(root0, root1), high = vmax(root0, root1);

    /* A line steeper than the side is inside from one root on, towards the wide end. */
    const vmask steep = a<0.0f, widening = growth> 0.0f, axial = (a == 0.0f) & (b == 0.0f);
    const vfloat steep_low = pick(widening, high, splat(-FAR_AWAY)),
                 steep_high = pick(widening, splat(FAR_AWAY), low);
    low = pick(axial, splat(-FAR_AWAY), pick(steep, steep_low, low));
    high = pick(axial, splat(FAR_AWAY), pick(steep, steep_high, high));

    const vfloat inverse = reciprocal(d.y), base = -o.y * inverse, apex = (1.0f - o.y) * inverse;
    entry->t = vmax(low, vmin(base, apex));
    leave->t = vmin(high, leave_late(vmax(base, apex), start, inverse, cone->offset.y));
    entry->part = pick(entry->t == low, splat(PART_SIDE), splat(PART_CAP));
    leave->part = pick(leave->t == high, splat(PART_SIDE), splat(PART_CAP));
    entry->valid = leave->valid =
        (entry->t < leave->t) & ((axial & (c < 0.0f)) | steep | (discriminant > 0.0f));
    if (cone->kind == SHAPE_OPEN_CONE) {
        entry->valid &= entry->part == PART_SIDE;
        leave->valid &= leave->part == PART_SIDE;
    }
}

/* The line from `o` along `d` is in the shape's own space. */
INLINE void cross_form(const Form *form, vvec o, vvec d, Crossing *entry, Crossing *leave) {
    if (form->kind == SHAPE_BOX) {
        cross_box(form, o, d, entry, leave);
        return;
    }
    /* A quadratic keeps its precision when solved from close by. */
    const vfloat skipped = -dot3(o, d) / dot3(d, d);
    if (form->kind == SHAPE_ELLIPSOID)
        cross_ellipsoid(along(o, d, skipped), d, entry, leave);
    else
        cross_cone(form, along(o, d, skipped), d, -skipped, entry, leave);
    entry->t += skipped;
    leave->t += skipped;
}

INLINE void cross_shape(GLOBAL const PackedShape *shape, const Line *line, Crossing *entry, Crossing *leave) {
    const Form form = {shape->kind, splat(shape->radius), splat(shape->slope),
                       splat3(shape->to_local.offset)};
    cross_form(&form, map_point(&shape->to_local, line->origin), map_vector(&shape->to_local, line->dir),
               entry, leave);
}

INLINE int shape_style(GLOBAL const PackedShape *shape) {
    return shape->kind == SHAPE_PLANE || shape->kind == SHAPE_OPEN_CONE ? FACE_OPEN : 0;
}

INLINE int analytic_material(const World *world, int leaf) {
    return LEAF_TAG(leaf) == TAG_SPHERE ? world->spheres[LEAF_INDEX(leaf)].material
                                        : world->shapes[LEAF_INDEX(leaf)].material;
}

/* A shadow ray against a sphere, a plane or a shape whose material filters. */
OUTLINE void filter_analytic(const World *world, const Line *line, int leaf, int lanes, Query *query) {
    Crossing entry = {splat(0.0f), splat(0.0f), mask_of(0)},
             leave = {splat(0.0f), splat(0.0f), mask_of(ALL_LANES)};
    if (LEAF_TAG(leaf) == TAG_SPHERE) {
        GLOBAL const PackedSphere *sphere = &world->spheres[LEAF_INDEX(leaf)];
        const vfloat chord = chord_squared(line, splat3(sphere->centre), splat(sphere->radius), &leave.t),
                     reach = vsqrt(vmax(chord, splat(0.0f)));
        entry.valid = leave.valid = chord > 0.0f;
        entry.t = leave.t - reach;
        leave.t += reach;
    } else if (LEAF_TAG(leaf) == TAG_PLANE) {
        leave.t = plane_crossing(&world->shapes[LEAF_INDEX(leaf)], line);
    } else if (COMPILED(FEATURE_SHAPES)) {
        cross_shape(&world->shapes[LEAF_INDEX(leaf)], line, &entry, &leave);
    }
    for (int out = 0; out < 2; out++) {
        const vfloat t = out ? leave.t : entry.t;
        const vmask met = query_within(query, mask_of(lanes) & (out ? leave.valid : entry.valid), t);
        const Passing passing = {
            along(line->origin, line->dir, only(met, t)),
            out ? t : -t,
            met,
            leaf,
            analytic_material(world, leaf),
            LEAF_TAG(leaf) == TAG_SPHERE ? 0 : shape_style(&world->shapes[LEAF_INDEX(leaf)])};
        if (any_lane(met))
            query_filter(world, query, &passing);
    }
}

INLINE void cross_part(const World *world, Query *query, vmask lanes, Crossing at, int leaf, bool shadow) {
    if (!shadow)
        query->u = pick(query_within(query, lanes & at.valid, at.t), at.part, query->u);
    cross_surface(world, query, lanes & at.valid, at.t, leaf, world->shapes[LEAF_INDEX(leaf)].material,
                  shadow);
}

INLINE void test_shape(const World *world, const Line *line, int leaf, vmask lanes, Query *query,
                       bool shadow) {
    GLOBAL const PackedShape *shape = &world->shapes[LEAF_INDEX(leaf)];
    Crossing entry, leave;
    cross_shape(shape, line, &entry, &leave);
    if (!any_lane(lanes & (entry.valid | leave.valid)))
        return;
    cross_part(world, query, lanes, entry, leaf, shadow);
    cross_part(world, query, lanes, leave, leaf, shadow);
}

/* Tests a sphere, a plane or a shape. */
INLINE void test_analytic(const World *world, const Line *line, int leaf, vmask lanes, Query *query,
                          bool shadow) {
    query_count(&query->primitive_tests, lanes, 1);
    if (HAS(world, FEATURE_CUTOUTS) && shadow && material_filters(world, analytic_material(world, leaf)))
        filter_analytic(world, line, leaf, mask_bits(lanes), query);
    else if (LEAF_TAG(leaf) == TAG_SPHERE)
        test_sphere(world, line, leaf, lanes, query, shadow);
    else if (LEAF_TAG(leaf) == TAG_PLANE)
        test_plane(world, line, leaf, lanes, query, shadow);
    else if (COMPILED(FEATURE_SHAPES) && LEAF_TAG(leaf) == TAG_SHAPE)
        test_shape(world, line, leaf, lanes, query, shadow);
}

/* The lanes in which a line may come within `radius` of `centre` before distance `reach`. */
INLINE vmask near_ball(const Line *line, vvec centre, vfloat radius, vfloat reach) {
    vfloat middle;
    const vfloat chord = chord_squared(line, centre, radius, &middle);
    return (chord >= 0.0f) & (middle + radius > 0.0f) & (middle - radius < reach);
}

/* Those of `lanes` that may meet the instance, going by its bounding sphere. */
INLINE vmask near_instance(GLOBAL const PackedInstance *instance, const Line *line, vmask lanes,
                           Query *query) {
    if (instance->radius < 0.0f)
        return lanes;
    query_count(&query->node_tests, lanes, 1);
    return lanes & near_ball(line, splat3(instance->centre), splat(instance->radius), query->t);
}

#endif
