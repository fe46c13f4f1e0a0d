/* Models in the formats that Assimp reads. */
#include "base/isolate.h"
#include "formats/assimp.h"
#include "formats/images.h"
#include "formats/locate.h"
#include "formats/models.h"
#include "formats/texture_batch.h"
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

/* One of a material's maps, with its image's name and, if that is inside the model, its bytes. */
typedef struct {
    ImageMap map;
    const char *name; /* null if there is no such map */
    Bytes embedded;
} Slot;

/* The material's name, and its maps. */
static Bytes take_material(const Bytes *blocks, size_t *at, Slot *slots) {
    const Bytes own = take_block(blocks, at);
    for (Slot *slot = slots; slot < slots + MAP_KINDS; slot++) {
        const Bytes form = take_block(blocks, at), name = take_block(blocks, at);
        *slot = (Slot){.embedded = take_block(blocks, at)};
        if (form.count == sizeof slot->map && name.count > 1) {
            memcpy(&slot->map, form.items, sizeof slot->map);
            slot->name = (const char *)name.items;
        }
    }
    return own;
}

/* The path that the image is known by. One inside the model must have its number already. */
static bool locate_image(const Images *images, const Slot *slot, Path *path) {
    if (slot->embedded.count == 0)
        return locate_file(images->path, slot->name, path);
    *path = model_image_path(images->path, (size_t)map_get(&images->embedded, slot->name));
    return true;
}

static bool list_image(Images *images, const Slot *slot, TextureBatch *batch) {
    const Bytes *embedded = slot->embedded.count > 0 ? &slot->embedded : NULL;
    Path path;
    if (embedded && map_get(&images->embedded, slot->name) < 0 &&
        !map_put(&images->embedded, slot->name, (int)images->embedded.count))
        return false;
    return !locate_image(images, slot, &path) ||
           texture_batch_add(batch, path.text, embedded, map_texture_kind(slot->map.kind));
}

/* Numbers and loads the images of the `count` materials that start at `at`. */
static bool load_images(Images *images, const Bytes *blocks, size_t at, size_t count) {
    TextureBatch batch = {images->assets};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        Slot slots[MAP_KINDS];
        take_material(blocks, &at, slots);
        for (int kind = 0; ok && kind < MAP_KINDS; kind++)
            ok = !slots[kind].name || list_image(images, &slots[kind], &batch);
    }
    texture_batch_finish(&batch);
    return ok;
}

/* Fails only for lack of memory. */
static bool attach_map(const Images *images, const Slot *slot, Material *m) {
    ImageMap map = slot->map;
    Error failure = {0};
    Path path;
    if (!locate_image(images, slot, &path))
        error_describe(&failure, "cannot find it");
    else if (slot->embedded.count > 0)
        map.image =
            texture_embed(images->assets, path.text, &slot->embedded, map_texture_kind(map.kind), &failure);
    else
        map.image = texture_load(images->assets, path.text, map_texture_kind(map.kind), &failure);
    if (!map.image) {
        error_warn(images->warnings, "%s: the texture \"%.200s\": %.1000s; going on without it", images->path,
                   slot->name, failure.message);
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

static bool unpack_material(const Images *images, const Bytes *blocks, size_t *at, Material *m) {
    Slot slots[MAP_KINDS];
    const Bytes own = take_material(blocks, at, slots);
    bool ok = own.count < 2 || (m->name = model_name(images->assets, (const char *)own.items));
    for (int kind = 0; ok && kind < MAP_KINDS; kind++)
        ok = !slots[kind].name || attach_map(images, &slots[kind], m);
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
              TAKE_ARRAY(&mesh->colors) && TAKE_ARRAY(&mesh->faces) && TAKE_ARRAY(&mesh->materials) &&
              load_images(&images, blocks, at, mesh->materials.count);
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
