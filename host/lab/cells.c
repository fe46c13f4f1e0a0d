#include "lab/cells.h"

#include "base/hash.h"
#include "base/number.h"

#include <math.h>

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
    if (strcmp(cell->variant, OWN_KERNEL) == 0) {
        const Label plain = label;
        text_format(label.text, sizeof label.text, "%s with the " OWN_KERNEL, plain.text);
    }
    return label;
}

double median_of(const Cell *cell) { return cell_has_score(cell) ? cell_estimate(cell).median : 0; }

Datum milliseconds_at(const Cell *cell, double x) {
    const Estimate e = cell_estimate(cell);
    return (Datum){x, 1e3 * e.median, 1e3 * e.low, 1e3 * e.high};
}

void add_time(Report *report, const Cell *cell, bool has_interval) {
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
    const bool noisy = cell_is_looser(cell, NOISY);
    if (has_interval)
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

Estimate estimate_from(const Cell *const *cells, size_t count,
                       double (*statistic)(const Cell *const *cells, const double *medians, size_t count)) {
    enum { RESAMPLES = 400 };
    double medians[STATISTICS_FIT_MOST], drawn[REPEATS_MOST], figures[RESAMPLES];
    uint64_t state = 1;
    count = MIN(count, STATISTICS_FIT_MOST);
    for (size_t r = 0; r < RESAMPLES; r++) {
        for (size_t i = 0; i < count; i++) {
            const size_t samples = cells[i]->trace.count;
            for (size_t k = 0; k < samples; k++)
                drawn[k] = cells[i]->trace.items[(size_t)(hash_random(&state) * (double)samples)];
            statistics_sort(drawn, samples);
            medians[i] = statistics_quantile(drawn, samples, 0.5);
        }
        figures[r] = statistic(cells, medians, count);
    }
    for (size_t i = 0; i < count; i++)
        medians[i] = median_of(cells[i]);
    statistics_sort(figures, RESAMPLES);
    return (Estimate){statistic(cells, medians, count), statistics_quantile(figures, RESAMPLES, 0.025),
                      statistics_quantile(figures, RESAMPLES, 0.975), 0.95};
}

static double mean_ratio(const Cell *const *cells, const double *medians, size_t count) {
    (void)cells;
    double sum = 0;
    for (size_t i = 0; i + 1 < count; i += 2)
        sum += log(medians[i] / medians[i + 1]);
    return exp(2 * sum / (double)count);
}

Estimate estimate_ratio(const Cell *const *pairs, size_t count) {
    return estimate_from(pairs, count, mean_ratio);
}

Label with_interval(Estimate e) {
    Label label;
    text_format(label.text, sizeof label.text, "%s (%s to %s)", figure(e.median).text, figure(e.low).text,
                figure(e.high).text);
    return label;
}
