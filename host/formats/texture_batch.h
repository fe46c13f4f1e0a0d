/* Loads a file's images on every core, before its reader asks for them one by one. An image that fails is
 * passed over, and the reader then tries it and says why. */
#ifndef FORMATS_TEXTURE_BATCH_H
#define FORMATS_TEXTURE_BATCH_H

#include "base/hash.h"
#include "formats/json.h"
#include "scene/assets.h"

typedef struct {
    char *path;
    TextureKind kind;
    Bytes embedded; /* borrowed; empty for a file */
    uint64_t size;
} TextureJob;

/* Zeroed, but for the assets, it is empty. */
typedef struct {
    Assets *assets;
    ARRAY(TextureJob) jobs;
    Map listed[TEXTURE_KINDS];
} TextureBatch;

/* Lists what texture_load would load or, given `embedded`, texture_embed. False if memory runs out. */
bool texture_batch_add(TextureBatch *batch, const char *path, const Bytes *embedded, TextureKind kind);

/* The same for the images that a JSON scene's materials name. It need not have been checked. */
bool texture_batch_add_scene(TextureBatch *batch, const cJSON *root, const char *folder);

/* Loads the images into the assets, and frees the list. */
void texture_batch_finish(TextureBatch *batch);

#endif
