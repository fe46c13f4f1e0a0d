#include "lab/tables.h"

#include "lab/escape.h"

enum { TERMINAL_WIDTH = 100 };

typedef struct {
    const char *start, *between, *end;
    void (*escape)(Text *text, const char *string);
} RowStyle;

static void write_row(const Table *table, size_t first, const RowStyle *style, Text *out) {
    for (size_t i = 0; i < table->columns; i++) {
        text_add(out, i > 0 ? style->between : style->start);
        style->escape(out, table->cells.items[first + i]);
    }
    text_add(out, style->end);
}

static int characters_in(const char *string) {
    int count = 0;
    for (; *string; string++)
        count += (*string & 0xc0) != 0x80;
    return count;
}

static void write_wrapped(Text *out, const char *note) {
    size_t line = out->count;
    escape_plain(out, note);
    for (size_t at = line, space = 0; at < out->count; at++) {
        space = out->items[at] == ' ' ? at : space;
        if (at - line >= TERMINAL_WIDTH && space > line) {
            out->items[space] = '\n';
            line = space + 1;
        }
    }
    text_add(out, *note ? "\n" : "");
}

static void write_answer(const Report *report, void (*escape)(Text *text, const char *string),
                         const char *before, const char *after, Text *out) {
    Text paragraph = {0};
    for (const char *rest = NULL; (rest = report_next_paragraph(report, rest, &paragraph));) {
        text_add(out, before);
        escape(out, text_string(&paragraph));
        text_add(out, after);
    }
}

void write_terminal(const Report *report, Text *out) {
    write_answer(report, write_wrapped, "", "\n", out);
    for (size_t t = 0; t < report->tables.count; t++) {
        const Table *table = &report->tables.items[t];
        int widths[COLUMNS_MOST] = {0};
        if (!table->headline)
            continue;
        for (size_t i = 0; i < table->cells.count; i++)
            widths[i % table->columns] =
                MAX(widths[i % table->columns], characters_in(table->cells.items[i]));
        escape_plain(out, table->title);
        for (size_t i = 0; i < table->cells.count; i++) {
            const size_t column = i % table->columns;
            const int padding = widths[column] - characters_in(table->cells.items[i]),
                      before = column < table->text_columns ? 0 : padding;
            text_printf(out, "%s  %*s", column == 0 ? "\n" : "", before, "");
            escape_plain(out, table->cells.items[i]);
            text_printf(out, "%*s", padding - before, "");
        }
        text_add(out, "\n");
        write_wrapped(out, text_string(&table->note));
        text_add(out, "\n");
    }
}

void write_markdown(const Report *report, Text *out) {
    static const RowStyle STYLE = {"| ", " | ", " |\n", escape_markdown};
    text_add(out, "# Glasswing benchmark\n");
    write_answer(report, escape_markdown, "\n", "\n", out);
    for (size_t t = 0; t < report->tables.count; t++) {
        const Table *table = &report->tables.items[t];
        text_add(out, "\n## ");
        escape_markdown(out, table->title);
        text_add(out, "\n\n");
        for (size_t first = 0; first < table->cells.count; first += table->columns) {
            write_row(table, first, &STYLE, out);
            for (size_t i = 0; first == 0 && i < table->columns; i++)
                text_printf(out, "|---%s%s", i < table->text_columns ? "" : ":",
                            i + 1 < table->columns ? "" : "|\n");
        }
        text_add(out, table->note.count > 0 ? "\n" : "");
        escape_markdown(out, text_string(&table->note));
        text_add(out, table->note.count > 0 ? "\n" : "");
        if (table->chart.series.count > 0)
            text_printf(out, "\n![Chart of the table above](%s.svg)\n", table->slug);
    }
}

static void write_latex_table(const Table *table, size_t first_row, size_t end_row, Text *out) {
    static const RowStyle STYLE = {"", " & ", " \\\\\n", escape_latex};
    text_add(out, "\n\\begin{table}[!htbp]\n\\centering\\footnotesize\n\\caption{");
    escape_latex(out, table->title);
    text_add(out, "}\n\\begin{tabular}{");
    for (size_t i = 0; i < table->columns; i++)
        text_add(out, i < table->text_columns ? "l" : "r");
    text_add(out, "}\n\\toprule\n");
    write_row(table, 0, &STYLE, out);
    text_add(out, "\\midrule\n");
    for (size_t row = first_row; row < end_row; row++)
        write_row(table, row * table->columns, &STYLE, out);
    text_add(out, "\\bottomrule\n\\end{tabular}\n\\par\\smallskip{}");
    escape_latex(out, text_string(&table->note));
    text_add(out, "\n\\end{table}\n");
}

void write_latex(const Report *report, Text *out) {
    enum { PAGE_ROWS = 50, FLOATS_AT_ONCE = 12 };
    text_add(out, "\\documentclass{article}\n\\usepackage[margin=15mm]{geometry}\n\\usepackage{booktabs}\n"
                  "% A letter outside Latin-1: itself in XeLaTeX and LuaLaTeX, and its code in pdfLaTeX.\n"
                  "\\DeclareRobustCommand{\\gwchar}[2]{\\ifdefined\\Umathchar#2\\else{[U+#1]}\\fi}\n\\begin{"
                  "document}\n");
    write_answer(report, escape_latex, "\n\\noindent ", "\n", out);
    for (size_t t = 0, floats = 0; t < report->tables.count; t++) {
        const Table *table = &report->tables.items[t];
        const size_t rows = table->cells.count / table->columns;
        for (size_t first = 1; first < rows; first += PAGE_ROWS) {
            write_latex_table(table, first, MIN(first + PAGE_ROWS, rows), out);
            text_add(out, ++floats % FLOATS_AT_ONCE == 0 ? "\\clearpage\n" : "");
        }
    }
    text_add(out, "\n\\end{document}\n");
}
