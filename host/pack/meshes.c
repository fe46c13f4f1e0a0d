/* Meshes: stored once each, in the heads of the buffers, with a BVH in their own space. */
#include "base/system.h"
#include "base/thread.h"
#include "pack/bvh.h"
#include "pack/parts.h"

enum { CHUNK = 1 << 14 }; /* triangles in one thread's task */

typedef struct {
    const StoredMesh *stored;
    BvhItem *items;
    PackedTriangle *triangles;
    PackedFace *faces;
} Filling;

PackedTriangle pack_triangle(Vec3 a, Vec3 b, Vec3 c) {
    return (PackedTriangle){triple_of(a), triple_of(b), triple_of(c),
                            triple_of(vec_unit(vec_cross(vec_sub(b, a), vec_sub(c, a))))};
}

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
        f->items[i] = bvh_item(box_with(box_with((Box){first, first}, stored_corner(f->stored, face, 1)),
                                        stored_corner(f->stored, face, 2)),
                               i);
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
        const int style = ((int)f->stored->first_material + face->material) << FACE_MATERIAL_SHIFT |
                          (mesh->colors.count > 0 ? FACE_COLORED : 0) |
                          (face_has_normals(face) ? SHADE_INHERIT : SHADE_FLAT);
        f->triangles[i] = pack_triangle(stored_corner(f->stored, face, 0), stored_corner(f->stored, face, 1),
                                        stored_corner(f->stored, face, 2));
        f->faces[i] = (PackedFace){corner_normal(f->stored, face, 0), corner_normal(f->stored, face, 1),
                                   corner_normal(f->stored, face, 2), style};
    }
}

static bool build_tree(Pack *pack, StoredMesh *stored, size_t chunks) {
    Filling filling = {.stored = stored, .items = system_alloc_aligned(stored->triangles * sizeof(BvhItem))};
    if (!filling.items)
        return false;
    const BvhPlan plan = {pack->width, pack->threads, NULL, stored->first_triangle};
    thread_share(pack->threads, chunks, bound_chunk, &filling);
    const bool ok =
        bvh_build(filling.items, stored->triangles, &plan, PACK_BUFFER(pack, nodes), &stored->root);
    for (size_t i = 0; i < stored->triangles; i++)
        stored->order[i] = (uint32_t)bvh_item_id(&filling.items[i]);
    system_free_aligned(filling.items);
    pack->trees_built++;
    return ok;
}

/* A checker needs the mesh's own space. */
static bool is_checkered(const Scene *scene, const Object *object) {
    return scene_material(scene, object)->paint.kind == COLOR_CHECKER;
}

/* Only if that keeps the mesh's shape, and nearly all of its precision. */
static bool can_bake(const Scene *scene, const StoredMesh *stored) {
    const Object *object = stored->user;
    const Box box = object_bounds(object);
    const bool moved = !vec_equal(object->position, vec_all(0)) || !vec_equal(object->rotation, vec_all(0)) ||
                       object->scale.x != 1;
    return stored->placements == 1 && moved && object->scale.x > 0 &&
           vec_equal(object->scale, vec_all(object->scale.x)) &&
           box_magnitude(box) < FAR_OFF * box_radius(box) && !is_checkered(scene, object);
}

bool pack_needs_instance(const Pack *pack, const Scene *scene, const Object *object) {
    const StoredMesh *stored = pack_find_mesh(pack, object->mesh);
    Affine placement = object_placement(object);
    placement.offset = vec_sub(placement.offset, pack->origin);
    const Affine *as = &stored->stored_as;
    const bool in_place = vec_equal(placement.x, as->x) && vec_equal(placement.y, as->y) &&
                          vec_equal(placement.z, as->z) && vec_equal(placement.offset, as->offset);
    /* A lone placement's material can simply take the places of the mesh's own. */
    const bool own_look =
        object->material < 0 ||
        (stored->placements == 1 && object->mesh->colors.count == 0 && !is_checkered(scene, object));
    return stored->root == LINK_NONE || !in_place || !own_look || object->shading != SHADING_INHERIT;
}

static bool store(Pack *pack, const Scene *scene, StoredMesh *stored) {
    stored->baked = can_bake(scene, stored);
    stored->stored_as =
        stored->baked ? object_placement(stored->user) : affine_placement(vec_all(1), vec_all(0), vec_all(0));
    stored->bounds = affine_box(&stored->stored_as, stored->mesh->bounds);
    const size_t count = stored->triangles, chunks = (count + CHUNK - 1) / CHUNK;
    stored->first_triangle = PACK_BUFFER(pack, triangles)->size / sizeof(PackedTriangle);
    stored->first_material = pack->mesh_materials;
    pack->mesh_materials += stored->materials;
    stored->order = calloc(count, sizeof *stored->order);
    if (!stored->order || (pack->accel == ACCEL_BVH && !build_tree(pack, stored, chunks)))
        return false;
    for (uint32_t i = 0; pack->accel != ACCEL_BVH && i < count; i++)
        stored->order[i] = i;
    Filling filling = {stored, NULL,
                       buffer_extend(PACK_BUFFER(pack, triangles), count * sizeof(PackedTriangle)),
                       buffer_extend(PACK_BUFFER(pack, faces), count * sizeof(PackedFace))};
    if (!filling.triangles || !filling.faces)
        return false;
    thread_share(pack->threads, chunks, fill_chunk, &filling);
    return true;
}

/* The list is kept in order of id. */
static size_t place_for(const Pack *pack, uint64_t id) {
    size_t low = 0;
    for (size_t high = pack->meshes.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (pack->meshes.items[middle].id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

StoredMesh *pack_find_mesh(const Pack *pack, const Mesh *mesh) {
    const size_t at = place_for(pack, mesh->id);
    return at < pack->meshes.count && pack->meshes.items[at].id == mesh->id ? &pack->meshes.items[at] : NULL;
}

/* Sets `spoilt` if a mesh can no longer be used as it was stored. */
static bool count_placements(Pack *pack, const Scene *scene, bool *spoilt) {
    for (size_t i = 0; i < pack->meshes.count; i++) {
        pack->meshes.items[i].mesh = NULL;
        pack->meshes.items[i].placements = 0;
    }
    for (size_t i = 0; i < scene->objects.count; i++) {
        if (scene->objects.items[i].kind != OBJECT_MESH)
            continue;
        const Mesh *mesh = scene->objects.items[i].mesh;
        const size_t at = place_for(pack, mesh->id);
        if (!pack_find_mesh(pack, mesh)) {
            if (!ARRAY_RESERVE(&pack->meshes, pack->meshes.count + 1))
                return false;
            memmove(pack->meshes.items + at + 1, pack->meshes.items + at,
                    (pack->meshes.count++ - at) * sizeof(StoredMesh));
            pack->meshes.items[at] = (StoredMesh){.id = mesh->id,
                                                  .triangles = mesh->faces.count,
                                                  .materials = mesh->materials.count,
                                                  .root = LINK_NONE,
                                                  .smooth = mesh->normals.count > 0};
        }
        pack->meshes.items[at].mesh = mesh;
        pack->meshes.items[at].placements++;
        pack->meshes.items[at].user = &scene->objects.items[i];
        *spoilt |= pack->meshes.items[at].baked && is_checkered(scene, &scene->objects.items[i]);
    }
    return true;
}

static const int MESH_BUFFERS[] = {BUFFER_nodes, BUFFER_triangles, BUFFER_faces};

void pack_forget_meshes(Pack *pack) {
    for (size_t i = 0; i < pack->meshes.count; i++)
        free(pack->meshes.items[i].order);
    pack->meshes.count = pack->mesh_materials = 0;
    for (size_t i = 0; i < COUNT_OF(MESH_BUFFERS); i++)
        buffer_drop_all(&pack->buffers[MESH_BUFFERS[i]]);
}

bool pack_meshes(Pack *pack, const Scene *scene) {
    bool spoilt = false;
    if (!count_placements(pack, scene, &spoilt))
        return false;
    /* Meshes that left the scene stay, ready for an undo, until a new one would add to that waste. */
    bool any_new = false, any_idle = false;
    for (size_t i = 0; i < pack->meshes.count; i++) {
        any_new |= !pack->meshes.items[i].order;
        any_idle |= !pack->meshes.items[i].mesh;
    }
    if (!any_new && !spoilt)
        return true;
    if (any_idle || spoilt) {
        pack_forget_meshes(pack);
        if (!count_placements(pack, scene, &spoilt))
            return false;
    }
    for (size_t i = 0; i < COUNT_OF(MESH_BUFFERS); i++)
        buffer_drop_tail(&pack->buffers[MESH_BUFFERS[i]]);
    for (size_t i = 0; i < pack->meshes.count; i++)
        if (!pack->meshes.items[i].order && !store(pack, scene, &pack->meshes.items[i]))
            return false;
    for (size_t i = 0; i < COUNT_OF(MESH_BUFFERS); i++)
        buffer_seal_head(&pack->buffers[MESH_BUFFERS[i]]);
    pack->attributes_key = 0;
    return true;
}

static PackedAttributes attributes_of(const Mesh *mesh, const Face *face) {
    const Vec3 a = mesh_corner_uv(mesh, face, 0), b = mesh_corner_uv(mesh, face, 1),
               c = mesh_corner_uv(mesh, face, 2);
    return (PackedAttributes){triple_of(vec3(a.x, b.x, c.x)),
                              triple_of(vec3(a.y, b.y, c.y)),
                              triple_of(mesh_corner_tint(mesh, face, 0)),
                              triple_of(mesh_corner_tint(mesh, face, 1)),
                              triple_of(mesh_corner_tint(mesh, face, 2)),
                              -1};
}

bool pack_mesh_attributes(Pack *pack, bool wanted) {
    uint64_t key = wanted; /* changes with the set of meshes that are placed */
    for (size_t i = 0; wanted && i < pack->meshes.count; i++)
        key = key * 31 + (pack->meshes.items[i].mesh ? pack->meshes.items[i].id : 0);
    if (wanted == pack->has_attributes && key == pack->attributes_key)
        return true;
    Buffer *buffer = PACK_BUFFER(pack, attributes);
    const size_t count = wanted ? PACK_BUFFER(pack, triangles)->head_size / sizeof(PackedTriangle) : 0;
    buffer_drop_all(buffer);
    PackedAttributes *attributes = buffer_extend(buffer, count * sizeof *attributes);
    if (!attributes)
        return false;
    memset(attributes, 0, count * sizeof *attributes);
    for (const StoredMesh *stored = pack->meshes.items;
         count > 0 && stored < pack->meshes.items + pack->meshes.count; stored++)
        for (size_t i = 0; stored->mesh && i < stored->triangles; i++)
            attributes[stored->first_triangle + i] =
                attributes_of(stored->mesh, &stored->mesh->faces.items[stored->order[i]]);
    buffer_seal_head(buffer);
    pack->has_attributes = wanted;
    pack->attributes_key = key;
    return true;
}
