/* Shadow rays through surfaces whose effect depends on where they are crossed: images, and absorbing solids.
 */
#ifndef KERNELS_GEOMETRY_FILTER_H
#define KERNELS_GEOMETRY_FILTER_H

#include "kernels/geometry/query.h"
#include "kernels/textures/chart.h"
#include "kernels/textures/maps.h"

INLINE bool material_filters(const World *world, int material) {
    return HAS(world, FEATURE_CUTOUTS) && (world->materials[material].flags & MATERIAL_FILTERS) != 0;
}

typedef struct {
    vvec place; /* a triangle's weights, or else a point */
    vfloat t;   /* negative where the ray goes in */
    vmask lanes;
    int leaf, material, style;
} Passing;

/* What the surface lets through, in and between its holes. */
INLINE vvec surface_passes(const World *world, GLOBAL const PackedMaterial *m, const Passing *p) {
    vvec pass = splat3(m->pass);
    vfloat opacity = splat(m->opacity);
    const int last_role =
        m->transparency > 0.0f && (m->flags & MATERIAL_PHYSICAL) ? ROLE_TRANSPARENCY : ROLE_OPACITY;
    for (int i = 0;
         COMPILED(FEATURE_IMAGES) && i < m->map_count && world->maps[m->first_map + i].role <= last_role;
         i++) {
        GLOBAL const PackedMap *map = &world->maps[m->first_map + i];
        Chart chart;
        vvec u, v, value;
        if (LEAF_TAG(p->leaf) < TAG_SPHERE) {
            corner_uvs(world, splat_int(LEAF_INDEX(p->leaf)), map->flags, &u, &v);
            chart.u = dot3(u, p->place);
            chart.v = dot3(v, p->place);
        } else {
            shape_chart(world, p->leaf, &p->place, &chart);
        }
        map_at_point(world, map, &chart.u, &chart.v, &value);
        if (map->role == ROLE_OPACITY)
            opacity *= value.x;
        else
            pass = mul(pass, value);
    }
    if ((m->flags & MATERIAL_VERTEX_ALPHA) && (p->style & FACE_COLORED))
        opacity *= dot3(splat3(world->extras[LEAF_INDEX(p->leaf)].alpha), p->place);
    return along(grey(1.0f - opacity), pass, opacity);
}

/* Crossings come in any order, so the way through a solid is summed as the distances out less those in. */
OUTLINE void query_filter(const World *world, Query *query, const Passing *p) {
    GLOBAL const PackedMaterial *m = &world->materials[p->material];
    const vvec pass = surface_passes(world, m, p);
    vmask stopped = largest(pass) < 1e-5f;
    query->light = pick3(p->lanes, mul(query->light, pass), query->light);
    if (HAS(world, FEATURE_MEDIA) && !(p->style & FACE_OPEN))
        query->absorbed = along(query->absorbed, splat3(m->absorption), only(p->lanes, p->t));
    if (HAS(world, FEATURE_PATH)) {
        query->v = pick(p->lanes, splat(1.0f), query->v);
        if (m->medium != 0 && !(p->style & FACE_OPEN))
            stopped |= query->u > 0.0f;
    }
    query->t = pick(p->lanes & stopped, splat(-1.0f), query->t);
}

#endif
