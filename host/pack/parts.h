/* The steps of pack_update, and the conversions that they share. Each step fails only for lack of memory. */
#ifndef PACK_PARTS_H
#define PACK_PARTS_H

#include "pack/pack.h"
#include "scene/glows.h"

/* So many radii from the origin, floats have lost four bits. */
enum { FAR_OFF = 16 };
enum { CHUNK = 1 << 12 }; /* triangles or vertices in one thread's task */

#define PACK_BUFFER(pack, name) (&(pack)->buffers[BUFFER_##name])

static inline Triple triple_of(Vec3 v) { return (Triple){(float)v.x, (float)v.y, (float)v.z}; }
static inline Triple triple_from(Point p) { return (Triple){p.x, p.y, p.z}; }
static inline PackedAffine packed_affine(const Affine *m) {
    return (PackedAffine){triple_of(m->x), triple_of(m->y), triple_of(m->z), triple_of(m->offset)};
}

/* Where the packed materials hold the object's; for a mesh, only if it has one of its own. */
static inline int pack_material_number(const Pack *pack, const Object *object) {
    return (int)pack->mesh_materials + 1 + object->material;
}

/* `margin` is how far outwards of its corners the plane lies, if that is more than rounding calls for. */
PackedTriangle pack_triangle(Vec3 a, Vec3 b, Vec3 c, double margin);

/* Lists the placements, and stores the meshes that are not stored yet, each with its BVH. */
bool pack_meshes(Pack *pack, const Scene *scene, const Solids *solids);
/* Builds what the meshes with no `order` lack, which have so many faces in all. */
bool pack_triangles(Pack *pack, size_t faces);
StoredMesh *pack_find_mesh(const Pack *pack, const Placement *placement);
void pack_forget_meshes(Pack *pack);
/* False if the piece's tree can hang in the scene's as it is. */
bool pack_needs_instance(const Pack *pack, const Scene *scene, const Placement *placement);
/* Whether the piece's materials can simply take the places of the mesh's own. */
bool pack_is_repainted(const Pack *pack, const Scene *scene, const Placement *placement);

/* A mesh's faces are read in the order of its leaves, which the processor cannot foresee. This starts to load
 * one well after `triangle`, and returns a nearer one, so that the caller can do so for its vertices. */
static inline const Face *pack_face_ahead(const StoredMesh *stored, size_t triangle) {
    enum { AHEAD = 12 };
    const Face *faces = stored->mesh->faces.items,
               *distant = &faces[stored->order[MIN(triangle + 2 * (size_t)AHEAD, stored->triangles - 1)]];
    __builtin_prefetch(distant);
    __builtin_prefetch(&distant->material);
    return &faces[stored->order[MIN(triangle + AHEAD, stored->triangles - 1)]];
}

/* Fills the heads of the attribute buffers, or empties them. */
bool pack_mesh_attributes(Pack *pack, bool wanted);

/* Images that are about to be stored. Zeroed is empty. */
typedef struct {
    ARRAY(uint64_t) ids;
    size_t bytes;
} Expected;

void pack_expect_images(const Pack *pack, const Material *material, Expected *expected);
/* Gives the place in the texel buffer, storing the image if need be. */
bool pack_panorama(Pack *pack, const Panorama *panorama, int *place);
/* Leaves the texel buffer as the features need it. */
bool pack_finish_texels(Pack *pack);

/* Materials and their maps. Adds to the pack's features, and says whether any triangle is painted. */
bool pack_materials(Pack *pack, const Scene *scene, const Glows *glows, bool *painted_triangles);
/* Appends a map; `previous`, the one before it, may be null. */
bool pack_map(Pack *pack, const ImageMap *map, const ImageMap *previous);
bool pack_objects(Pack *pack, const Scene *scene);
/* Lamps, glowing surfaces and the environment. */
bool pack_lights(Pack *pack, const Scene *scene, const Glows *glows);

static inline bool is_painted(const Material *material) {
    return material->paint.kind != COLOR_PLAIN || material_has_maps(material);
}

#endif
