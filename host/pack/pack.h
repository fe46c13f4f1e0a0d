/* Flattens a scene into the buffers that the kernel reads. */
#ifndef PACK_PACK_H
#define PACK_PACK_H

#include "kernels/layout.h"
#include "pack/buffer.h"
#include "scene/camera.h"
#include "scene/solids.h"

typedef enum { ACCEL_BVH, ACCEL_SPHERES, ACCEL_NONE } Accel;
extern const char *const ACCEL_NAMES[];

#define BUFFER_NUMBER(type, name) BUFFER_##name,
enum { SCENE_BUFFERS(BUFFER_NUMBER) BUFFER_COUNT };

/* A mesh as it lies in the heads of the buffers. A small one is stored once for each placement. */
typedef struct {
    uint64_t id;
    size_t copy;
    const Mesh *mesh; /* null while the scene does not place it */
    size_t faces, first_material, materials;
    size_t first_triangle, triangles; /* a face is stored once for each of its slices */
    int root, placements;
    size_t uses; /* in copy 0: the placements of all its copies */
    bool smooth, needs_media;
    /* A mesh with one placement is stored where that puts it, and then needs no instance. If it moves, it
     * becomes an instance of what was stored. */
    bool baked;
    Affine stored_as;
    Box bounds;  /* as stored */
    size_t user; /* one of its placements */
    /* Which materials are solids', and last whether it lies in another solid: now, and as a hash of what was
     * stored. */
    bool *solid;
    uint64_t solid_key;
    bool *clear; /* which materials let light by, likewise */
    uint64_t clear_key;
    uint32_t *order; /* the face that each stored triangle came from */
} StoredMesh;

typedef struct {
    Piece piece;
    size_t copy;
    int material, material_shift; /* as in a PackedInstance */
} Placement;

/* A texture or a panorama. */
typedef struct {
    uint64_t id;
    size_t first_word;
} StoredImage;

/* A level of an image, on its way into the texel buffer. */
typedef struct {
    const uint32_t *from;
    size_t width, height;
    int flags;
    bool joins_poles; /* beyond its first or last row lies that row's other half */
} ImageLevel;

/* Rows of one that wait to be copied. */
typedef struct {
    ImageLevel level;
    size_t entry_word, first_word; /* of the level's place in its list, and of its texels */
    size_t first_row;              /* counted from the border */
} TexelBand;

/* Zero it, then set the first three fields. */
typedef struct {
    int width; /* of a BVH node */
    int accel, threads;
    Buffer buffers[BUFFER_COUNT];
    ARRAY(StoredMesh) meshes;
    ARRAY(Placement) placements; /* in the scene's order */
    ARRAY(StoredImage) images;
    ARRAY(TexelBand) bands; /* empty between updates */
    ARRAY(int) leaves;      /* each object's link, unless it is a mesh */
    size_t mesh_materials;  /* then come the default material and the scene's */
    size_t placed_faces;    /* of all the placements together */
    uint64_t objects_hash, attributes_key;
    uint64_t trees_built; /* for meshes, since the start */
    Vec3 origin;          /* packed coordinates are measured from here, which keeps a far-off scene precise */
    PackedFrame lighting; /* the fields that come from the scene, and not from the view */
    int object_features, features;
    bool has_attributes, has_extras;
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
