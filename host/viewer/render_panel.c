/* The scene's settings, and the devices. */
#include "base/system.h"
#include "viewer/widgets.h"

enum { CHOICES_MOST = 40 };

void quality_buttons(App *app) {
    static const struct {
        const char *label, *help;
        int samples, path_samples, depth;
    } QUALITIES[] = {{"Draft", "1 sample and depth 3: the quickest", 1, 8, 3},
                     {"Good", "16 samples and depth 6", 16, 128, 6},
                     {"Final", "128 samples and depth 12", 128, 1024, 12}};
    const Scene *scene = &app->document.now.scene;
    for (size_t i = 0; i < COUNT_OF(QUALITIES); i++) {
        Settings settings = scene->settings;
        settings.samples =
            settings.integrator == INTEGRATOR_PATH ? QUALITIES[i].path_samples : QUALITIES[i].samples;
        settings.depth = QUALITIES[i].depth;
        if (i > 0)
            ui_same_line();
        ui_disable_begin(settings.samples == scene->settings.samples &&
                         settings.depth == scene->settings.depth);
        if (ui_button(QUALITIES[i].label, 0))
            app_check(app, edit_settings(&app->document, &settings, scene->background, &app->error));
        ui_disable_end();
        ui_tooltip(QUALITIES[i].help);
    }
}

/* The second side's first choice is not to split. */
static void choose_device(App *app, int side) {
    char labels[CHOICES_MOST][192], *current = app->devices.names[side];
    const char *names[CHOICES_MOST + 2] = {side == 0 ? "auto" : ""},
                                     *shown[CHOICES_MOST + 3] = {side == 0 ? "auto" : "(no split)"};
    int count = 1;
    for (size_t i = 0; i < app->device_list.count && count < CHOICES_MOST; i++, count++) {
        names[count] = app->device_list.items[i].name;
        text_format(labels[count], sizeof labels[count], "%s  %s", names[count],
                    app->device_list.items[i].label);
        shown[count] = labels[count];
    }
    int chosen = text_find(names, current);
    if (chosen < 0) { /* as it was given on the command line */
        chosen = count;
        shown[count] = current;
    }
    if (widget_choice(side == 0 ? "device" : "split with",
                      side == 0 ? "What traces the picture" : "Show a second device's picture on the right",
                      shown, &chosen))
        text_format(current, sizeof app->devices.names[side], "%s", names[chosen]);
}

static void device_rows(App *app) {
    const Field threads = {.key = "threads",
                           .type = FIELD_INTEGER,
                           .low = 1,
                           .high = MAX(2 * system_threads(), app->devices.threads),
                           .help = "For the devices that run on the CPU"};
    int count = app->devices.threads > 0 ? app->devices.threads : system_threads();
    choose_device(app, 0);
    if (widget_field(app, &threads, &count))
        app->devices.threads = count;
    widget_choice("acceleration", "How rays find what they hit; the picture is the same", ACCEL_NAMES,
                  &app->devices.accel);
    choose_device(app, 1);
    if (*app->devices.names[1]) {
        widget_label("difference", "Show where the two pictures differ, 16 times as bright");
        ui_checkbox("##difference", &app->show_difference);
    }
}

void render_panel(App *app) {
    const Scene *scene = &app->document.now.scene;
    Settings settings = scene->settings;
    Vec3 background = scene->background;
    bool changed = widget_color(app, "background", BACKGROUND_FIELD.help, &background);
    changed |=
        widget_fields(app, &SETTINGS_RECORD, &settings, (const char *const[]){"exposure", "tonemap", NULL});
    widget_heading("Quality");
    changed |= widget_fields(
        app, &SETTINGS_RECORD, &settings,
        (const char *const[]){"samples", "depth", "cutoff", "integrator", "shading", "seed", NULL});
    if (settings.integrator == INTEGRATOR_WHITTED && scene_is_lit_only_by_emission(scene))
        ui_paragraph(UI_ACCENT,
                     "Only glowing things light this scene. Choose the path integrator to see their light.");
    widget_heading("Full-size render");
    changed |=
        widget_fields(app, &SETTINGS_RECORD, &settings, (const char *const[]){"width", "height", NULL});
    if (ui_button(ACTIONS[ACTION_RENDER].label, ui_room()))
        app_do(app, ACTION_RENDER);
    if (changed)
        app_check(app, edit_settings(&app->document, &settings, background, &app->error));
    widget_heading("Speed");
    device_rows(app);
}
