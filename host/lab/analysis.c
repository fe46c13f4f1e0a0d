#include "lab/analysis.h"

#include "lab/answer.h"
#include "lab/scaling.h"
#include "lab/sustained.h"
#include "lab/threads.h"
#include "pack/pack.h"

static void describe_run(const Analysis *a) {
    const Run *run = a->run;
    report_table(a->report, "machine", 4, "Device|Description|Kind|Driver", "Machine: %s", run->name);
    report_note(a->report,
                "%s, with %d physical and %d logical cores. %s. Glasswing %s, built by %s. Measured %s, with "
                "%d repeats or more.",
                run->cpu, run->cores, run->threads, run->os, run->glasswing, run->compiler, run->date,
                run->repeats);
    if (run->efficient_cores > 0)
        report_note(a->report, "Of the physical cores, %d are fast and %d efficient.",
                    run->cores - run->efficient_cores, run->efficient_cores);
    if (run->pinned)
        report_note(a->report, "Threads were kept to the best cores.");
    if (*run->power)
        report_note(a->report, "It ran on %s power.", run->power);
    if (*run->profile)
        report_note(a->report, "Its power profile was %s.", run->profile);
    if (*run->command)
        report_note(a->report, "To repeat the run: %s", run->command);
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

/* What a cell of a sweep differs in. */
static Label varied_in(const Cell *cell) {
    Label value;
    if (cell->experiment == EXPERIMENT_SIZES)
        text_format(value.text, sizeof value.text, "%d x %d", cell->width, cell->height);
    else if (cell->experiment == EXPERIMENT_LANES || cell->experiment == EXPERIMENT_DEPTH)
        text_format(value.text, sizeof value.text, "%d",
                    cell->experiment == EXPERIMENT_LANES ? cell->lanes : cell->depth);
    else
        text_format(value.text, sizeof value.text, "%s",
                    cell->experiment == EXPERIMENT_ACCEL ? ACCEL_NAMES[cell->accel] : cell->variant);
    return value;
}

static void analyse_sweep(const Analysis *a, Experiment experiment, const char *varied) {
    const Cell *first = first_cell(a->run, experiment);
    if (!first)
        return;
    const bool sized = experiment == EXPERIMENT_SIZES, bars = experiment != EXPERIMENT_DEPTH && !sized;
    char headings[128], size[32] = "";
    text_format(headings, sizeof headings, "Device|%s|Trace, ms (95%% interval)|Mrays/s", varied);
    if (!sized)
        text_format(size, sizeof size, " at %d x %d", first->width, first->height);
    report_table(a->report, EXPERIMENT_NAMES[experiment], 2, headings, "%s: %s%s%s", varied, first->scene,
                 size, a->of);
    report_chart(a->report, (Chart){.x_label = sized ? "Pixels" : varied,
                                    .y_label = "Trace time (ms)",
                                    .bars = bars,
                                    .logarithmic = sized});
    FOR_EACH_CELL (cell, a->run, (int)experiment) {
        Label name = device_label(a->run, cell);
        report_cell(a->report, "%s", name.text);
        report_cell(a->report, "%s", varied_in(cell).text);
        add_time(a->report, cell, true);
        add_scored(a->report, cell, cell->rays / median_of(cell) / 1e6);
        if (bars)
            text_format(name.text, sizeof name.text, "%s, %s", device_label(a->run, cell).text,
                        varied_in(cell).text);
        if (cell_has_score(cell))
            report_datum(
                a->report, name.text,
                milliseconds_at(cell, sized ? fmax((double)cell->width * cell->height, 1) : cell->depth));
    }
}

/* Of the rays that the second cell has beyond the first, or of the only cell's. */
static double million_rays_a_second(const Cell *const *cells, const double *medians, size_t count) {
    return count == 1 ? cells[0]->rays / medians[0] / 1e6
                      : (cells[1]->rays - cells[0]->rays) / fmax(medians[1] - medians[0], 1e-9) / 1e6;
}

static void analyse_rays(const Analysis *a) {
    const Cell *first = first_cell(a->run, EXPERIMENT_RAYS);
    if (!first)
        return;
    report_table(a->report, "rays", 2, "Kind|Device|Trace, ms (95% interval)|Mrays/s of that kind",
                 "Kinds of ray, at %d x %d%s", first->width, first->height, a->of);
    report_chart(a->report, (Chart){.y_label = "Million rays a second", .bars = true});
    report_note(a->report, "Each scene adds one kind to the same eye rays, whose count and time are taken "
                           "off. Shading is included.");
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_RAYS) {
        const Cell *eye = cell;
        FOR_EACH_CELL (other, a->run, EXPERIMENT_RAYS)
            eye = other < eye && strcmp(other->device, cell->device) == 0 ? other : eye;
        const bool scored = cell_has_score(cell) && cell_has_score(eye) &&
                            (cell == eye || cell_estimate(cell).low > cell_estimate(eye).high);
        const Estimate e =
            scored ? estimate_from((const Cell *[]){eye, cell}, cell == eye ? 1 : 2, million_rays_a_second)
                   : (Estimate){0};
        Label name;
        text_format(name.text, sizeof name.text, "%s, %s", cell->scene, device_label(a->run, cell).text);
        report_cell(a->report, "%s", cell->scene);
        report_cell(a->report, "%s", device_label(a->run, cell).text);
        add_time(a->report, cell, true);
        report_cell(a->report, "%s", e.median > 0 ? with_interval(e).text : "-");
        if (e.median > 0)
            report_datum(a->report, name.text, (Datum){0, e.median, e.low, e.high});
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
        analyse_answer(&a);
        analyse_threads(&a);
        analyse_sweep(&a, EXPERIMENT_SIZES, "Picture size");
        analyse_rays(&a);
        analyse_sweep(&a, EXPERIMENT_FORMS, "Form and work-group");
        analyse_sustained(&a);
        analyse_scaling(&a);
        analyse_sweep(&a, EXPERIMENT_ACCEL, "Acceleration");
        analyse_sweep(&a, EXPERIMENT_LANES, "Lanes");
        analyse_sweep(&a, EXPERIMENT_DEPTH, "Depth");
        if (first_cell(a.run, EXPERIMENT_DEVICES))
            analyse_phases(&a);
        describe_scenes(&a);
    }
}
