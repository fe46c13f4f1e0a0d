/* What the tables of the different experiments share. */
#ifndef LAB_CELLS_H
#define LAB_CELLS_H

#include "lab/report.h"

typedef struct {
    const Run *run;
    Report *report;
    char of[NAME_SIZE + 8]; /* to end a title with: names the machine where there are several */
} Analysis;

#define FOR_EACH_CELL(cell, run, wanted)                                                                     \
    for (const Cell *cell = (run)->cells.items; cell && cell < (run)->cells.items + (run)->cells.count;      \
         cell++)                                                                                             \
        if (cell->experiment == (wanted))

/* Null if the run lacks that experiment. */
const Cell *first_cell(const Run *run, Experiment experiment);

/* The device's name, and a warning if it is software. */
typedef struct {
    char text[2 * NAME_SIZE];
} Label;
Label device_label(const Run *run, const Cell *cell);

/* Adds the median in milliseconds, with its interval or without, or why there is none. */
void add_time(Report *report, const Cell *cell, bool has_interval);

/* Adds `value` if the cell has a score, else a dash. */
void add_scored(Report *report, const Cell *cell, double value);

/* Zero without a score. */
double median_of(const Cell *cell);
Datum milliseconds_at(const Cell *cell, double x);

/* Fits take at least this many points, so that two are left over to contradict them. */
enum { FIT_POINTS_LEAST = 4 };

/* A figure made from the medians of scored cells, with a 95% interval from resampling their samples. */
Estimate estimate_from(const Cell *const *cells, size_t count,
                       double (*statistic)(const Cell *const *cells, const double *medians, size_t count));

/* How many times as long the first of each pair takes as the second, as a geometric mean. */
Estimate estimate_ratio(const Cell *const *pairs, size_t count);

/* "2.50 (2.41 to 2.62)" */
Label with_interval(Estimate e);

#endif
