/* Flattens a scene into the buffers that the kernel reads. */
#ifndef PACK_PACK_H
#define PACK_PACK_H

#include "kernels/layout.h"
#include "pack/buffer.h"
#include "scene/camera.h"

typedef enum { ACCEL_BVH, ACCEL_SPHERES, ACCEL_NONE } Accel;
extern const char *const ACCEL_NAMES[];

#define BUFFER_NUMBER(type, name) BUFFER_##name,
enum { SCENE_BUFFERS(BUFFER_NUMBER) BUFFER_COUNT };

/* A mesh as it lies in the heads of the buffers. */
typedef struct {
    uint64_t id;
    const Mesh *mesh; /* null while the scene does not place it */
    size_t first_triangle, triangles, first_material, materials;
    int root, placements;
    bool smooth;
    /* A mesh with one placement is stored where that puts it, and then needs no instance. If it moves, it
     * becomes an instance of what was stored. */
    bool baked;
    Affine stored_as;
    Box bounds;         /* as stored */
    const Object *user; /* one of its placements */
    uint32_t *order;    /* the face that each stored triangle came from */
} StoredMesh;

typedef struct {
    uint64_t id;
    size_t first_texel;
} StoredTexture;

/* Zero it, then set the first three fields. */
typedef struct {
    int width; /* of a BVH node */
    int accel, threads;

    Buffer buffers[BUFFER_COUNT];
    ARRAY(StoredMesh) meshes;
    ARRAY(StoredTexture) textures;
    size_t mesh_materials; /* then come the default material and the scene's */
    uint64_t objects_hash, attributes_key;
    uint64_t trees_built; /* for meshes, since the start */
    Vec3 origin;          /* packed coordinates are measured from here, which keeps a far-off scene precise */
    Vec3 background, ambient;
    int object_features, features;
    int light_count, glow_count;
    bool has_attributes;
} Pack;

/* Brings the buffers up to date with `scene`, redoing only what has changed. */
bool pack_update(Pack *pack, const Scene *scene, Error *error);
void pack_free(Pack *pack);

/* The kernel features that this view of the scene needs. */
int pack_features(const Pack *pack, const View *view);

/* The launch constants, but for the tile, the targets and the samples. */
PackedFrame pack_frame(const Pack *pack, const View *view);

/* The same, with pointers to the buffers, for a kernel that runs in this process. */
World pack_world(const Pack *pack, const View *view);

#endif
