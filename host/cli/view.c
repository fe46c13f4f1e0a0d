#include "base/system.h"
#include "cli/scene_options.h"
#include "scene/fields.h"
#include "scene/limits.h"
#include "viewer/viewer.h"

#if defined(GLASSWING_HAS_VIEWER)

static ViewerResult open_window(const Arguments *arguments, const ViewerOptions *options, Error *error) {
    (void)arguments;
    return viewer_run(options, error);
}

#elif defined(GLASSWING_EDITOR_PROGRAM)

/* The window is in a second program, so that this one starts where no graphics library is installed. */
static ViewerResult open_window(const Arguments *arguments, const ViewerOptions *options, Error *error) {
    Path program;
    Text words[OPTIONS_MOST] = {{0}};
    char *list[OPTIONS_MOST + 5] = {program.text, (char[]){"view"}}, **next = list + 2;
    bool ok = system_find_companion(GLASSWING_EDITOR_PROGRAM, &program) ||
              FAIL(error, "the window needs " GLASSWING_EDITOR_PROGRAM
                          ", which is not installed beside this program");
#ifdef GLASSWING_GLFW_LIBRARY
    ok = ok && (system_load_symbol(GLASSWING_GLFW_LIBRARY, "glfwInit", error) ||
                FAIL_AT(error, "the window needs GLFW. Install libglfw3, or use `glasswing render`: "));
#endif
    for (int i = 0; ok && arguments->command->options[i].name; i++) {
        const Option *option = &arguments->command->options[i];
        if (!arguments->values[i])
            continue;
        text_printf(&words[i], "--%s%s%s", option->name, option->value ? "=" : "", arguments->values[i]);
        ok = !words[i].failed || FAIL_MEMORY(error);
        *next++ = words[i].items;
    }
    *next++ = (char[]){"--"};
    *next = options->path ? arguments->operands[0] : NULL;
    if (ok)
        system_become(list, error);
    for (int i = 0; i < OPTIONS_MOST; i++)
        text_free(&words[i]);
    return VIEWER_FAILED;
}

#else

static ViewerResult open_window(const Arguments *arguments, const ViewerOptions *options, Error *error) {
    (void)arguments, (void)options;
    error_describe(error, "this build has no window. Install libglfw3-dev, libimgui-dev and python3-glad and "
                          "rebuild; or use `glasswing render`");
    return VIEWER_FAILED;
}

#endif

static int run(const Arguments *arguments) {
    Override overrides[OPTIONS_MOST] = {{0}};
    ViewerOptions options = {arguments->operand_count > 0 ? arguments->operands[0] : NULL,
                             .overrides = overrides, .replay = cli_value(arguments, "replay") != NULL};
    LiveDevices *devices = &options.devices;
    const char *device = cli_value(arguments, "device"), *accel = cli_value(arguments, "accel");
    Error error = {0};
    text_format(devices->names[0], sizeof devices->names[0], "%s", device ? device : "auto");
    if (!cli_integer(arguments, "threads", 1, LIMIT_THREADS, &devices->threads) ||
        !cli_integer(arguments, "lanes", 1, 16, &devices->lanes) ||
        !cli_number(arguments, "share", 0.001, 1, &options.share) ||
        cli_check_scene_options(arguments) != EXIT_DONE)
        return EXIT_USAGE;
    if (options.share > 0 && !options.replay)
        return cli_misuse(arguments, "--share needs --replay");
    if ((accel && !field_choose(ACCEL_NAMES, accel, &devices->accel, &error)) ||
        !renderer_options_check(&(RendererOptions){devices->names[0], {.lanes = devices->lanes}}, &error))
        return cli_misuse(arguments, "%s", error.message);
    Override *next = overrides;
    for (const Option *option = SCENE_SETTINGS; option->name; option++)
        if (cli_value(arguments, option->name))
            *next++ = (Override){option->name, cli_value(arguments, option->name)};
    const ViewerResult result = open_window(arguments, &options, &error);
    if (result == VIEWER_FAILED)
        system_alert(error.message);
    return result == VIEWER_FAILED        ? cli_fail(error.message)
           : result == VIEWER_INTERRUPTED ? EXIT_INTERRUPTED
                                          : EXIT_DONE;
}

static const Option OPTIONS[] = {
    DEVICE_OPTIONS,
    SCENE_OPTIONS,
    {"replay", NULL, "fly a camera path in a window of --size, report frame times and quit"},
    {"share", "X", "with --replay, trace this share of the pixels and report PSNR"},
    QUIET_OPTION,
    {0}};

const Command VIEW_COMMAND = {
    "view",
    "[SCENE]",
    "Open a scene or a model in the editor",
    "Without SCENE it opens a bundled one. In the window, F1 shows the shortcuts.\n",
    0,
    1,
    OPTIONS,
    run};
