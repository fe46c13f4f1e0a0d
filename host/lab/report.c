#include "lab/report.h"

#include <stdio.h>

#include <math.h>
#include <stdarg.h>

static Table *current(Report *report) {
    return report->failed ? NULL : &report->tables.items[report->tables.count - 1];
}

void report_table(Report *report, const char *slug, size_t text_columns, const char *headings,
                  const char *title, ...) {
    Table table = {.text_columns = text_columns};
    int twins = 0;
    for (size_t i = 0; i < report->tables.count; i++)
        twins += strncmp(report->tables.items[i].slug, slug, strlen(slug)) == 0;
    text_format(table.slug, sizeof table.slug, twins > 0 ? "%s-%d" : "%s", slug, twins + 1);
    va_list arguments;
    va_start(arguments, title);
    vsnprintf(table.title, sizeof table.title, title, arguments);
    va_end(arguments);
    report->failed = report->failed || !ARRAY_PUSH(&report->tables, table);
    for (const char *at = headings; !report->failed && *at; at += *at == '|') {
        current(report)->columns++;
        report_cell(report, "%.*s", (int)strcspn(at, "|"), at);
        at += strcspn(at, "|");
    }
}

void report_cell(Report *report, const char *format, ...) {
    char text[4 * NAME_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    char *copy = text_copy(text);
    if (!copy || report->failed || !ARRAY_PUSH(&current(report)->cells, copy)) {
        free(copy);
        report->failed = true;
    }
}

void report_note(Report *report, const char *format, ...) {
    char text[10 * NAME_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    Table *table = current(report);
    if (table && !strstr(text_string(&table->note), text))
        text_printf(&table->note, "%s%s", table->note.count > 0 ? " " : "", text);
}

void report_headline(Report *report) {
    if (!report->failed)
        current(report)->headline = true;
}

void report_chart(Report *report, Chart style) {
    if (!report->failed)
        current(report)->chart = style;
}

void report_datum(Report *report, const char *series, Datum datum) {
    if (report->failed)
        return;
    Chart *chart = &current(report)->chart;
    size_t i = 0;
    while (i < chart->series.count && strcmp(chart->series.items[i].name, series) != 0)
        i++;
    Series fresh = {0};
    text_format(fresh.name, sizeof fresh.name, "%s", series);
    report->failed = (i == chart->series.count && !ARRAY_PUSH(&chart->series, fresh)) ||
                     !ARRAY_PUSH(&chart->series.items[i].data, datum);
}

void report_free(Report *report) {
    for (size_t t = 0; t < report->tables.count; t++) {
        Table *table = &report->tables.items[t];
        for (size_t i = 0; i < table->cells.count; i++)
            free(table->cells.items[i]);
        for (size_t i = 0; i < table->chart.series.count; i++)
            free(table->chart.series.items[i].data.items);
        free(table->chart.series.items);
        free(table->cells.items);
        text_free(&table->note);
    }
    ARRAY_FREE(&report->tables);
    text_free(&report->answer);
}

const char *report_next_paragraph(const Report *report, const char *rest, Text *paragraph) {
    rest = rest ? rest : text_string(&report->answer);
    const char *end = strchr(rest, '\n');
    text_free(paragraph);
    if (end)
        text_append(paragraph, rest, (size_t)(end - rest));
    return end ? end + 1 : NULL;
}

Figure figure(double value) {
    Figure f;
    text_format(f.text, sizeof f.text, "%.*f",
                value >= 99.95 || value == 0 ? 0
                : value >= 9.995             ? 1
                : value >= 0.9995            ? 2
                                             : 3,
                value);
    return f;
}
