/* A report for the terminal, Markdown and LaTeX. */
#ifndef LAB_TABLES_H
#define LAB_TABLES_H

#include "lab/report.h"

void write_terminal(const Report *report, Text *out);
void write_markdown(const Report *report, Text *out);
void write_latex(const Report *report, Text *out);

#endif
