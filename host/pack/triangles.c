/* Builds the trees and triangles of newly stored meshes: large ones in turn on every thread, and small ones
 * side by side. */
#include "base/system.h"
#include "base/thread.h"
#include "pack/pairing.h"
#include "pack/parts.h"
#include "pack/slices.h"

/* Beyond this, memory matters more; and the repeats still fit in a leaf's link beside LIMIT_TRIANGLES. */
enum { SLICED_TRIANGLES_MOST = 8000000 };
enum { SPARE_SLICES = 1 << 18 }; /* shared among the new meshes */

typedef struct {
    StoredMesh *stored;
    uint8_t *shells;                  /* may be null */
    const Point *positions, *normals; /* as they are stored */
    Point *baked;                     /* holds both, unless they are the mesh's own */
    double margin;
    BvhItem *items;
    size_t count, spare;
    size_t *starts; /* of each chunk's items */
    PackedTriangle *triangles;
    PackedFace *faces;
    Buffer tree; /* of a small mesh */
    bool is_large, may_slice, failed;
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
    for (size_t i = chunk * CHUNK, end = MIN(i + CHUNK, f.stored->faces); i < end; i++) {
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
    for (size_t i = chunk * CHUNK; i < MIN((chunk + 1) * CHUNK, f->stored->triangles); i++) {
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

static size_t chunks_for(size_t triangles) { return (triangles + CHUNK - 1) / CHUNK; }

static bool list_items(Filling *f, int threads) {
    const size_t chunks = chunks_for(f->stored->faces);
    f->starts = calloc(chunks + 1, sizeof *f->starts);
    if (!f->starts)
        return false;
    thread_share(threads, chunks, bound_chunk, f);
    for (size_t i = 0; i < chunks; i++)
        f->starts[i + 1] += f->starts[i];
    f->count = f->starts[chunks];
    f->items = system_alloc_aligned(slices_room(f->count) * sizeof(BvhItem));
    if (f->items)
        thread_share((int)MIN((size_t)threads, f->count / (16 * CHUNK)), chunks, gather_chunk, f);
    free(f->starts);
    return f->items != NULL;
}

/* Makes the builder's items, which settles how many triangles the mesh will store. */
static bool prepare(Pack *pack, Filling *f, int threads) {
    StoredMesh *stored = f->stored;
    Shells shells;
    const bool found = shells_find(stored->mesh, stored->solid, stored->solid[stored->materials], &shells);
    f->shells = shells.faces;
    stored->needs_media = shells.has_panes || shells.overlaps;
    if (!found || !place_vertices(f, threads))
        return false;
    f->margin = f->shells ? solid_margin(stored->bounds) : 0;
    stored->bounds = (Box){vec_sub(stored->bounds.low, vec_all(f->margin)),
                           vec_add(stored->bounds.high, vec_all(f->margin))};
    const SlicePlan plan = {stored->mesh->faces.items, f->positions, stored->clear, f->spare, threads};
    return pack->accel != ACCEL_BVH ||
           (list_items(f, threads) &&
            (!f->may_slice || slices_make(&f->items, &f->count, &stored->triangles, &plan)));
}

static bool build(Pack *pack, Filling *f, int threads) {
    StoredMesh *stored = f->stored;
    stored->order = calloc(stored->triangles, sizeof *stored->order);
    const BvhPlan plan = {pack->width, threads, NULL, stored->order, stored->first_triangle};
    Buffer *nodes = f->is_large ? PACK_BUFFER(pack, nodes) : &f->tree;
    if (!stored->order || (f->items && !bvh_build(f->items, f->count, &plan, nodes, &stored->root)))
        return false;
    for (uint32_t i = 0; !f->items && i < stored->triangles; i++)
        stored->order[i] = i;
    system_free_aligned(f->items);
    f->items = NULL;
    f->triangles = (PackedTriangle *)PACK_BUFFER(pack, triangles)->data + stored->first_triangle;
    f->faces = (PackedFace *)PACK_BUFFER(pack, faces)->data + stored->first_triangle;
    thread_share(threads, chunks_for(stored->triangles), fill_chunk, f);
    return true;
}

typedef bool Step(Pack *pack, Filling *f, int threads);

typedef struct {
    Pack *pack;
    ARRAY(Filling) fillings;
    Step *step;
    bool any_small;
} Batch;

static void step_if_small(void *context, size_t index) {
    const Batch *batch = context;
    Filling *f = &batch->fillings.items[index];
    f->failed = !f->is_large && !batch->step(batch->pack, f, 1);
}

static bool step_all(Batch *batch, Step *step) {
    batch->step = step;
    thread_share(batch->pack->threads, batch->any_small ? batch->fillings.count : 0, step_if_small, batch);
    bool ok = true;
    for (size_t i = 0; ok && i < batch->fillings.count; i++) {
        Filling *f = &batch->fillings.items[i];
        ok = f->is_large ? step(batch->pack, f, batch->pack->threads) : !f->failed;
    }
    return ok;
}

/* Until they have their places, the meshes borrow the spare room of the triangles' buffer. */
static bool list_fillings(Batch *batch, size_t faces) {
    Pack *pack = batch->pack;
    Buffer *triangles = PACK_BUFFER(pack, triangles);
    const bool may_slice = triangles->size / sizeof(PackedTriangle) + faces <= SLICED_TRIANGLES_MOST;
    if (!buffer_reserve(triangles, (may_slice ? slices_room(faces) : faces) * sizeof(PackedTriangle)))
        return false;
    PackedTriangle *room = (PackedTriangle *)(triangles->data + triangles->size);
    for (size_t i = 0; i < pack->meshes.count; i++) {
        StoredMesh *stored = &pack->meshes.items[i];
        if (stored->order)
            continue;
        const Filling f = {stored, .spare = (size_t)((uint64_t)SPARE_SLICES * stored->faces / faces),
                           .triangles = room, .may_slice = may_slice,
                           .is_large = 2 * stored->faces * (size_t)pack->threads > faces};
        if (!ARRAY_PUSH(&batch->fillings, f))
            return false;
        batch->any_small |= !f.is_large;
        room += stored->faces;
    }
    return true;
}

static bool give_places(const Batch *batch) {
    Buffer *triangles = PACK_BUFFER(batch->pack, triangles);
    const size_t first = triangles->size / sizeof(PackedTriangle);
    size_t added = 0;
    for (size_t i = 0; i < batch->fillings.count; i++) {
        StoredMesh *stored = batch->fillings.items[i].stored;
        stored->first_triangle = first + added;
        added += stored->triangles;
    }
    return buffer_extend(triangles, added * sizeof(PackedTriangle)) &&
           buffer_extend(PACK_BUFFER(batch->pack, faces), added * sizeof(PackedFace));
}

static bool append_small_trees(const Batch *batch) {
    Pack *pack = batch->pack;
    size_t bytes = 0;
    for (size_t i = 0; i < batch->fillings.count; i++)
        bytes += batch->fillings.items[i].tree.size;
    bool ok = bytes == 0 || buffer_reserve(PACK_BUFFER(pack, nodes), bytes);
    for (size_t i = 0; ok && i < batch->fillings.count; i++) {
        const Filling *f = &batch->fillings.items[i];
        ok = bvh_append(PACK_BUFFER(pack, nodes), &f->tree, pack->width, &f->stored->root);
    }
    return ok;
}

bool pack_triangles(Pack *pack, size_t faces) {
    Batch batch = {pack};
    const bool ok = list_fillings(&batch, faces) && step_all(&batch, prepare) && give_places(&batch) &&
                    step_all(&batch, build) && append_small_trees(&batch);
    pack->trees_built += pack->accel == ACCEL_BVH ? batch.fillings.count : 0;
    for (size_t i = 0; i < batch.fillings.count; i++) {
        Filling *f = &batch.fillings.items[i];
        free(f->shells);
        system_free_aligned(f->baked);
        system_free_aligned(f->items);
        buffer_free(&f->tree);
    }
    free(batch.fillings.items);
    return ok;
}
