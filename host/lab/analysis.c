/* The tables for the machines, the devices and the simple sweeps. */
#include "lab/analysis.h"

#include "base/number.h"
#include "pack/pack.h"

/* An interval wider than this share of its median gets a warning. */
#define NOISY 0.2

const Cell *first_cell(const Run *run, Experiment experiment) {
    FOR_EACH_CELL (cell, run, (int)experiment)
        return cell;
    return NULL;
}

Label device_label(const Run *run, const Cell *cell) {
    const RunDevice *device = run_device(run, cell->device);
    const bool is_opencl = strncmp(device->name, "cl:", 3) == 0;
    Label label;
    text_format(label.text, sizeof label.text, is_opencl ? "%s (%s)" : "%s", device->name,
                device->gpu ? device->description : "software");
    return label;
}

double median_of(const Cell *cell) { return cell_has_score(cell) ? cell_estimate(cell).median : 0; }

Datum milliseconds_at(const Cell *cell, double x) {
    const Estimate e = cell_estimate(cell);
    return (Datum){x, 1e3 * e.median, 1e3 * e.low, 1e3 * e.high};
}

void add_time(Report *report, const Cell *cell, bool with_interval) {
    if (!cell_has_score(cell)) {
        report_cell(report, "%s",
                    !cell                     ? "-"
                    : cell->status == CELL_OK ? STATUS_NAMES[CELL_NOT_RUN]
                                              : STATUS_NAMES[cell->status]);
        if (cell && cell->status == CELL_SKIPPED)
            report_note(report, "Skipped cells would pass the time limit, which --limit raises.");
        else if (cell && *cell->note)
            report_note(report, "No score for %s: %s.", cell->device, cell->note);
        return;
    }
    const Estimate e = cell_estimate(cell);
    const bool noisy = e.high - e.low > NOISY * e.median;
    if (with_interval)
        report_cell(report, "%s (%s to %s)%s", figure(1e3 * e.median).text, figure(1e3 * e.low).text,
                    figure(1e3 * e.high).text, noisy ? " !" : "");
    else
        report_cell(report, "%s%s", figure(1e3 * e.median).text, noisy ? " !" : "");
    if (noisy)
        report_note(report,
                    "Warning: ! marks noisy times, whose interval is wider than %.0f%% of the median.",
                    100 * NOISY);
    if (e.confidence < 0.95)
        report_note(report,
                    "Warning: with fewer than 6 repeats an interval is only the range, and short of 95%%.");
}

void add_scored(Report *report, const Cell *cell, double value) {
    report_cell(report, "%s",
                cell_has_score(cell) && number_is_finite(value) && value > 0 ? figure(value).text : "-");
}

static void describe_run(const Analysis *a) {
    const Run *run = a->run;
    report_table(a->report, "machine", 4, "Device|Description|Kind|Driver", "Machine: %s", run->name);
    report_note(
        a->report, "%s, %d cores, %d threads. %s. Glasswing %s, built by %s. Measured %s, with %d repeats.",
        run->cpu, run->cores, run->threads, run->os, run->glasswing, run->compiler, run->date, run->repeats);
    if (!run->complete)
        report_note(a->report, "The run was interrupted.");
    for (size_t i = 0; i < run->devices.count; i++) {
        const RunDevice *d = &run->devices.items[i];
        const char *const cells[] = {d->name, d->description, d->kind, d->driver};
        for (size_t k = 0; k < COUNT_OF(cells); k++)
            report_cell(a->report, "%s", cells[k]);
    }
}

static void describe_scenes(const Analysis *a) {
    report_table(a->report, "scenes", 3, "Scene|Hash|Integrator|Triangles|Spheres", "Scenes%s", a->of);
    for (size_t i = 0; i < a->run->scenes.count; i++) {
        const RunScene *s = &a->run->scenes.items[i];
        report_cell(a->report, "%s", s->name);
        report_cell(a->report, "%s", s->hash);
        report_cell(a->report, "%s", s->integrator);
        report_cell(a->report, "%.0f", s->triangles);
        report_cell(a->report, "%.0f", s->spheres);
    }
}

/* One table for all machines, so that they can be compared. */
static void analyse_devices(const Results *results, Report *report) {
    const bool several = results->count > 1;
    report_table(report, "devices", several ? 3 : 2,
                 several ? "Machine|Scene|Device|Size|Trace, ms (95% interval)|Mrays/s"
                         : "Scene|Device|Size|Trace, ms (95% interval)|Mrays/s",
                 "Speed of each device");
    report_headline(report);
    report_chart(report, (Chart){.y_label = "Million rays a second", .bars = true});
    for (const Run *run = results->items; run < results->items + results->count; run++) {
        FOR_EACH_CELL (cell, run, EXPERIMENT_DEVICES) {
            if (several)
                report_cell(report, "%s", run->name);
            report_cell(report, "%s", cell->scene);
            report_cell(report, "%s", device_label(run, cell).text);
            report_cell(report, "%d x %d", cell->width, cell->height);
            add_time(report, cell, true);
            add_scored(report, cell, cell->rays / median_of(cell) / 1e6);
            if (!cell_has_score(cell))
                continue;
            const Estimate e = cell_estimate(cell);
            Label name;
            text_format(name.text, sizeof name.text, "%s%s%s, %s", several ? run->name : "",
                        several ? ": " : "", cell->scene, device_label(run, cell).text);
            report_datum(
                report, name.text,
                (Datum){0, cell->rays / e.median / 1e6, cell->rays / e.high / 1e6, cell->rays / e.low / 1e6});
        }
    }
}

static void analyse_phases(const Analysis *a) {
    report_table(a->report, "phases", 2, "Scene|Device|Load|Build|Compile|Transfer|Trace",
                 "Time in each phase, in ms%s", a->of);
    report_note(a->report, "All but the trace are measured once. Compiling includes the self-test, and is "
                           "short when the driver has the kernel cached.");
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_DEVICES) {
        const double phases[] = {cell->load, cell->build, cell->compile, cell->transfer};
        report_cell(a->report, "%s", cell->scene);
        report_cell(a->report, "%s", device_label(a->run, cell).text);
        for (size_t i = 0; i < COUNT_OF(phases); i++)
            add_scored(a->report, cell, 1e3 * phases[i]);
        add_time(a->report, cell, false);
    }
}

static void analyse_sweep(const Analysis *a, Experiment experiment, const char *varied) {
    const Cell *first = first_cell(a->run, experiment);
    if (!first)
        return;
    char headings[128];
    text_format(headings, sizeof headings, "Device|%s|Trace, ms (95%% interval)|Mrays/s", varied);
    report_table(a->report, EXPERIMENT_NAMES[experiment], 2, headings, "%s: %s at %d x %d%s", varied,
                 first->scene, first->width, first->height, a->of);
    report_chart(
        a->report,
        (Chart){.x_label = varied, .y_label = "Trace time (ms)", .bars = experiment != EXPERIMENT_DEPTH});
    FOR_EACH_CELL (cell, a->run, (int)experiment) {
        char value[16];
        Label name = device_label(a->run, cell);
        text_format(value, sizeof value, "%d", experiment == EXPERIMENT_LANES ? cell->lanes : cell->depth);
        report_cell(a->report, "%s", name.text);
        report_cell(a->report, "%s", experiment == EXPERIMENT_ACCEL ? ACCEL_NAMES[cell->accel] : value);
        add_time(a->report, cell, true);
        add_scored(a->report, cell, cell->rays / median_of(cell) / 1e6);
        if (experiment != EXPERIMENT_DEPTH)
            text_format(name.text, sizeof name.text, "%s, %s", device_label(a->run, cell).text,
                        experiment == EXPERIMENT_ACCEL ? ACCEL_NAMES[cell->accel] : value);
        if (cell_has_score(cell))
            report_datum(a->report, name.text, milliseconds_at(cell, cell->depth));
    }
}

void analyse_results(const Results *results, Report *report) {
    bool any_devices = false;
    for (size_t i = 0; i < results->count; i++) {
        describe_run(&(Analysis){&results->items[i], report, ""});
        any_devices |= first_cell(&results->items[i], EXPERIMENT_DEVICES) != NULL;
    }
    if (any_devices)
        analyse_devices(results, report);
    for (size_t i = 0; i < results->count; i++) {
        Analysis a = {&results->items[i], report, ""};
        if (results->count > 1)
            text_format(a.of, sizeof a.of, " (%s)", a.run->name);
        analyse_threads(&a);
        analyse_scaling(&a);
        analyse_sweep(&a, EXPERIMENT_ACCEL, "Acceleration");
        analyse_sweep(&a, EXPERIMENT_LANES, "Lanes");
        analyse_sweep(&a, EXPERIMENT_DEPTH, "Depth");
        if (first_cell(a.run, EXPERIMENT_DEVICES))
            analyse_phases(&a);
        describe_scenes(&a);
    }
}
