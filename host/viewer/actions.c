/* What menus, buttons and shortcuts do. */
#include "base/system.h"
#include "viewer/app.h"
#include "viewer/editor/navigate.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

const ActionInfo ACTIONS[ACTION_COUNT] = {
    [ACTION_NEW] = {"New scene", "Ctrl+N", GLFW_KEY_N, true},
    [ACTION_OPEN] = {"Open...", "Ctrl+O", GLFW_KEY_O, true},
    [ACTION_SAVE] = {"Save", "Ctrl+S", GLFW_KEY_S, true},
    [ACTION_SAVE_AS] = {"Save as...", "Ctrl+Shift+S", GLFW_KEY_S, true, true},
    [ACTION_EXPORT] = {"Export image...", "Ctrl+E", GLFW_KEY_E, true},
    [ACTION_QUIT] = {"Quit", "Ctrl+Q", GLFW_KEY_Q, true},
    [ACTION_UNDO] = {"Undo", "Ctrl+Z", GLFW_KEY_Z, true},
    [ACTION_REDO] = {"Redo", "Ctrl+Y", GLFW_KEY_Y, true},
    [ACTION_DUPLICATE] = {"Duplicate", "Ctrl+D", GLFW_KEY_D, true},
    [ACTION_DELETE] = {"Delete", "Delete", GLFW_KEY_DELETE},
    [ACTION_DROP] = {"Drop to the floor", "End", GLFW_KEY_END},
    [ACTION_MOVE] = {"Move", "G", GLFW_KEY_G},
    [ACTION_ROTATE] = {"Rotate", "R", GLFW_KEY_R},
    [ACTION_SCALE] = {"Scale", "T", GLFW_KEY_T},
    [ACTION_SNAP] = {"Snap to steps", "N", GLFW_KEY_N},
    [ACTION_SIDE] = {"From the side", "3", GLFW_KEY_3},
    [ACTION_TOP] = {"From the top", "7", GLFW_KEY_7},
    [ACTION_FRONT] = {"From the front", "1", GLFW_KEY_1},
    [ACTION_PROJECTION] = {"Orthographic", "5", GLFW_KEY_5},
    [ACTION_ADD_MODEL] = {"Model from a file...", "Ctrl+I", GLFW_KEY_I, true},
    [ACTION_ADD_LIGHT] = {"Point light", "Ctrl+L", GLFW_KEY_L, true},
    [ACTION_FRAME] = {"Frame the selection", "F", GLFW_KEY_F},
    [ACTION_PANELS] = {"Hide or show panels", "H", GLFW_KEY_H},
    [ACTION_RENDER] = {"Render at full size", "F12", GLFW_KEY_F12},
    [ACTION_HELP] = {"Shortcuts", "F1", GLFW_KEY_F1},
    [ACTION_TEXTURE] = {"Choose an image..."},
    [ACTION_PANORAMA] = {"Choose a panorama..."},
};

void app_say(App *app, const char *message, bool is_error) {
    text_format(app->message, sizeof app->message, "%s", message);
    app->message_is_error = is_error;
    app->message_until = clock_now() + (is_error ? 30 : 4);
}

bool app_check(App *app, bool ok) {
    if (!ok)
        app_say(app, app->error.message, true);
    return ok;
}

/* Asks about whatever the action would throw away. */
static void leave_for(App *app, Action action) {
    app->pending = action;
    if (app->final_render && app->unexported)
        app->dialog = DIALOG_UNEXPORTED;
    else if (action != ACTION_LEAVE_RENDER && document_is_modified(&app->document))
        app->dialog = DIALOG_UNSAVED;
    else
        files_proceed(app);
}

void app_do(App *app, Action action) {
    Document *document = &app->document;
    if (app->dialog == DIALOG_NONE && ui_finish_typing()) {
        app->deferred = action;
        app->message[0] = '\0';
        return;
    }
    document_end_gesture(document);
    switch (action) {
    case ACTION_NEW:
    case ACTION_QUIT:
    case ACTION_OPEN_FILE:
    case ACTION_LEAVE_RENDER: leave_for(app, action); break;
    case ACTION_DROP: app_check(app, edit_drop(document, &app->error)); break;
    case ACTION_MOVE:
    case ACTION_ROTATE:
    case ACTION_SCALE: app->tool = action; break;
    case ACTION_SNAP: app->snapping = !app->snapping; break;
    case ACTION_SIDE:
    case ACTION_TOP:
    case ACTION_FRONT: navigate_look_along(document, (int)action - ACTION_SIDE); break;
    case ACTION_PROJECTION: navigate_switch_projection(document); break;
    case ACTION_SAVE:
        /* The bundled scenes are examples to start from, so changes to them go elsewhere. */
        if (document_has_own_file(document) &&
            strcmp(path_folder(document->path.text).text, app->bundled_path.text) != 0)
            files_picked(app, ACTION_SAVE_AS, document->path.text);
        else
            picker_open(app, ACTION_SAVE_AS);
        break;
    case ACTION_UNDO: document_undo(document); break;
    case ACTION_REDO: document_redo(document); break;
    case ACTION_DUPLICATE: app_check(app, edit_duplicate(document, &app->error)); break;
    case ACTION_DELETE: app_check(app, edit_delete(document, &app->error)); break;
    case ACTION_ADD_LIGHT:
        app->show_selection = app_check(app, edit_add_light(document, LIGHT_POINT, &app->error));
        break;
    case ACTION_FRAME: navigate_frame(document, app->viewport.width / app->viewport.height); break;
    case ACTION_PANELS: app->panels_hidden = !app->panels_hidden; break;
    case ACTION_RENDER: app->final_render = app->unexported = true; break;
    case ACTION_HELP: app->dialog = DIALOG_HELP; break;
    default: picker_open(app, action);
    }
    document_end_gesture(document);
}

static void escape(App *app) {
    if (app->final_render && app->status.phase < LIVE_DONE)
        live_stop(app->live);
    else if (app->final_render)
        app_do(app, ACTION_LEAVE_RENDER);
    else if (app->picking_focus)
        app->picking_focus = false;
    else if (*app->message)
        app->message[0] = '\0';
    else
        app->document.now.selection.kind = SELECT_NOTHING;
}

void app_handle_keys(App *app, const UiInput *input) {
    const Action deferred = app->deferred;
    if (deferred != ACTION_NONE && !input->typing) {
        app->deferred = ACTION_NONE;
        if (!*app->message || !app->message_is_error) /* or the value was refused */
            app_do(app, deferred);
    }
    if (input->key == 0 || app->dialog != DIALOG_NONE || app->drag != DRAG_NONE)
        return;
    if (input->key == GLFW_KEY_ESCAPE && !input->typing)
        escape(app);
    /* A letter goes by what its key types, which on some layouts is not where GLFW's name for it is. */
    const char *typed = input->key < GLFW_KEY_ESCAPE ? glfwGetKeyName(input->key, 0) : NULL;
    int key = typed && *typed >= 'a' && *typed <= 'z' ? *typed - 'a' + GLFW_KEY_A
              : input->key == GLFW_KEY_BACKSPACE      ? GLFW_KEY_DELETE
                                                      : input->key;
    key = key >= GLFW_KEY_KP_0 && key <= GLFW_KEY_KP_9 ? key - GLFW_KEY_KP_0 + GLFW_KEY_0 : key;
    const bool is_other_redo = key == GLFW_KEY_Z && input->shift;
    key = is_other_redo ? GLFW_KEY_Y : key;
    for (int action = 1; action < ACTION_COUNT; action++) {
        const ActionInfo *info = &ACTIONS[action];
        const bool allowed =
            !app->final_render || action == ACTION_EXPORT || action == ACTION_QUIT || action == ACTION_SAVE;
        const bool is_for_text = input->typing && action > ACTION_QUIT && action != ACTION_RENDER;
        if (allowed && !is_for_text && info->key == key && info->ctrl == input->ctrl &&
            info->shift == (input->shift && !is_other_redo))
            app_do(app, (Action)action);
    }
}
