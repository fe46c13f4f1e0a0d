/* Questions, the help overlay, and the banners over the picture. */
#include "base/system.h"
#include "viewer/app.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

typedef enum { ANSWER_NONE, ANSWER_YES, ANSWER_DISCARD, ANSWER_CANCEL } Answer;

static Answer ask(App *app, const UiInput *input, const char *title, const char *question, const char *yes,
                  const char *discard, const char *cancel) {
    ui_dialog_begin(title, 26 * ui_em());
    ui_paragraph(UI_TEXT, question);
    const float width = (ui_room() - 2 * ui_gap()) / 3;
    Answer answer = ui_button(yes, width) || input->key == GLFW_KEY_ENTER ? ANSWER_YES : ANSWER_NONE;
    ui_same_line();
    answer = ui_button(discard, width) ? ANSWER_DISCARD : answer;
    ui_same_line();
    answer = ui_button(cancel, width) || input->key == GLFW_KEY_ESCAPE ? ANSWER_CANCEL : answer;
    ui_dialog_end(answer != ANSWER_NONE);
    app->dialog = answer != ANSWER_NONE ? DIALOG_NONE : app->dialog;
    return answer;
}

static void ask_about_unsaved(App *app, const UiInput *input) {
    const Answer answer =
        ask(app, input, "Unsaved changes", "This scene has changes that are not saved. Save them first?",
            "Save", "Discard", "Cancel");
    if (answer == ANSWER_YES)
        app_do(app, ACTION_SAVE);
    else if (answer == ANSWER_DISCARD)
        files_proceed(app);
    else if (answer == ANSWER_CANCEL)
        app->pending = ACTION_NONE;
}

static void ask_about_render(App *app, const UiInput *input) {
    const Action pending = app->pending;
    const Answer answer = ask(app, input, "The picture is not exported",
                              "Going on throws the rendered picture away.", "Export...", "Discard", "Cancel");
    app->pending = answer == ANSWER_NONE ? pending : ACTION_NONE;
    app->unexported = answer != ANSWER_DISCARD;
    if (answer == ANSWER_YES || answer == ANSWER_DISCARD)
        app_do(app, answer == ANSWER_YES ? ACTION_EXPORT : pending);
}

static void ask_about_conflict(App *app, const UiInput *input) {
    Document *document = &app->document;
    char date[32], question[512];
    file_date(document->path.text, date, sizeof date);
    text_format(question, sizeof question,
                "%s was saved on %s with changes that this scene does not have. Replacing it loses them.",
                path_name(document->path.text), date);
    const Answer answer =
        ask(app, input, "The file has changed", question, "Save as...", "Replace", "Cancel");
    if (answer == ANSWER_YES) {
        picker_open(app, ACTION_SAVE_AS);
    } else if (answer == ANSWER_DISCARD) {
        document->file_stamp = file_stamp(document->path.text);
        files_picked(app, ACTION_SAVE_AS, document->path.text);
    } else if (answer == ANSWER_CANCEL) {
        app->pending = ACTION_NONE;
    }
}

static void offer_recovery(App *app, const UiInput *input) {
    Path copy;
    Origin origin;
    char date[32], question[768];
    recovery_paths(app->orphan, &copy, &origin);
    file_date(copy.text, date, sizeof date);
    const bool is_outdated = file_exists(origin.path.text) && file_stamp(origin.path.text) != origin.stamp;
    text_format(question, sizeof question,
                "Glasswing ended on %s, before your changes to %s were saved.%s Bring them back?", date,
                *origin.path.text ? path_name(origin.path.text) : "a new scene",
                is_outdated ? " That file has been saved since, so it may hold newer work than this copy."
                            : "");
    const Answer answer =
        ask(app, input, "Unsaved work was found", question, "Recover", "Discard", "Not now");
    if (answer == ANSWER_YES)
        files_load(app, copy.text, LOAD_RECOVERED);
    if (answer == ANSWER_DISCARD)
        recovery_remove(app->orphan);
    app->orphan = answer > ANSWER_YES ? 0 : app->orphan;
}

static void help_row(const char *keys, const char *meaning) {
    ui_paragraph(UI_ACCENT, keys);
    ui_column(14 * ui_em());
    ui_paragraph(UI_TEXT, meaning);
}

static void show_help(App *app, const UiInput *input) {
    static const char *const POINTING[][2] = {
        {"Click", "Select an object or a light"},
        {"Drag", "Orbit"},
        {"Right-drag or Shift+drag", "Pan; so does scrolling sideways"},
        {"Wheel", "Zoom"},
        {"Drag a handle", "Move, turn or scale; Ctrl snaps"},
        {"W A S D, and Q E", "Fly; down and up. Shift is faster"},
        {"Drag or click a number", "Change it, or type it; Tab goes on"},
        {"Drop a file", "Add a model, an image or a panorama"},
        {"Esc", "Stop, close or deselect"},
    };
    ui_dialog_begin("Shortcuts", 40 * ui_em());
    for (size_t i = 0; i < COUNT_OF(POINTING); i++)
        help_row(POINTING[i][0], POINTING[i][1]);
    ui_separator();
    for (int action = 1; action < ACTION_HELP; action++) {
        const float left = action % 2 ? 0.7F * ui_em() : 20 * ui_em();
        if (action % 2 == 0)
            ui_column(left);
        ui_paragraph(UI_ACCENT, ACTIONS[action].shortcut);
        ui_column(left + 7 * ui_em());
        ui_paragraph(UI_TEXT, ACTIONS[action].label);
    }
    const bool close =
        ui_button("Close", 7 * ui_em()) || input->key == GLFW_KEY_ESCAPE || input->key == GLFW_KEY_F1;
    ui_dialog_end(close);
    app->dialog = close ? DIALOG_NONE : app->dialog;
}

static void show_final_render(App *app) {
    const Settings *settings = &app->document.now.scene.settings;
    const bool current = app->status.request == app->requests,
               running = !current || app->status.phase < LIVE_DONE;
    const double progress = current ? app->status.progress : 0;
    char text[128];
    const int size = text_format(text, sizeof text, "%d x %d, %d of %d samples", settings->width,
                                 settings->height, current ? app->status.samples : 0, settings->samples)
                         ? (int)strlen(text)
                         : 0;
    if (running && progress > 0.01)
        text_format(text + size, sizeof text - (size_t)size, ", %.0f s left",
                    ceil((clock_now() - app->submitted_at) * (1 - progress) / progress));
    ui_progress((float)progress, text);
    if (running && ui_button("Stop and keep", 0))
        live_stop(app->live);
    if (running)
        return;
    if (ui_button("Export image...", 0))
        app_do(app, ACTION_EXPORT);
    ui_same_line();
    if (ui_button("Back to editing", 0))
        app_do(app, ACTION_LEAVE_RENDER);
}

static void show_banner(App *app) {
    if (!*app->message && !app->final_render)
        return;
    const float width = fminf(34 * ui_em(), app->viewport.width - ui_em());
    ui_panel_begin("banner",
                   (UiRect){app->viewport.x + (app->viewport.width - width) / 2,
                            app->viewport.y + app->viewport.height - ui_em() / 2, width, 0},
                   true);
    if (*app->message)
        ui_paragraph(app->message_is_error ? UI_ERROR : UI_TEXT, app->message);
    if (*app->message && app->message_is_error && ui_button("Dismiss", 0))
        app->message[0] = '\0';
    if (app->final_render)
        show_final_render(app);
    ui_panel_end();
}

void dialogs_draw(App *app, const UiInput *input) {
    static void (*const DIALOGS[])(App *, const UiInput *) = {
        [DIALOG_PICKER] = picker_draw,          [DIALOG_UNSAVED] = ask_about_unsaved,
        [DIALOG_UNEXPORTED] = ask_about_render, [DIALOG_CONFLICT] = ask_about_conflict,
        [DIALOG_RECOVER] = offer_recovery,      [DIALOG_HELP] = show_help};
    if (app->dialog != DIALOG_NONE)
        DIALOGS[app->dialog](app, input);
    show_banner(app);
}
