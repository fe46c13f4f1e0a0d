/* The menus, the bars and the two side panels. */
#include "base/system.h"
#include "scene/fields.h"
#include "viewer/app.h"

static bool is_possible(const App *app, Action action) {
    const Document *d = &app->document;
    if (action == ACTION_UNDO || action == ACTION_REDO)
        return (action == ACTION_UNDO ? d->past.count : d->future.count) > 0;
    if (action == ACTION_DROP)
        return document_object(d) != NULL;
    return (action != ACTION_DUPLICATE && action != ACTION_DELETE) || d->now.selection.kind != SELECT_NOTHING;
}

static bool is_on(const App *app, Action action) {
    return action == app->tool || (action == ACTION_SNAP && app->snapping) ||
           (action == ACTION_PROJECTION && app->document.eye.orthographic > 0);
}

/* `actions` ends at ACTION_NONE. */
static void menu_items(App *app, const Action *actions) {
    for (; *actions != ACTION_NONE; actions++)
        if (ui_menu_item(ACTIONS[*actions].label, ACTIONS[*actions].shortcut, is_on(app, *actions),
                         is_possible(app, *actions)))
            app_do(app, *actions);
}

static void action_button(App *app, Action action, float width) {
    ui_disable_begin(!is_possible(app, action));
    if (ui_button(ACTIONS[action].label, width))
        app_do(app, action);
    ui_disable_end();
    ui_tooltip(ACTIONS[action].shortcut);
}

static void example_items(App *app) {
    for (size_t i = 0; i < app->bundled.count; i++)
        if (ui_plain_item((int)i, path_stem(app->bundled.items[i].name).text))
            files_open_asking(app, path_join(app->bundled_path.text, app->bundled.items[i].name).text);
}

static void add_items(App *app) {
    static const char *const SHAPES[OBJECT_MESH] = {"Sphere", "Box", "Plane", "Cone or cylinder", "Triangle"};
    static const char *const LIGHTS[LIGHT_KINDS] = {"Ambient light", "Directional light", "Point light",
                                                    "Disk light", "Spot light"};
    for (int kind = 0; kind < OBJECT_MESH; kind++)
        if (ui_menu_item(SHAPES[kind], NULL, false, true))
            app->show_selection = app_check(app, edit_add_object(&app->document, kind, NULL, &app->error));
    menu_items(app, (const Action[]){ACTION_ADD_MODEL, ACTION_NONE});
    ui_separator();
    for (int kind = 0; kind < LIGHT_KINDS; kind++)
        if (ui_menu_item(LIGHTS[kind], kind == LIGHT_POINT ? ACTIONS[ACTION_ADD_LIGHT].shortcut : NULL, false,
                         true))
            app->show_selection = app_check(app, edit_add_light(&app->document, kind, &app->error));
}

static void menu(App *app, const char *label, const Action *actions) {
    if (!ui_menu_begin(label))
        return;
    menu_items(app, actions);
    ui_menu_end();
}

static void menu_bar(App *app) {
    if (!ui_menu_bar_begin())
        return;
    menu(app, "File",
         (const Action[]){ACTION_NEW, ACTION_OPEN, ACTION_SAVE, ACTION_SAVE_AS, ACTION_EXPORT, ACTION_QUIT,
                          ACTION_NONE});
    menu(app, "Edit",
         (const Action[]){ACTION_UNDO, ACTION_REDO, ACTION_DUPLICATE, ACTION_DELETE, ACTION_DROP, ACTION_MOVE,
                          ACTION_ROTATE, ACTION_SCALE, ACTION_SNAP, ACTION_NONE});
    menu(app, "View",
         (const Action[]){ACTION_FRAME, ACTION_FRONT, ACTION_SIDE, ACTION_TOP, ACTION_PROJECTION,
                          ACTION_PANELS, ACTION_RENDER, ACTION_NONE});
    menu(app, "Help", (const Action[]){ACTION_HELP, ACTION_NONE});
    ui_menu_bar_end();
}

static void dropdown(App *app, const char *label, void (*items)(App *app)) {
    if (ui_dropdown_begin(label)) {
        items(app);
        ui_dropdown_end();
    }
    ui_same_line();
}

/* What a narrow window has no room for is in the menus and the panels too. */
static void tool_bar(App *app) {
    const float ems = app->window.x / ui_em();
    dropdown(app, "Examples...", example_items);
    dropdown(app, "Add...", add_items);
    for (int action = ACTION_UNDO; action <= ACTION_REDO && ems > 76; action++) {
        action_button(app, (Action)action, 0);
        ui_same_line();
    }
    for (int action = ACTION_MOVE; action <= ACTION_SCALE && ems > 44; action++) {
        if (ui_toggle(ACTIONS[action].label, is_on(app, (Action)action)))
            app_do(app, (Action)action);
        ui_tooltip(ACTIONS[action].shortcut);
        ui_same_line();
    }
    if (ems > 66) {
        ui_text(UI_DIM, "  Camera");
        ui_same_line();
        ui_next_width(8 * ui_em());
        camera_chooser(app);
        ui_same_line();
        ui_text(UI_DIM, "  Quality");
        ui_same_line();
    }
    quality_buttons(app);
    ui_same_line();
    action_button(app, ACTION_RENDER, 0);
}

static void describe_row(const char *name, const char *kind, int index, UiRow *row) {
    if (name)
        text_format(row->text, sizeof row->text, "%s", name);
    else
        text_format(row->text, sizeof row->text, "%s %d", kind, index + 1);
    row->note = name && !strstr(name, kind) ? kind : NULL;
}

static void describe_object(const void *scene, int index, UiRow *row) {
    const Object *object = &((const Scene *)scene)->objects.items[index];
    describe_row(object->name, OBJECT_RECORD.kinds[object->kind], index, row);
}

static void describe_light(const void *scene, int index, UiRow *row) {
    const Light *light = &((const Scene *)scene)->lights.items[index];
    describe_row(light->name, LIGHT_RECORD.kinds[light->kind], index, row);
}

static void scene_list(App *app, SelectionKind kind, float height) {
    State *now = &app->document.now;
    const bool objects = kind == SELECT_OBJECT;
    bool twice;
    ui_text(UI_ACCENT, objects ? "Objects" : "Lights");
    const int clicked = ui_list(objects ? "objects" : "lights", height,
                                (int)(objects ? now->scene.objects.count : now->scene.lights.count),
                                now->selection.kind == (int)kind ? now->selection.index : -1,
                                objects ? describe_object : describe_light, &now->scene, &twice);
    if (clicked >= 0) {
        now->selection = (Selection){(int)kind, clicked};
        app->show_selection = true;
    }
    if (twice)
        app_do(app, ACTION_FRAME);
}

static void outliner(App *app, float height) {
    const float lists = fmaxf(height - 4.8F * ui_row_height(), 2 * ui_em()),
                half = (ui_room() - ui_gap()) / 2, width = half > 5.5F * ui_em() ? half : 0;
    scene_list(app, SELECT_OBJECT, 0.72F * lists);
    scene_list(app, SELECT_LIGHT, 0.28F * lists);
    if (width > 0) {
        action_button(app, ACTION_DUPLICATE, width);
        ui_same_line();
    }
    action_button(app, ACTION_DELETE, width);
}

static void inspector(App *app) {
    static const struct {
        const char *label;
        void (*draw)(App *app);
    } PAGES[] = {{"Selection", selection_panel}, {"Camera", camera_panel}, {"Scene and speed", render_panel}};
    const bool show_selection = app->show_selection;
    app->show_selection = false;
    if (!ui_tabs_begin())
        return;
    for (size_t i = 0; i < COUNT_OF(PAGES); i++) {
        if (ui_tab_begin(PAGES[i].label, i == 0 && show_selection)) {
            PAGES[i].draw(app);
            ui_tab_end();
        }
    }
    ui_tabs_end();
}

static void status_bar(const App *app) {
    const LiveStatus *s = &app->status;
    const bool slow_start = s->phase == LIVE_PREPARING && clock_now() > app->submitted_at + 0.2;
    char state[300], speed[160];
    if (app->loader.kind != CHORE_NONE)
        text_format(state, sizeof state, "Loading %s...", path_name(app->loader.file.path.text));
    else if (s->standing_in[0] && s->phase != LIVE_FAILED)
        text_format(state, sizeof state, "cpu stands in while %s compiles, which happens once",
                    app->devices.names[0]);
    else if (slow_start || s->phase <= LIVE_MOVING || s->phase == LIVE_FAILED)
        text_format(state, sizeof state, "%s",
                    slow_start                ? "Preparing the device..."
                    : s->phase == LIVE_FAILED ? "Nothing can be traced; choose another device"
                                              : "Moving");
    else
        text_format(state, sizeof state, "%s: %d of %d samples", s->phase == LIVE_DONE ? "Done" : "Refining",
                    s->samples, app->document.now.scene.settings.samples);
    text_format(speed, sizeof speed, "%.0f frames/s   %.1f million rays/s   on %s", app->frames_per_second,
                s->rays_per_second[0] / 1e6, s->devices[0]);
    if (app->window.x > 66 * ui_em()) {
        ui_plot(app->frame_times, GRAPH_FRAMES, app->frame_count % GRAPH_FRAMES, 100,
                (UiPoint){11.6F * ui_em(), ui_row_height()});
        ui_tooltip("The time of each frame, from 0 to 100 ms");
        ui_same_line();
    }
    ui_text(UI_TEXT, s->pictures > 0 ? speed : "");

    ui_same_line();
    ui_text(UI_DIM, "  ");
    ui_same_line();
    ui_text(UI_DIM, state);
}

void layout_draw(App *app) {
    const UiPoint size = app->window;
    app->viewport = (UiRect){0, 0, size.x, size.y};
    if (app->panels_hidden)
        return;
    const float bar = roundf(ui_row_height() + 1.07F * ui_em()), top = ui_row_height() + bar,
                height = fmaxf(size.y - top - bar, 1);
    const float left = roundf(fminf(13 * ui_em(), size.x / 5)),
                right = roundf(fminf(21.5F * ui_em(), size.x / 2.15F));
    app->viewport = (UiRect){left, top, fmaxf(size.x - left - right, 1), height};
    const bool locked = app->final_render;
    ui_disable_begin(locked);
    menu_bar(app);
    ui_panel_begin("tools", (UiRect){0, ui_row_height(), size.x, bar}, true);
    tool_bar(app);
    ui_panel_end();
    ui_panel_begin("outliner", (UiRect){0, top, left, height}, true);
    outliner(app, height);
    ui_panel_end();
    ui_panel_begin("inspector", (UiRect){size.x - right, top, right, height}, true);
    inspector(app);
    ui_panel_end();
    ui_disable_end();
    ui_panel_begin("status", (UiRect){0, size.y - bar, size.x, bar}, true);
    status_bar(app);
    ui_panel_end();
}
