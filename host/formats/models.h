/* The readers of models. Each fills a zeroed mesh, which the caller finishes, and clears on failure. */
#ifndef FORMATS_MODELS_H
#define FORMATS_MODELS_H

#include "base/hash.h"
#include "scene/scene.h"

bool obj_read(const char *path, Assets *assets, Mesh *mesh, Error *error);

/* Appends a library's materials to the mesh's, and enters their names in `names`. */
bool mtl_read(const char *path, Assets *assets, Mesh *mesh, Map *names, Error *error);

/* The material with that name, whichever code page either file spelt it in; or -1. */
int mtl_find(const Map *names, const char *name);

/* Polygons go to `mesh` and all else to `scene`. */
bool nff_read(const char *path, Scene *scene, Mesh *mesh, Error *error);

/* Any format that Assimp knows. */
bool import_read(const char *path, Assets *assets, Mesh *mesh, Error *error);

#endif
