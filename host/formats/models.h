/* The readers of models. Each fills a zeroed mesh, which the caller finishes, and clears on failure. */
#ifndef FORMATS_MODELS_H
#define FORMATS_MODELS_H

#include "base/hash.h"
#include "base/path.h"
#include "scene/scene.h"

bool obj_read(const char *path, Assets *assets, Mesh *mesh, Error *error);

/* Appends a library's materials to the mesh's, and enters their names in `names`. */
bool mtl_read(const char *path, Assets *assets, Mesh *mesh, Map *names, Error *error);

/* The material with that name, whichever code page either file spelt it in; or -1. */
int mtl_find(const Map *names, const char *name);

/* Polygons go to `mesh` and all else to `scene`. */
bool nff_read(const char *path, Scene *scene, Mesh *mesh, Error *error);

/* glTF 2.0, as .gltf or .glb. */
bool gltf_read(const char *path, Assets *assets, Mesh *mesh, Error *error);

bool ply_read(const char *path, Assets *assets, Mesh *mesh, Error *error);

/* Any format that Assimp knows. */
bool import_read(const char *path, Assets *assets, Mesh *mesh, Error *error);

/* A name from a model file, as UTF-8 among the assets. Null if memory runs out. */
const char *model_name(Assets *assets, const char *name);
/* What a model's `number`th image is known by. */
Path model_image_path(const char *model, size_t number);

#endif
