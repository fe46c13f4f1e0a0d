#include "cli/cli.h"

#include "base/number.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

const Option SCENE_SETTINGS[] = {SCENE_OPTIONS, {0}};

int cli_misuse(const Arguments *arguments, const char *format, ...) {
    va_list rest;
    va_start(rest, format);
    fprintf(stderr, "glasswing %s: ", arguments->command->name);
    vfprintf(stderr, format, rest);
    fprintf(stderr, "\nTry `glasswing %s --help`.\n", arguments->command->name);
    va_end(rest);
    return EXIT_USAGE;
}

int cli_fail(const char *message) {
    progress_clear();
    fprintf(stderr, "%s\n", message);
    return EXIT_FAILED;
}

void cli_warn(void *user, const char *message) {
    (void)user;
    progress_clear();
    fprintf(stderr, "warning: %s\n", message);
}

void cli_note(void *user, const char *message) {
    (void)user;
    progress_clear();
    fprintf(stderr, "%s\n", message);
}

static int print_help(const Command *command) {
    printf("Usage: glasswing %s %s%s[options]\n\n%s.\n%s\nOptions:\n", command->name, command->operands,
           *command->operands ? " " : "", command->summary, command->details);
    for (const Option *option = command->options; option->name; option++) {
        char usage[64];
        text_format(usage, sizeof usage, "%s--%s %s", strcmp(option->name, "output") == 0 ? "-o, " : "",
                    option->name, option->value ? option->value : "");
        printf("  %-21s %s\n", usage, option->help);
    }
    return EXIT_DONE;
}

/* Takes the option at `argv[*at]`, and its value. */
static int take_option(Arguments *arguments, int argc, char **argv, int *at) {
    const Option *options = arguments->command->options;
    const char *word = argv[*at], *names[OPTIONS_MOST + 1] = {NULL};
    for (int i = 0; options[i].name; i++)
        names[i] = options[i].name;
    char name[64];
    const size_t dashes = strspn(word, "-"), size = strcspn(word, "=");
    text_format(name, sizeof name, "%.*s", (int)MIN(size - dashes, 63), word + dashes);
    const int index = text_find(names, dashes == 1 && strcmp(name, "o") == 0 ? "output"
                                       : dashes == 2                         ? name
                                                                             : "");
    if (index < 0)
        return cli_misuse(arguments, "unknown option %.*s; did you mean --%s?", (int)size, word,
                          text_nearest(names, name));
    if (!options[index].value && word[size])
        return cli_misuse(arguments, "--%s takes no value", name);
    if (options[index].value && !word[size] && *at + 1 == argc)
        return cli_misuse(arguments, "%s needs a value: %s", word, options[index].help);
    arguments->values[index] = !options[index].value ? "" : word[size] ? word + size + 1 : argv[++*at];
    return EXIT_DONE;
}

int cli_run(const Command *command, int argc, char **argv) {
    Arguments arguments = {.command = command, .operands = argv};
    bool options_ended = false;
    for (int at = 0; at < argc; at++) {
        if (options_ended || argv[at][0] != '-' || argv[at][1] == '\0')
            argv[arguments.operand_count++] = argv[at];
        else if (strcmp(argv[at], "--") == 0)
            options_ended = true;
        else if (strcmp(argv[at], "--help") == 0 || strcmp(argv[at], "-h") == 0)
            return print_help(command);
        else if (take_option(&arguments, argc, argv, &at) != EXIT_DONE)
            return EXIT_USAGE;
    }
    if (arguments.operand_count < command->fewest)
        return cli_misuse(&arguments, "it needs %s", command->operands);
    if (arguments.operand_count > command->most)
        return cli_misuse(&arguments, "\"%s\" is one argument too many", argv[command->most]);
    return command->run(&arguments);
}

const char *cli_value(const Arguments *arguments, const char *name) {
    for (int i = 0; arguments->command->options[i].name; i++)
        if (strcmp(arguments->command->options[i].name, name) == 0)
            return arguments->values[i];
    return NULL;
}

bool cli_number(const Arguments *arguments, const char *name, double low, double high, double *value) {
    const char *text = cli_value(arguments, name);
    if (!text || (number_parse(text, value) && *value >= low && *value <= high))
        return true;
    cli_misuse(arguments, "--%s takes a number from %.10g to %.10g, not \"%s\"", name, low, high, text);
    return false;
}

bool cli_integer(const Arguments *arguments, const char *name, int low, int high, int *value) {
    double number = *value;
    if (!cli_number(arguments, name, low, high, &number))
        return false;
    *value = (int)number;
    if (number != floor(number))
        cli_misuse(arguments, "--%s takes a whole number, not %g", name, number);
    return number == floor(number);
}
