#include "lab/sustained.h"

/* The median of the first or the last third of the samples. */
static double median_at_end(const Cell *cell, bool last) {
    Cell part = *cell;
    part.trace.count = MAX(cell->trace.count / 3, 1);
    part.trace.items += last ? cell->trace.count - part.trace.count : 0;
    return median_of(&part);
}

double cell_slowing(const Cell *cell) {
    return cell_has_score(cell) && cell->trace.count >= 6
               ? median_at_end(cell, true) / median_at_end(cell, false)
               : 1;
}

static void analyse_energy(const Analysis *a) {
    bool begun = false;
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_DEVICES) {
        if (!cell_has_score(cell) || cell->joules <= 0)
            continue;
        if (!begun)
            report_table(a->report, "energy", 2, "Scene|Device|Joules a frame|Million rays a joule|Watts",
                         "Energy%s", a->of);
        begun = true;
        report_note(
            a->report,
            "This is the whole processor package, with any GPU inside it, and without a separate card.");
        report_cell(a->report, "%s", cell->scene);
        report_cell(a->report, "%s", device_label(a->run, cell).text);
        add_scored(a->report, cell, cell->joules);
        add_scored(a->report, cell, cell->rays / cell->joules / 1e6);
        add_scored(a->report, cell, cell->joules / median_of(cell));
    }
}

void analyse_sustained(const Analysis *a) {
    analyse_energy(a);
    if (!first_cell(a->run, EXPERIMENT_SUSTAINED))
        return;
    report_table(a->report, "sustained", 1, "Device|Seconds|First third, ms|Last third, ms|Speed kept, %",
                 "Speed under sustained load%s", a->of);
    report_headline(a->report);
    report_chart(a->report, (Chart){.x_label = "Seconds of tracing", .y_label = "Frames a second"});
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_SUSTAINED) {
        const Label name = device_label(a->run, cell);
        double elapsed = 0;
        for (size_t i = 0; cell_has_score(cell) && i < cell->trace.count; i++) {
            const double rate = 1 / cell->trace.items[i];
            elapsed += cell->trace.items[i] * MAX(cell->frames, 1);
            report_datum(a->report, name.text, (Datum){elapsed, rate, rate, rate});
        }
        report_cell(a->report, "%s", name.text);
        add_scored(a->report, cell, elapsed);
        add_scored(a->report, cell, elapsed > 0 ? 1e3 * median_at_end(cell, false) : 0);
        add_scored(a->report, cell, elapsed > 0 ? 1e3 * median_at_end(cell, true) : 0);
        add_scored(a->report, cell, 100 / cell_slowing(cell));
    }
}
