#include "viewer/editor/chore.h"

#include "base/system.h"
#include "formats/images.h"
#include "formats/scene_files.h"
#include "viewer/editor/recovery.h"

static void keep_warning(void *user, const char *message) {
    Chore *chore = user;
    if (!*chore->warning)
        text_format(chore->warning, sizeof chore->warning, "%s", message);
}

static void run(void *context) {
    Chore *c = context;
    switch (c->kind) {
    case CHORE_SCENE: c->ok = scene_load(c->path.text, &c->scene, &c->error); break;
    case CHORE_MODEL: c->ok = (c->mesh = model_load(c->scene.assets, c->path.text, &c->error)) != NULL; break;
    case CHORE_TEXTURE:
        c->ok = (c->texture = texture_load(c->scene.assets, c->path.text, &c->error)) != NULL;
        break;
    case CHORE_RECOVERY:
        c->ok = recovery_write(system_process_id(), &c->scene, c->path.text, &c->error);
        break;
    default: c->ok = device_list(&c->devices, &c->error);
    }
    atomic_store(&c->finished, true);
    c->wake();
}

void chore_start(Chore *chore, ChoreKind kind, const char *path, const Scene *scene, void (*wake)(void)) {
    *chore = (Chore){.kind = (int)kind,
                     .path = path_of(path),
                     .error = {.warn = keep_warning, .user = chore},
                     .wake = wake};
    if (kind == CHORE_MODEL || kind == CHORE_TEXTURE)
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
