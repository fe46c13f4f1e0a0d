/* The tables for the thread sweep. */
#include "base/number.h"
#include "lab/analysis.h"

#include <math.h>

static const Cell *on_one_thread(const Run *run, const char *device) {
    FOR_EACH_CELL (cell, run, EXPERIMENT_THREADS)
        if (cell->threads == 1 && strcmp(cell->device, device) == 0)
            return cell;
    return NULL;
}

/* Threads beyond the logical cores cannot run at once, so they say nothing about the law. */
static bool fit_device(const Run *run, const char *device, Amdahl *fit, int *most_threads) {
    double threads[STATISTICS_FIT_MOST], seconds[STATISTICS_FIT_MOST];
    size_t count = 0;
    *most_threads = 0;
    FOR_EACH_CELL (cell, run, EXPERIMENT_THREADS) {
        if (strcmp(cell->device, device) != 0 || !cell_has_score(cell) || cell->threads < 1 ||
            cell->threads > run->threads || count == STATISTICS_FIT_MOST)
            continue;
        threads[count] = cell->threads;
        seconds[count++] = median_of(cell);
        *most_threads = MAX(*most_threads, cell->threads);
    }
    return statistics_fit_amdahl(threads, seconds, count, fit);
}

static void add_sweep_row(const Analysis *a, const Cell *cell) {
    const Cell *one = on_one_thread(a->run, cell->device);
    const double speed_up = median_of(one) / median_of(cell);
    report_cell(a->report, "%s", device_label(a->run, cell).text);
    report_cell(a->report, "%d x %d", cell->width, cell->height);
    report_cell(a->report, "%d", cell->threads);
    add_time(a->report, cell, true);
    add_scored(a->report, cell, speed_up);
    add_scored(a->report, cell, 100 * speed_up / cell->threads);
    if (!cell_has_score(one) || !cell_has_score(cell))
        return;
    const Estimate base = cell_estimate(one), e = cell_estimate(cell);
    report_datum(a->report, device_label(a->run, cell).text,
                 cell == one ? (Datum){1, 1, 1, 1}
                             : (Datum){cell->threads, speed_up, base.low / e.high, base.high / e.low});
}

static void analyse_worth(const Analysis *a) {
    Amdahl fit;
    int measured;
    const Cell *one = on_one_thread(a->run, "cpu");
    const bool fitted = fit_device(a->run, "cpu", &fit, &measured);
    report_table(a->report, "worth", 1,
                 "GPU|Trace, ms (95% interval)|Times one thread|CPU threads to match it",
                 "What each GPU is worth in cpu threads%s", a->of);
    report_headline(a->report);
    report_note(a->report, "The last column comes from the fitted law, so it counts the serial part.");
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_THREADS) {
        if (!run_device(a->run, cell->device)->gpu)
            continue;
        report_cell(a->report, "%s", device_label(a->run, cell).text);
        add_time(a->report, cell, true);
        add_scored(a->report, cell, median_of(one) / median_of(cell));
        if (!fitted || !cell_has_score(cell)) {
            report_cell(a->report, "-");
            continue;
        }
        const double threads = statistics_threads_for(fit, median_of(cell));
        report_cell(a->report, "%s%s", number_is_finite(threads) ? figure(threads).text : "no number",
                    threads > measured || threads < 1 ? " (extrapolated)" : "");
    }
}

void analyse_threads(const Analysis *a) {
    const Cell *first = first_cell(a->run, EXPERIMENT_THREADS);
    if (!first)
        return;
    bool any_gpu = false;
    report_table(a->report, "threads", 1,
                 "Device|Size|Threads|Trace, ms (95% interval)|Speed-up|Efficiency, %",
                 "Speed-up with threads, on the scene %s%s", first->scene, a->of);
    report_headline(a->report);
    report_chart(a->report,
                 (Chart){.x_label = "Threads", .y_label = "Speed-up over one thread", .has_ideal = true});
    for (size_t i = 0; i < a->run->devices.count; i++) {
        const RunDevice *device = &a->run->devices.items[i];
        Amdahl fit;
        int measured;
        any_gpu |= device->gpu;
        if (!device->gpu && fit_device(a->run, device->name, &fit, &measured))
            report_note(a->report, "Serial fraction of %s, by Amdahl's law up to %d threads: %.1f%%.",
                        device->name, measured, 100 * fit.serial);
    }
    if (!any_gpu)
        report_note(a->report, "No GPU was measured.");
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_THREADS)
        if (!run_device(a->run, cell->device)->gpu)
            add_sweep_row(a, cell);
    if (any_gpu)
        analyse_worth(a);
}
