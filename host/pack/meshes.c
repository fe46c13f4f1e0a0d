/* Meshes: stored once each, in the heads of the buffers, with a BVH in their own space. */
#include "base/hash.h"
#include "pack/parts.h"

/* Rays cross a copy more quickly than an instance, while the copies stay few and fit in the caches. */
enum { COPIES_MOST = 64, COPIED_TRIANGLES_MOST = 1 << 16 };

/* A checker needs the mesh's own space. */
static bool is_checkered(const Scene *scene, const Piece *piece) {
    bool found = false;
    for (size_t i = 0; i < piece_material_count(piece); i++)
        found |= piece_material(scene, piece, i)->paint.kind == COLOR_CHECKER;
    return found;
}

static Affine packed_placement(const Pack *pack, const Piece *piece) {
    Affine placement = piece->to_world;
    placement.offset = vec_sub(placement.offset, pack->origin);
    return placement;
}

/* Only if that keeps the mesh's shape, and nearly all of its precision. */
static bool can_bake(const Pack *pack, const Scene *scene, const StoredMesh *stored) {
    const Piece *piece = &pack->placements.items[stored->user].piece;
    const Affine placement = packed_placement(pack, piece), identity = affine_identity();
    const Box box = affine_box(&placement, piece->mesh->bounds);
    return stored->placements == 1 && !affine_equal(&placement, &identity) &&
           affine_determinant(&placement) > 0.999999 * pow(affine_stretch(&placement), 3) &&
           box_magnitude(box) < FAR_OFF * box_radius(box) && !is_checkered(scene, piece);
}

bool pack_is_repainted(const Pack *pack, const Scene *scene, const Placement *placement) {
    const Piece *piece = &placement->piece;
    return pack_find_mesh(pack, placement)->placements == 1 &&
           (piece->mesh->colors.count == 0 || piece_is_colored(piece)) && !is_checkered(scene, piece);
}

bool pack_needs_instance(const Pack *pack, const Scene *scene, const Placement *placement) {
    const StoredMesh *stored = pack_find_mesh(pack, placement);
    const Affine to_world = packed_placement(pack, &placement->piece);
    return stored->root == LINK_NONE || !affine_equal(&to_world, &stored->stored_as) ||
           placement->material >= 0 || placement->material_shift != 0 ||
           placement->piece.object->shading != SHADING_INHERIT || is_checkered(scene, &placement->piece);
}

static uint64_t solid_key(const StoredMesh *stored) {
    return hash_bytes(0, stored->solid, stored->materials + 1);
}

static uint64_t clear_key(const StoredMesh *stored) {
    return hash_bytes(0, stored->clear, stored->materials);
}

static bool has_other_materials(const StoredMesh *stored) {
    return stored->solid_key != solid_key(stored) ||
           (stored->triangles > stored->faces && stored->clear_key != clear_key(stored));
}

static void give_place(Pack *pack, const Scene *scene, StoredMesh *stored) {
    stored->baked = can_bake(pack, scene, stored);
    stored->stored_as = stored->baked ? packed_placement(pack, &pack->placements.items[stored->user].piece)
                                      : affine_identity();
    stored->bounds = affine_box(&stored->stored_as, stored->mesh->bounds);
    stored->first_material = pack->mesh_materials;
    stored->solid_key = solid_key(stored);
    stored->clear_key = clear_key(stored);
    pack->mesh_materials += stored->materials;
}

static bool store_new(Pack *pack, const Scene *scene) {
    size_t added = 0;
    for (size_t i = 0; i < pack->meshes.count; i++) {
        StoredMesh *stored = &pack->meshes.items[i];
        if (stored->order)
            continue;
        give_place(pack, scene, stored);
        added += stored->faces;
    }
    return pack_triangles(pack, added);
}

/* The list is kept in order of id and copy. */
static size_t place_for(const Pack *pack, uint64_t id, size_t copy) {
    size_t low = 0;
    for (size_t high = pack->meshes.count; low < high;) {
        const size_t middle = (low + high) / 2;
        const StoredMesh *other = &pack->meshes.items[middle];
        if (other->id < id || (other->id == id && other->copy < copy))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

StoredMesh *pack_find_mesh(const Pack *pack, const Placement *placement) {
    return &pack->meshes.items[place_for(pack, placement->piece.mesh->id, placement->copy)];
}

/* Null if memory runs out. */
static StoredMesh *find_or_list(Pack *pack, const Mesh *mesh, size_t copy) {
    const size_t at = place_for(pack, mesh->id, copy);
    if (at < pack->meshes.count && pack->meshes.items[at].id == mesh->id &&
        pack->meshes.items[at].copy == copy)
        return &pack->meshes.items[at];
    bool *solid = ARRAY_RESERVE(&pack->meshes, pack->meshes.count + 1)
                      ? calloc(2 * mesh->materials.count + 1, sizeof *solid)
                      : NULL;
    if (!solid)
        return NULL;
    memmove(pack->meshes.items + at + 1, pack->meshes.items + at,
            (pack->meshes.count++ - at) * sizeof(StoredMesh));
    pack->meshes.items[at] = (StoredMesh){.id = mesh->id,
                                          .copy = copy,
                                          .faces = mesh->faces.count,
                                          .triangles = mesh->faces.count,
                                          .materials = mesh->materials.count,
                                          .root = LINK_NONE,
                                          .smooth = mesh->normals.count > 0,
                                          .solid = solid,
                                          .clear = solid + mesh->materials.count + 1};
    return &pack->meshes.items[at];
}

static bool list_placements(Pack *pack, const Scene *scene) {
    for (size_t i = 0; i < pack->meshes.count; i++) {
        StoredMesh *stored = &pack->meshes.items[i];
        stored->mesh = NULL;
        stored->uses = 0;
        stored->placements = 0;
        memset(stored->solid, 0, stored->materials + 1);
        memset(stored->clear, 0, stored->materials);
    }
    pack->placements.count = 0;
    for (size_t i = 0; i < scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        for (size_t k = 0; object->kind == OBJECT_MESH && k < object_piece_count(object); k++) {
            const Piece piece = object_piece(object, k);
            StoredMesh *first = find_or_list(pack, piece.mesh, 0);
            if (!first || pack->placements.count >= LIMIT_TRIANGLES ||
                !ARRAY_PUSH(&pack->placements, ((Placement){piece, first->uses})))
                return false;
            first->uses++;
        }
    }
    return true;
}

/* Sets `spoilt` if a mesh can no longer be used as it was stored. */
static bool count_placements(Pack *pack, const Scene *scene, const Solids *solids, bool *spoilt) {
    if (!list_placements(pack, scene))
        return false;
    for (size_t i = 0; i < pack->placements.count; i++) {
        Placement *placement = &pack->placements.items[i];
        const Piece *piece = &placement->piece;
        const size_t uses = pack->meshes.items[place_for(pack, piece->mesh->id, 0)].uses;
        if (pack->accel != ACCEL_BVH || uses > COPIES_MOST ||
            uses * piece->mesh->faces.count > COPIED_TRIANGLES_MOST)
            placement->copy = 0;
        StoredMesh *stored = find_or_list(pack, piece->mesh, placement->copy);
        if (!stored)
            return false;
        stored->mesh = piece->mesh;
        stored->placements++;
        stored->user = i;
        for (size_t k = 0; k < stored->materials; k++) {
            const Material *material = piece_material(scene, piece, k);
            stored->clear[k] |= material->transparency > 0 || material_has_holes(material);
            if (!material_is_solid(material))
                continue;
            stored->solid[k] = true;
            stored->solid[stored->materials] |= solids_enclose(solids, piece_bounds(piece));
        }
        *spoilt |= stored->baked && is_checkered(scene, piece);
    }
    for (const StoredMesh *stored = pack->meshes.items;
         stored && stored < pack->meshes.items + pack->meshes.count; stored++)
        *spoilt |= stored->mesh && stored->order && has_other_materials(stored);
    return true;
}

static const int MESH_BUFFERS[] = {BUFFER_nodes, BUFFER_triangles, BUFFER_faces};

void pack_forget_meshes(Pack *pack) {
    for (size_t i = 0; i < pack->meshes.count; i++) {
        free(pack->meshes.items[i].order);
        free(pack->meshes.items[i].solid);
    }
    pack->meshes.count = pack->mesh_materials = 0;
    for (size_t i = 0; i < COUNT_OF(MESH_BUFFERS); i++)
        buffer_drop_all(&pack->buffers[MESH_BUFFERS[i]]);
}

bool pack_meshes(Pack *pack, const Scene *scene, const Solids *solids) {
    bool spoilt = false;
    if (!count_placements(pack, scene, solids, &spoilt))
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
        if (!count_placements(pack, scene, solids, &spoilt))
            return false;
    }
    for (size_t i = 0; i < COUNT_OF(MESH_BUFFERS); i++)
        buffer_drop_tail(&pack->buffers[MESH_BUFFERS[i]]);
    if (!store_new(pack, scene))
        return false;
    for (size_t i = 0; i < COUNT_OF(MESH_BUFFERS); i++)
        buffer_seal_head(&pack->buffers[MESH_BUFFERS[i]]);
    pack->attributes_key = 0;
    return true;
}
