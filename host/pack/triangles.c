/* Builds the trees and triangles of newly stored meshes: large ones in turn on every thread, and small ones
 * side by side. */
#include "base/system.h"
#include "base/thread.h"
#include "pack/pairing.h"
#include "pack/parts.h"

typedef struct {
    StoredMesh *stored;
    const uint8_t *shells;            /* may be null */
    const Point *positions, *normals; /* as they are stored */
    Point *baked;                     /* holds both, unless they are the mesh's own */
    double margin;
    BvhItem *items;
    size_t *starts; /* of each chunk's items */
    PackedTriangle *triangles;
    PackedFace *faces;
    Buffer tree;
    bool is_large, ok;
} Filling;

static inline Triple plane_of(Vec3 a, Vec3 b, Vec3 c, double margin) {
    const Vec3 across = vec_cross(vec_sub(b, a), vec_sub(c, a)),
               size = vec_max(vec_abs(a), vec_max(vec_abs(b), vec_abs(c)));
    const double least = vec_largest(vec3(0x1p-30 * vec_largest(size), margin, 1e-24));
    const double scaled =
        vec_largest(vec3(0x1p-23 * vec_dot(size, vec_abs(across)), least * vec_length(across), 1e-300));
    return triple_of(vec_scale(across, TRIANGLE_SKIN / scaled));
}

PackedTriangle pack_triangle(Vec3 a, Vec3 b, Vec3 c, double margin) {
    return (PackedTriangle){triple_of(a), triple_of(b), triple_of(c), plane_of(a, b, c, margin)};
}

static int shell_of(const Filling *f, size_t face) { return f->shells ? f->shells[face] : 0; }

static void bake_chunk(void *context, size_t chunk) {
    const Filling *f = context;
    const Points *positions = &f->stored->mesh->positions, *normals = &f->stored->mesh->normals;
    const Affine m = f->stored->stored_as;
    for (size_t i = chunk * CHUNK; i < MIN((chunk + 1) * CHUNK, positions->count); i++)
        f->baked[i] = point_of(affine_point(&m, vec_of(positions->items[i])));
    for (size_t i = chunk * CHUNK; i < MIN((chunk + 1) * CHUNK, normals->count); i++)
        f->baked[positions->count + i] = point_of(vec_unit(affine_vector(&m, vec_of(normals->items[i]))));
}

static bool place_vertices(Filling *f, int threads) {
    const Mesh *mesh = f->stored->mesh;
    f->positions = mesh->positions.items;
    f->normals = mesh->normals.items;
    if (!f->stored->baked)
        return true;
    f->baked = system_alloc_aligned((mesh->positions.count + mesh->normals.count) * sizeof(Point));
    if (!f->baked)
        return false;
    thread_share(threads, MAX(mesh->positions.count, mesh->normals.count) / CHUNK + 1, bake_chunk, f);
    f->positions = f->baked;
    f->normals = f->baked + mesh->positions.count;
    return true;
}

static inline Point corner_of(const Filling *f, const Face *face, int corner) {
    return f->positions[face->corners[corner].position];
}

/* A chunk's items wait in the larger room that its triangles will fill, until all the chunks are counted. */
static BvhItem *chunk_items(const Filling *f, size_t chunk) { return (void *)(f->triangles + chunk * CHUNK); }

static inline Bounds corner_bounds(const Filling *f, const Face *face, int corner) {
    const Point at = corner_of(f, face, corner);
    return (Bounds){{at.x, at.y, at.z}, {at.x, at.y, at.z}};
}

static void bound_chunk(void *context, size_t chunk) {
    const Filling f = *(const Filling *)context;
    const Face *faces = f.stored->mesh->faces.items;
    Pairing pairing = {chunk_items(&f, chunk)};
    for (size_t i = chunk * CHUNK, end = MIN(i + CHUNK, f.stored->triangles); i < end; i++) {
        Bounds box =
            bounds_join(bounds_join(corner_bounds(&f, &faces[i], 0), corner_bounds(&f, &faces[i], 1)),
                        corner_bounds(&f, &faces[i], 2));
        if (shell_of(&f, i) & SHELL_CLOSED)
            box = (Bounds){box.low - (float)f.margin, box.high + (float)f.margin};
        pairing_add(&pairing, box, (uint32_t)i);
    }
    f.starts[chunk + 1] = pairing.count;
}

static void gather_chunk(void *context, size_t chunk) {
    const Filling *f = context;
    memcpy(f->items + f->starts[chunk], chunk_items(f, chunk),
           (f->starts[chunk + 1] - f->starts[chunk]) * sizeof(BvhItem));
}

static inline Triple normal_of(const Filling *f, const Face *face, int corner) {
    return face_has_normals(face) ? triple_from(f->normals[face->corners[corner].normal]) : (Triple){0};
}

static void fill_chunk(void *context, size_t chunk) {
    const Filling *f = context;
    const Mesh *mesh = f->stored->mesh;
    for (size_t i = chunk * CHUNK; i < MIN((chunk + 1) * CHUNK, mesh->faces.count); i++) {
        const Face *face = &mesh->faces.items[f->stored->order[i]];
        const Corner *ahead = pack_face_ahead(f->stored, i)->corners;
        for (int k = 0; k < 3; k++) {
            __builtin_prefetch(&f->positions[ahead[k].position]);
            if (ahead[k].normal >= 0)
                __builtin_prefetch(&f->normals[ahead[k].normal]);
        }
        const int shell = shell_of(f, f->stored->order[i]);
        const int style = ((int)f->stored->first_material + face->material) << FACE_MATERIAL_SHIFT |
                          (shell & SHELL_CLOSED ? 0 : FACE_OPEN) | (shell & SHELL_PANE ? FACE_PANE : 0) |
                          (mesh->colors.count > 0 ? FACE_COLORED : 0) |
                          (face_has_normals(face) ? SHADE_INHERIT : SHADE_FLAT);
        const Point a = corner_of(f, face, 0), b = corner_of(f, face, 1), c = corner_of(f, face, 2);
        f->triangles[i] =
            (PackedTriangle){triple_from(a), triple_from(b), triple_from(c),
                             plane_of(vec_of(a), vec_of(b), vec_of(c), shell & SHELL_CLOSED ? f->margin : 0)};
        Triple *normal = &f->triangles[i].normal;
        if (shell & SHELL_INVERTED)
            *normal = (Triple){-normal->x, -normal->y, -normal->z};
        f->faces[i] =
            (PackedFace){normal_of(f, face, 0), normal_of(f, face, 1), normal_of(f, face, 2), style};
    }
}

static bool build_tree(const Pack *pack, Filling *f, Buffer *nodes, int threads, size_t chunks) {
    StoredMesh *stored = f->stored;
    f->starts = calloc(chunks + 1, sizeof *f->starts);
    if (!f->starts)
        return false;
    thread_share(threads, chunks, bound_chunk, f);
    for (size_t i = 0; i < chunks; i++)
        f->starts[i + 1] += f->starts[i];
    const size_t count = f->starts[chunks];
    const BvhPlan plan = {pack->width, threads, NULL, stored->order, stored->first_triangle};
    f->items = system_alloc_aligned(count * sizeof(BvhItem));
    if (f->items)
        thread_share((int)MIN((size_t)threads, count / (16 * CHUNK)), chunks, gather_chunk, f);
    const bool ok = f->items && bvh_build(f->items, count, &plan, nodes, &stored->root);
    system_free_aligned(f->items);
    free(f->starts);
    return ok;
}

static bool fill(const Pack *pack, Filling *f, Buffer *nodes, int threads) {
    StoredMesh *stored = f->stored;
    const size_t count = stored->triangles, chunks = (count + CHUNK - 1) / CHUNK;
    f->margin = f->shells ? solid_margin(stored->bounds) : 0;
    stored->bounds = (Box){vec_sub(stored->bounds.low, vec_all(f->margin)),
                           vec_add(stored->bounds.high, vec_all(f->margin))};
    f->triangles = (PackedTriangle *)PACK_BUFFER(pack, triangles)->data + stored->first_triangle;
    f->faces = (PackedFace *)PACK_BUFFER(pack, faces)->data + stored->first_triangle;
    stored->order = calloc(count, sizeof *stored->order);
    if (!stored->order || (pack->accel == ACCEL_BVH && !build_tree(pack, f, nodes, threads, chunks)))
        return false;
    for (uint32_t i = 0; pack->accel != ACCEL_BVH && i < count; i++)
        stored->order[i] = i;
    thread_share(threads, chunks, fill_chunk, f);
    return true;
}

static void build(const Pack *pack, Filling *f, Buffer *nodes, int threads) {
    StoredMesh *stored = f->stored;
    Shells shells;
    f->ok = shells_find(stored->mesh, stored->solid, stored->solid[stored->materials], &shells);
    f->shells = shells.faces;
    f->ok = f->ok && place_vertices(f, threads) && fill(pack, f, nodes, threads);
    stored->needs_media = shells.has_panes || shells.overlaps;
    free(shells.faces);
    system_free_aligned(f->baked);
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
