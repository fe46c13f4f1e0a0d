#include "cli/scene_options.h"

int cli_report(const Arguments *arguments, gw_status status) {
    if (status == GW_OK || status == GW_CANCELLED)
        return status == GW_OK ? EXIT_DONE : EXIT_INTERRUPTED;
    return status == GW_BAD_ARGUMENT ? cli_misuse(arguments, "%s", gw_error()) : cli_fail(gw_error());
}

gw_status cli_open_scene(const Arguments *arguments, const char *path, gw_scene **scene) {
    gw_status status = gw_scene_open(path, scene);
    for (const Option *option = SCENE_SETTINGS; status == GW_OK && option->name; option++) {
        const char *value = cli_value(arguments, option->name);
        if (value &&
            (path || (strcmp(option->name, "camera") != 0 && strcmp(option->name, "background") != 0)))
            status = gw_scene_set(*scene, option->name, value);
    }
    return status;
}

int cli_check_scene_options(const Arguments *arguments) {
    gw_scene *empty = NULL;
    const gw_status status = cli_open_scene(arguments, NULL, &empty);
    gw_scene_close(empty);
    return cli_report(arguments, status);
}
