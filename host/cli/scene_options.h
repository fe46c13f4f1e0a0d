/* Opens a scene with the command line's overrides applied. */
#ifndef CLI_SCENE_OPTIONS_H
#define CLI_SCENE_OPTIONS_H

#include "cli/cli.h"
#include "glasswing.h"

/* Prints the library's last error, and returns the exit status for `status`. */
int cli_report(const Arguments *arguments, gw_status status);

/* Finds mistakes in SCENE_OPTIONS without waiting for a scene to load. Returns an exit status. */
int cli_check_scene_options(const Arguments *arguments);

gw_status cli_open_scene(const Arguments *arguments, const char *path, gw_scene **scene);

#endif
