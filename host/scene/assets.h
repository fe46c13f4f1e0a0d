/* The strings, meshes and textures that a scene points to. They never change once added and live as long
 * as any copy of the scene does, so copying a scene is cheap and safe across threads. */
#ifndef SCENE_ASSETS_H
#define SCENE_ASSETS_H

#include "scene/mesh.h"

typedef struct Assets Assets;

Assets *assets_create(void);
Assets *assets_share(Assets *assets);
void assets_release(Assets *assets);

/* The functions that add return null if memory runs out. */
const char *assets_add_text(Assets *assets, const char *text);

/* Takes over the arrays of a finished mesh, on failure too. */
const Mesh *assets_add_mesh(Assets *assets, const char *path, Mesh *mesh);

/* Takes over `texture`, on failure too. `path` may be null. */
const Texture *assets_add_texture(Assets *assets, const char *path, Texture *texture);

const Mesh *assets_find_mesh(Assets *assets, const char *path);
const Texture *assets_find_texture(Assets *assets, const char *path);

/* A number that no earlier call in this process returned. */
uint64_t assets_fresh_id(void);

#endif
