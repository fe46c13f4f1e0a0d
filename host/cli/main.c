#include "base/file.h"
#include "base/system.h"
#include "cli/cli.h"
#include "glasswing.h"

#include <stdio.h>

static const Command *const COMMANDS[] = {&RENDER_COMMAND, &VIEW_COMMAND, &DEVICES_COMMAND, &COMPARE_COMMAND,
                                          &BENCH_COMMAND};

static void print_overview(FILE *stream) {
    fputs("Glasswing, a Whitted ray tracer for CPUs and OpenCL devices.\n\nUsage: glasswing COMMAND "
          "[options]\n\n",
          stream);
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        fprintf(stream, "  %-8s %-11s %s\n", COMMANDS[i]->name, COMMANDS[i]->operands, COMMANDS[i]->summary);
    fputs(
        "\n`glasswing COMMAND --help` lists a command's options; `glasswing --version` gives the version.\n",
        stream);
}

static int dispatch(int argc, char **argv) {
    /* A double click gives no argument, and a drop gives a file. */
    if ((argc == 1 || (argc == 2 && *path_extension(argv[1]) && file_exists(argv[1]))) &&
        system_leave_own_console())
        return cli_run(&VIEW_COMMAND, argc - 1, argv + 1);
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    const char *names[COUNT_OF(COMMANDS) + 1] = {NULL};
    for (size_t i = 0; i < COUNT_OF(COMMANDS); i++)
        names[i] = COMMANDS[i]->name;
    const int chosen = text_find(names, argv[1]);
    if (chosen >= 0)
        return cli_run(COMMANDS[chosen], argc - 2, argv + 2);
    if (strcmp(argv[1], "--version") == 0) {
        printf("glasswing %s\n", gw_version());
        return EXIT_DONE;
    }
    if (text_find((const char *const[]){"--help", "-h", "help", NULL}, argv[1]) >= 0) {
        if (argc > 2 && text_find(names, argv[2]) >= 0)
            return cli_run(COMMANDS[text_find(names, argv[2])], 1, (char *[]){(char[]){"--help"}});
        print_overview(stdout);
        return EXIT_DONE;
    }
    fprintf(stderr, "glasswing: unknown command \"%s\"; did you mean %s?\nTry `glasswing --help`.\n", argv[1],
            strchr(argv[1], '.') ? "render" : text_nearest(names, argv[1]));
    return EXIT_USAGE;
}

int main(int argc, char **argv) {
    system_prepare_terminal();
    gw_on_warning(cli_warn, NULL);
    const int status = dispatch(argc, argv);
    return fflush(stdout) == 0 || status != EXIT_DONE ? status : cli_fail("cannot write to standard output");
}
