#include "cli/check.h"
#include "cli/cli.h"

#include <stdio.h>

static void write_json(const DeviceList *list, Text *out) {
    text_add(out, "[\n");
    for (size_t i = 0; i < list->count; i++) {
        const DeviceInfo *info = &list->items[i];
        text_printf(out, "  {\"name\": \"%s\", \"description\": ", info->name);
        text_add_json(out, info->label);
        text_add(out, ", \"driver\": ");
        text_add_json(out, info->driver);
        text_printf(out, ", \"kind\": \"%s\", \"gpu\": %s, \"threads\": %d, \"lanes\": %d}%s\n",
                    device_kind_name(info->kind), info->kind == DEVICE_GPU ? "true" : "false", info->threads,
                    info->lanes, i + 1 < list->count ? "," : "");
    }
    text_add(out, "]\n");
}

static void write_table(const DeviceList *list, Text *out) {
    for (size_t i = 0; i < list->count; i++) {
        const DeviceInfo *info = &list->items[i];
        text_printf(out, "%-10s %s\n%-10s %s; %d %s, %d lane%s; %s\n", info->name, info->label, "",
                    device_kind_name(info->kind), info->threads,
                    info->kind == DEVICE_GPU ? "compute units" : "threads", info->lanes,
                    info->lanes > 1 ? "s" : "", info->driver);
    }
    if (device_is_usable_gpu(&list->items[0]))
        text_printf(out, "\nauto uses %s.\n", list->items[0].name);
    else
        text_add(out, "\nauto uses cpu. A GPU appears here once its OpenCL driver is installed.\n");
}

static int run(const Arguments *arguments) {
    Error error = {.warn = cli_warn};
    DeviceList list = {0};
    Text out = {0};
    if (cli_value(arguments, "check") && cli_value(arguments, "json"))
        return cli_misuse(arguments, "--check prints a report to read, and has no --json form");
    const bool listed = device_list(&list, &error);
    if (listed && cli_value(arguments, "check")) {
        const bool passed = check_devices(&list);
        free(list.items);
        return passed ? EXIT_DONE : EXIT_FAILED;
    }
    if (listed)
        (cli_value(arguments, "json") ? write_json : write_table)(&list, &out);
    const bool ok = listed && (!out.failed || FAIL_MEMORY(&error));
    if (ok)
        fputs(text_string(&out), stdout);
    text_free(&out);
    free(list.items);
    return ok ? EXIT_DONE : cli_fail(error.message);
}

static const Option OPTIONS[] = {
    {"json", NULL, "print JSON"},
    {"check", NULL, "test and time every feature on each device, and print a report"},
    {0}};

const Command DEVICES_COMMAND = {
    "devices", "", "List every device, with the name that --device takes", "", 0, 0, OPTIONS, run};
