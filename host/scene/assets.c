#include "scene/assets.h"

#include "base/hash.h"
#include "base/text.h"
#include "base/thread.h"

#include <stdatomic.h>

typedef struct {
    ARRAY(void *) owned;
    Map by_name;
} Shelf;

struct Assets {
    atomic_int users;
    bool portable;
    Monitor monitor;
    Shelf copies, meshes, textures[TEXTURE_KINDS], panoramas;
    Claim *claims;
};

uint64_t assets_fresh_id(void) {
    static atomic_ullong last;
    return atomic_fetch_add(&last, 1) + 1;
}

Assets *assets_create(void) {
    Assets *assets = calloc(1, sizeof *assets);
    if (assets) {
        atomic_init(&assets->users, 1);
        monitor_init(&assets->monitor);
    }
    return assets;
}

Assets *assets_share(Assets *assets) {
    atomic_fetch_add(&assets->users, 1);
    return assets;
}

void assets_make_portable(Assets *assets) { assets->portable = true; }
bool assets_are_portable(const Assets *assets) { return assets->portable; }

static void destroy_mesh(void *mesh) {
    mesh_clear(mesh);
    free(mesh);
}

static void destroy_texture(void *texture) { texture_free(texture); }

static void destroy_panorama(void *panorama) { panorama_free(panorama); }

static void shelf_free(Shelf *shelf, void (*destroy)(void *)) {
    for (size_t i = 0; i < shelf->owned.count; i++)
        destroy(shelf->owned.items[i]);
    free(shelf->owned.items);
    map_free(&shelf->by_name);
}

void assets_release(Assets *assets) {
    if (!assets || atomic_fetch_sub(&assets->users, 1) != 1)
        return;
    shelf_free(&assets->copies, free);
    shelf_free(&assets->panoramas, destroy_panorama);
    shelf_free(&assets->meshes, destroy_mesh);
    for (int kind = 0; kind < TEXTURE_KINDS; kind++)
        shelf_free(&assets->textures[kind], destroy_texture);
    monitor_free(&assets->monitor);
    free(assets);
}

static void *shelve(Assets *assets, Shelf *shelf, const char *name, void *item, void (*destroy)(void *)) {
    monitor_enter(&assets->monitor);
    const bool ok = ARRAY_RESERVE(&shelf->owned, shelf->owned.count + 1) &&
                    (!name || map_put(&shelf->by_name, name, (int)shelf->owned.count));
    if (ok)
        shelf->owned.items[shelf->owned.count++] = item;
    monitor_leave(&assets->monitor);
    if (!ok)
        destroy(item);
    return ok ? item : NULL;
}

static const void *find(Assets *assets, const Shelf *shelf, const char *name) {
    monitor_enter(&assets->monitor);
    const int index = map_get(&shelf->by_name, name);
    const void *item = index >= 0 ? shelf->owned.items[index] : NULL;
    monitor_leave(&assets->monitor);
    return item;
}

const void *assets_add_copy(Assets *assets, const void *data, size_t size) {
    void *copy = malloc(size);
    return copy ? shelve(assets, &assets->copies, NULL, memcpy(copy, data, size), free) : NULL;
}

const char *assets_add_text(Assets *assets, const char *text) {
    return assets_add_copy(assets, text, strlen(text) + 1);
}

const Mesh *assets_add_mesh(Assets *assets, const char *path, Mesh *mesh) {
    mesh->id = assets_fresh_id();
    mesh->path = path ? assets_add_text(assets, path) : "";
    Mesh *kept = mesh->path ? malloc(sizeof *kept) : NULL;
    if (!kept) {
        mesh_clear(mesh);
        return NULL;
    }
    *kept = *mesh;
    *mesh = (Mesh){0};
    return shelve(assets, &assets->meshes, path, kept, destroy_mesh);
}

const Texture *assets_add_texture(Assets *assets, const char *path, Texture *texture) {
    if (!texture || !(texture->path = assets_add_text(assets, path))) {
        texture_free(texture);
        return NULL;
    }
    texture->id = assets_fresh_id();
    return shelve(assets, &assets->textures[texture->kind], path, texture, destroy_texture);
}

const Panorama *assets_add_panorama(Assets *assets, const char *path, Panorama *panorama) {
    if (!panorama || !(panorama->path = assets_add_text(assets, path))) {
        panorama_free(panorama);
        return NULL;
    }
    panorama->id = assets_fresh_id();
    return shelve(assets, &assets->panoramas, path, panorama, destroy_panorama);
}

const Mesh *assets_find_mesh(Assets *assets, const char *path) { return find(assets, &assets->meshes, path); }
const Texture *assets_find_texture(Assets *assets, const char *path, TextureKind kind) {
    return find(assets, &assets->textures[kind], path);
}

const Panorama *assets_find_panorama(Assets *assets, const char *path) {
    return find(assets, &assets->panoramas, path);
}

static bool is_claimed(const Assets *assets, const Claim *wanted) {
    const Claim *other = assets->claims;
    while (other && strcmp(other->path, wanted->path) != 0)
        other = other->next;
    return other != NULL;
}

void assets_claim(Assets *assets, Claim *claim) {
    monitor_enter(&assets->monitor);
    while (is_claimed(assets, claim))
        monitor_wait(&assets->monitor, 1);
    claim->next = assets->claims;
    assets->claims = claim;
    monitor_leave(&assets->monitor);
}

void assets_give_up(Assets *assets, const Claim *claim) {
    monitor_enter(&assets->monitor);
    Claim **link = &assets->claims;
    while (*link != claim)
        link = &(*link)->next;
    *link = claim->next;
    monitor_wake(&assets->monitor);
    monitor_leave(&assets->monitor);
}

const Panorama *assets_preset(Assets *assets, int preset) {
    const Panorama *known = assets_find_panorama(assets, PANORAMA_PRESETS[preset]);
    return known ? known : assets_add_panorama(assets, PANORAMA_PRESETS[preset], panorama_preset(preset));
}
