#include "base/encoding.h"
#include "base/file.h"
#include "base/system.h"
#include "cli/cli.h"
#include "formats/override.h"
#include "lab/analysis.h"
#include "lab/difference.h"
#include "lab/folder.h"
#include "lab/measure.h"
#include "lab/own_kernel.h"
#include "lab/platform.h"
#include "lab/tables.h"
#include "render/renderer.h"
#include "scene/limits.h"

typedef struct {
    const Arguments *arguments;
    const char *folder;
    Path results_path;
    Results results;
    bool quiet, earlier_kept;
    double start;
    Error error;
} Benchmark;

static atomic_bool interrupted;

static void on_interrupt(void) { atomic_store(&interrupted, true); }

static void on_progress(void *user, double fraction, const char *label) {
    const Benchmark *s = user;
    if (!s->quiet)
        progress_draw(label, fraction, s->start);
}

/* Measurements cannot be made again, so results that are already in the folder get a number. */
static bool keep_earlier_results(Benchmark *s) {
    Bytes earlier = {0};
    bool ok = s->earlier_kept || !file_exists(s->results_path.text) ||
              file_read(s->results_path.text, LIMIT_SCENE_BYTES, &earlier, &s->error);
    for (int n = 1; ok && earlier.items; n++) {
        char tag[32];
        text_format(tag, sizeof tag, "-earlier-%d", n);
        const Path path = path_tagged(s->results_path.text, tag);
        if (file_exists(path.text))
            continue;
        ok = file_write(path.text, earlier.items, earlier.count, &s->error);
        break;
    }
    free(earlier.items);
    s->earlier_kept = ok;
    return ok;
}

static bool save_results(Benchmark *s) {
    return keep_earlier_results(s) && results_write(&s->results, s->results_path.text, &s->error);
}

static void on_checkpoint(void *user) {
    Benchmark *s = user;
    if (!save_results(s))
        cli_warn(NULL, s->error.message);
}

static int read_suite(Benchmark *s, Suite *suite) {
    const Arguments *a = s->arguments;
    const char *file = cli_value(a, "suite"), *experiments = cli_value(a, "experiments"),
               *devices = cli_value(a, "device"), *size = cli_value(a, "size");
    if (file && !suite_read(file, suite, &s->error))
        return cli_fail(s->error.message);
    Scene sized = {.settings = SETTINGS_DEFAULT};
    if (!cli_integer(a, "repeats", 1, REPEATS_MOST, &suite->repeats) ||
        !cli_integer(a, "samples", 1, LIMIT_SAMPLES, &suite->samples) ||
        !cli_number(a, "sustain", 0.1, 1e5, &suite->sustain_seconds) ||
        !cli_number(a, "limit", 1e-6, 1e6, &suite->limit))
        return EXIT_USAGE;
    if ((experiments && !suite_choose_experiments(suite, experiments, &s->error)) ||
        (devices && !renderer_options_check(&(RendererOptions){.devices = devices}, &s->error)) ||
        (size && !scene_override(&sized, "size", size, NULL, &s->error)))
        return cli_misuse(a, "%s", s->error.message);
    if (devices)
        text_format(suite->devices, sizeof suite->devices, "%s",
                    strcmp(devices, "all") == 0 || strcmp(devices, "auto") == 0 ? "" : devices);
    if (cli_value(a, "kernel") && !own_kernel_read(cli_value(a, "kernel"), &suite->kernel, &s->error))
        return cli_fail(s->error.message);
    suite->pinned = cli_value(a, "pin") != NULL;
    if (suite->pinned && !platform_pin(0))
        return cli_fail("--pin works only on Linux");
    suite->experiments |= cli_value(a, "sustain") ? 1U << EXPERIMENT_SUSTAINED : 0;
    suite->exact_repeats = suite->exact_repeats || cli_value(a, "repeats");
    suite->width = size ? sized.settings.width : suite->width;
    suite->height = size ? sized.settings.height : suite->height;
    suite->scenes.count = a->operand_count > 0 ? 0 : suite->scenes.count;
    for (int i = 0; i < a->operand_count; i++)
        if (!ARRAY_PUSH(&suite->scenes, path_of(a->operands[i])))
            return cli_fail("out of memory");
    return EXIT_DONE;
}

static bool open_folder(Benchmark *s) {
    return file_make_folders(s->folder, &s->error) && file_check_writable(s->results_path.text, &s->error);
}

/* Quoted for a POSIX shell, unless it needs none. */
static void add_word(Text *command, const char *word) {
    const bool plain =
        *word && !word[strspn(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.,:/+-")];
    text_add(command, plain ? " " : " '");
    for (const char *c = word; *c; c++)
        text_printf(command, *c == '\'' ? "'\\%c'" : "%c", *c);
    text_add(command, plain ? "" : "'");
}

/* One that does not fit is left out, since part of a command would be another command. */
static void record_command(const Arguments *a, Run *run) {
    Text command = {0}, readable = {0};
    text_add(&command, "glasswing bench");
    for (int i = 0; a->command->options[i].name; i++) {
        const Option *option = &a->command->options[i];
        if (!a->values[i] || strcmp(option->name, "output") == 0 || strcmp(option->name, "quiet") == 0)
            continue;
        text_printf(&command, " --%s", option->name);
        if (option->value)
            add_word(&command, a->values[i]);
    }
    text_add(&command, a->operand_count > 0 ? " --" : "");
    for (int i = 0; i < a->operand_count; i++)
        add_word(&command, a->operands[i]);
    encoding_add(&readable, text_string(&command), CODE_PAGE_WESTERN);
    if (!text_format(run->command, sizeof run->command, "%s", text_string(&readable)))
        run->command[0] = '\0';
    text_free(&command);
    text_free(&readable);
}

static int measure(Benchmark *s) {
    Suite suite = suite_default(cli_value(s->arguments, "quick") != NULL);
    Sources sources = {0};
    Text name = {0};
    const char *given = cli_value(s->arguments, "name");
    int status = read_suite(s, &suite);
    if (status == EXIT_DONE && !ARRAY_PUSH(&s->results, (Run){0}))
        status = cli_fail("out of memory");
    if (status == EXIT_DONE) {
        Run *run = &s->results.items[0];
        encoding_add(&name, given ? given : "", CODE_PAGE_WESTERN);
        text_format(run->name, sizeof run->name, "%s", text_string(&name));
        record_command(s->arguments, run);
        system_on_interrupt(on_interrupt);
        const Observer observer = {&interrupted, on_progress, on_checkpoint, s};
        const bool ok = suite_plan(&suite, run, &sources, &s->error) && open_folder(s) &&
                        measure_run(&suite, &sources, run, &observer, &s->error) && save_results(s);
        progress_clear();
        status = ok ? EXIT_DONE : cli_fail(s->error.message);
    }
    text_free(&name);
    free(sources.items);
    suite_free(&suite);
    return status;
}

static int read_saved(Benchmark *s, bool comparing) {
    const Arguments *a = s->arguments;
    if (comparing ? a->operand_count != 2 : a->operand_count == 0)
        return cli_misuse(a, "%s",
                          comparing ? "--compare needs two results files or folders"
                                    : "--report needs one or more results files or folders");
    for (int i = 0; i < a->operand_count; i++) {
        if (!results_read(a->operands[i], &s->results, &s->error))
            return cli_fail(s->error.message);
        if (comparing && s->results.count != (size_t)i + 1)
            return cli_misuse(a, "%s holds several runs, and --compare takes one from each side",
                              a->operands[i]);
    }
    /* Rebuilding a folder's own report changes nothing in its results. */
    const Path source =
        file_is_folder(a->operands[0]) ? path_join(a->operands[0], "results.json") : path_of(a->operands[0]);
    const bool in_place = a->operand_count == 1 && strcmp(file_resolve(source.text).text,
                                                          file_resolve(s->results_path.text).text) == 0;
    return (comparing && !cli_value(a, "output")) || (open_folder(s) && (in_place || save_results(s)))
               ? EXIT_DONE
               : cli_fail(s->error.message);
}

static bool any_fault(const Run *run) {
    for (size_t i = 0; i < run->cells.count; i++)
        if (run->cells.items[i].status >= CELL_WRONG)
            return true;
    return false;
}

static int publish(Benchmark *s, bool comparing) {
    Report report = {0};
    Text summary = {0};
    const bool saves = !comparing || cli_value(s->arguments, "output");
    if (comparing)
        analyse_difference(&s->results.items[0], &s->results.items[1], &report);
    if (saves)
        analyse_results(&s->results, &report);
    const bool ok = (!report.failed || FAIL_MEMORY(&s->error)) &&
                    (!saves || report_save(&report, &s->results, s->folder, &s->error));
    if (ok && !s->quiet) {
        /* A run of minor experiments alone has no headline, and then shows them all; a comparison only
         * itself. */
        bool any_headline = false;
        for (size_t i = 0; i < report.tables.count; i++)
            any_headline |= report.tables.items[i].headline;
        for (size_t i = 0; i < report.tables.count; i++)
            report.tables.items[i].headline =
                comparing ? i == 0 : report.tables.items[i].headline || !any_headline;
        if (comparing)
            text_free(&report.answer);
        write_terminal(&report, &summary);
        fputs(text_string(&summary), stdout);
        fflush(stdout);
        if (saves)
            fprintf(stderr, "The whole report is %s\n", path_join(s->folder, "report.html").text);
    }
    text_free(&summary);
    report_free(&report);
    return ok ? EXIT_DONE : cli_fail(s->error.message);
}

static int run(const Arguments *arguments) {
    const char *output = cli_value(arguments, "output");
    const bool comparing = cli_value(arguments, "compare") != NULL,
               measuring = !comparing && !cli_value(arguments, "report");
    Benchmark s = {arguments, output ? output : "glasswing-bench",
                   .quiet = cli_value(arguments, "quiet") != NULL, .start = clock_now(),
                   .error = {.warn = cli_warn, .note = cli_note}};
    s.results_path = path_join(s.folder, "results.json");
    int status = measuring ? measure(&s) : read_saved(&s, comparing);
    status = status == EXIT_DONE ? publish(&s, comparing) : status;
    if (status == EXIT_DONE && measuring && any_fault(&s.results.items[0]))
        cli_warn(
            NULL,
            "some configurations failed or gave a wrong picture, and have no score; the report says why");
    results_free(&s.results);
    return status == EXIT_DONE && atomic_load(&interrupted) ? EXIT_INTERRUPTED : status;
}

static const Option OPTIONS[] = {
    {"output", "FOLDER", "where the report goes (default: glasswing-bench)"},
    {"quick", NULL, "small pictures and few steps: ten seconds, not two minutes"},
    {"experiments", "LIST",
     "of devices, threads, scaling, accel, lanes, depth, sizes, rays, forms, sustained"},
    {"device", "LIST", "the devices to measure (default: all)"},
    {"size", "WxH", "picture size (default: each scene's own)"},
    {"samples", "N", "samples for each pixel (default: each scene's own)"},
    {"repeats", "N", "timed samples of each configuration (default: 6, and more while it is noisy)"},
    {"sustain", "SECONDS", "also keep each device busy for this long, to show throttling"},
    {"pin", NULL, "keep threads to the best cores: fast, then efficient, then shared"},
    {"kernel", "FOLDER", "also time the OpenCL source in this copy of kernels/"},
    {"limit", "SECONDS", "skip a configuration that takes longer for one picture (default 0.4)"},
    {"suite", "FILE", "read these choices, and the steps of each sweep, from JSON"},
    {"name", "TEXT", "what to call this machine (default: its processor)"},
    {"report", NULL, "measure nothing: rebuild or merge the saved results that are named"},
    {"compare", NULL, "measure nothing: compare the two saved results that are named"},
    QUIET_OPTION,
    {0},
};

const Command BENCH_COMMAND = {"bench",
                               "[SCENE...]",
                               "Measure the devices and write tables, charts and a report",
                               "Without SCENE it measures the bundled benchmark scenes.\n",
                               0,
                               1000,
                               OPTIONS,
                               run};
