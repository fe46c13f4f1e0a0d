/* Texture coordinates on each kind of surface. */
#ifndef KERNELS_TEXTURES_CHART_H
#define KERNELS_TEXTURES_CHART_H

#include "kernels/lanes/gather.h"

/* The corners and the normal of each lane's triangle. */
INLINE Triad triangles_load(const World *world, vint triangles) {
    return gather_triad(world->triangles, sizeof(PackedTriangle), triangles);
}

/* The same, where packets have `kept` them. One lane loads them again, which spares its registers. */
INLINE Triad triangles_again(const World *world, vint triangles, const Triad *kept) {
    return LANES == 1 ? triangles_load(world, triangles) : *kept;
}

/* The coordinates at a point, and their gradients in the world's space. */
typedef struct {
    vfloat u, v;
    vvec du, dv;
} Chart;

INLINE Chart chart_linear(vvec p, vvec du, vvec dv, float middle) {
    const Chart chart = {dot_plus(p, du, splat(middle)), dot_plus(p, dv, splat(middle)), du, dv};
    return chart;
}

INLINE Chart chart_pick(vmask m, Chart a, Chart b) {
    const Chart chart = {pick(m, a.u, b.u), pick(m, a.v, b.v), pick3(m, a.du, b.du), pick3(m, a.dv, b.dv)};
    return chart;
}

/* Whether a point on a cone, in its own space, is on one of the ends. */
INLINE vmask is_on_cap(GLOBAL const PackedShape *cone, vvec p) {
    return mask_of(cone->kind == SHAPE_CAPPED_CONE ? ALL_LANES : 0) &
           (vmin(vabs(p.y), vabs(1.0f - p.y)) <
            vabs(vsqrt(p.x * p.x + p.z * p.z) - cone->radius - cone->slope * p.y));
}

/* Each face of a box shows the whole image, upright and unmirrored from outside. */
INLINE Chart box_chart(vvec p) {
    const vvec size = abs3(p);
    const vmask on_x = size.x >= vmax(size.y, size.z), on_y = vnot(on_x) & (size.y >= size.z);
    const vfloat step = splat(0.5f), zero = splat(0.0f);
    return chart_linear(p,
                        vec(only(vnot(on_x), pick(on_y, step, with_sign_of(step, p.z))), zero,
                            only(on_x, with_sign_of(step, -p.x))),
                        vec(zero, only(vnot(on_y), step), only(on_y, with_sign_of(step, -p.y))), 0.5f);
}

INLINE Chart round_chart(GLOBAL const PackedShape *shape, bool is_ball, vvec p) {
    const vfloat zero = splat(0.0f), square = vmax(p.x * p.x + p.z * p.z, splat(1e-24f)),
                 radius = vsqrt(square);
    Chart chart = {0.5f + turns(p.x, p.z), p.y, scale(vec(p.z, zero, -p.x), (0.5f / PI_F) / square),
                   vec(zero, splat(1.0f), zero)};
    if (!is_ball)
        return chart_pick(is_on_cap(shape, p),
                          chart_linear(p, vec(splat(0.5f), zero, zero), vec(zero, zero, splat(-0.5f)), 0.5f),
                          chart);
    chart.v = 0.5f + 2.0f * turns(p.y, radius);
    chart.dv = scale(vec(-p.x * p.y, square, -p.z * p.y), 1.0f / (PI_F * radius * (square + p.y * p.y)));
    return chart;
}

/* For a sphere, a plane or a shape. */
OUTLINE void shape_chart(const World *world, int leaf, const vvec *point, Chart *chart) {
    const bool is_sphere = LEAF_TAG(leaf) == TAG_SPHERE;
    GLOBAL const PackedShape *shape =
        &world->shapes[is_sphere ? world->spheres[LEAF_INDEX(leaf)].frame : LEAF_INDEX(leaf)];
    const vvec p = map_point(&shape->to_local, *point);
    const vfloat zero = splat(0.0f);
    if (is_sphere || shape->kind >= SHAPE_ELLIPSOID)
        *chart = round_chart(shape, is_sphere || shape->kind == SHAPE_ELLIPSOID, p);
    else if (shape->kind == SHAPE_BOX)
        *chart = box_chart(p);
    else
        *chart = chart_linear(p, vec(splat(1.0f), zero, zero), vec(zero, zero, splat(-1.0f)), 0.0f);
    chart->du = unmap_normal(&shape->to_local, chart->du);
    chart->dv = unmap_normal(&shape->to_local, chart->dv);
}

/* The coordinates of the triangles' three corners. */
INLINE void corner_uvs(const World *world, vint triangles, int flags, vvec *u, vvec *v) {
    const bool second = COMPILED(FEATURE_MAPS) && (flags & TEXELS_SECOND_UV) != 0;
    GLOBAL const void *records =
        second ? (GLOBAL const void *)world->extras : (GLOBAL const void *)world->attributes;
    const size_t size = second ? sizeof(PackedExtras) : sizeof(PackedAttributes);
    *u = gather_alike(records, size, triangles, 0).first;
    *v = gather_alike(records, size, triangles, sizeof(Triple)).first;
}

/* The gradients are left in the triangles' own space. */
INLINE Chart triangle_chart(const World *world, vint triangles, const Triad *kept, int flags, vvec weights) {
    const Triad t = triangles_again(world, triangles, kept);
    const vvec ab = sub(t.corners.b, t.corners.a), ac = sub(t.corners.c, t.corners.a), normal = t.end,
               across = cross3(ac, normal);
    const vfloat inverse = 1.0f / dot3(ab, across);
    const vvec to_b = scale(across, inverse), to_c = scale(cross3(normal, ab), inverse);
    vvec u, v;
    corner_uvs(world, triangles, flags, &u, &v);
    const Chart chart = {dot3(u, weights), dot3(v, weights), along(scale(to_b, u.y - u.x), to_c, u.z - u.x),
                         along(scale(to_b, v.y - v.x), to_c, v.z - v.x)};
    return chart;
}

#endif
