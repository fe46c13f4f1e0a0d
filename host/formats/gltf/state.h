/* What the parts of the glTF 2.0 reader share.
 *
 * The first failure is kept, with its place in the JSON, and after it every getter gives its fallback. So the
 * code reads straight through, and asks `failed` only before it trusts a size or a pointer. */
#ifndef FORMATS_GLTF_STATE_H
#define FORMATS_GLTF_STATE_H

#include "formats/gltf/elements.h"
#include "formats/json.h"
#include "formats/models.h"

typedef enum {
    LIST_ACCESSORS,
    LIST_BUFFERS,
    LIST_VIEWS,
    LIST_CAMERAS,
    LIST_IMAGES,
    LIST_MATERIALS,
    LIST_MESHES,
    LIST_NODES,
    LIST_SAMPLERS,
    LIST_SCENES,
    LIST_SKINS,
    LIST_TEXTURES,
    LIST_LIGHTS,
    LIST_KINDS
} ListKind;

typedef struct {
    const cJSON *json;
    Bytes bytes; /* of a buffer, a view or a sparse accessor, once read; borrowed if it has no capacity */
    bool loaded;
} Entry;

/* A material as it is read, before its images are. */
typedef struct {
    Material material;
    ImageMap maps[MAP_KINDS];
    int images[MAP_KINDS]; /* -1 for none */
    int sets[2];           /* the TEXCOORD sets that its maps call 0 and 1 */
    int set_count;
    double glossiness; /* if not negative, it times the roughness image's alpha is one less the roughness */
    bool used, blends;
} Look;

/* A primitive that Draco has decoded. */
typedef struct {
    const cJSON *primitive, *extension;
    Bytes stream;
    size_t at; /* in the decoded bytes */
} Decoded;

typedef struct {
    const char *path;
    Assets *assets;
    Json json;
    Bytes file, chunk; /* the second is a .glb's binary part */
    ARRAY(Entry) lists[LIST_KINDS];
    Map warned;
    bool failed;
    Look *looks; /* for each material, and last the default */
    ARRAY(Decoded) draco;
    Bytes draco_bytes;
    size_t triangles; /* stored so far */
} Gltf;

/* document.c */
bool gltf_open(Gltf *g, Error *error);
void gltf_close(Gltf *g);
/* Always false. */
PRINTF_LIKE(3) bool gltf_fail(Gltf *g, const cJSON *node, const char *format, ...);
/* Passes `ok` on, and fails for lack of memory unless it is set. */
bool gltf_room(Gltf *g, bool ok);
/* Each message is given once. */
PRINTF_LIKE(2) void gltf_warn(Gltf *g, const char *format, ...);
void gltf_check_extensions(Gltf *g, const cJSON *object);

/* A member of one of cJSON's `types`; null if it is absent. `object` may be null. */
const cJSON *gltf_member(Gltf *g, const cJSON *object, const char *key, int types);
const cJSON *gltf_extension(Gltf *g, const cJSON *object, const char *name);
const char *gltf_text(Gltf *g, const cJSON *object, const char *key, const char *fallback);
/* Numbers are clamped into the range, as exporters overstep it by a rounding. */
double gltf_number(Gltf *g, const cJSON *object, const char *key, double fallback, double low, double high);
/* Leaves `numbers` alone if the key is absent. */
void gltf_numbers(Gltf *g, const cJSON *object, const char *key, int count, double *numbers);
/* A whole number that is not negative; a `fallback` of REQUIRED makes its absence a failure. */
#define REQUIRED SIZE_MAX
size_t gltf_size(Gltf *g, const cJSON *object, const char *key, size_t fallback);
/* The index into a list that `node` holds, or -1 if `node` is null. */
int gltf_index_in(Gltf *g, const cJSON *node, ListKind list);
int gltf_index(Gltf *g, const cJSON *object, const char *key, ListKind list);
int gltf_required_index(Gltf *g, const cJSON *object, const char *key, ListKind list);
/* Null for -1. */
static inline const cJSON *gltf_item(const Gltf *g, ListKind list, int index) {
    return index >= 0 ? g->lists[list].items[index].json : NULL;
}

/* buffers.c. A file's path is left in `path`, and else that is empty and `bytes` has the data. The message
 * names no place. */
bool gltf_resolve(const Gltf *g, const char *uri, Path *path, Bytes *bytes, Error *error);
Bytes gltf_view(Gltf *g, int index);

/* meshopt.c. Fills `decoded`, which the caller frees. */
void gltf_decode_meshopt(Gltf *g, const cJSON *extension, Bytes stream, Bytes *decoded);

/* accessors.c. An index of -1 gives an empty one. */
Accessor gltf_accessor(Gltf *g, int index);
/* The same, failing unless it has at least `count` elements of `width` components. */
Accessor gltf_accessor_at(Gltf *g, const cJSON *object, const char *key, size_t count, int width);

/* draco.c */
void gltf_queue_draco(Gltf *g, const cJSON *primitive);
void gltf_decode_draco(Gltf *g);
/* False if Draco does not hold that attribute of the primitive. A null `name` asks for the indices. */
bool gltf_draco_accessor(Gltf *g, const cJSON *primitive, const char *name, Accessor *accessor);

/* materials.c and images.c */
void gltf_read_look(Gltf *g, size_t index);
/* Calls `meanwhile` on this thread while others decode. The looks' materials get their maps afterwards. */
void gltf_load_images(Gltf *g, void (*meanwhile)(void *context), void *context);
static inline size_t gltf_look_of(Gltf *g, const cJSON *primitive) {
    const int index = gltf_index(g, primitive, "material", LIST_MATERIALS);
    return index >= 0 ? (size_t)index : g->lists[LIST_MATERIALS].count;
}

/* primitives.c */
typedef struct {
    Affine to_world;
    const cJSON *weights; /* of the morph targets; may be null */
    const Affine *joints; /* null without a skin */
    size_t joint_count;
} Pose;

/* Adds a glTF mesh's triangles to `mesh`, with the numbers of their looks for materials. */
void gltf_add_mesh(Gltf *g, const cJSON *source, const Pose *pose, Mesh *mesh);
/* Gives such a mesh its own list of materials. */
void gltf_own_materials(Gltf *g, Mesh *mesh);

/* viewpoints.c */
void gltf_add_camera_and_light(Gltf *g, const cJSON *node, const Affine *to_world, Mesh *model);

#endif
