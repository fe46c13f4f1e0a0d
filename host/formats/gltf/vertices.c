#include "formats/gltf/vertices.h"

#include "base/system.h"
#include "base/thread.h"

enum { SHARE = 1 << 13 }; /* vertices in one thread's task */

/* False for a vertex that no joint moves. */
static bool skin_at(const Primitive *p, size_t vertex, Affine *skin) {
    Affine sum = {0};
    double total = 0;
    for (int i = 0; p->pose->joints && i < 4 * JOINT_SETS_MOST; i++) {
        const double weight = accessor_get(&p->weights[i / 4], vertex, i % 4),
                     joint = accessor_get(&p->joints[i / 4], vertex, i % 4);
        if (weight == 0 || !((joint >= 0 && joint < (double)p->pose->joint_count) ||
                             gltf_fail(p->g, p->json, "vertex %zu names joint %g of %zu", vertex, joint,
                                       p->pose->joint_count)))
            continue;
        affine_add(&sum, &p->pose->joints[(size_t)joint], weight);
        total += weight;
    }
    *skin = (Affine){0};
    if (total > 0)
        affine_add(skin, &sum, 1 / total);
    return total > 0;
}

static Point uv_at(const Accessor *uvs, size_t vertex) {
    return point_of(vec3(accessor_get(uvs, vertex, 0), 1 - accessor_get(uvs, vertex, 1), 0));
}

/* A vertex's position or normal, with the morph targets added. */
static Vec3 morphed(const Primitive *p, size_t vertex, bool normal) {
    Vec3 sum = accessor_vector(normal ? &p->normals : &p->positions, vertex);
    for (size_t i = 0; i < p->targets.count; i++) {
        const Target *target = &p->targets.items[i];
        sum = vec_along(sum, accessor_vector(normal ? &target->normals : &target->positions, vertex),
                        target->weight);
    }
    return sum;
}

static Vec3 placed_position(const Primitive *p, size_t vertex, const Affine *to_world) {
    return affine_point(to_world, morphed(p, vertex, false));
}

static Vec3 placed_normal(const Primitive *p, size_t vertex, const Affine *to_local) {
    return vec_unit(affine_normal_back(to_local, morphed(p, vertex, true)));
}

/* They are the last `count` in each of the mesh's arrays that they belong in. */
typedef struct {
    const Primitive *primitive;
    const size_t *used;
    size_t count;
} Vertices;

static void fill_share(void *context, size_t share) {
    const Vertices *v = context;
    const Primitive *p = v->primitive;
    const Mesh *mesh = p->mesh;
    const size_t first = mesh->positions.count - v->count;
    for (size_t i = share * SHARE; i < MIN((share + 1) * SHARE, v->count); i++) {
        const size_t vertex = v->used[i], at = first + i;
        Affine skin, unskin;
        const bool skinned = p->pose->joints && skin_at(p, vertex, &skin);
        if (skinned)
            unskin = affine_inverse(&skin);
        mesh->positions.items[at] =
            point_of(vec_sub(placed_position(p, vertex, skinned ? &skin : &p->pose->to_world), mesh->origin));
        mesh->uvs.items[at] = uv_at(&p->uvs[0], vertex);
        if (p->normals.count > 0)
            mesh->normals.items[mesh->normals.count - v->count + i] =
                point_of(placed_normal(p, vertex, skinned ? &unskin : &p->to_local));
        if (mesh->colors.count > 0)
            mesh->colors.items[at] =
                point_of(p->colors.count > 0 ? accessor_vector(&p->colors, vertex) : vec_all(-1));
        if (p->has_alpha)
            mesh->alphas.items[at] = (float)accessor_get(&p->colors, vertex, 3);
        if (p->uvs[1].count > 0)
            mesh->second_uvs.items[at] = uv_at(&p->uvs[1], vertex);
    }
}

/* The arrays that only some primitives have are first filled up for those before. */
static bool make_room(const Primitive *p, size_t count) {
    Mesh *mesh = p->mesh;
    const size_t first = mesh->positions.count;
    const bool colored = p->colors.count > 0 || mesh->colors.count > 0;
    bool ok = true;
    while (ok && colored && mesh->colors.count < first)
        ok = ARRAY_PUSH(&mesh->colors, point_of(vec_all(-1)));
    while (ok && p->has_alpha && mesh->alphas.count < first)
        ok = ARRAY_PUSH(&mesh->alphas, 1);
    for (size_t i = mesh->second_uvs.count; ok && p->uvs[1].count > 0 && i < first; i++)
        ok = ARRAY_PUSH(&mesh->second_uvs, mesh->uvs.items[i]);
    return ok && ARRAY_EXTEND(&mesh->positions, count) && ARRAY_EXTEND(&mesh->uvs, count) &&
           (p->normals.count == 0 || ARRAY_EXTEND(&mesh->normals, count)) &&
           (!colored || ARRAY_EXTEND(&mesh->colors, count)) &&
           (!p->has_alpha || ARRAY_EXTEND(&mesh->alphas, count)) &&
           (p->uvs[1].count == 0 || ARRAY_EXTEND(&mesh->second_uvs, count));
}

void gltf_add_vertices(const Primitive *p, const size_t *used, size_t count) {
    if (count == 0)
        return;
    Affine skin;
    if (p->mesh->positions.count == 0)
        mesh_choose_origin(
            p->mesh, placed_position(p, used[0], skin_at(p, used[0], &skin) ? &skin : &p->pose->to_world));
    /* A skin may prove faulty, and only one thread can report that. */
    const int threads = count > SHARE && !p->pose->joints ? system_threads() : 1;
    if (gltf_room(p->g, make_room(p, count)))
        thread_share(threads, (count - 1) / SHARE + 1, fill_share, &(Vertices){p, used, count});
}
