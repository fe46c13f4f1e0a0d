/* Builds the trees and triangles of newly stored meshes: large ones in turn on every thread, and small ones
 * side by side. */
#include "base/system.h"
#include "base/thread.h"
#include "pack/bvh.h"
#include "pack/parts.h"

enum { CHUNK = 1 << 12 }; /* triangles in one thread's task */

typedef struct {
    StoredMesh *stored;
    const uint8_t *shells; /* may be null */
    double margin;
    BvhItem *items;
    PackedTriangle *triangles;
    PackedFace *faces;
    Buffer tree;
    bool is_large, ok;
} Filling;

PackedTriangle pack_triangle(Vec3 a, Vec3 b, Vec3 c, double margin) {
    const Vec3 normal = vec_unit(vec_cross(vec_sub(b, a), vec_sub(c, a))),
               size = vec_max(vec_abs(a), vec_max(vec_abs(b), vec_abs(c)));
    const double rounding = MAX(0x1p-23 * vec_dot(size, vec_abs(normal)), 0x1p-30 * vec_largest(size));
    return (PackedTriangle){triple_of(a), triple_of(b), triple_of(c),
                            triple_of(vec_scale(normal, TRIANGLE_SKIN / MAX(MAX(margin, rounding), 1e-24)))};
}

static int shell_of(const Filling *f, size_t face) { return f->shells ? f->shells[face] : 0; }

static Vec3 stored_corner(const StoredMesh *stored, const Face *face, int corner) {
    const Vec3 own = mesh_corner(stored->mesh, face, corner);
    return stored->baked ? vec_of(point_of(affine_point(&stored->stored_as, own))) : own;
}

static void bound_chunk(void *context, size_t chunk) {
    const Filling *f = context;
    const Mesh *mesh = f->stored->mesh;
    for (size_t i = chunk * CHUNK; i < MIN((chunk + 1) * CHUNK, mesh->faces.count); i++) {
        const Face *face = &mesh->faces.items[i];
        const Vec3 first = stored_corner(f->stored, face, 0);
        const Box box = box_with(box_with((Box){first, first}, stored_corner(f->stored, face, 1)),
                                 stored_corner(f->stored, face, 2));
        const Vec3 margin = vec_all(shell_of(f, i) & SHELL_CLOSED ? f->margin : 0);
        f->items[i] = bvh_item((Box){vec_sub(box.low, margin), vec_add(box.high, margin)}, i);
    }
}

static Triple corner_normal(const StoredMesh *stored, const Face *face, int corner) {
    const Vec3 normal = face_has_normals(face)
                            ? vec_of(stored->mesh->normals.items[face->corners[corner].normal])
                            : vec_all(0);
    return triple_of(stored->baked ? vec_unit(affine_vector(&stored->stored_as, normal)) : normal);
}

static void fill_chunk(void *context, size_t chunk) {
    const Filling *f = context;
    const Mesh *mesh = f->stored->mesh;
    for (size_t i = chunk * CHUNK; i < MIN((chunk + 1) * CHUNK, mesh->faces.count); i++) {
        const Face *face = &mesh->faces.items[f->stored->order[i]];
        const int shell = shell_of(f, f->stored->order[i]);
        const int style = ((int)f->stored->first_material + face->material) << FACE_MATERIAL_SHIFT |
                          (shell & SHELL_CLOSED ? 0 : FACE_OPEN) | (shell & SHELL_PANE ? FACE_PANE : 0) |
                          (mesh->colors.count > 0 ? FACE_COLORED : 0) |
                          (face_has_normals(face) ? SHADE_INHERIT : SHADE_FLAT);
        f->triangles[i] =
            pack_triangle(stored_corner(f->stored, face, 0), stored_corner(f->stored, face, 1),
                          stored_corner(f->stored, face, 2), shell & SHELL_CLOSED ? f->margin : 0);
        Triple *normal = &f->triangles[i].normal;
        if (shell & SHELL_INVERTED)
            *normal = (Triple){-normal->x, -normal->y, -normal->z};
        f->faces[i] = (PackedFace){corner_normal(f->stored, face, 0), corner_normal(f->stored, face, 1),
                                   corner_normal(f->stored, face, 2), style};
    }
}

static bool build_tree(const Pack *pack, Filling *f, Buffer *nodes, int threads, size_t chunks) {
    StoredMesh *stored = f->stored;
    f->items = system_alloc_aligned(stored->triangles * sizeof(BvhItem));
    if (!f->items)
        return false;
    const BvhPlan plan = {pack->width, threads, NULL, stored->first_triangle};
    thread_share(threads, chunks, bound_chunk, f);
    const bool ok = bvh_build(f->items, stored->triangles, &plan, nodes, &stored->root);
    for (size_t i = 0; i < stored->triangles; i++)
        stored->order[i] = (uint32_t)bvh_item_id(&f->items[i]);
    system_free_aligned(f->items);
    return ok;
}

static bool fill(const Pack *pack, Filling *f, Buffer *nodes, int threads) {
    StoredMesh *stored = f->stored;
    const size_t count = stored->triangles, chunks = (count + CHUNK - 1) / CHUNK;
    f->margin = f->shells ? solid_margin(stored->bounds) : 0;
    stored->bounds = (Box){vec_sub(stored->bounds.low, vec_all(f->margin)),
                           vec_add(stored->bounds.high, vec_all(f->margin))};
    stored->order = calloc(count, sizeof *stored->order);
    if (!stored->order || (pack->accel == ACCEL_BVH && !build_tree(pack, f, nodes, threads, chunks)))
        return false;
    for (uint32_t i = 0; pack->accel != ACCEL_BVH && i < count; i++)
        stored->order[i] = i;
    f->triangles = (PackedTriangle *)PACK_BUFFER(pack, triangles)->data + stored->first_triangle;
    f->faces = (PackedFace *)PACK_BUFFER(pack, faces)->data + stored->first_triangle;
    thread_share(threads, chunks, fill_chunk, f);
    return true;
}

static void build(const Pack *pack, Filling *f, Buffer *nodes, int threads) {
    StoredMesh *stored = f->stored;
    Shells shells;
    f->ok = shells_find(stored->mesh, stored->solid, stored->solid[stored->materials], &shells);
    f->shells = shells.faces;
    f->ok = f->ok && fill(pack, f, nodes, threads);
    stored->needs_media = shells.has_panes || shells.overlaps;
    free(shells.faces);
}

typedef struct {
    const Pack *pack;
    Filling *fillings;
} Batch;

static void build_if_small(void *context, size_t index) {
    const Batch *batch = context;
    Filling *f = &batch->fillings[index];
    if (f->stored && !f->is_large)
        build(batch->pack, f, &f->tree, 1);
}

bool pack_triangles(Pack *pack, size_t triangles) {
    const size_t count = pack->meshes.count;
    Batch batch = {pack, calloc(count + 1, sizeof(Filling))};
    bool ok = batch.fillings &&
              buffer_extend(PACK_BUFFER(pack, triangles), triangles * sizeof(PackedTriangle)) &&
              buffer_extend(PACK_BUFFER(pack, faces), triangles * sizeof(PackedFace));
    size_t small_bytes = 0, small_count = 0;
    for (size_t i = 0; ok && i < count; i++) {
        StoredMesh *stored = &pack->meshes.items[i];
        if (stored->order)
            continue;
        batch.fillings[i] =
            (Filling){stored, .is_large = 2 * stored->triangles * (size_t)pack->threads > triangles};
        small_count += !batch.fillings[i].is_large;
    }
    thread_share(pack->threads, ok && small_count > 0 ? count : 0, build_if_small, &batch);
    for (size_t i = 0; ok && i < count; i++)
        small_bytes += batch.fillings[i].tree.size;
    Buffer *nodes = PACK_BUFFER(pack, nodes);
    ok = ok && (small_bytes == 0 || buffer_reserve(nodes, small_bytes));
    for (size_t i = 0; batch.fillings && i < count; i++) {
        Filling *f = &batch.fillings[i];
        if (ok && f->is_large)
            build(pack, f, nodes, pack->threads);
        ok = ok && (!f->stored || (f->ok && bvh_append(nodes, &f->tree, pack->width, &f->stored->root)));
        pack->trees_built += f->stored && pack->accel == ACCEL_BVH;
        buffer_free(&f->tree);
    }
    free(batch.fillings);
    return ok;
}
