/* Models in the formats that Assimp reads. */
#include "base/isolate.h"
#include "formats/assimp.h"
#include "formats/images.h"
#include "formats/locate.h"
#include "formats/models.h"
#include "scene/limits.h"

/* A view of the next block; empty past the end. */
static Bytes take_block(const Bytes *blocks, size_t *at) {
    uint64_t size = 0;
    if (blocks->count - *at >= sizeof size) {
        memcpy(&size, blocks->items + *at, sizeof size);
        *at += sizeof size;
    }
    const Bytes block = {blocks->items + *at, (size_t)MIN(size, blocks->count - *at), 0};
    *at += block.count;
    return block;
}

#define TAKE_ARRAY(a)                                                                                        \
    (block = take_block(blocks, &at), ARRAY_APPEND(a, block.items, block.count / sizeof *(a)->items))

static void attach_texture(const char *path, Assets *assets, const char *name, const Bytes *embedded,
                           Paint *paint, const Error *warnings) {
    Error failure = {0};
    Path found;
    if (embedded->count > 0)
        paint->image = texture_embed(assets, name, embedded, &failure);
    else if (locate_file(path, name, &found))
        paint->image = texture_load(assets, found.text, &failure);
    else
        error_describe(&failure, "cannot find the texture \"%.200s\"", name);
    if (!paint->image) {
        error_warn(warnings, "%s: %.1000s; using the plain colour", path, failure.message);
        return;
    }
    paint->kind = COLOR_IMAGE;
    paint->color = vec_largest(paint->color) > 0 ? paint->color : vec_all(1);
}

static bool unpack(const char *path, const Bytes *blocks, Assets *assets, Mesh *mesh, Error *error) {
    Bytes block;
    size_t at = 0;
    if (!(TAKE_ARRAY(&mesh->positions) && TAKE_ARRAY(&mesh->normals) && TAKE_ARRAY(&mesh->uvs) &&
          TAKE_ARRAY(&mesh->colors) && TAKE_ARRAY(&mesh->faces) && TAKE_ARRAY(&mesh->materials)))
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < mesh->materials.count; i++) {
        const Bytes name = take_block(blocks, &at), embedded = take_block(blocks, &at);
        if (name.count > 1)
            attach_texture(path, assets, (const char *)name.items, &embedded, &mesh->materials.items[i].paint,
                           error);
    }
    return mesh->normals.count > 0 || mesh_make_normals(mesh, NULL, error);
}

bool import_read(const char *path, Assets *assets, Mesh *mesh, Error *error) {
    uint64_t size;
    if (!file_measure(path, LIMIT_MODEL_BYTES, &size, error))
        return false;
    /* A small file may name large ones, as glTF does its buffers. */
    const Allowance allowance = {((uint64_t)8 << 30) + 64 * size, (unsigned)(60 + (size >> 20))};
    Bytes blocks = {0};
    const bool ok = assimp_load(error) && isolate_run(assimp_convert, path, allowance, &blocks, error) &&
                    unpack(path, &blocks, assets, mesh, error);
    free(blocks.items);
    return ok || FAIL_AT(error, "%s: ", path);
}
