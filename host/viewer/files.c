/* Opening, saving, reloading and recovering. */
#include "base/system.h"
#include "formats/images.h"
#include "formats/override.h"
#include "formats/scene_files.h"
#include "scene/fields.h"
#include "viewer/app.h"

#include "viewer/editor/navigate.h"

#define CHECK_SECONDS 0.5
#define FIRST_SCENE "showcase.json"

static void say_of(App *app, const char *what, const char *path, bool is_error) {
    char message[ERROR_SIZE];
    text_format(message, sizeof message, "%s %s", what, path);
    app_say(app, message, is_error);
}

static Origin origin_of(const Document *document) { return (Origin){document->path, document->file_stamp}; }

static void start_new(App *app) {
    Scene scene;
    if (app_check(app, edit_starter_scene(&scene, &app->error)))
        document_open(&app->document, &scene, "", 0);
    scene_free(&scene);
    app->final_render = app->overridden = false;
}

static void list_bundled(App *app) {
    if (!scene_bundled_folder(&app->bundled_path) ||
        !folder_list(app->bundled_path.text, &app->bundled, &app->error))
        return;
    for (size_t i = app->bundled.count; i-- > 0;) {
        if (!path_has_extension(app->bundled.items[i].name, ".json")) {
            free(app->bundled.items[i].name);
            ARRAY_REMOVE(&app->bundled, i);
        }
    }
}

void files_start(App *app) {
    list_bundled(app);
    start_new(app);
    app->failed = app->quit = !app->document.now.scene.assets;
    if (app->options->path || app->bundled.count > 0)
        files_load(app,
                   app->options->path ? app->options->path
                                      : path_join(app->bundled_path.text, FIRST_SCENE).text,
                   LOAD_FIRST);
    if (app->options->replay)
        return;
    chore_start(&app->surveyor, CHORE_DEVICES, &(Origin){0}, 0, NULL, app->wake);
    app->orphan = recovery_find_orphan();
}

static bool start_loading(App *app, ChoreKind kind, const char *path) {
    if (app->loader.kind != CHORE_NONE) {
        say_of(app, "Please wait: still loading", app->loader.file.path.text, true);
        return false;
    }
    chore_start(&app->loader, kind, &(Origin){path_of(path), file_stamp(path)},
                kind == CHORE_TEXTURE ? app->map_kind : MAP_COLOR, &app->document.now.scene, app->wake);
    app->id_at_load = app->document.now.id;
    return true;
}

void files_load(App *app, const char *path, LoadReason reason) {
    if (start_loading(app, CHORE_SCENE, path))
        app->load_reason = reason;
}

void files_open_asking(App *app, const char *path) {
    app->pending_path = path_of(path);
    app_do(app, ACTION_OPEN_FILE);
}

void files_proceed(App *app) {
    const Action action = app->pending;
    app->pending = ACTION_NONE;
    app->quit = action == ACTION_QUIT;
    if (action == ACTION_LEAVE_RENDER)
        app->final_render = false;
    else if (action == ACTION_NEW)
        start_new(app);
    else if (action == ACTION_OPEN_FILE)
        files_load(app, app->pending_path.text, LOAD_CHOSEN);
}

static void say_saved(App *app, bool view_was_kept) {
    const Document *document = &app->document;
    char message[ERROR_SIZE];
    text_format(message, sizeof message, "Saved %s%s", document->path.text,
                view_was_kept              ? ". This view is now its first camera, \"" SAVED_VIEW "\"."
                : document->now.camera > 0 ? ". To render this view, choose its camera with --camera."
                                           : "");
    app_say(app, message, false);
}

static void save(App *app, const char *path) {
    Document *document = &app->document;
    const uint64_t id = document->now.id;
    if (document_would_overwrite(document, path)) {
        app->dialog = DIALOG_CONFLICT;
    } else if (app_check(app, edit_keep_view(document, &app->error) &&
                                  document_save(document, path, &app->error))) {
        say_saved(app, document->now.id != id);
        recent_add(document->path.text);
        files_proceed(app);
    } else {
        app->pending = ACTION_NONE;
    }
}

/* A split view is written as it is shown. Any other is rendered as `render` would. */
static void export_image(App *app, const char *path) {
    if (app->final_render || !*app->devices.names[1]) {
        app->final_render = true;
        app->export_path = path_of(path);
    } else if (app_check(app, live_picture_write(app->picture, app->difference_gain, path, &app->error))) {
        say_of(app, "Exported", path, false);
    }
}

void files_picked(App *app, Action purpose, const char *path) {
    if (purpose == ACTION_OPEN)
        files_open_asking(app, path);
    else if (purpose == ACTION_SAVE_AS)
        save(app, path);
    else if (purpose == ACTION_EXPORT)
        export_image(app, path);
    else
        start_loading(app,
                      purpose == ACTION_ADD_MODEL  ? CHORE_MODEL
                      : purpose == ACTION_PANORAMA ? CHORE_PANORAMA
                                                   : CHORE_TEXTURE,
                      path);
}

void files_dropped(App *app, const char *path) {
    if (app->final_render || path_has_extension(path, ".json") || path_has_extension(path, ".nff"))
        files_open_asking(app, path);
    else
        start_loading(app, image_is_named(path) ? CHORE_IMAGE : CHORE_MODEL, path);
}

/* In a scene file, --framing only moves the eye, and --up is an edit like any other. */
static bool apply_overrides(App *app) {
    Document *document = &app->document;
    Scene *scene = &document->now.scene;
    const bool has_file = document_has_own_file(document);
    int camera = document->now.camera;
    bool reframes = false, ok = true;
    for (const Override *o = app->options->overrides; ok && o->key; o++) {
        if (has_file && strcmp(o->key, "framing") == 0)
            reframes = true;
        else
            ok = (!has_file || strcmp(o->key, "up") != 0 || document_edit(document, &app->error)) &&
                 scene_override(scene, o->key, o->value, &camera, &app->error);
    }
    document->overridden = document_look_of(scene);
    document->own = has_file ? document->own : document->overridden;
    document_choose_camera(document, camera);
    if (reframes)
        navigate_frame(document, (double)scene->settings.width / scene->settings.height);
    return ok;
}

static bool adopt_scene(App *app) {
    Chore *loader = &app->loader;
    Document *document = &app->document;
    const LoadReason reason = app->load_reason;
    const Document before = *document;
    const int camera = reason == LOAD_AGAIN ? document->now.camera : 0;
    if (document->now.id != app->id_at_load)
        return FAIL(&app->error, "%s was not opened, because this scene was edited while it loaded",
                    loader->file.path.text);
    if (path_has_extension(loader->file.path.text,
                           ".nff")) /* such a file cannot ask for smooth edges itself */
        loader->scene.settings.samples = 16;
    Path copy;
    Origin origin = loader->file;
    if (reason == LOAD_RECOVERED)
        recovery_paths(app->orphan, &copy, &origin);
    document_open(document, &loader->scene, origin.path.text, camera);
    document->file_stamp = origin.stamp;
    document->noticed_stamp = reason == LOAD_RECOVERED ? document->noticed_stamp : origin.stamp;
    app->final_render = false;
    app->message[0] = '\0';
    app->overridden = reason == LOAD_FIRST || (reason == LOAD_AGAIN && app->overridden);
    if (app->overridden && !apply_overrides(app)) {
        document->saved_id = document->now.id;
        return false;
    }
    if (reason == LOAD_AGAIN) {
        document_choose_camera(document, camera);
        document->eye = before.eye_moved ? before.eye : document->eye;
        document->eye_moved = before.eye_moved;
        say_of(app, "Reloaded", origin.path.text, false);
    } else if (reason == LOAD_RECOVERED) {
        document->saved_id = 0;
        if (recovery_write(system_process_id(), &document->now.scene, &origin, &app->error) &&
            app->orphan != system_process_id())
            recovery_remove(app->orphan);
        app->orphan = 0;
    } else if (app->options->path || reason == LOAD_CHOSEN) {
        recent_add(document->path.text);
    }
    return true;
}

static bool adopt_asset(App *app) {
    Document *document = &app->document;
    if (app->loader.scene.assets != document->now.scene.assets)
        return true; /* the scene that it was for has gone */
    document_end_gesture(document);
    if (app->loader.kind == CHORE_MODEL)
        return app->show_selection = edit_add_object(document, OBJECT_MESH, app->loader.mesh, &app->error);
    if (app->loader.panorama)
        return edit_background(document, document->now.scene.background,
                               &(Environment){app->loader.panorama, 1}, &app->error);
    if (!document_object(document))
        return FAIL(&app->error, "select an object to put the image on");
    int index;
    Material material = *edit_selected_material(document, &index);
    const ImageMap map = map_default(app->loader.map_kind, app->loader.texture);
    for (const Field *field = MATERIAL_RECORD.fields; field < MATERIAL_RECORD.fields + MATERIAL_RECORD.count;
         field++)
        if (field->map == map.kind + 1)
            field_reset_factor(field, &material);
    return ((material.maps[map.kind] = assets_add_copy(document->now.scene.assets, &map, sizeof map)) ||
            FAIL_MEMORY(&app->error)) &&
           edit_material(document, &material, false, &app->error);
}

static void finish_loading(App *app) {
    const bool is_scene = app->loader.kind == CHORE_SCENE;
    const bool ok = app->loader.ok ? (is_scene ? adopt_scene(app) : adopt_asset(app))
                                   : FAIL(&app->error, "%s", app->loader.error.message);
    if (app_check(app, ok) && *app->loader.warning)
        app_say(app, app->loader.warning, true);
    if (!ok && is_scene && app->load_reason == LOAD_FIRST && !document_is_modified(&app->document))
        app->failed = app->quit = true;
    if (is_scene && app->load_reason == LOAD_RECOVERED)
        app->orphan = 0;
    document_end_gesture(&app->document);
    chore_clear(&app->loader);
}

static void keep_recovery_copy(App *app) {
    const Document *document = &app->document;
    const uint64_t wanted = document_is_modified(document) ? document->now.id : 0;
    if (app->recorder.kind != CHORE_NONE || wanted == app->recorded_id)
        return;
    const Origin origin = origin_of(document);
    if (wanted != 0)
        chore_start(&app->recorder, CHORE_RECOVERY, &origin, 0, &document->now.scene, app->wake);
    else
        recovery_remove(system_process_id());
    app->recorded_id = wanted;
}

bool files_poll(App *app) {
    bool news = chore_is_finished(&app->loader);
    if (news)
        finish_loading(app);
    if (app->orphan != 0 && app->loader.kind == CHORE_NONE && app->dialog == DIALOG_NONE) {
        app->dialog = DIALOG_RECOVER;
        news = true;
    }
    if (chore_is_finished(&app->surveyor)) {
        app->device_list = app->surveyor.devices;
        app->surveyor.devices = (DeviceList){0};
        chore_clear(&app->surveyor);
    }
    if (chore_is_finished(&app->recorder)) {
        if (!app->recorder.ok)
            say_of(app, "Cannot keep a recovery copy:", app->recorder.error.message, news = true);
        chore_clear(&app->recorder);
    }
    if (clock_now() < app->chores_checked + CHECK_SECONDS)
        return news;
    app->chores_checked = clock_now();
    keep_recovery_copy(app);
    if (app->loader.kind != CHORE_NONE || app->final_render || !document_file_changed(&app->document))
        return news;
    if (document_is_modified(&app->document))
        say_of(app, "Your unsaved edits are kept, though another program changed", app->document.path.text,
               true);
    else
        files_load(app, app->document.path.text, LOAD_AGAIN);
    return true;
}

void files_finish(App *app, bool keep_recovery) {
    chore_clear(&app->loader);
    chore_clear(&app->recorder);
    chore_clear(&app->surveyor);
    Error ignored = {0};
    const Origin origin = origin_of(&app->document);
    if (keep_recovery && document_is_modified(&app->document))
        recovery_write(system_process_id(), &app->document.now.scene, &origin, &ignored);
    else if (app->orphan != system_process_id())
        recovery_remove(system_process_id());
    document_close(&app->document);
    folder_free(&app->bundled);
    folder_free(&app->picker.entries);
    free(app->device_list.items);
}
