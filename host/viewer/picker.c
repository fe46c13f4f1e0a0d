/* The file picker. */
#include "base/system.h"
#include "formats/images.h"
#include "viewer/app.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

static bool is_for_writing(const Picker *picker) {
    return picker->purpose == ACTION_SAVE_AS || picker->purpose == ACTION_EXPORT;
}

static bool is_shown(const Picker *picker, const FolderEntry *entry) {
    if (entry->name[0] == '.' || entry->is_folder)
        return entry->name[0] != '.';
    if (picker->purpose == ACTION_SAVE_AS)
        return path_has_extension(entry->name, ".json");
    return image_is_named(entry->name) ==
               (picker->purpose == ACTION_EXPORT || picker->purpose >= ACTION_TEXTURE) &&
           !path_has_extension(entry->name, ".mtl");
}

static void enter_folder(Picker *picker, const char *path) {
    Error error = {0};
    picker->folder = file_resolve(path);
    picker->chosen = -1;
    picker->existing = path_of("");
    folder_free(&picker->entries);
    text_format(picker->problem, sizeof picker->problem, "%s",
                folder_list(picker->folder.text, &picker->entries, &error) ? "" : error.message);
    size_t kept = 0;
    for (size_t i = 0; i < picker->entries.count; i++) {
        if (is_shown(picker, &picker->entries.items[i]))
            picker->entries.items[kept++] = picker->entries.items[i];
        else
            free(picker->entries.items[i].name);
    }
    picker->entries.count = kept;
}

void picker_open(App *app, Action purpose) {
    Picker *picker = &app->picker;
    const char *path = app->document.path.text;
    const Path folder = path_folder(path);
    picker->purpose = purpose;
    picker->focus_name = true;
    picker->name = path_of("");
    picker->renames++;
    picker->name_is_typed = false;
    recent_read(&picker->recent);
    if (is_for_writing(picker))
        text_format(picker->name.text, PATH_SIZE, "%s%s", *path ? path_stem(path).text : "scene",
                    purpose == ACTION_EXPORT ? ".png" : ".json");
    enter_folder(picker, is_for_writing(picker) && strcmp(folder.text, app->bundled_path.text) == 0
                             ? "."
                             : folder.text);
    app->dialog = DIALOG_PICKER;
}

static void describe_entry(const void *user, int index, UiRow *row) {
    const FolderEntry *entry = &((const Picker *)user)->entries.items[index];
    text_format(row->text, sizeof row->text, "%s", entry->name);
    row->note = entry->is_folder ? "folder" : NULL;
}

static void rename_to(Picker *picker, const char *name) {
    picker->name = path_of(name);
    picker->renames++;
    picker->focus_name = true;
}

static Path named_path(const Picker *picker) {
    const char *name = picker->name.text;
    const bool from_home = name[0] == '~' && (!name[1] || path_is_separator(name[1]));
    return from_home ? path_join(system_home_folder().text, name + 1 + (name[1] != '\0'))
                     : path_join(picker->folder.text, name);
}

/* True if `path` is the answer; else the picker has moved on or says what is wrong. */
static bool accept(Picker *picker, Path *path) {
    Error error = {0};
    int layer;
    if (picker->chosen >= 0 && picker->entries.items[picker->chosen].is_folder) {
        enter_folder(picker, path_join(picker->folder.text, picker->entries.items[picker->chosen].name).text);
        return false;
    }
    *path = named_path(picker);
    if (file_is_folder(path->text)) {
        enter_folder(picker, path->text);
        rename_to(picker, "");
        return false;
    }
    if (!is_for_writing(picker) && file_exists(path->text))
        return true;
    if (picker->purpose == ACTION_SAVE_AS
            ? !path_has_extension(path->text, ".json")
            : picker->purpose == ACTION_EXPORT && !*path_extension(path->text)) {
        const Path bare = *path;
        text_format(path->text, PATH_SIZE, "%s%s", bare.text,
                    picker->purpose == ACTION_EXPORT ? ".png" : ".json");
    }
    bool ok = is_for_writing(picker)
                  ? (picker->purpose != ACTION_EXPORT || image_layer_for(path->text, &layer, &error)) &&
                        file_check_writable(path->text, &error)
                  : FAIL(&error, "There is no file called %s here.", picker->name.text);
    if (ok && file_exists(path->text)) {
        ok = FAIL(&error, "%s exists. Choose another name, or replace it.", path_name(path->text));
        picker->existing = *path;
    }
    text_format(picker->problem, sizeof picker->problem, "%s", error.message);
    return ok;
}

static void make_folder(Picker *picker) {
    Error error = {0};
    const Path path = picker->name_is_typed && *picker->name.text ? named_path(picker) : path_of("");
    if (*path.text ? file_make_folders(path.text, &error)
                   : FAIL(&error, "Type the new folder's name below, then press New folder.")) {
        enter_folder(picker, path.text);
        rename_to(picker, "");
    }
    text_format(picker->problem, sizeof picker->problem, "%s", error.message);
}

static void places(Picker *picker) {
    if (ui_button("Up", 0))
        enter_folder(picker, path_folder(picker->folder.text).text);
    ui_same_line();
    if (ui_button("Home", 0))
        enter_folder(picker, system_home_folder().text);
    ui_same_line();
    if (picker->recent.count > 0 && ui_dropdown_begin("Recent...")) {
        for (int i = 0; i < picker->recent.count; i++) {
            const char *path = picker->recent.paths[i].text;
            if (!ui_plain_item(i, path))
                continue;
            enter_folder(picker, path_folder(path).text);
            if (picker->purpose == ACTION_OPEN || picker->purpose == ACTION_ADD_MODEL)
                rename_to(picker, path_name(path));
        }
        ui_dropdown_end();
    }
    ui_same_line();
    if (is_for_writing(picker) && ui_button("New folder", 0))
        make_folder(picker);
    ui_same_line();
    ui_text(UI_DIM, picker->folder.text);
}

/* True if Enter was pressed in it. */
static bool name_box(Picker *picker) {
    const Path before = picker->name;
    char id[24];
    text_format(id, sizeof id, "##name%d", picker->renames);
    ui_text(UI_TEXT, "Name or path");
    ui_same_line();
    ui_next_width(ui_room());
    const bool entered = ui_text_box(id, picker->name.text, PATH_SIZE, true, picker->focus_name);
    if (strcmp(before.text, picker->name.text) != 0) {
        picker->chosen = -1;
        picker->existing = path_of("");
        picker->problem[0] = '\0';
        picker->name_is_typed = true;
    }
    return entered;
}

void picker_draw(App *app, const UiInput *input) {
    Picker *picker = &app->picker;
    ui_dialog_begin(ACTIONS[picker->purpose].label, 40 * ui_em());
    places(picker);
    bool pressed = false;
    const int clicked = ui_list("files", fminf(18 * ui_em(), app->window.y / 2), (int)picker->entries.count,
                                picker->chosen, describe_entry, picker, &pressed);
    if (clicked >= 0) {
        picker->chosen = clicked;
        picker->existing = path_of("");
        picker->name_is_typed = false;
        rename_to(picker, picker->entries.items[clicked].is_folder ? picker->name.text
                                                                   : picker->entries.items[clicked].name);
    }
    pressed |= name_box(picker);
    if (*picker->problem)
        ui_paragraph(UI_ERROR, picker->problem);
    pressed |= ui_button(is_for_writing(picker) ? "Save" : "Open", 7 * ui_em());
    ui_same_line();
    const bool cancelled = ui_button("Cancel", 7 * ui_em()) || input->key == GLFW_KEY_ESCAPE;
    Path path = picker->existing;
    bool accepted = false;
    if (*path.text) { /* No key presses this, and it appears away from where Save was clicked. */
        ui_same_line();
        accepted = ui_button("Replace", 7 * ui_em());
    }
    picker->focus_name = pressed;
    accepted = accepted || (pressed && accept(picker, &path));
    ui_dialog_end(accepted || cancelled);
    app->dialog = accepted || cancelled ? DIALOG_NONE : DIALOG_PICKER;
    app->pending = cancelled ? ACTION_NONE : app->pending;
    if (accepted)
        files_picked(app, picker->purpose, path.text);
}
