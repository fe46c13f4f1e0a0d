/* A report is a list of tables, some with a chart. It is made from results and written in several formats. */
#ifndef LAB_REPORT_H
#define LAB_REPORT_H

#include "lab/results.h"

enum { COLUMNS_MOST = 72 };

typedef struct {
    double x, y, low, high;
} Datum;

typedef struct {
    char name[2 * NAME_SIZE];
    ARRAY(Datum) data;
} Series;

/* Lines over x; or, with `bars`, one bar for each series' one datum. */
typedef struct {
    const char *x_label, *y_label;
    bool bars, logarithmic;
    int ideal_end; /* if not zero, the line y = x is drawn this far */
    ARRAY(Series) series;
} Chart;

typedef struct {
    char slug[48], title[3 * NAME_SIZE];
    Text note;
    size_t columns, text_columns; /* the first few are aligned left */
    ARRAY(char *) cells;          /* row by row, the headings first */
    bool headline;                /* it goes to the terminal too */
    Chart chart;
} Table;

/* Adding to a report never fails; `failed` is set instead. */
typedef struct {
    Text answer; /* the opening sentences; each line is a paragraph */
    ARRAY(Table) tables;
    bool failed;
} Report;

/* `headings` are separated by |. Later calls add to this table. */
PRINTF_LIKE(5)
void report_table(Report *report, const char *slug, size_t text_columns, const char *headings,
                  const char *title, ...);
PRINTF_LIKE(2) void report_cell(Report *report, const char *format, ...);
PRINTF_LIKE(2) void report_note(Report *report, const char *format, ...);
void report_headline(Report *report);
void report_chart(Report *report, Chart style);

/* Adds to the chart's series of that name. */
void report_datum(Report *report, const char *series, Datum datum);
void report_free(Report *report);

/* Copies the answer's next paragraph, and returns the rest; null if there is none. Start with null. */
const char *report_next_paragraph(const Report *report, const char *rest, Text *paragraph);

/* Three significant digits, without an exponent. */
typedef struct {
    char text[40];
} Figure;
Figure figure(double value);

#endif
