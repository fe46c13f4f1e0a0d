#include "lab/threads.h"

#include <math.h>

const Cell *threads_one(const Run *run, const char *device) {
    FOR_EACH_CELL (cell, run, EXPERIMENT_THREADS)
        if (cell->threads == 1 && strcmp(cell->device, device) == 0)
            return cell;
    return NULL;
}

const Cell *threads_all(const Run *run) {
    const Cell *all = NULL;
    FOR_EACH_CELL (cell, run, EXPERIMENT_THREADS)
        if (strcmp(cell->device, "cpu") == 0 && cell_has_score(cell) && cell->threads <= run->threads &&
            (!all || cell->threads > all->threads))
            all = cell;
    return all;
}

static double serial_percent(const Cell *const *cells, const double *medians, size_t count) {
    double threads[STATISTICS_FIT_MOST];
    Amdahl fit = {0};
    for (size_t i = 0; i < count; i++)
        threads[i] = cells[i]->threads;
    statistics_fit_amdahl(threads, medians, count, &fit);
    return 100 * fit.serial;
}

/* The law takes every thread to be as fast as the first, which holds only up to the fast physical cores. */
static void note_serial_fraction(const Analysis *a, const char *device) {
    const Cell *cells[STATISTICS_FIT_MOST];
    size_t count = 0;
    const int equal_cores = a->run->cores - a->run->efficient_cores;
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_THREADS)
        if (strcmp(cell->device, device) == 0 && cell_has_score(cell) && cell->threads >= 1 &&
            cell->threads <= equal_cores && count < STATISTICS_FIT_MOST)
            cells[count++] = cell;
    if (count < FIT_POINTS_LEAST) {
        report_note(
            a->report,
            "A serial fraction is fitted only to %d or more thread counts within the fast physical cores.",
            FIT_POINTS_LEAST);
        return;
    }
    const Estimate e = estimate_from(cells, count, serial_percent);
    report_note(a->report,
                "The serial fraction of %s is %.1f%% (%.1f to %.1f), by Amdahl's law up to %d threads.",
                device, e.median, e.low, e.high, cells[count - 1]->threads);
}

static const char *cores_reached(const Run *run, int threads) {
    return threads > run->threads                        ? "more than there are"
           : threads > run->cores                        ? "shared cores"
           : threads > run->cores - run->efficient_cores ? "efficient cores too"
                                                         : "own cores";
}

static void add_sweep_row(const Analysis *a, const Cell *cell) {
    const Cell *one = threads_one(a->run, cell->device);
    const double speed_up = median_of(one) / median_of(cell);
    report_cell(a->report, "%s", device_label(a->run, cell).text);
    report_cell(a->report, "%s", cores_reached(a->run, cell->threads));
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

static void add_ratio(Report *report, const Cell *slow, const Cell *fast) {
    report_cell(report, "%s",
                cell_has_score(slow) && cell_has_score(fast)
                    ? with_interval(estimate_ratio((const Cell *[]){slow, fast}, 2)).text
                    : "-");
}

static void analyse_worth(const Analysis *a) {
    report_table(a->report, "worth", 1, "GPU|Trace, ms (95% interval)|Times one thread|Times all threads",
                 "What each GPU is worth in cpu threads%s", a->of);
    report_headline(a->report);
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_THREADS) {
        if (!run_device(a->run, cell->device)->gpu)
            continue;
        report_cell(a->report, "%s", device_label(a->run, cell).text);
        add_time(a->report, cell, true);
        add_ratio(a->report, threads_one(a->run, "cpu"), cell);
        add_ratio(a->report, threads_all(a->run), cell);
    }
}

/* Each GPU is a level line, at its speed over one thread of `cpu`. Returns the highest. */
static double draw_gpus(const Analysis *a, int most_threads) {
    const Cell *one = threads_one(a->run, "cpu");
    double highest = 0;
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_THREADS) {
        if (!run_device(a->run, cell->device)->gpu || !cell_has_score(cell) || !cell_has_score(one))
            continue;
        const Estimate e = estimate_ratio((const Cell *[]){one, cell}, 2);
        report_datum(a->report, device_label(a->run, cell).text, (Datum){1, e.median, e.low, e.high});
        report_datum(a->report, device_label(a->run, cell).text,
                     (Datum){most_threads, e.median, e.low, e.high});
        highest = fmax(highest, e.median);
    }
    return highest;
}

void analyse_threads(const Analysis *a) {
    const Cell *first = first_cell(a->run, EXPERIMENT_THREADS);
    if (!first)
        return;
    bool any_gpu = false;
    int most_threads = 1;
    report_table(a->report, "threads", 2,
                 "Device|Threads run on|Size|Threads|Trace, ms (95% interval)|Speed-up|Efficiency, %",
                 "Speed-up with threads, on the scene %s%s", first->scene, a->of);
    report_headline(a->report);
    report_chart(a->report, (Chart){.x_label = "Threads",
                                    .y_label = "Speed-up over one thread",
                                    .ideal_end = MAX(a->run->cores, 1)});
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_THREADS) {
        any_gpu |= run_device(a->run, cell->device)->gpu;
        if (run_device(a->run, cell->device)->gpu)
            continue;
        most_threads = MAX(most_threads, cell->threads);
        add_sweep_row(a, cell);
        if (cell == threads_one(a->run, cell->device))
            note_serial_fraction(a, cell->device);
    }
    if (draw_gpus(a, most_threads) > 4 * a->run->cores &&
        !a->report->failed) /* or the threads would lie flat */
        a->report->tables.items[a->report->tables.count - 1].chart.logarithmic = true;
    if (any_gpu)
        analyse_worth(a);
}
