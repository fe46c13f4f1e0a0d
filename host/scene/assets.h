/* The strings, meshes and textures that a scene points to. They never change once added and live as long
 * as any copy of the scene does, so copying a scene is cheap and safe across threads. */
#ifndef SCENE_ASSETS_H
#define SCENE_ASSETS_H

#include "scene/mesh.h"
#include "scene/panorama.h"

typedef struct Assets Assets;

Assets *assets_create(void);
Assets *assets_share(Assets *assets);
void assets_release(Assets *assets);

/* Images that are loaded from now on get the same texels in every build. JPEG leaves the rounding to the
 * decoder, and the quickest one is optional. */
void assets_make_portable(Assets *assets);
bool assets_are_portable(const Assets *assets);

/* The functions that add return null if memory runs out. */
const char *assets_add_text(Assets *assets, const char *text);
const void *assets_add_copy(Assets *assets, const void *data, size_t size);

/* Takes over the arrays of a finished mesh, on failure too. A model's part has a null `path`. */
const Mesh *assets_add_mesh(Assets *assets, const char *path, Mesh *mesh);

/* These take over their last argument, on failure too. It may be null. */
const Panorama *assets_add_panorama(Assets *assets, const char *path, Panorama *panorama);
const Texture *assets_add_texture(Assets *assets, const char *path, Texture *texture);

const Mesh *assets_find_mesh(Assets *assets, const char *path);
const Texture *assets_find_texture(Assets *assets, const char *path, TextureKind kind);
const Panorama *assets_find_panorama(Assets *assets, const char *path);

/* A thread's sole right to load one image, so that models which are read side by side share its textures. */
typedef struct Claim {
    const char *path;
    struct Claim *next;
} Claim;

/* Waits until no other thread has that claim. It must stay where it is until it is given up. */
void assets_claim(Assets *assets, Claim *claim);
void assets_give_up(Assets *assets, const Claim *claim);

/* Finds or generates one of PANORAMA_PRESETS. */
const Panorama *assets_preset(Assets *assets, int preset);

/* A number that no earlier call in this process returned. */
uint64_t assets_fresh_id(void);

#endif
