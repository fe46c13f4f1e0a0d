#include "viewer/editor/document.h"

#include "base/file.h"
#include "formats/scene_files.h"
#include "scene/fields.h"

/* The oldest steps are dropped once the history holds more than this. */
#define HISTORY_BYTES ((size_t)1 << 30)

static void history_clear(History *history) {
    for (size_t i = 0; i < history->count; i++)
        scene_free(&history->items[i].scene);
    ARRAY_FREE(history);
}

void document_close(Document *document) {
    history_clear(&document->past);
    history_clear(&document->future);
    scene_free(&document->now.scene);
}

Look document_look_of(const Scene *scene) {
    return (Look){scene->settings, scene->background, scene->environment};
}

void document_open(Document *document, Scene *scene, const char *path, int camera) {
    const Path whole = *path ? file_resolve(path) : path_of("");
    document_close(document);
    *document = (Document){.now = {*scene, {SELECT_NOTHING, 0}, 0, assets_fresh_id()},
                           .path = whole,
                           .file_stamp = file_stamp(whole.text)};
    *scene = (Scene){0};
    Scene *own = &document->now.scene;
    for (size_t i = 0; i < own->cameras.count; i++)
        own->cameras.items[i] = camera_in_scene_terms(&own->cameras.items[i], &own->settings);
    document->saved_id = document->now.id;
    document_choose_camera(document, camera);
    document->noticed_stamp = document->file_stamp;
    document->own = document->overridden = document_look_of(own);
}

bool document_is_modified(const Document *document) { return document->now.id != document->saved_id; }
bool document_has_own_file(const Document *document) {
    return path_has_extension(document->path.text, ".json");
}

static size_t setting_size(const Field *field) {
    return field->type == FIELD_BOOLEAN                                  ? sizeof(bool)
           : field->type == FIELD_INTEGER || field->type == FIELD_CHOICE ? sizeof(int)
                                                                         : sizeof(double);
}

static bool same_background(const Look *a, const Look *b) {
    const Environment *x = &a->environment, *y = &b->environment;
    return vec_equal(a->background, b->background) && x->panorama == y->panorama &&
           x->intensity == y->intensity && x->rotation == y->rotation && x->has_backdrop == y->has_backdrop &&
           vec_equal(x->backdrop, y->backdrop);
}

/* It shares the scene's arrays. */
static Scene without_overrides(const Document *document) {
    Scene scene = document->now.scene;
    const Look shown = document_look_of(&scene), *own = &document->own;
    for (size_t i = 0; i < SETTINGS_RECORD.count; i++) {
        const Field *field = &SETTINGS_RECORD.fields[i];
        if (memcmp(field_of(field, &shown.settings), field_of(field, &document->overridden.settings),
                   setting_size(field)) == 0)
            memcpy(field_in(field, &scene.settings), field_of(field, &own->settings), setting_size(field));
    }
    if (same_background(&shown, &document->overridden)) {
        scene.background = own->background;
        scene.environment = own->environment;
    }
    return scene;
}

bool document_would_overwrite(const Document *document, const char *path) {
    const uint64_t stamp = file_stamp(path);
    return stamp != 0 && stamp != document->file_stamp &&
           strcmp(file_resolve(path).text, document->path.text) == 0;
}

bool document_save(Document *document, const char *path, Error *error) {
    if (!path_has_extension(path, ".json"))
        return FAIL(error, "%s: a scene's name must end in .json", path);
    const Scene saved = without_overrides(document);
    if (!scene_save(&saved, path, error))
        return false;
    document->path = file_resolve(path);
    document->file_stamp = document->noticed_stamp = file_stamp(document->path.text);
    document->saved_id = document->now.id;
    document->in_gesture = false;
    return true;
}

bool document_file_changed(Document *document) {
    const uint64_t stamp = file_stamp(document->path.text), known = document->noticed_stamp;
    document->noticed_stamp = stamp != 0 ? stamp : known;
    return stamp != 0 && stamp != known;
}

static size_t state_bytes(const State *state) {
    const Scene *s = &state->scene;
    return sizeof *state + s->objects.count * sizeof(Object) + s->materials.count * sizeof(Material) +
           s->lights.count * sizeof(Light);
}

Scene *document_edit(Document *document, Error *error) {
    History *past = &document->past;
    if (!document->in_gesture) {
        State before = document->now;
        if (!(ARRAY_RESERVE(past, past->count + 1) || FAIL_MEMORY(error)) ||
            !scene_copy(&before.scene, &document->now.scene, error))
            return NULL;
        past->items[past->count++] = before;
        while (past->count > 1 && past->count * state_bytes(&before) > HISTORY_BYTES) {
            scene_free(&past->items[0].scene);
            ARRAY_REMOVE(past, 0);
        }
    }
    history_clear(&document->future);
    document->in_gesture = true;
    document->now.id = assets_fresh_id();
    return &document->now.scene;
}

void document_end_gesture(Document *document) { document->in_gesture = false; }

static bool same_cameras(const Scene *a, const Scene *b) {
    bool same = a->cameras.count == b->cameras.count;
    for (size_t i = 0; same && i < a->cameras.count; i++)
        same = a->cameras.items[i].name == b->cameras.items[i].name &&
               camera_same_view(&a->cameras.items[i], &b->cameras.items[i]);
    return same;
}

static bool step(Document *document, History *from, History *to) {
    const int camera = document->now.camera;
    if (from->count == 0 || !ARRAY_PUSH(to, document->now))
        return false;
    document->now = from->items[--from->count];
    document->in_gesture = false;
    if (same_cameras(&document->now.scene, &to->items[to->count - 1].scene))
        document->now.camera = camera;
    else
        document_choose_camera(document, document->now.camera);
    return true;
}

bool document_undo(Document *document) { return step(document, &document->past, &document->future); }
bool document_redo(Document *document) { return step(document, &document->future, &document->past); }

void document_choose_camera(Document *document, int index) {
    const Scene *scene = &document->now.scene;
    document->now.camera = (size_t)index < scene->cameras.count ? index : 0;
    document->eye =
        document->now.camera > 0 ? scene->cameras.items[index] : camera_first(scene, &scene->settings);
    document->eye_moved = false;
}

const Object *document_object(const Document *document) {
    return document->now.selection.kind == SELECT_OBJECT
               ? &document->now.scene.objects.items[document->now.selection.index]
               : NULL;
}

const Light *document_light(const Document *document) {
    return document->now.selection.kind == SELECT_LIGHT
               ? &document->now.scene.lights.items[document->now.selection.index]
               : NULL;
}
