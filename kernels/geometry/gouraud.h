/* Gouraud shading, which lights a triangle's corners in place of the point. */
#ifndef KERNELS_GEOMETRY_GOURAUD_H
#define KERNELS_GEOMETRY_GOURAUD_H

#include "kernels/geometry/surface.h"

/* In world space, with the normals on the ray's side. Unless some lane is in `lanes`, the rest is not set. */
#if COMPILED(FEATURE_GOURAUD)
#define GOURAUD_FIELDS struct
#else
#define GOURAUD_FIELDS union /* they are never used, so they share their room */
#endif
typedef GOURAUD_FIELDS {
    Corners corners, normals;
    vvec weights;
    vvec eye; /* the ray's origin */
    vmask lanes;
}
Gouraud;

INLINE void place_corner(GLOBAL const PackedInstance *instance, vmask lanes, vvec *corner, vvec *normal) {
    *corner = pick3(lanes, map_point(&instance->to_world, *corner), *corner);
    *normal = pick3(lanes, unit(unmap_normal(&instance->to_local, *normal)), *normal);
}

/* Loads the corners anew, which spares every other surface the registers to hold them. */
INLINE void gouraud_make(const World *world, const Query *hit, const Surface *s, vvec eye, Gouraud *g) {
    g->lanes = s->gouraud;
    if (!any_lane(s->gouraud))
        return;
    g->eye = eye;
    g->weights = hit_weights(hit);
    g->corners = triangles_load(world, triangles_met(hit, s->gouraud)).corners;
    g->normals = normals_load(world, triangles_met(hit, s->gouraud));
    g->normals.a = scale(g->normals.a, s->side);
    g->normals.b = scale(g->normals.b, s->side);
    g->normals.c = scale(g->normals.c, s->side);
    for (int todo = HAS(world, FEATURE_INSTANCES) ? mask_bits(s->gouraud & (hit->instance >= 0)) : 0;
         todo != 0;) {
        vmask lanes;
        GLOBAL const PackedInstance *instance = &world->instances[take_alike(&todo, hit->instance, &lanes)];
        place_corner(instance, lanes, &g->corners.a, &g->normals.a);
        place_corner(instance, lanes, &g->corners.b, &g->normals.b);
        place_corner(instance, lanes, &g->corners.c, &g->normals.c);
    }
}

#endif
