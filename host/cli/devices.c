#include "cli/cli.h"
#include "device/device.h"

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
    if (list->items[0].kind == DEVICE_GPU)
        text_printf(out, "\nauto uses %s.\n", list->items[0].name);
    else
        text_add(out, "\nauto uses cpu. A GPU appears here once its OpenCL driver is installed.\n");
}

static int run(const Arguments *arguments) {
    Error error = {.warn = cli_warn};
    DeviceList list = {0};
    Text out = {0};
    const bool listed = device_list(&list, &error);
    if (listed)
        (cli_value(arguments, "json") ? write_json : write_table)(&list, &out);
    const bool ok = listed && (!out.failed || FAIL_MEMORY(&error));
    if (ok)
        fputs(text_string(&out), stdout);
    text_free(&out);
    free(list.items);
    return ok ? EXIT_DONE : cli_fail(error.message);
}

const Command DEVICES_COMMAND = {"devices", "", "List every device, with the name that --device takes", "",
                                 0,         0,  (const Option[]){{"json", NULL, "print JSON"}, {0}},    run};
