#include "lab/difference.h"

#include "lab/cells.h"
#include "pack/pack.h"

/* Stricter than the usual 0.05, because a report makes a hundred such tests. */
#define SIGNIFICANCE 0.01
#define SMALLEST_CHANGE 0.03

static bool same_work(const Cell *a, const Cell *b) {
    return strcmp(a->scene, b->scene) == 0 && strcmp(a->device, b->device) == 0 &&
           strcmp(a->variant, b->variant) == 0 && a->accel == b->accel && a->width == b->width &&
           a->height == b->height && a->depth == b->depth && a->samples == b->samples;
}

/* Two machines' devices may have different threads and lanes, except where those are what is varied. */
static const Cell *counterpart(const Run *run, const Cell *like) {
    const bool threads_matter = like->experiment == EXPERIMENT_THREADS;
    FOR_EACH_CELL (cell, run, like->experiment)
        if (same_work(cell, like) && cell_has_score(cell) &&
            (threads_matter
                 ? cell->threads == like->threads
                 : like->experiment != EXPERIMENT_SCALING || (cell->threads == 1) == (like->threads == 1)) &&
            (like->experiment != EXPERIMENT_LANES || cell->lanes == like->lanes))
            return cell;
    return NULL;
}

static void add_configuration(Report *report, const Cell *cell) {
    char varied[32] = "";
    if (cell->experiment == EXPERIMENT_ACCEL)
        text_format(varied, sizeof varied, ", %s", ACCEL_NAMES[cell->accel]);
    else if (*cell->variant)
        text_format(varied, sizeof varied, ", %s", cell->variant);
    else if (cell->experiment != EXPERIMENT_DEVICES && cell->experiment <= EXPERIMENT_DEPTH)
        text_format(varied, sizeof varied, ", %s %d",
                    cell->experiment == EXPERIMENT_SCALING ? "threads" : EXPERIMENT_NAMES[cell->experiment],
                    cell->experiment == EXPERIMENT_LANES   ? cell->lanes
                    : cell->experiment == EXPERIMENT_DEPTH ? cell->depth
                                                           : cell->threads);
    report_cell(report, "%s, %d x %d, %s%s", cell->scene, cell->width, cell->height, cell->device, varied);
}

void analyse_difference(const Run *before, const Run *after, Report *report) {
    int compared = 0, changed = 0;
    report_table(report, "comparison", 1, "Configuration|First, ms|Second, ms|Speed ratio|p|The second is",
                 "%s (%s) against %s (%s)", before->name, before->date, after->name, after->date);
    report_headline(report);
    for (size_t i = 0; i < before->cells.count; i++) {
        const Cell *a = &before->cells.items[i], *b = cell_has_score(a) ? counterpart(after, a) : NULL;
        if (!b)
            continue;
        const RunScene *first = run_scene(before, a->scene), *second = run_scene(after, a->scene);
        const bool same_scene = first && second && strcmp(first->hash, second->hash) == 0;
        const double ratio = median_of(a) / median_of(b),
                     p = statistics_rank_test(a->trace.items, a->trace.count, b->trace.items, b->trace.count);
        const bool differs = same_scene && p < SIGNIFICANCE && fabs(log(ratio)) > SMALLEST_CHANGE;
        add_configuration(report, a);
        add_time(report, a, false);
        add_time(report, b, false);
        report_cell(report, "%.2f", ratio);
        report_cell(report, "%.3f", p);
        report_cell(report, "%s",
                    !same_scene ? "another scene"
                    : !differs  ? "within noise"
                    : ratio > 1 ? "faster"
                                : "slower");
        compared += same_scene;
        changed += differs;
    }
    report_note(report,
                "%d of the %d configurations that both runs scored differ by more than the noise: by over "
                "%.0f%%, with p under %g in a Mann-Whitney test.",
                changed, compared, 100 * SMALLEST_CHANGE, SIGNIFICANCE);
}
