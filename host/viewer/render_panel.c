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
            app_check(app, edit_settings(&app->document, &settings, &app->error));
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
    int choice = app->difference_gain > 0 ? 1 + (int)log2(app->difference_gain) / 2 : 0;
    if (*app->devices.names[1] &&
        widget_choice("show", "Each device's half, or where the two pictures differ",
                      (const char *const[]){"two halves", "difference", "difference x 4", "difference x 16",
                                            "difference x 64", NULL},
                      &choice))
        app->difference_gain = choice > 0 ? 1 << 2 * (choice - 1) : 0;
}

static bool environment_rows(App *app, Environment *environment) {
    bool changed = widget_fields(app, &ENVIRONMENT_RECORD, environment,
                                 (const char *const[]){"intensity", "rotation", NULL});
    widget_label("hide it", "Show a plain colour behind the scene. The environment still lights it");
    changed |= ui_checkbox("##backdrop", &environment->has_backdrop);
    return (environment->has_backdrop &&
            widget_fields(app, &ENVIRONMENT_RECORD, environment, (const char *const[]){"backdrop", NULL})) ||
           changed;
}

static void background_rows(App *app) {
    enum { COLOR, FIRST_PRESET, CHOOSE = 3, FILE_IN_USE };
    const Scene *scene = &app->document.now.scene;
    Environment environment = scene->environment;
    Vec3 color = scene->background;
    const int preset = environment.panorama ? text_find(PANORAMA_PRESETS, environment.panorama->path) : -1;
    int chosen = !environment.panorama ? COLOR : preset >= 0 ? FIRST_PRESET + preset : FILE_IN_USE;
    const char *const names[] = {"a colour",
                                 PANORAMA_PRESETS[0],
                                 PANORAMA_PRESETS[1],
                                 "a panorama...",
                                 chosen == FILE_IN_USE ? path_name(environment.panorama->path) : NULL,
                                 NULL};
    bool changed = widget_choice("background", "An environment also lights the scene", names, &chosen);
    if (changed && chosen == CHOOSE) {
        app_do(app, ACTION_PANORAMA);
        return;
    }
    if (changed)
        environment.panorama = chosen == COLOR ? NULL : assets_preset(scene->assets, chosen - FIRST_PRESET);
    changed |= environment.panorama ? environment_rows(app, &environment)
                                    : widget_color(app, "colour", BACKGROUND_FIELD.help, &color);
    if (changed)
        app_check(app, edit_background(&app->document, color, &environment, &app->error));
}

void render_panel(App *app) {
    const Scene *scene = &app->document.now.scene;
    Settings settings = scene->settings;
    background_rows(app);
    bool changed =
        widget_fields(app, &SETTINGS_RECORD, &settings, (const char *const[]){"exposure", "tonemap", NULL});
    widget_heading("Quality");
    changed |= widget_fields(
        app, &SETTINGS_RECORD, &settings,
        (const char *const[]){"samples", "depth", "cutoff", "integrator", "shading", "seed",
                              settings.integrator == INTEGRATOR_PATH ? "caustics" : NULL, NULL});
    if (settings.integrator == INTEGRATOR_WHITTED && scene_is_lit_only_by_emission(scene))
        ui_paragraph(UI_ACCENT,
                     "Only glowing things light this scene. Choose the path integrator to see their light.");
    widget_heading("Full-size render");
    changed |= widget_fields(app, &SETTINGS_RECORD, &settings,
                             (const char *const[]){"width", "height", "transparent", NULL});
    if (ui_button(ACTIONS[ACTION_RENDER].label, ui_room()))
        app_do(app, ACTION_RENDER);
    if (changed)
        app_check(app, edit_settings(&app->document, &settings, &app->error));
    widget_heading("Speed");
    device_rows(app);
}
