/* The vertices of a glTF primitive, morphed, skinned and placed. */
#ifndef FORMATS_GLTF_VERTICES_H
#define FORMATS_GLTF_VERTICES_H

#include "formats/gltf/state.h"

enum { JOINT_SETS_MOST = 4 };

typedef struct {
    Accessor positions, normals;
    double weight;
} Target;

typedef struct {
    Gltf *g;
    const cJSON *json, *attributes;
    const Pose *pose;
    Affine to_local;
    Mesh *mesh;
    Accessor positions, normals, uvs[2], colors, joints[JOINT_SETS_MOST], weights[JOINT_SETS_MOST];
    ARRAY(Target) targets;
    bool has_alpha;
} Primitive;

/* Appends the vertices that `used` names to the primitive's mesh. Its positions and texture coordinates stay
 * in step. */
void gltf_add_vertices(const Primitive *p, const size_t *used, size_t count);

#endif
