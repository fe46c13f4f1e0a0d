#include "lab/scaling.h"

#include <math.h>

enum { SIDE_MOST = 64 };

/* One device's cells at one thread count: a row for each object count, a column for each size. */
typedef struct {
    int objects[SIDE_MOST], sizes[SIDE_MOST];
    int rows, columns;
    const Cell *cells[SIDE_MOST][SIDE_MOST];
} Grid;

static bool same_series(const Cell *a, const Cell *b) {
    return a->threads == b->threads && strcmp(a->device, b->device) == 0;
}

/* -1 if there is no room. */
static int place_of(int *values, int *count, int value) {
    for (int i = 0; i < *count; i++)
        if (values[i] == value)
            return i;
    if (*count == SIDE_MOST)
        return -1;
    values[*count] = value;
    return (*count)++;
}

static void fill_grid(const Run *run, const Cell *like, Grid *grid) {
    FOR_EACH_CELL (cell, run, EXPERIMENT_SCALING) {
        const int row = same_series(cell, like) && cell->objects > 0 && cell->width > 0
                            ? place_of(grid->objects, &grid->rows, cell->objects)
                            : -1;
        const int column = row >= 0 ? place_of(grid->sizes, &grid->columns, cell->width) : -1;
        if (column >= 0)
            grid->cells[row][column] = cell;
    }
}

/* Along a row, against pixels; or down a column, against objects. */
static double exponent_over(const Cell *const *cells, const double *medians, size_t count) {
    const bool of_pixels = cells[0]->objects == cells[1]->objects;
    double x[STATISTICS_FIT_MOST], exponent;
    for (size_t i = 0; i < count; i++)
        x[i] = of_pixels ? (double)cells[i]->width * cells[i]->height : cells[i]->objects;
    statistics_fit_exponent(x, medians, count, &exponent);
    return exponent;
}

static void add_exponent(Report *report, const Grid *grid, int line, bool is_row) {
    const Cell *cells[SIDE_MOST];
    size_t count = 0;
    for (int i = 0; i < (is_row ? grid->columns : grid->rows); i++) {
        cells[count] = is_row ? grid->cells[line][i] : grid->cells[i][line];
        count += cell_has_score(cells[count]);
    }
    if (count < FIT_POINTS_LEAST) {
        report_cell(report, "-");
        return;
    }
    const Estimate e = estimate_from(cells, count, exponent_over);
    report_cell(report, "%.2f (%.2f to %.2f)", e.median, e.low, e.high);
}

static void analyse_series(const Analysis *a, const Cell *like) {
    Grid grid = {0};
    fill_grid(a->run, like, &grid);
    Text headings = {0};
    text_add(&headings, "Spheres");
    for (int i = 0; i < grid.columns; i++)
        text_printf(&headings, "|%d px", grid.sizes[i]);
    text_add(&headings, "|Exponent in pixels");
    char threads[32] = "";
    if (!run_device(a->run, like->device)->gpu)
        text_format(threads, sizeof threads, ", %d thread%s", like->threads, like->threads == 1 ? "" : "s");
    a->report->failed |= headings.failed;
    report_table(a->report, "scaling", 1, text_string(&headings),
                 "Trace time in ms by size and objects: %s%s%s", device_label(a->run, like).text, threads,
                 a->of);
    text_free(&headings);
    report_chart(a->report, (Chart){.x_label = "Spheres", .y_label = "Trace time (ms)", .logarithmic = true});
    report_note(
        a->report,
        "Pictures are square. An exponent k fits time = c x^k, so 1 is linear growth. It takes %d points.",
        FIT_POINTS_LEAST);
    for (int row = 0; row < grid.rows; row++) {
        report_cell(a->report, "%d", grid.objects[row]);
        for (int column = 0; column < grid.columns; column++) {
            const Cell *cell = grid.cells[row][column];
            char name[32];
            text_format(name, sizeof name, "%d x %d", grid.sizes[column], grid.sizes[column]);
            add_time(a->report, cell, false);
            if (cell_has_score(cell))
                report_datum(a->report, name, milliseconds_at(cell, cell->objects));
        }
        add_exponent(a->report, &grid, row, true);
    }
    report_cell(a->report, "Exponent in objects");
    for (int column = 0; column < grid.columns; column++)
        add_exponent(a->report, &grid, column, false);
    report_cell(a->report, "%s", "");
}

static bool starts_series(const Run *run, const Cell *cell) {
    FOR_EACH_CELL (other, run, EXPERIMENT_SCALING)
        if (same_series(other, cell))
            return other == cell;
    return false;
}

void analyse_scaling(const Analysis *a) {
    FOR_EACH_CELL (cell, a->run, EXPERIMENT_SCALING)
        if (cell->objects > 0 && starts_series(a->run, cell))
            analyse_series(a, cell);
}
