/* The texture coordinates and colours of the meshes' triangles, which only painted scenes need. */
#include "base/thread.h"
#include "pack/parts.h"

static void corner_uvs(const Mesh *mesh, const Face *face, int set, Triple *u, Triple *v) {
    const Vec3 a = mesh_corner_uv(mesh, face, 0, set), b = mesh_corner_uv(mesh, face, 1, set),
               c = mesh_corner_uv(mesh, face, 2, set);
    *u = triple_of(vec3(a.x, b.x, c.x));
    *v = triple_of(vec3(a.y, b.y, c.y));
}

static void fill_mesh(void *context, size_t index) {
    const Pack *pack = context;
    const StoredMesh *stored = &pack->meshes.items[index];
    const Mesh *mesh = stored->mesh;
    for (size_t i = 0; mesh && i < stored->triangles; i++) {
        const Face *face = &mesh->faces.items[stored->order[i]];
        PackedAttributes *attributes =
            (PackedAttributes *)PACK_BUFFER(pack, attributes)->data + stored->first_triangle + i;
        corner_uvs(mesh, face, 0, &attributes->u, &attributes->v);
        attributes->frame = -1;
        if (!pack->has_extras)
            continue;
        PackedExtras *extras = (PackedExtras *)PACK_BUFFER(pack, extras)->data + stored->first_triangle + i;
        corner_uvs(mesh, face, 1, &extras->u, &extras->v);
        extras->a = triple_of(mesh_corner_tint(mesh, face, 0));
        extras->b = triple_of(mesh_corner_tint(mesh, face, 1));
        extras->c = triple_of(mesh_corner_tint(mesh, face, 2));
        extras->alpha = triple_of(vec3(mesh_corner_alpha(mesh, face, 0), mesh_corner_alpha(mesh, face, 1),
                                       mesh_corner_alpha(mesh, face, 2)));
    }
}

static bool renew(Buffer *buffer, size_t size) {
    buffer_drop_all(buffer);
    void *room = buffer_extend(buffer, size);
    buffer_seal_head(buffer);
    return room && memset(room, 0, size);
}

bool pack_mesh_attributes(Pack *pack, bool wanted) {
    uint64_t key = wanted; /* changes with the set of meshes that are placed */
    for (size_t i = 0; wanted && i < pack->meshes.count; i++)
        key = key * 31 + (pack->meshes.items[i].mesh ? pack->meshes.items[i].id : 0);
    if (wanted == pack->has_attributes && key == pack->attributes_key)
        return true;
    const size_t count = wanted ? PACK_BUFFER(pack, triangles)->head_size / sizeof(PackedTriangle) : 0;
    if (!renew(PACK_BUFFER(pack, attributes), count * sizeof(PackedAttributes)) ||
        !renew(PACK_BUFFER(pack, extras), pack->has_extras ? count * sizeof(PackedExtras) : 0))
        return false;
    thread_share(pack->threads, wanted ? pack->meshes.count : 0, fill_mesh, pack);
    pack->has_attributes = wanted;
    pack->attributes_key = key;
    return true;
}
