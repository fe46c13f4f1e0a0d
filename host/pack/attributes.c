/* The texture coordinates and colours of the meshes' triangles, which only painted scenes need. */
#include "base/thread.h"
#include "pack/parts.h"

static inline void corner_uvs(const Mesh *mesh, const Face *face, int set, Triple *u, Triple *v) {
    const Vec3 a = mesh_corner_uv(mesh, face, 0, set), b = mesh_corner_uv(mesh, face, 1, set),
               c = mesh_corner_uv(mesh, face, 2, set);
    *u = triple_of(vec3(a.x, b.x, c.x));
    *v = triple_of(vec3(a.y, b.y, c.y));
}

typedef struct {
    const StoredMesh *stored;
    size_t first; /* of a chunk of its triangles */
} Chunk;

typedef struct {
    const Pack *pack;
    ARRAY(Chunk) chunks;
} Work;

static PackedExtras extras_of(const Mesh *mesh, const Face *face) {
    const Triple white = {1, 1, 1};
    PackedExtras extras = {.a = white, .b = white, .c = white, .alpha = white};
    corner_uvs(mesh, face, 1, &extras.u, &extras.v);
    if (mesh->colors.count == 0)
        return extras;
    extras.a = triple_of(mesh_corner_tint(mesh, face, 0));
    extras.b = triple_of(mesh_corner_tint(mesh, face, 1));
    extras.c = triple_of(mesh_corner_tint(mesh, face, 2));
    extras.alpha = triple_of(vec3(mesh_corner_alpha(mesh, face, 0), mesh_corner_alpha(mesh, face, 1),
                                  mesh_corner_alpha(mesh, face, 2)));
    return extras;
}

/* A mesh that has left the scene gets zeros. */
static void paint_chunk(void *context, size_t index) {
    const Work *work = context;
    const Chunk chunk = work->chunks.items[index];
    const Mesh *mesh = chunk.stored->mesh;
    PackedAttributes *attributes = (PackedAttributes *)PACK_BUFFER(work->pack, attributes)->data;
    PackedExtras *extras = (PackedExtras *)PACK_BUFFER(work->pack, extras)->data;
    for (size_t i = chunk.first; i < MIN(chunk.first + CHUNK, chunk.stored->triangles); i++) {
        const Face *face = mesh ? &mesh->faces.items[chunk.stored->order[i]] : NULL;
        const size_t at = chunk.stored->first_triangle + i;
        attributes[at] = (PackedAttributes){.frame = -1};
        if (mesh) {
            const Corner *ahead = pack_face_ahead(chunk.stored, i)->corners;
            for (int k = 0; k < 3; k++)
                if (ahead[k].uv >= 0)
                    __builtin_prefetch(&mesh->uvs.items[ahead[k].uv]);
            corner_uvs(mesh, face, 0, &attributes[at].u, &attributes[at].v);
        }
        if (work->pack->has_extras)
            extras[at] = mesh ? extras_of(mesh, face) : (PackedExtras){0};
    }
}

static bool fill(const Pack *pack) {
    Work work = {pack};
    bool ok = true;
    for (size_t i = 0; i < pack->meshes.count; i++)
        for (size_t first = 0; ok && first < pack->meshes.items[i].triangles; first += CHUNK)
            ok = ARRAY_PUSH(&work.chunks, ((Chunk){&pack->meshes.items[i], first}));
    thread_share(pack->threads, work.chunks.count, paint_chunk, &work);
    free(work.chunks.items);
    return ok;
}

static bool renew(Buffer *buffer, size_t size) {
    buffer_drop_all(buffer);
    void *room = buffer_extend(buffer, size);
    buffer_seal_head(buffer);
    return room != NULL;
}

bool pack_mesh_attributes(Pack *pack, bool wanted) {
    uint64_t key = wanted; /* changes with the set of meshes that are placed */
    for (size_t i = 0; wanted && i < pack->meshes.count; i++)
        key = key * 31 + (pack->meshes.items[i].mesh ? pack->meshes.items[i].id : 0);
    if (wanted == pack->has_attributes && key == pack->attributes_key)
        return true;
    const size_t count = wanted ? PACK_BUFFER(pack, triangles)->head_size / sizeof(PackedTriangle) : 0;
    if (!renew(PACK_BUFFER(pack, attributes), count * sizeof(PackedAttributes)) ||
        !renew(PACK_BUFFER(pack, extras), pack->has_extras ? count * sizeof(PackedExtras) : 0) ||
        (wanted && !fill(pack)))
        return false;
    pack->has_attributes = wanted;
    pack->attributes_key = key;
    return true;
}
