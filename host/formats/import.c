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

typedef struct {
    const char *path;
    Assets *assets;
    Map embedded; /* each image's number, by its name */
    const Error *warnings;
} Images;

/* Fails only for lack of memory. */
static bool attach_map(Images *images, ImageMap map, const char *name, const Bytes *embedded, Material *m) {
    Error failure = {0};
    Path found;
    if (embedded->count > 0 && map_get(&images->embedded, name) < 0 &&
        !map_put(&images->embedded, name, (int)images->embedded.count))
        return false;
    if (embedded->count > 0)
        map.image = texture_embed(
            images->assets, model_image_path(images->path, (size_t)map_get(&images->embedded, name)).text,
            embedded, map_texture_kind(map.kind), &failure);
    else if (locate_file(images->path, name, &found))
        map.image = texture_load(images->assets, found.text, map_texture_kind(map.kind), &failure);
    else
        error_describe(&failure, "cannot find it");
    if (!map.image) {
        error_warn(images->warnings, "%s: the texture \"%.200s\": %.1000s; going on without it", images->path,
                   name, failure.message);
        return true;
    }
    Vec3 *factor = map.kind == MAP_COLOR ? &m->paint.color : map.kind == MAP_EMISSION ? &m->emission : NULL;
    if (factor && vec_largest(*factor) == 0)
        *factor = vec_all(1);
    if (map.kind == MAP_ROUGHNESS || map.kind == MAP_METALLIC) {
        m->ior.number = m->model == MODEL_PHONG ? 1.5 : m->ior.number;
        m->model = MODEL_PHYSICAL;
        *(map.kind == MAP_ROUGHNESS ? &m->roughness : &m->metallic) = 1;
    }
    return (m->maps[map.kind] = assets_add_copy(images->assets, &map, sizeof map)) != NULL;
}

static bool unpack_material(Images *images, const Bytes *blocks, size_t *at, Material *m) {
    const Bytes own = take_block(blocks, at);
    bool ok = own.count < 2 || (m->name = model_name(images->assets, (const char *)own.items));
    for (int kind = 0; ok && kind < MAP_KINDS; kind++) {
        const Bytes form = take_block(blocks, at), name = take_block(blocks, at),
                    embedded = take_block(blocks, at);
        ImageMap map;
        if (form.count == sizeof map && name.count > 1)
            ok = attach_map(images, *(ImageMap *)memcpy(&map, form.items, sizeof map),
                            (const char *)name.items, &embedded, m);
    }
    return ok;
}

static bool unpack(const char *path, const Bytes *blocks, Assets *assets, Mesh *mesh, Error *error) {
    size_t at = 0;
    Bytes block = take_block(blocks, &at);
    ImportFacts facts = {0};
    Images images = {path, assets, .warnings = error};
    memcpy(&facts, block.items, MIN(block.count, sizeof facts));
    mesh->origin = facts.origin;
    mesh->up = facts.up;
    mesh->has_panes = true;
    if (*facts.skipped)
        error_warn(error, "%s: these are left out: %s", path, facts.skipped);
    bool ok = TAKE_ARRAY(&mesh->positions) && TAKE_ARRAY(&mesh->normals) && TAKE_ARRAY(&mesh->uvs) &&
              TAKE_ARRAY(&mesh->colors) && TAKE_ARRAY(&mesh->faces) && TAKE_ARRAY(&mesh->materials);
    for (size_t i = 0; ok && i < mesh->materials.count; i++)
        ok = unpack_material(&images, blocks, &at, &mesh->materials.items[i]);
    map_free(&images.embedded);
    return (ok || FAIL_MEMORY(error)) && (mesh->normals.count > 0 || mesh_make_normals(mesh, NULL, error));
}

bool import_read(const char *path, Assets *assets, Mesh *mesh, Error *error) {
    uint64_t size;
    if (!file_measure(path, LIMIT_MODEL_BYTES, &size, error))
        return false;
    /* A small file may name large ones. */
    const Allowance allowance = {((uint64_t)8 << 30) + 64 * size, (unsigned)(60 + (size >> 20))};
    Bytes blocks = {0};
    const bool ok = assimp_load(error) && isolate_run(assimp_convert, path, allowance, &blocks, error) &&
                    unpack(path, &blocks, assets, mesh, error);
    free(blocks.items);
    return ok || FAIL_AT(error, "%s: ", path);
}
