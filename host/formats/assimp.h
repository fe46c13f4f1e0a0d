/* The half of importing that talks to Assimp. It runs isolated, and sends the model back as bytes. */
#ifndef FORMATS_ASSIMP_H
#define FORMATS_ASSIMP_H

#include "scene/mesh.h"

/* The bytes are blocks, each a uint64_t size and then that much data, in this order: positions, normals,
 * uvs, colors, faces, materials; then for each material its texture's name, and its embedded file. */
bool assimp_convert(const void *path, Bytes *blocks, Error *error);

/* Loads Assimp if that has not been done. It takes longer to load than most scenes take to render. */
bool assimp_load(Error *error);

#endif
