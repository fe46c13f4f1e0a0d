/* The half of importing that talks to Assimp. It runs isolated, and sends the model back as bytes. */
#ifndef FORMATS_ASSIMP_H
#define FORMATS_ASSIMP_H

#include "scene/mesh.h"

/* What is said of the whole model. */
typedef struct {
    Vec3 origin;
    int up;
    char skipped[256]; /* what is not drawn; empty if there is nothing */
} ImportFacts;

/* The bytes are blocks, each a uint64_t size and then that much data, in this order: the ImportFacts,
 * positions, normals, uvs, colors, faces, materials; then for each material its name and, for each kind of
 * map, its ImageMap, its image's name and its embedded file. */
bool assimp_convert(const void *path, Bytes *blocks, Error *error);

/* Loads Assimp if that has not been done. It takes longer to load than most scenes take to render. */
bool assimp_load(Error *error);

#endif
