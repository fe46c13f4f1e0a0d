/* What the subcommands share: options, messages and the progress bar. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "base/text.h"

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2, EXIT_INTERRUPTED = 130, OPTIONS_MOST = 40 };

typedef struct {
    const char *name;  /* without the dashes */
    const char *value; /* its placeholder in the help; null for a switch */
    const char *help;
} Option;

typedef struct Command Command;

typedef struct {
    const Command *command;
    const char *values[OPTIONS_MOST]; /* by option; "" for a switch that is on */
    char **operands;
    int operand_count;
} Arguments;

struct Command {
    const char *name, *operands, *summary, *details;
    int fewest, most;      /* operands */
    const Option *options; /* ends at a null name */
    int (*run)(const Arguments *arguments);
};

extern const Command RENDER_COMMAND, VIEW_COMMAND, DEVICES_COMMAND, COMPARE_COMMAND, BENCH_COMMAND;

/* The options that choose a device and override the scene, for the commands that trace one. */
/* clang-format off */
#define DEVICE_OPTIONS \
    {"device", "D", "auto (a GPU, else cpu), gpu, cl, cl:N, cpu, reference; a list, or all"}, \
    {"threads", "N", "for cpu, reference and OpenCL CPUs (default: every core)"}, \
    {"lanes", "N", "rays in a packet: 1, 4, 8 or 16 (default: the device's best)"}, \
    {"accel", "A", "bvh (default), spheres or none"}
#define SCENE_OPTIONS \
    {"size", "WxH", "picture size in pixels"}, \
    {"samples", "N", "samples for each pixel"}, \
    {"depth", "N", "surfaces along one path, 1 to 32"}, \
    {"cutoff", "X", "rays fainter than this are not traced"}, \
    {"integrator", "I", "whitted or path"}, \
    {"caustics", NULL, "under path, let glass focus light"}, \
    {"shading", "S", "flat, gouraud or phong"}, \
    {"seed", "N", "the same seed gives the same picture"}, \
    {"exposure", "X", "stops of brightness, for 8-bit output"}, \
    {"tonemap", "T", "clamp, filmic or neutral, for 8-bit output"}, \
    {"background", "B", "a colour (#rrggbb or r,g,b), studio, sky or a panorama's file"}, \
    {"transparent", NULL, "leave the background clear, in .png and .exr"}, \
    {"up", "AXIS", "y or z: the axis of a model that points up"}, \
    {"floor", "F", "off takes away the floor under a lone model"}, \
    {"framing", "F", "tight or wide: frame the scene, in place of its cameras"}, \
    {"camera", "NAME", "one of the scene's cameras"}
#define QUIET_OPTION {"quiet", NULL, "print only errors and warnings"}
/* clang-format on */

/* The names in SCENE_OPTIONS, which are also the keys that gw_scene_set takes. */
extern const Option SCENE_SETTINGS[];

/* Parses and runs a command; `argv` starts after its name. */
int cli_run(const Command *command, int argc, char **argv);

/* Null if the option was not given. */
const char *cli_value(const Arguments *arguments, const char *name);

/* These leave `value` alone if the option was not given, and print why a bad one is bad. */
bool cli_integer(const Arguments *arguments, const char *name, int low, int high, int *value);
bool cli_number(const Arguments *arguments, const char *name, double low, double high, double *value);

/* These print to standard error. The first two return the exit status. */
PRINTF_LIKE(2) int cli_misuse(const Arguments *arguments, const char *format, ...);
int cli_fail(const char *message);
void cli_warn(void *user, const char *message);
void cli_note(void *user, const char *message);

/* Draws a bar with the time left, on a terminal only. `start` is by clock_now. */
void progress_draw(const char *label, double fraction, double start);
void progress_clear(void);

#endif
