/* The steps of pack_update, and the conversions that they share. Each step fails only for lack of memory. */
#ifndef PACK_PARTS_H
#define PACK_PARTS_H

#include "pack/pack.h"

/* So many radii from the origin, floats have lost four bits. */
enum { FAR_OFF = 16 };

#define PACK_BUFFER(pack, name) (&(pack)->buffers[BUFFER_##name])

static inline Triple triple_of(Vec3 v) { return (Triple){(float)v.x, (float)v.y, (float)v.z}; }
static inline PackedAffine packed_affine(const Affine *m) {
    return (PackedAffine){triple_of(m->x), triple_of(m->y), triple_of(m->z), triple_of(m->offset)};
}

/* Where the packed materials hold the object's; for a mesh, only if it has one of its own. */
static inline int pack_material_number(const Pack *pack, const Object *object) {
    return (int)pack->mesh_materials + 1 + object->material;
}

PackedTriangle pack_triangle(Vec3 a, Vec3 b, Vec3 c);

/* Stores the scene's meshes that are not stored yet, each with its BVH. */
bool pack_meshes(Pack *pack, const Scene *scene);
StoredMesh *pack_find_mesh(const Pack *pack, const Mesh *mesh);
void pack_forget_meshes(Pack *pack);

/* False if the mesh object's tree can hang in the scene's as it is. */
bool pack_needs_instance(const Pack *pack, const Scene *scene, const Object *object);

/* Fills the head of the attribute buffer, or empties it. */
bool pack_mesh_attributes(Pack *pack, bool wanted);

/* Materials and textures. Sets the pack's features, and says whether any triangle is painted. */
bool pack_materials(Pack *pack, const Scene *scene, bool *painted_triangles);
bool pack_objects(Pack *pack, const Scene *scene);
bool pack_lights(Pack *pack, const Scene *scene);

#endif
