#include "viewer/editor/chore.h"

#include "base/system.h"
#include "formats/images.h"
#include "formats/scene_files.h"

static void keep_warning(void *user, const char *message) {
    Chore *chore = user;
    if (!*chore->warning)
        text_format(chore->warning, sizeof chore->warning, "%s", message);
}

static bool load_image(Chore *c) {
    if (c->kind != CHORE_PANORAMA && !(c->texture = texture_load(c->scene.assets, c->file.path.text,
                                                                 map_texture_kind(c->map_kind), &c->error)))
        return false;
    const bool is_panorama =
        c->kind == CHORE_PANORAMA || (c->kind == CHORE_IMAGE && c->texture->width == 2 * c->texture->height);
    return !is_panorama || (c->panorama = panorama_load(c->scene.assets, c->file.path.text, &c->error));
}

static void run(void *context) {
    Chore *c = context;
    switch (c->kind) {
    case CHORE_SCENE: c->ok = scene_load(c->file.path.text, &c->scene, &c->error); break;
    case CHORE_MODEL:
        c->ok = (c->mesh = model_load(c->scene.assets, c->file.path.text, &c->error)) != NULL;
        break;
    case CHORE_TEXTURE:
    case CHORE_PANORAMA:
    case CHORE_IMAGE: c->ok = load_image(c); break;
    case CHORE_RECOVERY: c->ok = recovery_write(system_process_id(), &c->scene, &c->file, &c->error); break;
    default: c->ok = device_list(&c->devices, &c->error);
    }
    atomic_store(&c->finished, true);
    c->wake();
}

void chore_start(Chore *chore, ChoreKind kind, const Origin *file, int map_kind, const Scene *scene,
                 void (*wake)(void)) {
    *chore = (Chore){.kind = (int)kind,
                     .file = *file,
                     .map_kind = map_kind,
                     .error = {.warn = keep_warning, .user = chore},
                     .wake = wake};
    if (kind >= CHORE_MODEL && kind <= CHORE_IMAGE)
        chore->scene.assets = assets_share(scene->assets);
    if (kind == CHORE_RECOVERY && !scene_copy(&chore->scene, scene, &chore->error))
        atomic_store(&chore->finished, true);
    else if (!thread_start(&chore->thread, run, chore))
        run(chore);
}

bool chore_is_finished(Chore *chore) { return chore->kind != CHORE_NONE && atomic_load(&chore->finished); }

void chore_clear(Chore *chore) {
    thread_join(&chore->thread);
    scene_free(&chore->scene);
    ARRAY_FREE(&chore->devices);
    chore->kind = CHORE_NONE;
}
